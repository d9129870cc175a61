"""Simple, Holt's and additive Holt-Winters exponential smoothing, refitted every month.

A fit chooses the smoothing weights and the starting state that minimise the squared one-month
errors. A search for each series and month would take hours, so every point of a grid of weights is
run through the data once. Errors are linear in the starting state, so recursive least squares keeps
that state at its best, and the least sum of squares so far picks the weights.
"""

from collections.abc import Iterator
from functools import cache
from itertools import product
from typing import Literal, NamedTuple

import numpy as np

from debtsim.estimators.diagnostics.index_forecast.outlook import HORIZON, Outlook
from debtsim.simulator.numerics import Floats

Smoother = Literal["simple", "holt", "holt_winters"]

_SEASONS = 12
_STATES: dict[Smoother, int] = {"simple": 1, "holt": 2, "holt_winters": 2 + _SEASONS}
_WEIGHTS = ("level", "trend", "season")
_TRENDS = (0, 0.01, 0.02, 0.05, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.6, 0.8, 1)
_LEVELS = (0, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 1)
_SEASON_SHARES = (0, 0.1, 0.25, 0.5, 0.75, 1)
# The starting state's prior variance, in units of the errors': enough to leave it free.
_DIFFUSE = 1e7


class _System(NamedTuple):
    """The state is the level, the trend, and the seasonal terms from next month's on."""

    weights: Floats
    """[point, (α, β*, γ)]."""
    readings: Floats
    """[months ahead, state]: the forecasts that a state gives."""
    gains: Floats
    """[point, state]: the new state's loading on the month's figure."""
    discounts: Floats
    """[point, state, state]: its loading on the old state."""


def _grid(smoother: Smoother) -> Floats:
    if smoother == "simple":
        return np.array(list(product(np.linspace(0, 1, 101), [0], [0])))
    if smoother == "holt":
        return np.array(list(product(np.linspace(0, 1, 21), _TRENDS, [0])))
    points = product(_LEVELS, _TRENDS, _SEASON_SHARES)
    return np.unique([(a, b * (a > 0), share * (1 - a)) for a, b, share in points], axis=0)


@cache
def _system(smoother: Smoother) -> _System:
    size, weights, ahead = _STATES[smoother], _grid(smoother), np.arange(HORIZON)
    step = np.zeros((2 + _SEASONS, 2 + _SEASONS))
    step[:2, :2], step[2:, 2:] = [[1, 1], [0, 1]], np.roll(np.eye(_SEASONS), 1, axis=1)
    readings = np.column_stack([np.ones(HORIZON), ahead + 1, np.eye(_SEASONS)[ahead % _SEASONS]])
    gains = np.zeros((len(weights), 2 + _SEASONS))
    level, trend, season = weights.T
    gains[:, 0], gains[:, 1], gains[:, -1] = level, level * trend, season
    discounts = (step - gains[:, :, None] * readings[0])[:, :size, :size]
    # Where old figures count for more than new ones, the starting state could absorb any error.
    stable = np.abs(np.linalg.eigvals(discounts)).max(axis=1) < 1 + 1e-6
    return _System(weights[stable], readings[:, :size], gains[stable, :size], discounts[stable])


def smoothed(logs: Floats, training: int, smoother: Smoother) -> Iterator[Outlook]:
    """The outlook after `training` months of `logs`, [month, series], and after each later one."""
    weights, readings, gains, discounts = _system(smoother)
    (points, size), series = gains.shape, np.arange(logs.shape[1])
    reading, transposed = readings[0], discounts.transpose(0, 2, 1).copy()
    states = np.zeros((points, size, len(series)))
    covariance = np.tile(_DIFFUSE * np.eye(size), (points, 1, 1))
    if smoother == "holt_winters":  # the seasonal terms sum to zero, or they could be the level
        covariance[:, 2:, 2:] -= _DIFFUSE / _SEASONS
    squares = np.zeros((points, len(series)))
    for month, figures in enumerate(logs - logs[0], 1):
        errors, pull = figures - reading @ states, covariance @ reading
        variance = (1 + pull @ reading)[:, None]
        squares += errors**2 / variance
        revision = pull / variance
        states = discounts @ (states + revision[:, :, None] * errors[:, None])
        states += gains[:, :, None] * figures
        covariance = discounts @ (covariance - revision[:, :, None] * pull[:, None]) @ transposed
        if month >= training:
            best = squares.argmin(axis=0)
            chosen = dict(zip(_WEIGHTS[:size], weights[best[0]].tolist(), strict=False))
            yield Outlook(logs[0] + readings @ states[best, :, series].T, chosen)
