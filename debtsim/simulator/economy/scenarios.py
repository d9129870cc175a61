"""Draws blocks of scenarios: the seam between the economy and the ledger."""

from typing import NamedTuple

import numpy as np

from debtsim.simulator.curves import Rates, prepare_curve
from debtsim.simulator.economy.calendar import interpolate_levels, spread_flows
from debtsim.simulator.economy.commodities import Commodities
from debtsim.simulator.economy.cycle import (
    CyclePaths,
    draw_cycle,
    empty_cycle_paths,
    expected_regimes,
    prepare_cycle,
)
from debtsim.simulator.economy.exchange import ExchangeModel, draw_exchange, prepare_exchange
from debtsim.simulator.economy.fiscal import draw_balance, prepare_fiscal
from debtsim.simulator.economy.prices import draw_prices, grow_gdp, prepare_inflation
from debtsim.simulator.economy.reference_rates import RestatedDebt
from debtsim.simulator.economy.signals import SIGNALS, fill_signals
from debtsim.simulator.economy.stress import Overlay
from debtsim.simulator.economy.valuation import Valuation
from debtsim.simulator.grid import DT
from debtsim.simulator.instalments import priced_term
from debtsim.simulator.numerics import Floats, Ints
from debtsim.simulator.numerics.draws import FISCAL
from debtsim.simulator.numerics.lanes import LANES, aligned_empty
from debtsim.simulator.numerics.sobol import LEADING, sobol_seed
from debtsim.simulator.request import SimulationRequest

_PILOT_TILES = 8


class Scenarios(NamedTuple):
    """All that the ledger knows of the economy, as [tile, step, lane] from step 0.

    `price_index` and `gdp` have no steps when the request has no inflation or no GDP.
    """

    short: Floats
    # [tile, step, row, lane]: a row for each leg, in its currency and real for linkers,
    # and then the home 10Y
    par: Floats
    balance: Floats
    price_index: Floats
    gdp: Floats
    exchange: Floats  # [tile, currency, step, lane]: the exchange rate over that of `as_of`
    foreign_short: Floats  # [tile, currency, step, lane]
    prices: Floats  # [tile, purchase, lane]: of what strategies buy back
    in_stress: Floats  # the quarters of each step in the stress regime; no steps without one
    signals: Floats  # [tile, step, signal, lane]; no steps unless a strategy responds
    commodities: Floats  # [tile, commodity, step, lane]: spot prices. `balance` has their effect
    hedges: Floats  # [tile, programme, step, lane]: what it adds to the balance


class _Foreign(NamedTuple):
    curve: Rates
    rows: list[int]  # its legs' rows of `par`
    exchange: ExchangeModel


