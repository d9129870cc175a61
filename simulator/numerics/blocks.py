"""The addressed draws of `draws`, for a whole block of paths and for code that is not compiled."""

import numpy as np

from simulator.numerics import Floats, Ints
from simulator.numerics.draws import Address, fill_draws
from simulator.numerics.jit import kernel_in_place
from simulator.numerics.lanes import LANES, aligned_empty


def block_draws(
    seed: int, variable: int, first_path: int, tiles: int, steps: int
) -> tuple[Floats, Floats]:
    """Independent uniforms and standard normals, each [tile, step, lane], from step 0."""
    uniform, normal = aligned_empty(2, tiles, steps, LANES)
    _fill_block(seed, variable, first_path, uniform, normal)
    return uniform, normal


def choose_draws(seed: int, variable: int, first_path: int, tiles: int, count: int) -> Ints:
    """[tile, lane]: each path's own pick of `count` sets of parameters.

    It takes step 0 of `variable`, at which no shock is drawn.
    """
    uniform, _ = block_draws(seed, variable, first_path, tiles, 1)
    return (uniform[:, 0] * count).astype(np.int64)


@kernel_in_place
def _fill_block(seed: int, variable: int, first_path: int, uniform: Floats, normal: Floats) -> None:
    for tile in range(len(uniform)):
        for k in range(uniform.shape[1]):
            at = Address(seed, variable, k, first_path + tile * LANES)
            fill_draws(at, uniform[tile, k], normal[tile, k])
