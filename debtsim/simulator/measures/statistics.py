"""Statistics over paths, each with its Monte Carlo standard error.

Arrays are [row, path] with spare paths at the end, so kernels are told how many count. A row with
a value that is not finite gives NaN, which the result then refuses.
"""

import math

import numpy as np

from debtsim.simulator.numerics import Floats
from debtsim.simulator.numerics.jit import helper, kernel
from debtsim.simulator.numerics.selection import quantiles
from debtsim.simulator.numerics.sums import central_moments, excesses, lag_products, mean_and_range

FAN = (0.05, 0.25, 0.5, 0.75, 0.95)
# What `describe` gives: each figure and then its standard error, and last the fan.
MEAN, STD, AT_RISK, RELATIVE, TAIL, FIRST_FAN = 0, 2, 4, 6, 8, 10


@helper
def mean_and_error(values: Floats) -> tuple[float, float]:
    mean = mean_and_range(values)[0]
    return mean, math.sqrt(central_moments(values, mean)[0] / (len(values) - 1))


@kernel
def quantile_and_slope(
    values: Floats, low: float, high: float, level: float, paths: int, fan: Floats
) -> tuple[float, float]:
    """The `level` quantile, and the slope there of the quantile function. Fills `fan` too.

    The slope is taken across the distribution-free 95% interval of the quantile.
    """
    reach = 1.96 * math.sqrt(level * (1 - level) / paths)
    levels = np.empty(3 + len(fan))
    levels[0], levels[1], levels[2] = level, max(level - reach, 0.0), min(level + reach, 1.0)
    for i in range(len(fan)):
        levels[3 + i] = FAN[i]
    found = quantiles(values, low, high, levels)
    for i in range(len(fan)):
        fan[i] = found[3 + i]
    return found[0], (found[2] - found[1]) / (levels[2] - levels[1])


@kernel
def describe_row(values: Floats, level: float, out: Floats) -> None:
    """The errors are the standard deviations of each statistic's influence function, over √n."""
    n = len(values)
    mean, low, high = mean_and_range(values)
    if math.isnan(mean):
        out[:] = math.nan
        return
    second, fourth = central_moments(values, mean)
    std = math.sqrt(second * n / (n - 1))
    at_risk, slope = quantile_and_slope(values, low, high, level, n, out[FIRST_FAN:])
    count, excess, squares = excesses(values, at_risk)
    tail = at_risk + excess / count
    at_risk_variance = slope**2 * level * (1 - level)
    covariance = slope * (1 - level) * (tail - mean)  # of the quantile with the mean
    out[MEAN], out[MEAN + 1] = mean, std / math.sqrt(n)
    out[STD] = std
    out[STD + 1] = math.sqrt(max(fourth - second**2, 0.0) / n) / (2 * std) if std > 0 else 0.0
    out[AT_RISK], out[AT_RISK + 1] = at_risk, math.sqrt(at_risk_variance / n)
    out[RELATIVE] = at_risk - mean
    out[RELATIVE + 1] = math.sqrt(max(at_risk_variance + second - 2 * covariance, 0.0) / n)
    out[TAIL], out[TAIL + 1] = tail, math.sqrt(max(squares - excess**2 / n, 0.0)) / count


@kernel
def describe(rows: Floats, paths: int, level: float) -> Floats:
    """[row, statistic], with the risk measures taken in the upper tail at `level`."""
    out = np.empty((len(rows), FIRST_FAN + len(FAN)))
    for row in range(len(rows)):
        describe_row(rows[row, :paths], level, out[row])
    return out


@kernel
def means(rows: Floats, paths: int) -> Floats:
    """[row, 2]: the mean and its standard error."""
    out = np.empty((len(rows), 2))
    for row in range(len(rows)):
        out[row, 0], out[row, 1] = mean_and_error(rows[row, :paths])
    return out


@kernel
def conditional_volatility(rows: Floats, paths: int) -> tuple[float, float]:
    """The residual standard deviation of c_y = a_y + b·c_{y−1}, and its error."""
    years = len(rows)
    centre = np.empty(years)
    cross = squares = 0.0
    for y in range(years):
        centre[y] = mean_and_range(rows[y, :paths])[0]
        if y > 0:
            sums = lag_products(rows[y - 1, :paths], rows[y, :paths], centre[y - 1], centre[y])
            cross, squares = cross + sums[0], squares + sums[1]
    slope = cross / squares if squares > 0.0 else 0.0
    # A path's residuals are not independent of each other, so the error is taken across paths.
    by_path = np.zeros(paths)
    for y in range(1, years):
        now, before = centre[y], centre[y - 1]
        for i in range(paths):
            by_path[i] += (rows[y, i] - now - slope * (rows[y - 1, i] - before)) ** 2
    mean, error = mean_and_error(by_path)
    if mean == 0.0:
        return 0.0, 0.0
    volatility = math.sqrt(mean * paths / max((paths - 1) * (years - 1) - 1, 1))
    return volatility, 0.5 * volatility * error / mean


@kernel
def yearly_rise(rows: Floats, paths: int, level: float) -> tuple[float, float]:
    """The `level` quantile of c_y − c_{y−1} over all years and paths, and its error."""
    pairs = len(rows) - 1
    rises = np.empty((pairs, paths))
    for y in range(pairs):
        for i in range(paths):
            rises[y, i] = rows[y + 1, i] - rows[y, i]
    pooled = rises.reshape(pairs * paths)
    mean, low, high = mean_and_range(pooled)
    if math.isnan(mean):
        return math.nan, math.nan
    rise, slope = quantile_and_slope(pooled, low, high, level, paths, np.empty(0))
    above = np.zeros(paths)
    for y in range(pairs):
        for i in range(paths):
            above[i] += 1.0 if rises[y, i] > rise else 0.0
    return rise, slope * mean_and_error(above)[1] / pairs
