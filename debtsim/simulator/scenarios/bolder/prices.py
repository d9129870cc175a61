"""Inflation, the price index, real rates and nominal GDP."""

from collections.abc import Iterable, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from debtsim.simulator.curves.par_rates import exact_par_rates
from debtsim.simulator.grid import DT, STEPS_PER_YEAR, Grid
from debtsim.simulator.numerics import Floats, Ints
from debtsim.simulator.numerics.draws import INFLATION, Address, Seed, fill_draws
from debtsim.simulator.numerics.elementary import exp
from debtsim.simulator.numerics.jit import kernel
from debtsim.simulator.numerics.lanes import LANES, aligned_empty, stack_row
from debtsim.simulator.request import Inflation
from debtsim.simulator.scenarios.bolder.cycle import CycleModel
from debtsim.simulator.scenarios.protocol import Curve

# Between these rates of inflation, a linker's coupon passes from the market's rule of thumb, the
# par rate less expected inflation, to one that allows for compounding.
_COMPOUNDING = (0.1, 0.2)


class _Process(NamedTuple):
    initial: float
    mean: float
    persistence: float
    impact: float
    volatility: float
    expected_regimes: Floats  # [quarter, regime]


class _Breakeven(NamedTuple):
    """Expected inflation over a term is the mean, plus `carry` times today's deviation from it,
    plus `outlook` times the filtered probabilities' deviations from theirs."""

    premium: float
    carry: Floats  # [term]
    outlook: Floats  # [term, regime]
    # [quarter, term]: compounding takes `excess` more from the par rate, and scales what is left.
    excess: Floats
    scale: Floats


def _in_quarters(term: int, grid: Grid) -> int:
    return max(round(term * grid.dt * STEPS_PER_YEAR), 1)


def _compounding(inflation: Inflation, terms: Sequence[int], grid: Grid) -> tuple[Floats, Floats]:
    """With no real interest, a nominal bond pays the par rate of the path of expected prices.

    That exceeds average log inflation by much when inflation is high, above all if it is falling.
    What a bond pays beyond it comes at the step's end, and so is deflated by a step's inflation.
    """
    weight = np.interp(max(inflation.initial, inflation.mean), _COMPOUNDING, (0.0, 1.0))
    shape = (grid.quarters + 1, len(terms))
    excess, scale = np.zeros(shape), np.ones(shape)
    for row, steps in enumerate(terms if weight else []):
        term = _in_quarters(steps, grid)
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


class Prices:
    def __init__(
        self, inflation: Inflation, cycle: CycleModel, expected_regimes: Floats, grid: Grid
    ) -> None:
        self._inflation, self._transition, self.grid = inflation, cycle.transition, grid
        self.breakeven = cache(self._breakeven)
        self.process = _Process(
            initial=inflation.initial,
            mean=inflation.mean,
            persistence=inflation.persistence,
            impact=inflation.recession_impact,
            volatility=inflation.volatility,
            expected_regimes=expected_regimes,
        )

    def _breakeven(self, *terms: int) -> _Breakeven:
        inflation, quarters = self._inflation, np.array([_in_quarters(x, self.grid) for x in terms])
        rho, recession = inflation.persistence, np.eye(len(self._transition))[0]
        effects = np.zeros((quarters.max() + 1, len(recession)))
        for ahead in range(1, len(effects)):
            recession = self._transition @ recession  # by today's regime, `ahead` quarters on
            effects[ahead] = rho * effects[ahead - 1] + inflation.recession_impact * recession
        carry = (rho ** np.arange(1, len(effects))).cumsum()[quarters - 1] / quarters
        outlook = effects.cumsum(axis=0)[quarters] / quarters[:, None]
        outlook -= outlook[:, -1:]  # the last regime's deviation is minus the others'
        excess, scale = _compounding(inflation, terms, self.grid)
        return _Breakeven(inflation.premium, carry, outlook, excess, scale)

    def draw(self, seed: Seed, first_path: int, filtered: Floats) -> tuple[Floats, Floats]:
        """The price index, and inflation less its mean, each [tile, quarter, lane]."""
        index, deviation = aligned_empty(2, len(filtered), self.grid.quarters + 1, LANES)
        _draw_prices(self.process, seed, first_path, filtered, index, deviation)
        return index, deviation


