"""The reduced form and its likelihood: equations 2.17 to 2.20, with no arbitrage restrictions.

A month's regime sets the intercepts of that month's prices, and the drift and the shock that lead
to the next month's factors. The first month's regimes are equally likely.
"""

import math
from typing import NamedTuple, Self

import numpy as np

from debtsim.estimators.affine.panel import Panel
from debtsim.estimators.jit import kernel
from debtsim.simulator.curves.regime_dynamics import Dynamics
from debtsim.simulator.numerics import Floats

_LOG_ROOT_TWO_PI = 0.5 * math.log(2 * math.pi)
_STEP = 1e-6


class Reduced(NamedTuple):
    dynamics: Dynamics
    intercepts: Floats  # [regime, series]
    loadings: Floats  # [series, factor]
    errors: Floats  # [group]: standard deviations

    def vector(self) -> Floats:
        parts = [self.dynamics.vector(), self.intercepts, self.loadings, np.log(self.errors)]
        return np.concatenate(parts, axis=None)

    @classmethod
    def of(cls, x: Floats, series: int, factors: int) -> Self:
        first = Dynamics.size(factors)
        second, third = first + 2 * series, first + (2 + factors) * series
        return cls(
            Dynamics.of(x[:first], factors),
            x[first:second].reshape(2, series),
            x[second:third].reshape(series, factors),
            np.exp(x[third:]),
        )

    def swapped(self) -> Self:
        """With the regimes' numbers exchanged."""
        drift, persistence, spread, staying = self.dynamics
        dynamics = Dynamics(drift[::-1], persistence, spread[::-1], staying[::-1])
        return self._replace(dynamics=dynamics, intercepts=self.intercepts[::-1])


class Regimes(NamedTuple):
    """What the data say of the regimes."""

    log_likelihood: float
    filtered: Floats  # [month, regime]
    smoothed: Floats  # [month, regime]
    stays: Floats  # [month, regime]: the smoothed probability of that regime now and next month


