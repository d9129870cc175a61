"""Carries the economy's quarterly figures over to a ledger whose steps are not its quarters."""

import numpy as np

from debtsim.simulator.grid import Grid
from debtsim.simulator.numerics import Floats
from debtsim.simulator.numerics.elementary import exp, log
from debtsim.simulator.numerics.jit import kernel
from debtsim.simulator.numerics.lanes import LANES, aligned_empty


def flows_by_step(grid: Grid, quarterly: Floats) -> Floats:
    """[tile, step, lane]: each step's part of the one or two quarters that it meets."""
    if grid.is_quarters:
        out = np.require(quarterly[:, : grid.steps + 1], requirements="C")
    else:
        out = aligned_empty(len(quarterly), grid.steps + 1, LANES)
        _spread(grid.positions, quarterly, out)
    return out


def levels_by_step(grid: Grid, quarterly: Floats) -> Floats:
    """[tile, step, lane]: a level that grows evenly within each quarter."""
    if grid.is_quarters:
        return quarterly
    out = aligned_empty(len(quarterly), grid.steps + 1, LANES)
    _interpolate(grid.positions, quarterly, out)
    return out


@kernel
def _spread(positions: Floats, quarterly: Floats, out: Floats) -> None:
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
def _interpolate(positions: Floats, quarterly: Floats, out: Floats) -> None:
    for tile in range(len(out)):
        for k in range(out.shape[1]):
            before, after = int(positions[k]), int(np.ceil(positions[k]))
            part = positions[k] - before
            for lane in range(LANES):
                level = quarterly[tile, before, lane]
                out[tile, k, lane] = level * exp(part * log(quarterly[tile, after, lane] / level))
