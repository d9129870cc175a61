"""Lays the stress regime and the named shocks over a block of scenarios.

They are added once all else is drawn, so the paths beneath are those of a run without them. A
model's `own_shocks` go through its generator instead.
"""

from collections.abc import Iterator

import numpy as np

from debtsim.simulator.economy.priced import PricedScenarios
from debtsim.simulator.grid import DT, STEPS_PER_YEAR, Grid, tenor_years
from debtsim.simulator.instalments import priced_term
from debtsim.simulator.numerics import Floats
from debtsim.simulator.numerics.draws import STRESS, Address, Seed, fill_draws
from debtsim.simulator.numerics.jit import kernel
from debtsim.simulator.numerics.lanes import LANES, aligned_empty, stack_row
from debtsim.simulator.request import SimulationRequest
from debtsim.simulator.request.stress import (
    AnyShock,
    DeficitShock,
    DepreciationShock,
    InflationShock,
    ParallelShift,
    SpreadShock,
    Twist,
)
from debtsim.simulator.scenarios.calendar import flows_by_step

# A twist is a straight line between these tenors, and flat beyond them.
_SHORT, _LONG = 0.25, 10.0


def _years_under(shock: AnyShock, times: Floats) -> Floats:
    return np.clip(times - shock.start, 0.0, shock.years)


def _along(tau: Floats | float) -> Floats:
    return np.asarray(np.interp(tau, [_SHORT, _LONG], [0.0, 1.0]))


@kernel
def draw_regime(enter: float, leave: float, seed: Seed, first_path: int, out: Floats) -> None:
    """Fills `out` [tile, quarter, lane] with 1 in stress. Paths start calm."""
    uniform, normal = stack_row(), stack_row()
    for tile in range(len(out)):
        for lane in range(LANES):
            out[tile, 0, lane] = 0.0
        for k in range(1, out.shape[1]):
            fill_draws(Address(seed, STRESS, k, first_path + tile * LANES), uniform, normal)
            for lane in range(LANES):
                chance = 1.0 - leave if out[tile, k - 1, lane] else enter
                out[tile, k, lane] = 1.0 if uniform[lane] < chance else 0.0


