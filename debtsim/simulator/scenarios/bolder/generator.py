"""Draws the cycle, and from it the curves, prices, the budget and exchange rates."""

from functools import cache, partial

import numpy as np

from debtsim.simulator.errors import InputError
from debtsim.simulator.grid import DT
from debtsim.simulator.numerics import Floats
from debtsim.simulator.numerics.draws import (
    CURVE_FACTORS,
    FISCAL,
    Seed,
    currency_variable,
    independent,
)
from debtsim.simulator.numerics.lanes import LANES, aligned_empty
from debtsim.simulator.request import Model
from debtsim.simulator.scenarios.bolder.cycle import (
    CyclePaths,
    draw_cycle,
    empty_cycle_paths,
    expected_regimes,
    prepare_cycle,
)
from debtsim.simulator.scenarios.bolder.exchange import draw_exchange, prepare_exchange
from debtsim.simulator.scenarios.bolder.families import NominalCurve, prepare_curve
from debtsim.simulator.scenarios.bolder.fiscal import draw_balance, prepare_fiscal
from debtsim.simulator.scenarios.bolder.prices import Prices, RealCurve, grow_gdp
from debtsim.simulator.scenarios.bolder.rates import Rates, Setting
from debtsim.simulator.scenarios.calendar import flows_by_step, levels_by_step
from debtsim.simulator.scenarios.protocol import (
    HOME,
    PILOT_TILES,
    REAL,
    Curve,
    Frame,
    Generator,
    Recessions,
    Scenarios,
)


