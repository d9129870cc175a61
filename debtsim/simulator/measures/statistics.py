"""Statistics over paths, each with its Monte Carlo standard error.

Arrays are [row, path] with spare paths at the end, so kernels are told how many count. A row with
a value that is not finite gives NaN, which the result then refuses.
"""

import math

import numpy as np

from debtsim.simulator.numerics import Floats
from debtsim.simulator.numerics.jit import helper, kernel, kernel_in_place
from debtsim.simulator.numerics.lanes import stack_row
from debtsim.simulator.numerics.packs import WIDTH, filled, first_lane, load, store, where
from debtsim.simulator.numerics.selection import Room, quantiles, room_for
from debtsim.simulator.numerics.sums import (
    central_moments,
    excesses,
    lag_products,
    mean_and_range,
)

FAN = (0.05, 0.25, 0.5, 0.75, 0.95)
# What `describe` gives: each figure and then its standard error, and last the fan.
MEAN, STD, AT_RISK, RELATIVE, TAIL, FIRST_FAN = 0, 2, 4, 6, 8, 10
COLUMNS = FIRST_FAN + len(FAN)
# This many paths show roughly where the tail of the yearly rises begins.
_PILOT_PATHS = 256


@helper
def mean_and_error(values: Floats) -> tuple[float, float]:
    mean = mean_and_range(values)[0]
    return mean, math.sqrt(central_moments(values, mean)[0] / (len(values) - 1))


@helper
def _reach(level: float, paths: int) -> float:
    """Half the width of a quantile's distribution-free 95% interval, as a level."""
    return 1.96 * math.sqrt(level * (1 - level) / paths)


@helper
def _bracket(level: float, paths: int, levels: Floats) -> float:
    """Puts `level` between the ends of its interval, across which a slope is taken. Returns the
    interval's width."""
    low, high = level - _reach(level, paths), level + _reach(level, paths)
    levels[0], levels[1], levels[2] = low if low > 0.0 else 0.0, level, high if high < 1 else 1.0
    return levels[2] - levels[0]  # type: ignore[no-any-return]


@helper
def describe_row(values: Floats, level: float, room: Room, out: Floats) -> None:
    """The errors are the standard deviations of each statistic's influence function, over √n."""
    n = len(values)
    mean, low, high = mean_and_range(values)
    if math.isnan(mean):
        out[:] = math.nan
        return
    second, fourth = central_moments(values, mean)
    std = math.sqrt(second * n / (n - 1))
    found = out[FIRST_FAN - 3 :]  # the three before the fan are written again below
    width = _bracket(level, n, found)
    for i in range(len(FAN)):
        found[3 + i] = FAN[i]
    quantiles(values, low, high, 0, found, room)
    at_risk, slope = found[1], (found[2] - found[0]) / width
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


def describe(rows: Floats, paths: int, level: float) -> Floats:
    """[row, statistic], with the risk measures taken in the upper tail at `level`."""
    out = np.empty((len(rows), COLUMNS))
    _describe(np.ascontiguousarray(rows), paths, level, room_for(paths), out)
    return out


@kernel_in_place
def _describe(rows: Floats, paths: int, level: float, room: Room, out: Floats) -> None:
    for row in range(len(rows)):
        describe_row(rows[row, :paths], level, room, out[row])


@kernel
def means(rows: Floats, paths: int) -> Floats:
    """[row, 2]: the mean and its standard error."""
    out = np.empty((len(rows), 2))
    for row in range(len(rows)):
        out[row, 0], out[row, 1] = mean_and_error(rows[row, :paths])
    return out


@kernel_in_place
def conditional_volatility(rows: Floats, paths: int, by_path: Floats) -> tuple[float, float]:
    """The residual standard deviation of c_y = a_y + b·c_{y−1}, and its error.

    `rows` are padded to whole tiles, and `by_path` is workspace like one of them.
    """
    years, centre = len(rows), stack_row()  # there are fewer years than lanes
    cross = squares = 0.0
    for y in range(years):
        centre[y] = mean_and_range(rows[y, :paths])[0]
        if y > 0:
            sums = lag_products(rows[y - 1, :paths], rows[y, :paths], centre[y - 1], centre[y])
            cross, squares = cross + sums[0], squares + sums[1]
    slope = cross / squares if squares > 0.0 else 0.0
    # A path's residuals are not independent of each other, so the error is taken across paths.
    for first in range(0, paths, WIDTH):
        own, before = filled(0.0), load(rows, 0, first) - centre[0]
        for y in range(1, years):
            now = load(rows, y, first) - centre[y]
            residual = now - slope * before
            own, before = own + residual * residual, now
        store(own, by_path, first)
    mean, error = mean_and_error(by_path[:paths])
    if mean == 0.0:
        return 0.0, 0.0
    volatility = math.sqrt(mean * paths / max((paths - 1) * (years - 1) - 1, 1))
    return volatility, 0.5 * volatility * error / mean


@helper
def _rises_from(floor: float, rows: Floats, paths: int, out: Floats) -> int:
    """Puts the rises that are not below `floor` first in `out`, and counts them."""
    count = 0
    for y in range(1, len(rows)):
        for first in range(0, paths, WIDTH):
            low = load(rows, y, first) - load(rows, y - 1, first) < floor
            bits = ~low & ((1 << min(paths - first, WIDTH)) - 1)
            while bits:
                i, bits = first + first_lane(bits), bits & (bits - 1)
                out[count] = rows[y, i] - rows[y - 1, i]
                count += 1
    return count


@helper
def yearly_rise(
    rows: Floats, paths: int, level: float, room: Room, work: Floats
) -> tuple[float, float]:
    """The `level` quantile of c_y − c_{y−1} over all years and paths, and its error.

    `rows` are padded to whole tiles. `room` and `work` are as large as all but one of them.
    """
    pairs, levels, pilot = len(rows) - 1, stack_row(), min(paths, _PILOT_PATHS)
    levels[3] = max(level - _reach(level, paths) - _reach(level, pilot), 0.0)
    width, rises = _bracket(level, paths, levels), work[: _rises_from(-math.inf, rows, pilot, work)]
    mean, low, high = mean_and_range(rises)
    if not math.isnan(mean):
        # Only the tail is kept. If the pilot put its start too high, all is kept after all.
        quantiles(rises, low, high, 0, levels[3:4], room)
        rises = work[: _rises_from(levels[3], rows, paths, work)]
        if pairs * paths - len(rises) > min(levels[0] * (pairs * paths - 1), pairs * paths - 2):
            rises = work[: _rises_from(-math.inf, rows, paths, work)]
        mean, low, high = mean_and_range(rises)
    if math.isnan(mean):
        return math.nan, math.nan
    quantiles(rises, low, high, pairs * paths - len(rises), levels[:3], room)
    rise, slope = levels[1], (levels[2] - levels[0]) / width
    for first in range(0, paths, WIDTH):
        above = filled(0.0)
        for y in range(pairs):
            above += where(load(rows, y + 1, first) - load(rows, y, first) > rise, 1.0, 0.0)
        store(above, work, first)
    return rise, slope * mean_and_error(work[:paths])[1] / pairs
