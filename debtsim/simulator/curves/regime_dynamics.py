"""The real-world law of the factors and their two regimes, and its parameters as one vector."""

from typing import NamedTuple, Self

import numpy as np

from debtsim.simulator.curves.gaussian import Var, lower_root
from debtsim.simulator.numerics import Floats
from debtsim.simulator.request.regime_affine import RegimeAffineCurve

# A fit's or a drawn `persistence` is held to this eigenvalue, at which a shock halves in 15 years.
SLOWEST_ROOT = 0.5 ** (1 / 180)


class Dynamics(NamedTuple):
    """X' = drift[s] + persistence X + spread[s] z over a month, where s is this month's regime."""

    drift: Floats  # [regime, factor]
    persistence: Floats  # [factor, factor]
    spread: Floats  # [regime, factor, factor]: the lower Cholesky root of the shock's covariance
    staying: Floats  # [regime]

    @staticmethod
    def size(factors: int) -> int:
        return 2 * factors + factors**2 + factors * (factors + 1) + 2

    def vector(self) -> Floats:
        """Row by row, with the roots' diagonals as logs and `staying` as log odds.

        Any vector is then a valid model.
        """
        rows, columns = np.tril_indices(len(self.persistence))
        roots = self.spread[:, rows, columns]
        roots[:, rows == columns] = np.log(roots[:, rows == columns])
        odds = np.log(self.staying / (1 - self.staying))
        return np.concatenate([self.drift, self.persistence, roots, odds], axis=None)

    @classmethod
    def of(cls, x: Floats, factors: int) -> Self:
        first = 2 * factors + factors**2
        spread, diagonal = np.zeros((2, factors, factors)), np.arange(factors)
        spread[:, diagonal[:, None] >= diagonal] = x[first:-2].reshape(2, -1)
        spread[:, diagonal, diagonal] = np.exp(spread[:, diagonal, diagonal])
        drift, persistence = x[: 2 * factors], x[2 * factors : first]
        staying = 1 / (1 + np.exp(-x[-2:]))
        return cls(drift.reshape(2, -1), persistence.reshape(factors, -1), spread, staying)

    @property
    def covariance(self) -> Floats:
        return self.spread @ self.spread.transpose(0, 2, 1)

    @property
    def shares(self) -> Floats:
        """Of time in each regime, in the long run."""
        leaving = 1 - self.staying
        shares: Floats = leaving[::-1] / leaving.sum()
        return shares

    @property
    def mean(self) -> Floats:
        """Of the factors, in the long run."""
        reversion = np.eye(len(self.persistence)) - self.persistence
        return np.linalg.solve(reversion, self.shares @ self.drift).astype(float)

    def joint(self) -> Var:
        """The factors, and then 1 in regime 0 and 0 in the other, as one autoregression.

        Its means are exact. Its shocks have their long-run variance, and are not normal.
        """
        (first, second), shares, size = self.staying, self.shares, len(self.persistence)
        transition, covariance = np.zeros((2, size + 1, size + 1))
        transition[:size] = np.column_stack([self.persistence, self.drift[0] - self.drift[1]])
        transition[size, size] = first + second - 1
        covariance[:size, :size] = np.tensordot(shares, self.covariance, 1)
        covariance[size, size] = shares @ (self.staying * (1 - self.staying))
        return Var(np.append(self.drift[1], 1 - second), transition, covariance)


def dynamics_of(curve: RegimeAffineCurve) -> Dynamics:
    return Dynamics(
        np.array([regime.drift for regime in curve.regimes]),
        np.array(curve.persistence),
        lower_root(np.array([regime.covariance for regime in curve.regimes])),
        np.array([regime.staying for regime in curve.regimes]),
    )


def largest_root(persistence: Floats) -> float:
    """The share of the slowest shock that is left after a month."""
    return float(np.abs(np.linalg.eigvals(persistence)).max())
