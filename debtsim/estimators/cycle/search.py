"""The search for the likelihood's maxima, on growth scaled to mean 0 and variance 1."""

import math
from typing import Any

import numpy as np
from scipy.optimize import minimize

from debtsim.estimators.cycle.hamilton import Probabilities, Sample, empty_probabilities, score
from debtsim.estimators.inference import Bounds, Maximum
from debtsim.estimators.jit import kernel
from debtsim.simulator.numerics import Floats

_MOST_ODDS = 12.0
_MOST_STEPS = 300
# For a move that was hardly ever made, the likelihood is flat toward smaller odds but falls steeply
# toward larger ones. A normal curve any wider than this would make it the rule on some paths.
_WIDEST_ODDS = 1.5
# A climb ends when three steps in a row each add less than this to the log-likelihood.
_STALL = 1e-3


def bounds(sample: Sample) -> Bounds:
    m = sample.regimes
    odds = [_MOST_ODDS] * (m * (m - 1) * sample.regressors.shape[1])
    upper = np.array([50.0] * m + [6.0] * sample.lags + [1.0] + odds)
    lower = -upper
    lower[m + sample.lags] = -6.0
    return Bounds(lower, upper)


def starting_points(sample: Sample, count: int, seed: int) -> Floats:
    """[start, parameter]. More starts add to the same first ones."""
    m, lags, size = sample.regimes, sample.lags, len(bounds(sample).lower)
    growth, rng = sample.growth[sample.scored], np.random.default_rng(seed)
    points = np.zeros((count, size))
    for i, x in enumerate(points):
        x[:m] = rng.normal(0, 1, m)
        if i % 2 == 0:  # a rare, deep regime has a narrow basin, which would seldom be met
            x[:m] = 0.5 * x[:m] + 0.2
            x[0] = np.quantile(growth, rng.uniform(0, 0.3) ** 2)
        x[m : m + lags] = rng.normal(0, 0.2, lags)
        x[m + lags] = math.log(rng.uniform(0.4, 1))
        x[m + lags + 1 :] = rng.normal(0, 0.5, size - m - lags - 1)
        x[m + lags + 1 :][: m * (m - 1)] = rng.normal(-2, 1.2, m * (m - 1))
    return points


def climb_all(sample: Sample, points: Floats) -> list[tuple[float, Floats]]:
    """The height and place that each start leads to."""
    out, box, found = empty_probabilities(sample), bounds(sample), []
    for point in points:
        x = point.copy()
        found.append((_climb(x, box, sample, out), x))
    return found


@kernel
def _climb(x: Floats, box: Bounds, sample: Sample, out: Probabilities) -> float:
    """BFGS with backtracking, moving `x`. A step of SciPy's costs as much as the filter."""
    n = len(x)
    inverse, trial, move, bent = np.zeros((n, n)), np.zeros(n), np.zeros(n), np.zeros(n)
    for i in range(n):  # about the parameters' variances
        inverse[i, i] = (
            2.0 / len(sample.growth) * (1.0 if i <= sample.regimes + sample.lags else 20)
        )
    height, slope = score(x, sample, out)
    stalls = 0
    for _ in range(_MOST_STEPS):
        longest = 1.0
        for i in range(n):
            move[i] = 0.0
            for j in range(n):
                move[i] += inverse[i, j] * slope[j]
            longest = max(longest, abs(move[i]))
        length = 1.0 / longest
        while True:
            for i in range(n):
                trial[i] = min(max(x[i] + length * move[i], box.lower[i]), box.upper[i])
            new_height, new_slope = score(trial, sample, out)
            if new_height > height:
                break
            length /= 3
            if length < 1e-5:
                return height
        along, curved = 0.0, 0.0
        for i in range(n):
            move[i], x[i], bent[i] = trial[i] - x[i], trial[i], 0.0
            for j in range(n):
                bent[i] += inverse[i, j] * (slope[j] - new_slope[j])
            along += move[i] * (slope[i] - new_slope[i])
            curved += bent[i] * (slope[i] - new_slope[i])
        if along > 1e-12:
            for i in range(n):
                for j in range(n):
                    outer = (1 + curved / along) * move[i] * move[j]
                    inverse[i, j] += (outer - bent[i] * move[j] - move[i] * bent[j]) / along
        stalls = stalls + 1 if new_height - height < _STALL else 0
        height, slope = new_height, new_slope
        if stalls == 3:
            break
    return height


def polish(sample: Sample, x: Floats) -> tuple[float, Floats]:
    """To a local maximum exactly, with the regimes put in order of growth."""
    out, box = empty_probabilities(sample), bounds(sample)

    def cost(x: Floats) -> tuple[float, Floats]:
        height, slope = score(x, sample, out)
        return -height, -slope

    found = minimize(
        cost,
        np.clip(in_order(sample, x), *box),
        jac=True,
        method="L-BFGS-B",
        bounds=box.pairs(),
        options={"ftol": 1e-14, "gtol": 1e-7, "maxcor": 30, "maxiter": 1000},
    )
    return -float(found.fun), in_order(sample, found.x)


def odds_of(sample: Sample, x: Floats) -> Floats:
    """[regressor, from, to], with zeros for staying."""
    m = sample.regimes
    odds = np.zeros((sample.regressors.shape[1], m, m))
    odds[:, ~np.eye(m, dtype=bool)] = x[m + sample.lags + 1 :].reshape(len(odds), -1)
    return odds


def in_order(sample: Sample, x: Floats) -> Floats:
    m = sample.regimes
    order = np.argsort(x[:m], kind="stable")
    odds = odds_of(sample, x)[:, order][:, :, order][:, ~np.eye(m, dtype=bool)]
    return np.concatenate([x[order], x[m : m + sample.lags + 1], odds.ravel()])


def sampling_distribution(sample: Sample, maximum: Maximum, spread: float) -> dict[str, Any] | None:
    """A cycle's `uncertainty`, for growth that was scaled by `spread`."""
    if maximum.covariance is None:
        return None
    covariance = np.zeros((len(maximum.x), len(maximum.x)))
    covariance[np.ix_(maximum.free, maximum.free)] = (maximum.covariance + maximum.covariance.T) / 2
    units, odds = np.ones(len(maximum.x)), slice(sample.regimes + sample.lags + 1, None)
    units[: sample.regimes] = spread
    units[odds] = _WIDEST_ODDS / np.maximum(np.sqrt(covariance.diagonal()[odds]), _WIDEST_ODDS)
    return {"covariance": (covariance * np.outer(units, units)).tolist()}