class Overlay:
    def __init__(self, request: SimulationRequest, grid: Grid) -> None:
        self._request, self._grid, self.regime = request, grid, request.model.stress
        self._shocks = [
            x for x in request.shocks if x.size and x.kind not in request.model.own_shocks
        ]
        self._legs = legs = request.legs
        self._tenors = grid.dt * np.array([priced_term(x, grid.per_year) for x in legs])
        self._currencies = [request.foreign(each.currency) for each in legs]
        # [leg, step], and in stress [leg]
        self._spreads = np.array([self.spread(each.instrument) for each in legs])
        self._stress_spreads = np.array([self.stress_spread(each.instrument) for each in legs])
        moved = self._spreads.any(axis=1) | (self._stress_spreads != 0)
        moved |= any(each.spread_impact for each in request.model.commodities.values())
        floats = [each.floats for each in legs]
        # Their rows of `par` hold the shock to their margin, and no rate.
        self.shocked_floaters = np.flatnonzero(moved & floats).tolist()

    def rate_shift(self, currency: str | None, tau: Floats) -> Floats:
        """[step, tenor]"""
        shift = np.zeros((self._grid.steps + 1, len(tau)))
        for shock in self._shocks:
            if not isinstance(shock, ParallelShift | Twist):
                continue
            if self._request.foreign(shock.currency) == currency:
                shape = np.ones(len(tau))
                if isinstance(shock, Twist):
                    shape = _along(tau) - _along(tenor_years(shock.pivot))
                shift += shock.size * np.outer(shock.in_force(self._grid.times), shape)
        return shift

    def stress_shift(self, currency: str | None, tau: Floats) -> Floats:
        if self.regime is None or currency is not None:
            return np.zeros(len(tau))
        short, long = self.regime.short_rate, self.regime.long_rate
        return short + (long - short) * _along(tau)

    def spread(self, instrument: str | None = None) -> Floats:
        """[step]: on one instrument, or with none on all the government's debt."""
        total = np.zeros(self._grid.steps + 1)
        for shock in self._shocks:
            if isinstance(shock, SpreadShock) and shock.instrument in (None, instrument):
                total += shock.size * shock.in_force(self._grid.times)
        return total

    def stress_spread(self, instrument: str | None = None) -> float:
        regime = self.regime
        return regime.spread + regime.spreads.get(instrument or "", 0.0) if regime else 0.0

    def apply(self, seed: Seed, first_path: int, out: PricedScenarios) -> Floats | None:
        """Returns whether there is stress on each date, [tile, step, lane], if there can be."""
        if not self._shocks and self.regime is None and not self.shocked_floaters:
            return None
        self._shock_prices(out)
        self._shock_flows(out)
        stressed = self._draw_stress(seed, first_path, out)
        out.par[:, :, self.shocked_floaters] = 0.0
        for rates, by_step, in_stress in self._rates(out):
            if by_step.any():
                rates += by_step[:, None]
            if stressed is not None and in_stress:
                rates += in_stress * stressed
        return stressed

    def _rates(self, out: PricedScenarios) -> Iterator[tuple[Floats, Floats, float]]:
        """Each rate [tile, step, lane], with its rise by step and its rise in stress."""

        def shifts(currency: str | None, tenor: float) -> tuple[Floats, float]:
            tau = np.array([tenor])
            return self.rate_shift(currency, tau)[:, 0], self.stress_shift(currency, tau)[0]

        yield out.short, *shifts(None, self._grid.dt)
        yield out.par[:, :, -1], *shifts(None, _LONG)
        for place, code in enumerate(self._request.model.currencies):
            yield out.foreign_short[:, place], *shifts(code, self._grid.dt)
        for i, leg in enumerate(self._legs):
            if leg.at_market:
                yield out.par[:, :, i], *shifts(self._currencies[i], self._tenors[i])
            yield out.par[:, :, i], self._spreads[i], self._stress_spreads[i]

    def _shock_prices(self, out: PricedScenarios) -> None:
        model, times = self._request.model, self._grid.times
        for shock in self._shocks:
            if isinstance(shock, InflationShock):
                rise = np.exp(shock.size * _years_under(shock, times))[:, None]
                out.price_index[:] *= rise
                if out.gdp.size and model.growth_measure == "real":
                    out.gdp[:] *= rise
                    if model.fiscal.scale == "gdp":
                        out.balance[:] *= rise
            elif isinstance(shock, DepreciationShock):
                for place, code in enumerate(model.currencies):
                    if shock.currency in (None, code):
                        out.exchange[:, place] *= 1 + shock.size * shock.in_force(times)[:, None]

    def _shock_flows(self, out: PricedScenarios) -> None:
        for shock in self._shocks:
            if isinstance(shock, DeficitShock):
                years = np.diff(_years_under(shock, self._grid.times), prepend=0.0)
                self._add_deficit(shock.size * years[:, None], out)

    def _add_deficit(self, deficit: Floats, out: PricedScenarios) -> None:
        out.balance[:] -= deficit * (out.gdp if self._request.model.fiscal.scale == "gdp" else 1.0)

    def _draw_stress(self, seed: Seed, first_path: int, out: PricedScenarios) -> Floats | None:
        regime, grid = self.regime, self._grid
        if regime is None:
            return None
        state = aligned_empty(len(out.short), grid.quarters + 1, LANES)
        enter = 1 - (1 - regime.probability) ** (1 / STEPS_PER_YEAR)
        draw_regime(enter, 1 / regime.duration_quarters, seed, first_path, state)
        under_way = np.ceil(grid.positions).astype(np.int64)
        out.in_stress[:] = flows_by_step(grid, state)
        if regime.deficit:
            self._add_deficit(regime.deficit * DT * out.in_stress, out)
        if regime.depreciation:
            begun = (np.diff(state, axis=1, prepend=0.0) > 0).cumsum(axis=1)
            out.exchange[:] *= ((1 + regime.depreciation) ** begun[:, under_way])[:, None]
        return state[:, under_way]
