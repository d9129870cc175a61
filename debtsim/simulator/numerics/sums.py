"""Sums over many paths. Each lane of a pack keeps its own, so no processor reorders them."""

import math

from debtsim.simulator.numerics import Floats
from debtsim.simulator.numerics.jit import helper, inlined, never_inline
from debtsim.simulator.numerics.lanes import LANES, stack_row
from debtsim.simulator.numerics.packs import WIDTH, Pack, filled, load, store, total, where

COUNT, MEAN, SQUARES = range(3)  # of `tile_moments`
_LARGEST = 1e70  # whose fourth power is still finite


@helper
def _last_pack(values: Floats, first: int, filler: float, out: Floats) -> None:
    never_inline()
    for lane in range(WIDTH):
        out[lane] = values[first + lane] if first + lane < len(values) else filler


@inlined
def load_padded(values: Floats, first: int, filler: float) -> Pack:
    """The pack that starts at `first`, with `filler` past the end of `values`."""
    if first + WIDTH <= len(values):
        return load(values, first)
    last = stack_row()
    _last_pack(values, first, filler, last)
    return load(last, 0)


@helper
def mean_and_range(values: Floats) -> tuple[float, float, float]:
    """The mean is NaN unless every value is finite and of a sane size."""
    never_inline()
    low = high = origin = values[0]  # so equal values have exactly their mean
    sums, lows, highs = filled(0.0), filled(origin), filled(origin)
    for first in range(0, len(values), WIDTH):
        pack = load_padded(values, first, origin)
        sums += pack - origin
        lows, highs = where(pack < lows, pack, lows), where(pack > highs, pack, highs)
    ends = stack_row()
    store(lows, ends, 0)
    store(highs, ends, WIDTH)
    for lane in range(WIDTH):
        low = ends[lane] if ends[lane] < low else low
        high = ends[WIDTH + lane] if ends[WIDTH + lane] > high else high
    sane = low > -_LARGEST and high < _LARGEST
    return (origin + total(sums) / len(values) if sane else math.nan), low, high


@helper
def squares_about(values: Floats, mean: float) -> float:
    squares = filled(0.0)
    for first in range(0, len(values), WIDTH):
        gap = load_padded(values, first, mean) - mean
        squares += gap * gap
    return total(squares)  # type: ignore[no-any-return]


@helper
def excesses(values: Floats, threshold: float) -> tuple[float, float]:
    """The count of values at or above the threshold, and the sum of their excess."""
    counts = sums = filled(0.0)
    for first in range(0, len(values), WIDTH):
        excess = load_padded(values, first, -math.inf) - threshold
        counts += where(excess >= 0.0, 1.0, 0.0)
        sums += where(excess >= 0.0, excess, 0.0)
    return total(counts), total(sums)


@helper
def tile_moments(row: Floats, lanes: int, out: Floats) -> None:
    """The count, mean and squared deviations of a tile's first `lanes`, but for any NaN."""
    never_inline()
    values = row[: min(lanes, LANES)]
    origin = values[0] if values[0] == values[0] else 0.0  # so equal values have exactly their mean
    counts = sums = squares = filled(0.0)
    for first in range(0, len(values), WIDTH):
        gap = load_padded(values, first, math.nan) - origin
        counts, gap = counts + where(gap >= gap, 1.0, 0.0), where(gap >= gap, gap, 0.0)
        sums, squares = sums + gap, squares + gap * gap
    count, gaps = total(counts), total(sums)
    shift = gaps / max(count, 1.0)
    out[COUNT], out[MEAN], out[SQUARES] = count, origin + shift, total(squares) - shift * gaps


@helper
def lag_products(x: Floats, y: Floats, x_mean: float, y_mean: float) -> tuple[float, float]:
    """The sums of xy and of x², both about their means."""
    products = squares = filled(0.0)
    for first in range(0, len(x), WIDTH):
        gap = load_padded(x, first, x_mean) - x_mean
        products += gap * (load_padded(y, first, y_mean) - y_mean)
        squares += gap * gap
    return total(products), total(squares)