class RealCurve(Curve):
    """A real par rate is the nominal one, less the inflation expected over its term."""

    def __init__(self, prices: Prices, nominal: Curve, deviation: Floats, filtered: Floats) -> None:
        self._prices, self._nominal, self._state = prices, nominal, (deviation, filtered)

    def _deflate(self, steps: slice, terms: Iterable[int], par: Floats) -> None:
        prices, quarters = self._prices, self._prices.grid.quarter_of[steps]
        _make_real(prices.process, prices.breakeven(*terms), quarters, *self._state, par)

    def fill_rates(self, terms: Ints, short: Floats, par: Floats, dt: float) -> None:
        self._nominal.fill_rates(terms, short, par, dt)
        self._deflate(slice(None), [1], short[:, :, None])
        self._deflate(slice(None), terms, par)

    def discounts(self, step: int, terms: Ints) -> Floats:
        """Bootstrapped from the par rates."""
        every, dt = np.arange(1, terms.max() + 1), self._prices.grid.dt
        par = exact_par_rates(self._nominal.discounts(step, every), dt, 1)[:, None].copy()
        self._deflate(slice(step, step + 1), every, par)
        discounts, annuity = [], 0.0
        for coupon in dt * par[:, 0].swapaxes(0, 1):
            discounts.append((1 - coupon * annuity) / (1 + coupon))
            annuity = annuity + discounts[-1]
        return np.stack([discounts[term - 1] for term in terms], axis=1)


@kernel
def _draw_prices(
    model: _Process, seed: Seed, first_path: int, filtered: Floats, index: Floats, out: Floats
) -> None:
    deviation, uniform, normal = stack_row(), stack_row(), stack_row()
    for tile in range(len(index)):
        deviation[:] = out[tile, 0] = model.initial - model.mean
        index[tile, 0] = 1.0
        for k in range(1, index.shape[1]):
            fill_draws(Address(seed, INFLATION, k, first_path + tile * LANES), uniform, normal)
            usual = model.expected_regimes[k, 0]
            for lane in range(LANES):
                shock = model.impact * (filtered[tile, k, 0, lane] - usual)
                shock += model.volatility * normal[lane]
                deviation[lane] = model.persistence * deviation[lane] + shock
                normal[lane] = index[tile, k - 1, lane] * exp(DT * (model.mean + deviation[lane]))
            for lane in range(LANES):
                index[tile, k, lane], out[tile, k, lane] = normal[lane], deviation[lane]


@kernel
def _make_real(
    model: _Process,
    by: _Breakeven,
    quarters: Ints,
    deviation: Floats,
    filtered: Floats,
    par: Floats,
) -> None:
    """Takes from `par` [tile, date, term, lane] what is expected after each date's `quarters`."""
    for tile in range(len(par)):
        for date, k in enumerate(quarters):
            for row, carry in enumerate(by.carry):
                for lane in range(LANES):
                    expected = model.mean + carry * deviation[tile, k, lane]
                    par[tile, date, row, lane] -= expected + by.premium
                for regime in range(filtered.shape[2]):
                    outlook, usual = by.outlook[row, regime], model.expected_regimes[k, regime]
                    for lane in range(LANES):
                        surprise = filtered[tile, k, regime, lane] - usual
                        par[tile, date, row, lane] -= outlook * surprise
                excess, scale = by.excess[k, row], by.scale[k, row]
                for lane in range(LANES):
                    par[tile, date, row, lane] = (par[tile, date, row, lane] - excess) * scale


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
