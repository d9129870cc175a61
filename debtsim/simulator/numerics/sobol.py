"""Spreads the paths of each tile evenly, as `sampling: sobol` asks.

Every draw is stratified across the tile. For the shocks that matter most, the slowest waves
through time are then replaced with scrambled Sobol points. Each path has exactly the distribution
that it has with independent draws, and tiles are independent of each other, so their spread gives
the error.
"""

from collections.abc import Sequence

import numpy as np

from debtsim.simulator.numerics import Floats, Ints
from debtsim.simulator.numerics.blocks import block_draws
from debtsim.simulator.numerics.draws import (
    LANE_BITS,
    SOBOL_POINTS,
    Address,
    Seed,
    fill_uniforms,
    independent,
    tile_bits,
    within_stratum,
)
from debtsim.simulator.numerics.elementary import normal_quantiles
from debtsim.simulator.numerics.jit import helper, kernel_in_place
from debtsim.simulator.numerics.lanes import LANES, stack_row

# How many shocks, and waves of each. 128 points cannot be even in many more dimensions at once.
_LEADING, _WAVES = 4, 4
# Joe and Kuo's (2008) direction numbers, by dimension, to seven bits.
_DIRECTIONS = np.array(
    [
        [64, 32, 16, 8, 4, 2, 1],
        [64, 96, 80, 120, 68, 102, 85],
        [64, 96, 48, 72, 116, 46, 71],
        [64, 96, 16, 40, 124, 58, 81],
        [64, 32, 16, 88, 124, 110, 61],
        [64, 32, 48, 24, 100, 18, 43],
        [64, 96, 80, 104, 44, 74, 31],
        [64, 32, 80, 40, 68, 18, 9],
        [64, 32, 80, 40, 20, 106, 53],
        [64, 32, 112, 88, 76, 74, 69],
        [64, 32, 80, 8, 4, 54, 79],
        [64, 32, 16, 24, 44, 86, 75],
        [64, 96, 80, 40, 124, 70, 113],
        [64, 96, 48, 72, 28, 98, 33],
        [64, 32, 16, 120, 84, 42, 77],
        [64, 96, 16, 104, 108, 98, 35],
    ]
)
# [dimension, lane]: the cell of each point, out of 128.
CELLS = np.bitwise_xor.reduce(
    _DIRECTIONS[:, :, None] * (np.arange(LANES) >> np.arange(LANE_BITS)[:, None] & 1), axis=1
)


def sobol_seed(key: int, leading: Sequence[tuple[int, int]], first_path: int, tiles: int) -> Seed:
    """For one block of tiles. `leading` has the address and the number of steps of normal shocks,
    of which the first few take Sobol points."""
    shocks = np.array(leading[:_LEADING], np.int64).reshape(-1, 2)
    table = np.empty((len(shocks), tiles, shocks[:, 1].max(initial=0) + 1, LANES))
    stratified = independent(key)._replace(stratified=True)
    for place, (variable, steps) in enumerate(shocks.tolist()):
        normals = block_draws(stratified, variable, first_path, tiles, steps + 1)[1]
        at, cells = Address(stratified, variable, 0, first_path), CELLS[place::_LEADING].copy()
        _replace_waves(at, cells, _waves(steps), normals)
        table[place, :, : steps + 1] = normals
    return Seed(key, True, shocks, table, first_path)


def _waves(steps: int) -> Floats:
    """[wave, step]: orthonormal cosines, of which the first is level."""
    order = np.arange(min(_WAVES, steps))[:, None]
    cosines = np.cos(np.pi * order * (np.arange(steps) + 0.5) / steps)
    waves: Floats = cosines * np.sqrt(np.where(order, 2, 1) / steps)
    return waves


@helper
def _fill_points(at: Address, cells: Ints, out: Floats) -> None:
    """One dimension as normals. Owen's (1995) scrambling flips each bit of a cell by a coin that
    belongs to the bits above it."""
    low, high = tile_bits(at, SOBOL_POINTS + 1)
    fill_uniforms(at, SOBOL_POINTS, out, stack_row())
    for lane in range(LANES):
        cell = cells[lane]
        for bit in range(LANE_BITS):
            coin = (LANES + cells[lane]) >> (bit + 1)
            cell ^= ((low if coin < 64 else high) >> (coin & 63) & 1) << bit
        out[lane] = within_stratum(cell, out[lane])
    normal_quantiles(out)


@kernel_in_place
def _replace_waves(first: Address, cells: Ints, waves: Floats, normals: Floats) -> None:
    """z + Wᵀ(ξ − Wz) is still a row of independent normals. Step 0 is left as it is."""
    change = stack_row()
    for tile in range(len(normals)):
        for wave in range(len(waves)):
            at = Address(first.seed, first.variable, wave, first.first_path + tile * LANES)
            _fill_points(at, cells[wave], change)
            for k in range(waves.shape[1]):
                weight = waves[wave, k]
                for lane in range(LANES):
                    change[lane] -= weight * normals[tile, k + 1, lane]
            for k in range(waves.shape[1]):
                weight = waves[wave, k]
                for lane in range(LANES):
                    normals[tile, k + 1, lane] += weight * change[lane]
