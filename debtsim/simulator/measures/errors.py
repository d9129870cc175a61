"""The one way to a Monte Carlo standard error, and the one rule for whether a gap is real.

To first order a statistic is the mean over paths of its influence function. Paths come in
independent replicates: each path alone, or under `sampling: sobol` each tile. The spread of the
replicates' sums of the influence gives the error.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from debtsim.simulator.numerics import Floats
from debtsim.simulator.numerics.jit import helper, kernel
from debtsim.simulator.numerics.lanes import LANES
from debtsim.simulator.numerics.packs import WIDTH, filled, total
from debtsim.simulator.numerics.sums import COUNT, MEAN, SQUARES, load_padded

_FALSE_ALARM = 0.05
# With no random shocks there is no Monte Carlo error, and only rounding tells equals apart.
_ROUNDING = 1e-9


class Sample(NamedTuple):
    paths: int
    together: int  # the paths in a replicate: 1, or a tile's
    level: float  # of the measures at risk


def errors_needed(replicates: int, comparisons: int = 1) -> float:
    """The standard errors that chance passes once in twenty runs, in any of the comparisons."""
    from scipy.special import stdtrit

    return -float(stdtrit(max(replicates - 1, 1), _FALSE_ALARM / 2 / max(comparisons, 1)))


def is_real(gap: Any, error: Any, needed: float, size: float) -> Any:
    """Of numbers or arrays. `size` is that of the figures compared."""
    return abs(gap) > needed * error + _ROUNDING * abs(size)


def standard_error(squares: Any, replicates: Any) -> Any:
    """From the sum of the squares of the replicates' parts in a mean, which add up to 0."""
    return np.sqrt(squares * replicates / np.maximum(replicates - 1.0, 1.0))


_standard_error = helper(standard_error)


@helper
def error_of(influence: Floats, near: float, sample: Sample) -> float:
    """`near` is close to the mean of `influence` [path], so that little cancels."""
    values, sums, squares = influence[: sample.paths], 0.0, 0.0
    each, by_tile = filled(0.0), filled(0.0)
    for first in range(0, sample.paths, WIDTH):
        gap = load_padded(values, first, near) - near
        each, by_tile = each + gap * gap, by_tile + gap
        if sample.together > 1 and (first + WIDTH) % LANES == 0:
            part, by_tile = total(by_tile), filled(0.0)
            sums, squares = sums + part, squares + part * part
    if sample.together == 1:
        sums, squares = total(by_tile), total(each)
    replicates = sample.paths // sample.together
    spread = max(squares - sums * sums / replicates, 0.0)
    return _standard_error(spread / sample.paths**2, replicates)  # type: ignore[no-any-return]


@kernel
def pooled_means(moments: Floats, sample: Sample) -> Floats:
    """[row, the mean and its error] from [tile, row, moment]. NaN if no path counts."""
    tiles, rows = moments.shape[:2]
    counts, means, squares = np.zeros(rows), np.zeros(rows), np.zeros(rows)
    for tile in range(tiles):
        for row in range(rows):
            size = moments[tile, row, COUNT]
            counts[row] += size
            means[row] += size / max(counts[row], 1.0) * (moments[tile, row, MEAN] - means[row])
    for tile in range(tiles):
        for row in range(rows):
            size, gap = moments[tile, row, COUNT], moments[tile, row, MEAN] - means[row]
            within = max(moments[tile, row, SQUARES], 0.0) + size * gap * gap
            squares[row] += within if sample.together == 1 else (size * gap) ** 2
    out = np.full((rows, 2), math.nan)
    for row, count in enumerate(counts):
        if count:
            replicates = count if sample.together == 1 else float(tiles)
            out[row, 0] = means[row]
            out[row, 1] = _standard_error(squares[row] / count**2, replicates)
    return out
