"""The fiscal position: an Ornstein-Uhlenbeck process, exactly discretised, hit by recessions."""

import math
from typing import NamedTuple

import numpy as np

from debtsim.simulator.grid import DT, STEPS_PER_YEAR, by_year
from debtsim.simulator.numerics import Floats
from debtsim.simulator.numerics.draws import FISCAL, Address, Seed, fill_draws
from debtsim.simulator.numerics.jit import kernel
from debtsim.simulator.numerics.lanes import LANES, stack_row
from debtsim.simulator.request import Fiscal


class FiscalModel(NamedTuple):
    """X_k = decay·X_{k−1} + drift + impact·R_k + noise·z_k, and F_k = X_k + offset[k]."""

    initial: float
    decay: float
    drift: float
    impact: float
    noise: float
    offset: Floats
    by_gdp: bool


def prepare_fiscal(fiscal: Fiscal, expected_recession: Floats, steps: int) -> FiscalModel:
    speed = fiscal.reversion * DT
    decay, drift = math.exp(-speed), -fiscal.mean * math.expm1(-speed)
    variance = DT * (-math.expm1(-2 * speed) / (2 * speed) if speed else 1.0)
    offset = np.zeros(steps + 1)
    if fiscal.plan is not None:
        expected, plan = fiscal.initial, by_year(fiscal.plan, steps // STEPS_PER_YEAR + 1)
        for k in range(1, steps + 1):
            expected = decay * expected + drift + fiscal.recession_impact * expected_recession[k]
            offset[k] = DT * plan[(k - 1) // STEPS_PER_YEAR] - expected
    return FiscalModel(
        initial=fiscal.initial,
        decay=decay,
        drift=drift,
        impact=fiscal.recession_impact,
        noise=fiscal.volatility * math.sqrt(variance),
        offset=offset,
        by_gdp=fiscal.scale == "gdp",
    )


@kernel
def draw_balance(
    model: FiscalModel, seed: Seed, first_path: int, filtered: Floats, gdp: Floats, out: Floats
) -> None:
    """Fills `out` [tile, step, lane] with F_k."""
    position, uniform, normal = stack_row(), stack_row(), stack_row()
    for tile in range(len(out)):
        position[:] = model.initial
        out[tile, 0] = 0.0
        for k in range(1, out.shape[1]):
            fill_draws(Address(seed, FISCAL, k, first_path + tile * LANES), uniform, normal)
            offset = model.offset[k]
            for lane in range(LANES):
                shock = model.impact * filtered[tile, k, 0, lane] + model.noise * normal[lane]
                position[lane] = model.decay * position[lane] + model.drift + shock
                out[tile, k, lane] = position[lane] + offset
            if model.by_gdp:
                for lane in range(LANES):
                    out[tile, k, lane] *= gdp[tile, k, lane]
