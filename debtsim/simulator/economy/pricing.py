"""Turns a generator's curves into the short rates, and the par rates of a request's legs."""

from collections import defaultdict
from collections.abc import Mapping

import numpy as np

from debtsim.simulator.economy.priced import PricedScenarios
from debtsim.simulator.grid import Grid
from debtsim.simulator.instalments import priced_term
from debtsim.simulator.numerics import Ints
from debtsim.simulator.numerics.lanes import LANES, aligned_empty
from debtsim.simulator.request import SimulationRequest
from debtsim.simulator.scenarios.protocol import HOME, REAL, Curve


class LegRates:
    """`terms` are those at which each curve is read."""

    def __init__(self, request: SimulationRequest, grid: Grid) -> None:
        self._dt, self._currencies = grid.dt, list(request.model.currencies)
        legs = request.legs
        terms = np.array([priced_term(leg, grid.per_year) for leg in legs], np.int64)
        self._rows: dict[str, list[int]] = defaultdict(list, {x: [] for x in self._currencies})
        # The home curve fills every row of `par` in place, and the others then replace their own.
        home = np.append(terms, 10 * grid.per_year)
        for row, leg in enumerate(legs):
            if code := request.foreign(leg.currency):
                home[row] = 1
            if curve := REAL if leg.indexed else code:
                self._rows[curve].append(row)
        self.terms: dict[str | None, Ints] = {HOME: home}
        for curve, rows in self._rows.items():
            self.terms[curve] = terms[rows] if rows else np.ones(1, np.int64)

    def price(self, curves: Mapping[str | None, Curve], out: PricedScenarios) -> None:
        curves[HOME].fill_rates(self.terms[HOME], out.short, out.par, self._dt)
        tiles, dates, _ = out.short.shape
        for curve, rows in self._rows.items():
            short = aligned_empty(tiles, dates, LANES)
            par = aligned_empty(tiles, dates, len(self.terms[curve]), LANES)
            curves[curve].fill_rates(self.terms[curve], short, par, self._dt)
            out.par[:, :, rows] = par[:, :, : len(rows)]
            if curve != REAL:
                out.foreign_short[:, self._currencies.index(curve)] = short
