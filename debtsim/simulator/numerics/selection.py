"""Exact quantiles without sorting."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from debtsim.simulator.numerics import Floats
from debtsim.simulator.numerics.jit import helper

_BINS = 2048


class Room(NamedTuple):
    """Workspace for `quantiles`."""

    links: NDArray[np.uint32]  # [value]: its bin, and then the value before it in that bin
    bins: NDArray[np.uint32]  # by bin: its last value, and the count of values up to its end
    kept: Floats


def room_for(values: int) -> Room:
    return Room(np.empty(values, np.uint32), np.empty(2 * _BINS, np.uint32), np.empty(values))


@helper
def _quickselect(values: Floats, count: int, rank: int) -> float:
    """The value that would stand at `rank` if the first `count` were sorted."""
    low, high = 0, count - 1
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
    return values[rank]  # type: ignore[no-any-return]


@helper
def _chain_bins(values: Floats, low: float, high: float, room: Room) -> None:
    links, bins, scale = room.links, room.bins, (_BINS - 1) / (high - low)
    for i in range(len(values)):
        links[i] = 2 * np.int32((values[i] - low) * scale)
    for place in range(2 * _BINS):
        bins[place] = 0
    for i in range(len(values)):
        place = links[i]
        links[i], bins[place] = bins[place], i
        bins[place + 1] += 1
    count = 0
    for b in range(_BINS):
        count += bins[2 * b + 1]
        bins[2 * b + 1] = count


@helper
def _gather(values: Floats, rank: int, room: Room) -> tuple[int, int]:
    """Keeps the values of the bin that holds `rank`. Returns its first rank and the next bin's."""
    b, step = 0, _BINS // 2
    while step:
        b += step if room.bins[2 * (b + step) - 1] <= rank else 0
        step //= 2
    start, end = np.int64(room.bins[2 * b - 1] if b else 0), np.int64(room.bins[2 * b + 1])
    i = room.bins[2 * b]
    for place in range(end - start):
        room.kept[place], i = values[i], room.links[i]
    return start, end  # type: ignore[return-value]


@helper
def quantiles(
    values: Floats, low: float, high: float, left_out: int, levels: Floats, room: Room
) -> None:
    """Replaces `levels` with quantiles, interpolated as NumPy does.

    `values` are finite and range from `low` to `high`. The sample also has `left_out` smaller
    ones, all below the ranks wanted. A histogram finds the few bins that hold those ranks, and
    only their values are compared.
    """
    count, start, end, flat = len(values) + left_out, 0, 0, high - low < 1e-300
    if not flat:
        _chain_bins(values, low, high, room)
    for q in range(len(levels)):
        position = levels[q] * (count - 1)
        below, lower, upper = int(position), low, low
        below -= below == count - 1
        for rank in range(below - left_out, below - left_out + (0 if flat else 2)):
            if not start <= rank < end:
                start, end = _gather(values, rank, room)
            lower, upper = upper, _quickselect(room.kept, end - start, rank - start)
        between = lower + (position - below) * (upper - lower)
        levels[q] = between if between < upper else upper
