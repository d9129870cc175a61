"""Square-root factors, stepped by their exact transition.

With parameter uncertainty each path has its own κ. Prices rest on κθ, κ + λ and σ, which stay, so
its θ and λ move with its κ.
"""

from typing import NamedTuple

import numpy as np

from debtsim.simulator.grid import Grid
from debtsim.simulator.numerics import Floats
from debtsim.simulator.numerics.blocks import normal_pool
from debtsim.simulator.numerics.draws import (
    CHI_SQUARE_VARIABLES,
    Address,
    Seed,
    fill_draws,
    fill_noncentral_chi_square,
)
from debtsim.simulator.numerics.jit import helper
from debtsim.simulator.numerics.lanes import LANES, fill_lanes, stack_row
from debtsim.simulator.request import CirCurve

# Each factor stays under its ceiling with probability 1 − e^−10 or more, on each date.
_CEILING_TAIL = 10.0
# Below this the χ² scale is rounding error, and the factor follows its mean.
_LEAST_SCALE = 1e-30
# A draw below this does not revert at all, and is not allowed to explode.
_LEAST_KAPPA = 1e-6


class Factors(NamedTuple):
    """By factor: y_k = scale · χ²(inflow / scale, decay · y_{k−1} / scale)."""

    variable: int  # the address of their first draw
    initial: Floats
    # [step 1 or a later one, factor, draw], like the next two: the first step may be short
    decay: Floats
    inflow: Floats
    scale: Floats
    ceiling: Floats  # the probes of the fast par rates reach this far


def prepare_factors(
    curve: CirCurve, initial: Floats, grid: Grid, variable: int, uncertain: bool
) -> Factors:
    stated, theta, sigma = np.array([(f.kappa, f.theta, f.sigma) for f in curve.factors]).T[
        ..., None
    ]
    kappa = stated
    if uncertain and curve.uncertainty:
        kappa = stated + normal_pool(np.array(curve.uncertainty.covariance)).T
        kappa = np.maximum(kappa, np.minimum(stated, _LEAST_KAPPA))

    def over(years: Floats, kappa: Floats) -> tuple[Floats, Floats, Floats]:
        reverted = -np.expm1(-kappa * years[:, None, None])
        moments = (
            1 - reverted,
            theta * (stated / kappa) * reverted,
            sigma**2 * reverted / (4 * kappa),
        )
        decay, inflow, scale = map(np.ascontiguousarray, moments)
        return decay, inflow, scale

    # Birgé's (2001) tail bound for the non-central χ², from t_0 to each date, for a slow draw.
    decay, inflow, scale = over(grid.times[1:], np.quantile(kappa, 0.05, axis=1, keepdims=True))
    kept = initial[:, None] * decay
    deviation = 2 * np.sqrt(_CEILING_TAIL * scale * (inflow + 2 * kept)) + 2 * _CEILING_TAIL * scale
    ceiling = np.maximum((kept + inflow + deviation).max(axis=(0, 2)), initial)
    return Factors(variable, initial, *over(np.array([grid.lengths[1], grid.dt]), kappa), ceiling)


def mean_factors(factors: Factors, steps: int) -> Floats:
    """[step, factor], over all the draws of κ."""
    means = [np.broadcast_to(factors.initial[:, None], factors.decay.shape[1:])]
    for k in range(steps):
        means.append(factors.decay[min(k, 1)] * means[-1] + factors.inflow[min(k, 1)])
    return np.array([by_draw.mean(axis=1) for by_draw in means])


@helper
def _own(by_draw: Floats, chosen: Floats, out: Floats) -> None:
    """Each lane's figure, by its uniform in `chosen`."""
    if len(by_draw) == 1:
        fill_lanes(out, by_draw[0])
    else:
        for lane in range(LANES):
            out[lane] = by_draw[int(chosen[lane] * len(by_draw))]


@helper
def step_factors(factors: Factors, seed: Seed, k: int, first_path: int, state: Floats) -> None:
    """Moves `state` [factor, lane] from step k − 1 to step k."""
    row = 0 if k == 1 else 1
    chosen, decay, scale = stack_row(), stack_row(), stack_row()
    if factors.decay.shape[2] > 1:  # no shock takes step 0
        fill_draws(Address(seed, factors.variable, 0, first_path), chosen, decay)
    for f in range(len(state)):
        _own(factors.decay[row, f], chosen, decay)
        if factors.scale[row, f, 0] < _LEAST_SCALE:
            _own(factors.inflow[row, f], chosen, scale)
            for lane in range(LANES):
                state[f, lane] = decay[lane] * state[f, lane] + scale[lane]
            continue
        _own(factors.scale[row, f], chosen, scale)
        for lane in range(LANES):
            state[f, lane] *= decay[lane] / scale[lane]
        freedom = factors.inflow[row, f, 0] / factors.scale[row, f, 0]  # 4κθ/σ², on every path
        at = Address(seed, factors.variable + CHI_SQUARE_VARIABLES * f, k, first_path)
        fill_noncentral_chi_square(at, freedom, state[f])
        for lane in range(LANES):
            state[f, lane] *= scale[lane]