class Likelihood:
    def __init__(self, panel: Panel) -> None:
        present = panel.present
        self.groups, self.least_error = panel.groups, panel.least_error
        # Weights of 1 and 0: for each price, and for each move of the factors to the next month.
        self.seen: Floats = (~np.isnan(panel.values) & present[:, None]).astype(float)
        self.moved: Floats = np.append(present[:-1] & present[1:], False).astype(float)
        self.values: Floats = np.nan_to_num(panel.values)
        self.factors: Floats = np.nan_to_num(panel.factors)
        self.following: Floats = np.roll(self.factors, -1, axis=0)
        self.ruled_out: Floats = np.where(panel.known == np.array([[1], [0]]), -np.inf, 0.0)

    def reduced(self, x: Floats) -> Reduced:
        return Reduced.of(x, self.values.shape[1], self.factors.shape[1])

    def misses(self, intercepts: Floats, loadings: Floats) -> Floats:
        """[regime, month, series], zero in a gap."""
        common = self.values - self.factors @ loadings.T
        misses: Floats = (common - intercepts[:, None]) * self.seen
        return misses

    def shocks(self, drift: Floats, persistence: Floats) -> Floats:
        """[regime, month, factor], zero in a gap."""
        common = self.following - self.factors @ persistence.T
        shocks: Floats = (common - drift[:, None]) * self.moved[:, None]
        return shocks

    def regimes(self, model: Reduced) -> Regimes:
        drift, persistence, spread, staying = model.dynamics
        errors = model.errors[self.groups]
        z = self.shocks(drift, persistence) @ np.linalg.inv(spread).transpose(0, 2, 1)
        sizes = (np.log(np.diagonal(spread, axis1=1, axis2=2)) + _LOG_ROOT_TWO_PI).sum(axis=1)
        logs = self.ruled_out - 0.5 * (z**2).sum(axis=2) - sizes[:, None] * self.moved
        logs -= 0.5 * self.misses(model.intercepts, model.loadings) ** 2 @ errors**-2
        logs -= self.seen @ (np.log(errors) + _LOG_ROOT_TWO_PI)
        largest = logs.max(axis=0)
        densities = np.ascontiguousarray(np.exp(logs - largest).T)
        filtered, smoothed, stays = np.zeros((3, *densities.shape))
        total = _filter_and_smooth(densities, staying.copy(), filtered, smoothed, stays)
        return Regimes(total + float(largest.sum()), filtered, smoothed, stays)

    def scores(self, x: Floats) -> Floats:
        """[month, parameter], which sum to the log-likelihood's gradient.

        They are the scores with the regimes known, averaged over their smoothed probabilities.
        """
        model = self.reduced(x)
        drift, persistence, spread, staying = model.dynamics
        regimes, errors = self.regimes(model), model.errors[self.groups]
        weights, inverse = regimes.smoothed.T[:, :, None], np.linalg.inv(spread)
        z = self.shocks(drift, persistence) @ inverse.transpose(0, 2, 1)
        pull = weights * (z @ inverse)
        rows, columns = np.tril_indices(len(persistence))
        roots, diagonal = pull[:, :, rows] * z[:, :, columns], rows == columns
        roots[:, :, diagonal] *= np.diagonal(spread, axis1=1, axis2=2)[:, None]
        roots[:, :, diagonal] -= weights * self.moved[:, None]
        odds = regimes.stays - regimes.smoothed * staying
        odds[-1] = 0.0
        misses = self.misses(model.intercepts, model.loadings)
        push = weights * misses / errors**2
        sizes = (push * misses).sum(axis=0) - self.seen
        parts = [
            *pull,
            pull.sum(axis=0)[:, :, None] * self.factors[:, None],
            *roots,
            odds,
            *push,
            push.sum(axis=0)[:, :, None] * self.factors[:, None],
            sizes @ np.eye(len(model.errors))[self.groups],
        ]
        return np.hstack([part.reshape(len(odds), -1) for part in parts])

    def information(self, x: Floats) -> Floats:
        """Minus the log-likelihood's Hessian."""
        steps = _STEP * np.eye(len(x))
        rows = np.array([(self.scores(x - h) - self.scores(x + h)).sum(axis=0) for h in steps])
        information: Floats = (rows + rows.T) / (4 * _STEP)
        # An error at its floor is not at a peak, so it takes the curvature that one would have.
        errors = self.reduced(x).errors
        for group in np.flatnonzero(errors < 1.000001 * self.least_error):
            i = group - len(errors)
            information[i], information[:, i] = 0.0, 0.0
            information[i, i] = 2 * self.seen[:, self.groups == group].sum()
        return information


@kernel
def _filter_and_smooth(
    densities: Floats, staying: Floats, filtered: Floats, smoothed: Floats, stays: Floats
) -> float:
    """Hamilton's filter and Kim's smoother. Returns the log-likelihood."""
    p, q, last = staying[0], staying[1], len(densities) - 1
    first, second, total = 0.5, 0.5, 0.0
    for t in range(last + 1):
        density = first * densities[t, 0] + second * densities[t, 1]
        filtered[t, 0] = first * densities[t, 0] / density
        filtered[t, 1] = second * densities[t, 1] / density
        first = p * filtered[t, 0] + (1 - q) * filtered[t, 1]
        second = (1 - p) * filtered[t, 0] + q * filtered[t, 1]
        total += math.log(density)
    smoothed[last, 0], smoothed[last, 1] = filtered[last, 0], filtered[last, 1]
    for t in range(last - 1, -1, -1):
        first = smoothed[t + 1, 0] / (p * filtered[t, 0] + (1 - q) * filtered[t, 1])
        second = smoothed[t + 1, 1] / ((1 - p) * filtered[t, 0] + q * filtered[t, 1])
        stays[t, 0], stays[t, 1] = filtered[t, 0] * p * first, filtered[t, 1] * q * second
        smoothed[t, 0] = stays[t, 0] + filtered[t, 0] * (1 - p) * second
        smoothed[t, 1] = stays[t, 1] + filtered[t, 1] * (1 - q) * first
    return total
