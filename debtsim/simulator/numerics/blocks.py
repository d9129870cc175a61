"""The addressed draws of `draws`, for a whole block of paths and for code that is not compiled."""

import numpy as np

from debtsim.simulator.numerics import Floats, Ints
from debtsim.simulator.numerics.draws import Address, Seed, fill_draws, independent
from debtsim.simulator.numerics.jit import kernel_in_place
from debtsim.simulator.numerics.lanes import LANES, aligned_empty

_POOL_TILES = 16


def block_draws(
    seed: Seed, variable: int, first_path: int, tiles: int, steps: int
) -> tuple[Floats, Floats]:
    """Independent uniforms and standard normals, each [tile, step, lane], from step 0."""
    uniform, normal = aligned_empty(2, tiles, steps, LANES)
    _fill_block(seed, variable, first_path, uniform, normal)
    return uniform, normal


def choose_draws(seed: Seed, variable: int, first_path: int, tiles: int, count: int) -> Ints:
    """[tile, lane]: each path's own pick of `count` sets of parameters.

    It takes step 0 of `variable`, at which no shock is drawn.
    """
    uniform, _ = block_draws(seed, variable, first_path, tiles, 1)
    return (uniform[:, 0] * count).astype(np.int64)


def normal_pool(covariance: Floats) -> Floats:
    """[draw, variable]: 4,096 normal draws with exactly this covariance, and a mean of zero.

    They are the same for every seed, so paths that choose among them stay independent.
    """
    normals = np.hstack(list(block_draws(independent(0), 0, 0, _POOL_TILES, len(covariance))[1]))
    moments = np.einsum("id,jd->ij", normals, normals) / normals.shape[1]
    sizes = np.sqrt(np.maximum(covariance.diagonal(), 1e-100))
    values, vectors = np.linalg.eigh(covariance / np.outer(sizes, sizes))
    root = sizes[:, None] * ((vectors * np.sqrt(values.clip(0))) @ vectors.T)
    half = np.einsum("ij,jd->di", root @ np.linalg.inv(np.linalg.cholesky(moments)), normals)
    return np.vstack([half, -half])


@kernel_in_place
def _fill_block(
    seed: Seed, variable: int, first_path: int, uniform: Floats, normal: Floats
) -> None:
    for tile in range(len(uniform)):
        for k in range(uniform.shape[1]):
            at = Address(seed, variable, k, first_path + tile * LANES)
            fill_draws(at, uniform[tile, k], normal[tile, k])
