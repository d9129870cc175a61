"""Inflation, the price index, and nominal GDP."""

from typing import NamedTuple

import numpy as np

from debtsim.simulator.economy.cycle import CycleModel
from debtsim.simulator.grid import DT, STEPS_PER_YEAR, Grid, tenor_steps, tenor_years
from debtsim.simulator.numerics import Floats, Ints
from debtsim.simulator.numerics.draws import INFLATION, Address, fill_draws
from debtsim.simulator.numerics.elementary import exp
from debtsim.simulator.numerics.jit import inlined, kernel
from debtsim.simulator.numerics.lanes import LANES, stack_row
from debtsim.simulator.request import Inflation
from debtsim.simulator.request.legs import Leg

# Between these rates of inflation, a linker's coupon passes from the market's rule of thumb, the
# par rate less expected inflation, to one that allows for compounding.
_COMPOUNDING = (0.1, 0.2)


class InflationModel(NamedTuple):
    initial: float
    mean: float
    persistence: float
    impact: float
    volatility: float
    premium: float
    expected_regimes: Floats  # [quarter, regime]
    first_steps: Ints  # [quarter]: the ledger's first date of issue at or after its end
    # Expected inflation over a linker's term is the mean, plus `carry` times today's deviation
    # from it, plus `outlook` times the filtered probabilities' deviations from theirs.
    linkers: Ints  # [linker]: its place among the legs
    carry: Floats  # [linker]
    outlook: Floats  # [linker, regime]
    # [quarter, linker]: compounding takes `excess` more from the par rate, and scales what is left.
    excess: Floats
    scale: Floats


def _compounding(inflation: Inflation, tenors: list[str], grid: Grid) -> tuple[Floats, Floats]:
    """With no real interest, a nominal bond pays the par rate of the path of expected prices.

    That exceeds average log inflation by much when inflation is high, above all if it is falling.
    What a bond pays beyond it comes at the step's end, and so is deflated by a step's inflation.
    """
    weight = np.interp(max(inflation.initial, inflation.mean), _COMPOUNDING, (0.0, 1.0))
    shape = (grid.quarters + 1, len(tenors))
    excess, scale = np.zeros(shape), np.ones(shape)
    for row, tenor in enumerate(tenors if weight else []):
        term, steps = max(tenor_steps(tenor), 1), max(round(tenor_years(tenor) / grid.dt), 1)
        fading = inflation.persistence ** np.arange(grid.quarters + term + 3)
        path = inflation.mean + (inflation.initial - inflation.mean) * fading
        quarter_of_step = np.arange(steps) * STEPS_PER_YEAR // grid.per_year
        for k in range(grid.quarters + 1):
            ahead = path[k + 1 :]
            deflators = np.exp(-grid.dt * ahead[quarter_of_step].cumsum())
            par = (1 - deflators[-1]) / (grid.dt * deflators.sum())
            rise = weight * grid.dt * par
            excess[k, row] = weight * (par - ahead[:term].mean()) + rise * inflation.premium
            scale[k, row] = 1 / (1 + rise)
    return excess, scale


def prepare_inflation(
    inflation: Inflation,
    cycle: CycleModel,
    expected_regimes: Floats,
    legs: list[Leg],
    grid: Grid,
) -> InflationModel:
    linkers = [i for i, leg in enumerate(legs) if leg.indexed]
    regimes, rho = len(cycle.means), inflation.persistence
    carry, outlook = np.zeros(len(linkers)), np.zeros((len(linkers), regimes))
    for row, i in enumerate(linkers):
        term = max(tenor_steps(legs[i].tenor), 1)
        recession, effect = np.eye(regimes)[0], np.zeros(regimes)
        for ahead in range(1, term + 1):
            recession = cycle.transition @ recession  # by today's regime, `ahead` quarters on
            effect = rho * effect + inflation.recession_impact * recession
            carry[row] += rho**ahead / term
            outlook[row] += effect / term
    excess, scale = _compounding(inflation, [legs[i].tenor for i in linkers], grid)
    return InflationModel(
        initial=inflation.initial,
        mean=inflation.mean,
        persistence=rho,
        impact=inflation.recession_impact,
        volatility=inflation.volatility,
        premium=inflation.premium,
        expected_regimes=expected_regimes,
        first_steps=np.searchsorted(grid.quarter_of[1:], np.arange(grid.quarters + 2)) + 1,
        linkers=np.array(linkers, np.int64),
        carry=carry,
        outlook=outlook - outlook[:, -1:],  # the last regime's deviation is minus the others'
        excess=excess,
        scale=scale,
    )


@kernel
def draw_prices(
    model: InflationModel, seed: int, first_path: int, filtered: Floats, index: Floats, par: Floats
) -> None:
    """Fills `index` [tile, quarter, lane], and turns the linkers' rows of `par` into real rates."""
    deviation, uniform, normal = stack_row(), stack_row(), stack_row()
    for tile in range(len(index)):
        deviation[:] = model.initial - model.mean
        index[tile, 0] = 1.0
        for k in range(index.shape[1]):
            if k > 0:
                fill_draws(Address(seed, INFLATION, k, first_path + tile * LANES), uniform, normal)
                usual = model.expected_regimes[k, 0]
                for lane in range(LANES):
                    shock = model.impact * (filtered[tile, k, 0, lane] - usual)
                    shock += model.volatility * normal[lane]
                    deviation[lane] = model.persistence * deviation[lane] + shock
                    rise = exp(DT * (model.mean + deviation[lane]))
                    normal[lane] = index[tile, k - 1, lane] * rise
                for lane in range(LANES):
                    index[tile, k, lane] = normal[lane]
            for step in range(model.first_steps[k], model.first_steps[k + 1]):
                _make_real(model, k, deviation, filtered[tile, k], par[tile, step])


@inlined
def _make_real(
    model: InflationModel, k: int, deviation: Floats, filtered: Floats, par: Floats
) -> None:
    """Takes from each linker's rate the inflation that is expected at the end of quarter k."""
    for row, i in enumerate(model.linkers):
        carry = model.carry[row]
        for lane in range(LANES):
            par[i, lane] -= model.mean + carry * deviation[lane] + model.premium
        for regime in range(len(filtered)):
            outlook, usual = model.outlook[row, regime], model.expected_regimes[k, regime]
            for lane in range(LANES):
                par[i, lane] -= outlook * (filtered[regime, lane] - usual)
        excess, scale = model.excess[k, row], model.scale[k, row]
        for lane in range(LANES):
            par[i, lane] = (par[i, lane] - excess) * scale


@kernel
def grow_gdp(opening: float, growth: Floats, index: Floats, real: bool, out: Floats) -> None:
    """Fills `out` [tile, step, lane] with nominal GDP at an annual rate."""
    level = stack_row()
    for tile in range(len(out)):
        level[:] = 0.0
        out[tile, 0] = opening
        for k in range(1, out.shape[1]):
            for lane in range(LANES):
                level[lane] += growth[tile, k, lane]
                out[tile, k, lane] = opening * exp(level[lane])
            if real:
                for lane in range(LANES):
                    out[tile, k, lane] *= index[tile, k, lane]
