"""Carries the economy's quarterly figures over to a ledger whose steps are not its quarters."""

import numpy as np

from debtsim.simulator.numerics import Floats
from debtsim.simulator.numerics.elementary import exp, log
from debtsim.simulator.numerics.jit import kernel
from debtsim.simulator.numerics.lanes import LANES


@kernel
def spread_flows(positions: Floats, quarterly: Floats, out: Floats) -> None:
    """Fills `out` [tile, step, lane] with each step's part of the one or two quarters it meets."""
    last = quarterly.shape[1] - 1
    for tile in range(len(out)):
        for lane in range(LANES):
            out[tile, 0, lane] = 0.0
        for k in range(1, len(positions)):
            first = int(positions[k - 1]) + 1
            second = min(first + 1, last)
            early = min(positions[k], first) - positions[k - 1]
            late = max(positions[k] - first, 0.0)
            for lane in range(LANES):
                flow = early * quarterly[tile, first, lane] + late * quarterly[tile, second, lane]
                out[tile, k, lane] = flow


@kernel
def interpolate_levels(positions: Floats, quarterly: Floats, out: Floats) -> None:
    """Fills `out` [tile, step, lane] with a level that grows evenly within each quarter."""
    for tile in range(len(out)):
        for k in range(out.shape[1]):
            before, after = int(positions[k]), int(np.ceil(positions[k]))
            part = positions[k] - before
            for lane in range(LANES):
                level = quarterly[tile, before, lane]
                out[tile, k, lane] = level * exp(part * log(quarterly[tile, after, lane] / level))
