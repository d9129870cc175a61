"""Statistics over paths, each with its Monte Carlo standard error.

Arrays are [row, path] with spare paths up to a whole tile, so kernels are told how many count.
A row with a value that is not finite gives NaN, which the result then refuses.
"""

import math

import numpy as np

from debtsim.simulator.measures.errors import Sample, error_of
from debtsim.simulator.numerics import Floats
from debtsim.simulator.numerics.jit import helper, kernel, kernel_in_place
from debtsim.simulator.numerics.lanes import stack_row
from debtsim.simulator.numerics.packs import WIDTH, filled, first_lane, load, store, where
from debtsim.simulator.numerics.selection import Room, quantiles, room_for
from debtsim.simulator.numerics.sums import excesses, lag_products, mean_and_range, squares_about

FAN = (0.05, 0.25, 0.5, 0.75, 0.95)
# What `describe` gives: each figure and then its standard error; the slope of the quantile function
# and the share of the paths in the tail; and last the fan.
MEAN, STD, AT_RISK, RELATIVE, TAIL, SLOPE, TAIL_SHARE, FIRST_FAN = 0, 2, 4, 6, 8, 10, 11, 12
COLUMNS = FIRST_FAN + len(FAN)
# This many paths show roughly where the tail of the yearly rises begins.
_PILOT_PATHS = 256


@helper
def _mean_and_error(row: Floats, sample: Sample) -> tuple[float, float]:
    mean = mean_and_range(row[: sample.paths])[0]
    return mean, error_of(row, mean, sample)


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
def _fill_influence(row: Floats, figures: Floats, column: int, level: float, out: Floats) -> None:
    mean, std, at_risk, slope = figures[MEAN], figures[STD], figures[AT_RISK], figures[SLOPE]
    by_std, by_tail = 0.5 / std if std > 0.0 else 0.0, 1 / figures[TAIL_SHARE]
    for first in range(0, len(row), WIDTH):
        value = load(row, first)
        if column == MEAN:
            influence = value - mean
        elif column == STD:
            influence = ((value - mean) * (value - mean) - std * std) * by_std
        elif column == TAIL:
            influence = where(value > at_risk, (value - at_risk) * by_tail, 0.0)
        else:
            influence = where(value > at_risk, slope * level, slope * (level - 1))
            if column == RELATIVE:
                influence -= value - mean
        store(influence, out, first)


@kernel
def influence_of(row: Floats, figures: Floats, column: int, sample: Sample) -> Floats:
    """[path]: that of one of the `figures` that `describe` made of `row`."""
    out = np.empty(len(row))
    _fill_influence(row, figures, column, sample.level, out)
    return out[: sample.paths]


@helper
def _describe_row(row: Floats, sample: Sample, risks: bool, room: Room, out: Floats) -> None:
    values, n = row[: sample.paths], sample.paths
    mean, low, high = mean_and_range(values)
    if math.isnan(mean):
        out[:] = math.nan
        return
    found = out[FIRST_FAN - 3 :]  # the three before the fan are written again below
    width = _bracket(sample.level, n, found)
    for i in range(len(FAN)):
        found[3 + i] = FAN[i]
    quantiles(values, low, high, 0, found if risks else found[3:], room)
    out[MEAN], out[MEAN + 1] = mean, error_of(row, mean, sample)
    if not risks:
        return
    at_risk, slope = found[1], (found[2] - found[0]) / width
    count, excess = excesses(values, at_risk)
    out[STD] = math.sqrt(squares_about(values, mean) / max(n - 1, 1))
    out[AT_RISK], out[RELATIVE], out[TAIL] = at_risk, at_risk - mean, at_risk + excess / count
    out[SLOPE], out[TAIL_SHARE] = slope, count / n
    for column in range(STD, TAIL + 1, 2):
        _fill_influence(row, out, column, sample.level, room.kept)
        out[column + 1] = error_of(room.kept, 0.0, sample)
    # However even the paths, a quantile is no finer than the gap from one to the next.
    for column in (AT_RISK, RELATIVE):
        out[column + 1] = max(out[column + 1], slope / n)


def describe(rows: Floats, sample: Sample, *, risks: bool = True) -> Floats:
    """[row, statistic], with risk in the upper tail. Without `risks`, just the mean and the fan."""
    out = np.empty((len(rows), COLUMNS))
    _describe(rows, sample, risks, room_for(rows.shape[1]), out)
    return out


@kernel_in_place
def _describe(rows: Floats, sample: Sample, risks: bool, room: Room, out: Floats) -> None:
    for row in range(len(rows)):
        _describe_row(rows[row], sample, risks, room, out[row])


@kernel
def means(rows: Floats, sample: Sample) -> Floats:
    """[row, 2]: the mean and its standard error."""
    out = np.empty((len(rows), 2))
    for row in range(len(rows)):
        out[row, 0], out[row, 1] = _mean_and_error(rows[row], sample)
    return out


@kernel_in_place
def conditional_volatility(rows: Floats, sample: Sample, by_path: Floats) -> tuple[float, float]:
    """The residual standard deviation of c_y = a_y + b·c_{y−1}, and its error.

    `by_path` is like one of the rows, and is filled with each path's squared residuals.
    """
    paths, years, centre = sample.paths, len(rows), stack_row()  # there are fewer years than lanes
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
    mean, error = _mean_and_error(by_path, sample)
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


def yearly_rise(rows: Floats, sample: Sample) -> tuple[float, float]:
    """The quantile of c_y − c_{y−1} over all years and paths, and its error."""
    size = rows[1:].size  # the worst case: little of it is usually touched
    return _yearly_rise(rows, sample, room_for(size), np.empty(size))


@kernel_in_place
def _yearly_rise(rows: Floats, sample: Sample, room: Room, work: Floats) -> tuple[float, float]:
    paths, level = sample.paths, sample.level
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
    return rise, slope * _mean_and_error(work, sample)[1] / pairs
