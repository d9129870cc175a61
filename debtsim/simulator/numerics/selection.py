"""Exact quantiles without sorting."""

import numpy as np
from numpy.typing import NDArray

from debtsim.simulator.numerics import Floats
from debtsim.simulator.numerics.jit import helper, kernel

_BINS = 2048


@helper
def _quickselect(values: Floats, low: int, high: int, rank: int) -> float:
    """The value that would stand at `rank` if values[low..high] were sorted."""
    while low < high:
        pivot, i, j = values[(low + high) // 2], low, high
        while i <= j:
            while values[i] < pivot:
                i += 1
            while values[j] > pivot:
                j -= 1
            if i <= j:
                values[i], values[j] = values[j], values[i]
                i, j = i + 1, j - 1
        if j < rank:
            low = i
        if rank < i:
            high = j
    return float(values[rank])


@kernel
def _histogram(
    values: Floats, low: float, high: float, bins: NDArray[np.uint16]
) -> NDArray[np.int32]:
    """Fills in each value's bin, and returns the rank at which each bin starts."""
    scale = (_BINS - 1) / (high - low)
    for i in range(len(values)):
        bins[i] = np.int32((values[i] - low) * scale)
    starts = np.zeros(_BINS + 1, np.int32)
    for i in range(len(values)):
        starts[bins[i] + 1] += 1
    total = 0
    for b in range(_BINS + 1):
        total += starts[b]
        starts[b] = total
    return starts


@helper
def _bin_of(starts: NDArray[np.int32], rank: int) -> int:
    low, high = 0, _BINS
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if starts[middle] <= rank else (low, middle)
    return low


@kernel
def quantiles(values: Floats, low: float, high: float, levels: Floats) -> Floats:
    """Quantiles of finite `values` that range from `low` to `high`, interpolated as NumPy does.

    A histogram finds the few bins that hold the ranks wanted, and only their values are compared.
    """
    count, out = len(values), np.empty(len(levels))
    if high - low < 1e-300:
        out[:] = low
        return out
    bins = np.empty(count, np.uint16)
    starts = _histogram(values, low, high, bins)

    # Each wanted bin gets a stretch of `kept`. `ends` says where its next value goes, plus one.
    ends, size = np.zeros(_BINS, np.int32), 0
    for level in levels:
        below = min(int(level * (count - 1)), count - 2)
        for rank in range(below, below + 2):
            b = _bin_of(starts, rank)
            if ends[b] == 0:
                ends[b] = size + 1
                size += starts[b + 1] - starts[b]
    kept = np.empty(size)
    for i in range(count):
        end = ends[bins[i]]
        if end:
            kept[end - 1] = values[i]
            ends[bins[i]] = end + 1

    pair = np.empty(2)
    for q in range(len(levels)):
        position = levels[q] * (count - 1)
        below = min(int(position), count - 2)
        for side in range(2):
            b = _bin_of(starts, below + side)
            first = ends[b] - 1 - (starts[b + 1] - starts[b])
            pair[side] = _quickselect(kept, first, ends[b] - 2, first + below + side - starts[b])
        out[q] = min(pair[0] + (position - below) * (pair[1] - pair[0]), pair[1])
    return out