class Bolder(Generator):
    """The curves and exchange rates move by the ledger's steps, and the rest by quarters."""

    model: Model

    def __init__(self, model: Model, frame: Frame) -> None:
        super().__init__(model, frame)
        grid, self._prepared = frame.grid, cache(self._prepare)
        self.cycle = cycle = prepare_cycle(model.cycle, model.parameter_uncertainty)
        self.rates = {x: self._prepared(x, *frame.terms[x]) for x in (HOME, *model.currencies)}
        home = self.rates[HOME]
        self._exchange = {
            code: prepare_exchange(currency.exchange_rate, code, home, cycle, grid)
            for code, currency in model.currencies.items()
        }
        self.opening_factors = home.opening_factors
        self.warnings = [warning for each in self.rates.values() for warning in each.warnings]
        # The budget is first, so that rival curves leave its draws as they are.
        self.leading = [(FISCAL, grid.quarters), *((x, grid.steps) for x in sorted(home.shocks))]
        self._quarters = grid.quarters + max(each.lead for each in self.rates.values())
        ends = DT * np.arange(self._quarters + 1, dtype=float)
        forced = sum((shock.in_force(ends) for shock in frame.shocks), 0 * ends)
        self._forced = cycle._replace(forced=forced)

        expected, fiscal = expected_regimes(cycle, grid.quarters), model.fiscal
        self.recessions = Recessions(cycle.transition, expected[:, 0])
        if not grid.is_quarters:  # the plan follows the ledger's years, so it is added by step
            self._quarterly_plan = DT * grid.levels(fiscal.plan or [0.0])[:, None]
            fiscal = fiscal.model_copy(update={"plan": fiscal.plan and [0.0]})
        self._fiscal = prepare_fiscal(fiscal, expected[:, 0], grid.quarters)
        self._prices = model.inflation and Prices(model.inflation, cycle, expected, grid)

    def _prepare(self, currency: str | None, *terms: int) -> Rates:
        model = self.model
        curve = model.currencies[currency].curve if currency else model.curve
        uncertain, wanted = (
            model.parameter_uncertainty and curve.has_uncertainty,
            np.array(terms, np.int64),
        )
        setting = Setting(
            self.cycle, model.inflation, wanted, self.frame.grid, CURVE_FACTORS, uncertain
        )
        if currency is None:
            return prepare_curve(curve, setting)

        def moved(field: str) -> str:
            return field.replace("model.", f"model.currencies.{currency}.", 1)

        try:
            variable = currency_variable(currency) + CURVE_FACTORS
            rates = prepare_curve(curve, setting._replace(inflation=None, variable=variable))
        except InputError as failure:
            where, message = failure.problems[0]
            raise InputError(moved(where), message) from None
        rates.warnings = [x.model_copy(update={"field": moved(x.field)}) for x in rates.warnings]
        return rates

    def opening_zero_rates(self, currency: str | None) -> Floats:
        return self.rates[currency].opening_zero_rates

    def mean_exchange(self, code: str) -> Floats:
        """Under parity it rests on both short rates, whose part is averaged over a fixed sample."""
        if not self._exchange[code].parity:
            return np.asarray(np.exp(self._exchange[code].drift.cumsum()))
        seed = independent(0)
        curves = self._curves(seed, 0, self.cycle_paths(seed, 0, PILOT_TILES, shocked=False))
        lengths = self.frame.grid.lengths[1:, None]
        home, abroad = (1 + lengths * curves[x].short[:, :-1] for x in (HOME, code))
        return np.append(1.0, (home / abroad).cumprod(axis=1).mean(axis=(0, 2)))

    def cycle_paths(
        self, seed: Seed, first_path: int, tiles: int, shocked: bool = True
    ) -> CyclePaths:
        """They run on past the horizon, as far as any curve sees ahead."""
        cycle = empty_cycle_paths(self.cycle, tiles, self._quarters)
        draw_cycle(self._forced if shocked else self.cycle, seed, first_path, cycle)
        return cycle

    def _curves(
        self, seed: Seed, first_path: int, cycle: CyclePaths
    ) -> dict[str | None, NominalCurve]:
        frame = self.frame
        curves = {
            code: NominalCurve(partial(self._prepared, code), seed, first_path, cycle)
            for code in self.rates
        }
        if len(frame.terms) > 1:  # exchange rates and real rates rest on them
            for code, curve in curves.items():
                curve.keep(frame.terms[code], frame.grid.steps + 1)
        return curves

    def draw(self, seed: Seed, first_path: int, tiles: int) -> Scenarios:
        grid, opening_gdp = self.frame.grid, self.frame.gdp
        cycle = self.cycle_paths(seed, first_path, tiles)
        nominal = self._curves(seed, first_path, cycle)
        curves, shape = dict[str | None, Curve](nominal), (tiles, grid.quarters + 1, LANES)
        index = gdp = aligned_empty(tiles, 0, LANES)
        if self._prices:
            index, surprises = self._prices.draw(seed, first_path, cycle.filtered)
            curves[REAL] = RealCurve(self._prices, nominal[HOME], surprises, cycle.filtered)
        if opening_gdp:
            gdp = aligned_empty(*shape)
            grow_gdp(opening_gdp, cycle.growth, index, self.model.growth_measure == "real", gdp)
        balance = aligned_empty(*shape)
        draw_balance(self._fiscal, seed, first_path, cycle.filtered, gdp, balance)
        if not grid.is_quarters:
            scale = flows_by_step(grid, gdp) if self._fiscal.by_gdp else grid.lengths[:, None] / DT
            balance = flows_by_step(grid, balance) + self._quarterly_plan * scale

        in_recession, exchange = flows_by_step(grid, cycle.in_recession), {}
        for code, model in self._exchange.items():
            exchange[code] = rate = aligned_empty(*balance.shape)
            home, abroad = nominal[HOME].short, nominal[code].short
            draw_exchange(model, seed, first_path, in_recession, home, abroad, rate)
        known = slice(grid.steps + 1) if grid.is_quarters else grid.quarter_of
        return Scenarios(
            curves=curves,
            growth=flows_by_step(grid, cycle.growth),
            balance=balance,
            gdp=levels_by_step(grid, gdp) if opening_gdp else None,
            price_index=levels_by_step(grid, index) if self._prices else None,
            exchange=exchange,
            in_recession=in_recession,
            recession_probability=cycle.filtered[:, known, 0],
            recession_quarters=cycle.in_recession,
        )
