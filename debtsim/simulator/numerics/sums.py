"""Sums over many paths. Each lane keeps its own, so they vectorise without reordering."""

import math

import numpy as np

from debtsim.simulator.numerics import Floats
from debtsim.simulator.numerics.jit import helper, inlined
from debtsim.simulator.numerics.lanes import LANES, stack_rows, sum_lanes

_LARGEST = 1e70  # whose fourth power is still finite


@inlined
def _ordered(bits: np.int64) -> np.int64:
    """Turns a float's bits into an integer of the same order, and back. NaN goes to the ends."""
    return np.int64(bits ^ ((bits >> 63) & 0x7FFFFFFFFFFFFFFF))


@helper
def mean_and_range(values: Floats) -> tuple[float, float, float]:
    """The mean is NaN unless every value is finite and of a sane size."""
    sums = stack_rows(1)
    sums[:] = 0.0
    for first in range(0, len(values), LANES):
        tile = values[first : first + LANES]
        for lane in range(len(tile)):
            sums[0, lane] += tile[lane]
    least = most = _ordered(np.float64(values[0]).view(np.int64))
    for i in range(len(values)):
        key = _ordered(np.float64(values[i]).view(np.int64))  # as floats, min would not vectorise
        least, most = min(least, key), max(most, key)
    low = float(np.int64(_ordered(least)).view(np.float64))
    high = float(np.int64(_ordered(most)).view(np.float64))
    if not (low > -_LARGEST and high < _LARGEST):
        return math.nan, low, high
    return (low if low == high else sum_lanes(sums[0]) / len(values)), low, high


@helper
def central_moments(values: Floats, mean: float) -> tuple[float, float]:
    """The second and the fourth."""
    sums = stack_rows(2)
    sums[:] = 0.0
    for first in range(0, len(values), LANES):
        tile = values[first : first + LANES]
        for lane in range(len(tile)):
            square = (tile[lane] - mean) ** 2
            sums[0, lane] += square
            sums[1, lane] += square * square
    return sum_lanes(sums[0]) / len(values), sum_lanes(sums[1]) / len(values)


@helper
def excesses(values: Floats, threshold: float) -> tuple[float, float, float]:
    """The count of values at or above the threshold, and the sums of the excess and its square."""
    sums = stack_rows(3)
    sums[:] = 0.0
    for first in range(0, len(values), LANES):
        tile = values[first : first + LANES]
        for lane in range(len(tile)):
            excess = tile[lane] - threshold
            sums[0, lane] += 1.0 if excess >= 0.0 else 0.0
            excess = excess if excess > 0.0 else 0.0
            sums[1, lane] += excess
            sums[2, lane] += excess * excess
    return sum_lanes(sums[0]), sum_lanes(sums[1]), sum_lanes(sums[2])


@helper
def lag_products(x: Floats, y: Floats, x_mean: float, y_mean: float) -> tuple[float, float]:
    """The sums of xy and of x², both about their means."""
    sums = stack_rows(2)
    sums[:] = 0.0
    for first in range(0, len(x), LANES):
        xs, ys = x[first : first + LANES], y[first : first + LANES]
        for lane in range(len(xs)):
            sums[0, lane] += (xs[lane] - x_mean) * (ys[lane] - y_mean)
            sums[1, lane] += (xs[lane] - x_mean) ** 2
    return sum_lanes(sums[0]), sum_lanes(sums[1])
