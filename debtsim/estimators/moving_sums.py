"""Whether quarterly figures are sums over the last four quarters, as many publishers give them.

Such sums hold no cycle of two or of four quarters, however persistent the quarters are, while a
series that is merely smooth holds some. So the exact Gaussian likelihood of an AR(1) summed over
four quarters is set against the best of an AR(1) as it is, and with momentum.
"""

import itertools
import math

import numpy as np

from debtsim.estimators.prepare import outlying
from debtsim.simulator.numerics import Floats

_LEAST_QUARTERS, _MOST_QUARTERS = 24, 160
_SUMMED = np.ones(4)
_RIVALS = [momentum ** np.arange(12.0) for momentum in (0.0, 0.35, 0.6)]
_PERSISTENCES = (0.97, 0.92, 0.85, 0.75, 0.6, 0.4, 0.2, 0.0)
# White noise in each quarter, as a share of the AR(1)'s variance: the timing of payments.
_TIMING = (0.0, 0.05, 0.3)
# And in the published figure, as a share of the variance of its changes: rounding and revisions.
_ROUNDING = (0.002, 0.03)
# In log-likelihood, so the sums must be some fifty times as likely.
_MARGIN = 4.0


def _log_likelihood(
    values: Floats, weights: Floats, persistence: float, timing: float, rounding: float
) -> float:
    """Of a moving sum of an AR(1) with these weights, at the best mean and scale."""
    from scipy.linalg import cholesky, solve_triangular

    reach, seen = len(weights) - 1, np.flatnonzero(np.isfinite(values))
    lags = np.abs(np.arange(-reach, len(values) + reach))
    own = persistence**lags + timing * (lags == 0)
    by_lag = np.convolve(own, np.correlate(weights, weights, "full"), "valid")
    by_lag[0] += rounding * 2 * (by_lag[0] - by_lag[1])
    root = cholesky(by_lag[np.abs(seen - seen[:, None])], lower=True)
    figures, ones = solve_triangular(root, np.c_[values[seen], np.ones(len(seen))], lower=True).T
    squares = figures @ figures - (figures @ ones) ** 2 / (ones @ ones)
    return float(-np.log(root.diagonal()).sum() - len(seen) / 2 * math.log(squares))


def persistence_behind_sums(values: Floats) -> float | None:
    """The persistence of the single quarters, if `values` look like sums of four. NaN is a gap."""
    found = _behind(values)
    # A year like 2020 swamps the likelihood, so the years before it get a test of their own.
    extreme = np.flatnonzero(outlying(np.diff(values, prepend=np.nan)))
    if found is None and len(extreme) and extreme[0] >= _LEAST_QUARTERS:
        return _behind(values[: extreme[0]])
    return found


def _behind(values: Floats) -> float | None:
    from scipy.optimize import minimize_scalar

    values = values[-_MOST_QUARTERS:] - np.nanmean(values)
    # A sum's change is a quarter less the one four before, so it undoes the change of a year ago
    # rather than the last one. Most series fail this at once.
    changes = np.nan_to_num(np.diff(values))
    if changes[1:] @ changes[:-1] <= changes[4:] @ changes[:-4]:
        return None
    grid = list(itertools.product(_PERSISTENCES, _TIMING, _ROUNDING))
    height, (_, *noises) = max((_log_likelihood(values, _SUMMED, *point), point) for point in grid)
    for weights, point in itertools.product(_RIVALS, grid):
        if _log_likelihood(values, weights, *point) > height - _MARGIN:
            return None
    best = minimize_scalar(
        lambda x: -_log_likelihood(values, _SUMMED, x, *noises), bounds=(-0.9, 0.99)
    )
    return float(best.x / (1 + noises[0]))