class Economy:
    """A request's model, made ready to draw any block of its paths."""

    def __init__(self, request: SimulationRequest, seed: int) -> None:
        model, grid, legs = request.model, request.grid(), request.legs
        self.seed, self.grid, self.opening_gdp = seed, grid, request.gdp
        self.real_growth = model.cycle.measure == "real"
        self.cycle = prepare_cycle(model.cycle, model.parameter_uncertainty)
        self.overlay = Overlay(request, grid)
        self._watched = any(strategy.responds for strategy in request.strategies)

        def curve_for(currency: str | None, terms: Ints) -> Rates:
            return prepare_curve(model, currency, self.cycle, terms, grid)

        terms = np.array([priced_term(each, grid.per_year) for each in legs], np.int64)
        currencies = np.array([request.foreign(each.currency) or "" for each in legs])
        self.terms = np.append(np.where(currencies == "", terms, 1), 10 * grid.per_year)
        self.curve = curve_for(None, self.terms)
        self._sobol = request.sampling == "sobol"
        # The budget is first, so that rival curves leave its draws as they are.
        of_curve = [(variable, grid.steps) for variable in sorted(self.curve.shocks)]
        self._leading = [(FISCAL, grid.quarters), *of_curve][:LEADING]
        self.foreign: dict[str, _Foreign] = {}
        for code, currency in model.currencies.items():
            rows = np.flatnonzero(currencies == code).tolist()
            exchange = prepare_exchange(currency.exchange_rate, code, self.curve, self.cycle, grid)
            self.foreign[code] = _Foreign(
                curve_for(code, np.append(terms[rows], 1)), rows, exchange
            )

        curves: dict[str | None, Rates] = {None: self.curve}
        curves |= {code: each.curve for code, each in self.foreign.items()}
        self.lead = max(curve.lead for curve in curves.values())
        self.warnings = [warning for curve in curves.values() for warning in curve.warnings]
        self.opening_short_rates = {
            code: float(np.expm1(curve.opening_zero_rates[0] * grid.dt) / grid.dt)
            for code, curve in curves.items()
        }
        self.debt = RestatedDebt(request, self.opening_short_rates)
        self.warnings += self.debt.warnings()
        self.valuation = Valuation(request, self.debt.portfolio, grid, curve_for, self.overlay)

        expected, fiscal = expected_regimes(self.cycle, grid.quarters), model.fiscal
        if not grid.is_quarters:  # the plan follows the ledger's years, so it is added by step
            self._quarterly_plan = DT * grid.levels(fiscal.plan or [0.0])[:, None]
            fiscal = fiscal.model_copy(update={"plan": fiscal.plan and [0.0]})
        self.fiscal = prepare_fiscal(fiscal, expected[:, 0], grid.quarters)
        self.inflation = model.inflation and prepare_inflation(
            model.inflation, self.cycle, expected, legs, grid
        )
        self.commodities = Commodities(request, grid, self.cycle, self._mean_exchange)
        self.warnings += self.commodities.warnings()

    def _mean_exchange(self, code: str) -> Floats:
        """Under parity it rests on both short rates, whose part is averaged over a fixed sample."""
        currency = self.foreign[code]
        if not currency.exchange.parity:
            return np.asarray(np.exp(currency.exchange.drift.cumsum()))
        cycle, dates = self.empty_cycle(_PILOT_TILES), self.grid.steps + 1
        draw_cycle(self.cycle, 0, 0, cycle)
        returns = []
        for curve, rows in (
            (self.curve, len(self.terms)),
            (currency.curve, len(currency.rows) + 1),
        ):
            short = aligned_empty(_PILOT_TILES, dates, LANES)
            curve.draw(0, 0, cycle, short, aligned_empty(_PILOT_TILES, dates, rows, LANES))
            returns.append(1 + self.grid.lengths[1:, None] * short[:, :-1])
        return np.append(1.0, (returns[0] / returns[1]).cumprod(axis=1).mean(axis=(0, 2)))

    @property
    def bytes_per_tile(self) -> int:
        return sum(array.nbytes for array in self.empty_scenarios(1))

    def empty_scenarios(self, tiles: int) -> Scenarios:
        dates = self.grid.steps + 1
        return Scenarios(
            short=aligned_empty(tiles, dates, LANES),
            par=aligned_empty(tiles, dates, len(self.terms), LANES),
            balance=aligned_empty(tiles, dates, LANES),
            price_index=aligned_empty(tiles, dates if self.inflation else 0, LANES),
            gdp=aligned_empty(tiles, dates if self.opening_gdp else 0, LANES),
            exchange=aligned_empty(tiles, len(self.foreign), dates, LANES),
            foreign_short=aligned_empty(tiles, len(self.foreign), dates, LANES),
            prices=aligned_empty(tiles, self.valuation.count, LANES),
            in_stress=aligned_empty(tiles, dates if self.overlay.regime else 0, LANES),
            signals=aligned_empty(tiles, dates if self._watched else 0, len(SIGNALS), LANES),
            commodities=aligned_empty(tiles, len(self.commodities.markets), dates, LANES),
            hedges=aligned_empty(tiles, self.commodities.programmes, dates, LANES),
        )

    def empty_cycle(self, tiles: int) -> CyclePaths:
        return empty_cycle_paths(self.cycle, tiles, self.grid.quarters + self.lead)

    def draw(self, first_path: int, cycle: CyclePaths, out: Scenarios) -> CyclePaths:
        """Fills both arguments with the paths that start at `first_path`.

        Returns the cycle with its growth and its quarters in recession by the ledger's steps.
        """
        if not self._sobol:
            return self._draw(self.seed, first_path, cycle, out)
        with sobol_seed(self.seed, self._leading, first_path, len(out.short)) as seed:
            return self._draw(seed, first_path, cycle, out)

    def _draw(self, seed: int, first_path: int, cycle: CyclePaths, out: Scenarios) -> CyclePaths:
        forced = self.overlay.forced_recession(self.grid.quarters + self.lead)
        draw_cycle(self.cycle._replace(forced=forced), seed, first_path, cycle)
        self.curve.draw(seed, first_path, cycle, out.short, out.par)
        by_step = cycle
        if self.grid.is_quarters:
            self._draw_quarters(seed, first_path, cycle, out)
        else:
            by_step = self._draw_between_quarters(seed, first_path, cycle, out)
        for place, currency in enumerate(self.foreign.values()):
            self._draw_currency(seed, first_path, cycle, by_step, currency, place, out)
        stressed = self.overlay.apply(seed, first_path, out)
        self.commodities.apply(seed, first_path, cycle, out)
        self.valuation.draw(seed, first_path, cycle, stressed, out.prices)
        if self._watched:
            fill_signals(self.grid, cycle.filtered, out)
        return by_step

    def _draw_quarters(self, seed: int, first_path: int, cycle: CyclePaths, out: Scenarios) -> None:
        if self.inflation:
            draw_prices(self.inflation, seed, first_path, cycle.filtered, out.price_index, out.par)
        if self.opening_gdp:
            grow_gdp(self.opening_gdp, cycle.growth, out.price_index, self.real_growth, out.gdp)
        draw_balance(self.fiscal, seed, first_path, cycle.filtered, out.gdp, out.balance)

    def _draw_between_quarters(
        self, seed: int, first_path: int, cycle: CyclePaths, out: Scenarios
    ) -> CyclePaths:
        positions = self.grid.positions

        def by_quarter(array: Floats) -> Floats:
            return aligned_empty(len(array), self.grid.quarters + 1 if array.size else 0, LANES)

        def by_step(quarterly: Floats) -> Floats:
            flows = aligned_empty(*out.balance.shape)
            spread_flows(positions, quarterly, flows)
            return flows

        balance, index, gdp = map(by_quarter, (out.balance, out.price_index, out.gdp))
        quarters = out._replace(balance=balance, price_index=index, gdp=gdp)
        self._draw_quarters(seed, first_path, cycle, quarters)
        interpolate_levels(positions, index, out.price_index)
        interpolate_levels(positions, gdp, out.gdp)
        scale = by_step(gdp) if self.fiscal.by_gdp else self.grid.lengths[:, None] / DT
        np.add(by_step(balance), self._quarterly_plan * scale, out=out.balance)
        return cycle._replace(
            growth=by_step(cycle.growth), in_recession=by_step(cycle.in_recession)
        )

    def _draw_currency(
        self,
        seed: int,
        first_path: int,
        cycle: CyclePaths,
        by_step: CyclePaths,
        currency: _Foreign,
        place: int,
        out: Scenarios,
    ) -> None:
        tiles, dates, _ = out.short.shape
        short, rate = aligned_empty(2, tiles, dates, LANES)
        par = aligned_empty(tiles, dates, len(currency.rows) + 1, LANES)
        currency.curve.draw(seed, first_path, cycle, short, par)
        draw_exchange(
            currency.exchange, seed, first_path, by_step.in_recession, out.short, short, rate
        )
        out.par[:, :, currency.rows] = par[:, :, :-1]
        out.foreign_short[:, place], out.exchange[:, place] = short, rate
