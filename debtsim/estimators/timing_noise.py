"""The autoregression, seen through noise that does not last.

Cash figures jump when a payment falls either side of a quarter's end. Least squares takes each jump
for a shock that fades at once, and so understates how long deficits last. Here the figure is
x_k + season + ω·η_k with η white, and a Kalman filter gives the likelihood.
"""

import math
from typing import NamedTuple

import numpy as np

from debtsim.estimators import inference
from debtsim.estimators.prepare import Mask
from debtsim.simulator.numerics import Floats

# The parameters, on figures scaled to variance 1, are the intercept, persistence, impact, the
# shocks' deviation, ω², and three seasonal contrasts.
_STEP = 1e-5
_STARTS = (0.5, 0.8, 0.95)


class Noisy(NamedTuple):
    maximum: inference.Maximum  # of the first four parameters, unscaled
    log_likelihood: float
    observations: int
    contrasts: Floats
    noise: float  # ω
    last: float  # the filtered x in the last quarter


def _filter(
    points: Floats, values: Floats, recession: Floats, seasons: Floats
) -> tuple[Floats, Floats]:
    """For each of `points`: the log-likelihood given the first figure, and the last state."""
    intercept, persistence, impact, shock, noise = points[:, :5].T
    figures = values[:, None] - seasons @ points[:, 5:].T
    state, variance, height = figures[0], noise, np.zeros(len(points))
    for k in range(1, len(values)):
        state = intercept + persistence * state + impact * recession[k]
        variance = persistence**2 * variance + shock**2
        if not math.isnan(values[k]):
            miss, spread = figures[k] - state, variance + noise
            height -= 0.5 * (np.log(2 * math.pi * spread) + miss**2 / spread)
            state, variance = state + variance / spread * miss, variance * noise / spread
    return height, state


def fit_noisy(
    values: Floats,
    recession: Floats,
    seasons: Floats,
    columns: Mask,
    persistence: tuple[float, float],
) -> Noisy:
    """`columns` says which of the regression's terms there are. `values` start with a figure."""
    from scipy.optimize import minimize

    scale = float(np.nanstd(values))
    used = np.concatenate([columns[:3], [True, True], columns[3:]])
    lower = np.array([-50, persistence[0], -50, 0.01, 0, -50, -50, -50])[used]
    upper = np.array([50, persistence[1], 50, 5, 5, 50, 50, 50])[used]
    bounds = inference.Bounds(lower, upper)

    def whole(points: Floats) -> Floats:
        return np.asarray(points @ np.eye(len(used))[used])

    def score(x: Floats) -> tuple[float, Floats]:
        steps = _STEP * np.eye(len(x))
        points = whole(np.vstack([x, x + steps, x - steps]))
        heights = _filter(points, values / scale, recession, seasons)[0]
        return heights[0], (heights[1 : len(x) + 1] - heights[len(x) + 1 :]) / (2 * _STEP)

    mean, count = np.nanmean(values) / scale, int(np.isfinite(values).sum()) - 1
    ends = [
        minimize(
            lambda x: tuple(-part / count for part in score(x)),
            np.array([mean * (1 - a), a, 0, 0.3, 0.1, 0, 0, 0])[used],
            jac=True,
            method="SLSQP",
            bounds=bounds.pairs(),
            options={"ftol": 1e-11, "maxiter": 300},
        )
        for a in _STARTS
    ]
    maximum = inference.examine(
        score, np.clip(min(ends, key=lambda end: end.fun).x, *bounds), bounds
    )
    x, free = whole(maximum.x), used.copy()
    free[used] = maximum.free
    (height,), (last,) = _filter(x[None], values / scale, recession, seasons)
    units, covariance = np.array([scale, 1, scale, scale]), maximum.covariance
    if covariance is not None:
        own = units[free[:4]]
        covariance = covariance[: len(own), : len(own)] * np.outer(own, own)
    return Noisy(
        maximum=inference.Maximum(x[:4] * units, free[:4], covariance, maximum.problem),
        log_likelihood=height - count * math.log(scale),
        observations=count,
        contrasts=x[5:] * scale,
        noise=math.sqrt(x[4]) * scale,
        last=last * scale,
    )
