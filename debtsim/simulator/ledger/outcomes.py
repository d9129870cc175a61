"""What is kept of the ledger's rows, for a group of strategies."""

from typing import NamedTuple

from debtsim.simulator.numerics import Floats
from debtsim.simulator.numerics.jit import helper
from debtsim.simulator.numerics.lanes import LANES
from debtsim.simulator.numerics.packs import WIDTH, load, store
from debtsim.simulator.numerics.sums import tile_moments


class Outcomes(NamedTuple):
    """Only quantiles need every path. So the first rows are kept whole, and of the last, which
    would take ten times the memory, just enough for their means. A few rows are among both."""

    whole: Floats  # [strategy, row, path], padded to whole tiles
    moments: Floats  # [strategy, tile, one of the last rows, moment]


@helper
def keep_tile(rows: Floats, s: int, tile: int, paths: int, out: Outcomes) -> None:
    """Keeps `rows` [row, lane] as one tile of strategy `s`, in a run of so many `paths`."""
    whole, first = out.whole.shape[1], tile * LANES
    for row in range(whole):
        for lane in range(0, LANES, WIDTH):
            store(load(rows, row, lane), out.whole, s, row, first + lane)
    summarised = rows[len(rows) - out.moments.shape[2] :]
    for row in range(len(summarised)):
        tile_moments(summarised[row], paths - first, out.moments[s, tile, row])
