"""The factors given the shocks' precisions, by Chan and Jeliazkov's (2009) precision sampler.

The precision K of all the factors is block tridiagonal, so its Cholesky root has a block on the
diagonal and one below for each date. That root gives both the likelihood and a draw.
"""

import math
from typing import NamedTuple

import numpy as np

from debtsim.estimators.jit import kernel
from debtsim.estimators.nelson_siegel.panel import Sums
from debtsim.estimators.nelson_siegel.parameters import Normal, Parameters
from debtsim.estimators.nelson_siegel.triangular import cholesky, solve_lower, solve_upper
from debtsim.simulator.numerics import Floats


class Conditional(NamedTuple):
    """The factors are normal with precision K = LL' and mean L'⁻¹ `whitened`."""

    diagonal: Floats  # [date, factor, factor]
    below: Floats  # [date, factor, factor]: L's block to the left of that date's diagonal one
    whitened: Floats  # [date, factor]
    height: float  # the log-likelihood, less half the precisions' log determinants

    def states(self, normals: Floats | float = 0.0) -> Floats:
        """[date, factor]: the smoothed mean, or with standard normals of that shape a draw."""
        states = self.whitened + normals
        _substitute_back(self.diagonal, self.below, states)
        return states


def condition(sums: Sums, p: Parameters, first: Normal, precisions: Floats) -> Conditional:
    """`precisions` [date, factor, factor] are those of the shocks into each date but the first."""
    diagonal, below = np.empty_like(sums.zz), np.empty_like(sums.zz)
    whitened = np.empty_like(sums.zy)
    motion = np.array([first.mean, p.intercept, p.persistence])
    stacked = np.concatenate([first.precision[None], precisions])
    height = _factorise(sums, p.error**2, motion, stacked, diagonal, below, whitened)
    return Conditional(diagonal, below, whitened, height)


def constant_precisions(covariance: Floats, dates: int) -> Floats:
    return np.repeat(np.linalg.inv(covariance)[None], dates - 1, axis=0)


def log_likelihood(sums: Sums, p: Parameters, first: Normal) -> float:
    """With constant volatility, exactly."""
    dates = len(sums.yy)
    height = condition(sums, p, first, constant_precisions(p.covariance, dates)).height
    shocks, start = np.linalg.slogdet(p.covariance)[1], np.linalg.slogdet(first.precision)[1]
    return float(height + (start - (dates - 1) * shocks) / 2)


@kernel
def _factorise(
    sums: Sums,
    variance: float,
    motion: Floats,
    precisions: Floats,
    diagonal: Floats,
    below: Floats,
    whitened: Floats,
) -> float:
    zz, zy, yy, count = sums
    dates, factors = zy.shape
    height, log_variance, weight = 0.0, math.log(2 * math.pi * variance), 1.0 / variance
    for t in range(dates):
        shift = min(t, 1)  # the row of `motion` with the first mean, or the intercept
        squares = weight * yy[t]
        for i in range(factors):
            pull = weight * zy[t, i]
            for j in range(factors):
                own = precisions[t, i, j]
                diagonal[t, i, j] = weight * zz[t, i, j] + own
                below[t, i, j] = -own * motion[2, j]
                pull += own * motion[shift, j]
                squares += motion[shift, i] * own * motion[shift, j]
                if t + 1 < dates:
                    following = motion[2, i] * precisions[t + 1, i, j]
                    diagonal[t, i, j] += following * motion[2, j]
                    pull -= following * motion[1, j]
            if t > 0:
                solve_lower(diagonal[t - 1], below[t, i])
                for k in range(factors):
                    pull -= below[t, i, k] * whitened[t - 1, k]
                    for j in range(i + 1):
                        diagonal[t, i, j] -= below[t, i, k] * below[t, j, k]
            whitened[t, i] = pull
        determinant = cholesky(diagonal[t])
        squares -= solve_lower(diagonal[t], whitened[t])
        height -= math.log(determinant) + 0.5 * (squares + count[t] * log_variance)
    return height


@kernel
def _substitute_back(diagonal: Floats, below: Floats, states: Floats) -> None:
    dates, factors = states.shape
    for t in range(dates - 1, -1, -1):
        if t + 1 < dates:
            for i in range(factors):
                for k in range(factors):
                    states[t, i] -= below[t + 1, k, i] * states[t + 1, k]
        solve_upper(diagonal[t], states[t])
