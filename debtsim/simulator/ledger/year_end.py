"""What the ledger records at the end of each year, and of the horizon."""

import math

import numpy as np

from debtsim.simulator.ledger import series
from debtsim.simulator.ledger import state as row
from debtsim.simulator.ledger.plan import FIRST_FOREIGN, REAL, Plan, Terms
from debtsim.simulator.ledger.profile import (
    MATURING,
    MATURITY_YEARS,
    REFIXING,
    REFIXING_YEARS,
    STOCK,
)
from debtsim.simulator.ledger.state import PRINCIPAL, State, Tile, places_in, unit_value
from debtsim.simulator.numerics import Floats
from debtsim.simulator.numerics.jit import inlined
from debtsim.simulator.numerics.lanes import stack_packs
from debtsim.simulator.numerics.packs import Pack, add_to, at_least, filled, fma, load, store, where

# After a profile's columns, the parts of the stock that have a share of their own.
_OPENING, _LINKED, _FOREIGN, _SUMS = range(REFIXING + 1, REFIXING + 5)
# The totals that are series as they stand.
_COPIED = (
    (series.DEBT_YEARS, row.YEAR_DEBT_YEARS),
    (series.INTEREST, row.YEAR_INTEREST),
    (series.REVALUATION, row.YEAR_REVALUATION),
    (series.BOUGHT, row.YEAR_BOUGHT),
    (series.PAID, row.YEAR_PAID),
    (series.CASH, row.CASH_HELD),
    (series.REDEMPTIONS, row.YEAR_REDEEMED),
    (series.ROLLOVERS, row.YEAR_ROLLED),
)


@inlined
def _first_row(plan: Plan, name: int) -> int:
    return series.FIRST_YEARLY + name * len(plan.calendar.year_lengths)


@inlined
def _record(value: Pack, name: int, year: int, plan: Plan, tile: Tile, state: State) -> None:
    store(value, state.rows, _first_row(plan, name) + year, tile.lane)


@inlined
def close_year(plan: Plan, s: int, year: int, tile: Tile, state: State) -> None:
    totals, at = state.totals, (year, plan, tile, state)
    gain = load(totals, row.YEAR_BOUGHT, 0) - load(totals, row.YEAR_PAID, 0)
    cost = load(totals, row.YEAR_INTEREST, 0) + load(totals, row.YEAR_REVALUATION, 0)
    _record(cost - gain, series.CHARGES, *at)
    add_to(load(totals, row.YEAR_DEBT_YEARS, 0), state.rows, series.TOTAL_DEBT_YEARS, tile.lane)
    # Once all is repaid, the stock may round to just below 0.
    _record(at_least(load(totals, row.GROSS_DEBT, 0), 0.0), series.DEBT, *at)
    if plan.full:
        _record(gain, series.BUYBACK_GAIN, *at)
        _record_flows(plan, year, tile, state)
        _record_profile(plan, s, year, tile, state)


@inlined
def _record_flows(plan: Plan, year: int, tile: Tile, state: State) -> None:
    totals, calendar, at = state.totals, plan.calendar, (year, plan, tile, state)
    for name, total in _COPIED:
        _record(load(totals, total, 0), name, *at)
    # Debt offices count a bill once however often it is rolled.
    needs = load(totals, row.YEAR_FINANCING, 0) - load(totals, row.YEAR_ROLLED, 0)
    _record(needs, series.FINANCING, *at)
    if len(tile.gdp):
        gdp = calendar.year_lengths[year] * load(tile.gdp, calendar.year_ends[year + 1], tile.lane)
        _record(needs / gdp, series.FINANCING_TO_GDP, *at)
    foreign = load(totals, row.YEAR_FOREIGN_SERVICE, 0)
    service = foreign + load(totals, row.YEAR_HOME_SERVICE, 0)
    # Once all is repaid, the running sums leave a rounding error where nothing is due.
    counts = service > 1e-12 * (plan.books.total + load(totals, row.CASH_HELD, 0)) + 1e-300
    _record(where(counts, foreign / service, math.nan), series.FOREIGN_SERVICE, *at)
    for i in range(len(state.raised)):
        _record(load(state.raised, i, 0), series.FIRST_SHARE + len(state.raised) + i, *at)
        store(filled(0.0), state.raised, i, 0)


@inlined
def _steps_left(leg: Terms, k: int, after: int, until: int) -> range:
    """The numbers of steps from t_k, within these bounds, in which it may have something due."""
    return range(max(after + 1, leg.first_delay + 1 - k), min(until, leg.term) + 1)


@inlined
def _due(plan: Plan, leg: Terms, step: int, state: State) -> Pack:
    return load(state.ladder, plan.legs.rungs[leg.row, np.uint64(step)], PRINCIPAL, 0)


@inlined
def _add_stock(stock: Pack, unit: int, sums: Floats) -> None:
    add_to(stock, sums, STOCK, 0)
    if unit >= REAL:
        add_to(stock, sums, _FOREIGN if unit >= FIRST_FOREIGN else _LINKED, 0)


@inlined
def _add_leg(plan: Plan, leg: Terms, k: int, tile: Tile, state: State, sums: Floats) -> None:
    """Adds its ladder to `sums`, and its stock to its instrument's row of `state.issue`."""
    per_year, dt = plan.calendar.per_year, 1 / plan.calendar.per_year
    stock = maturity = refixing = soon = filled(0.0)
    for left in _steps_left(leg, k, 0, leg.term):
        due, years = _due(plan, leg, k + left, state), left * dt
        stock, maturity = stock + due, fma(years, due, maturity)
        refixing = fma(min(years, leg.refixes), due, refixing)
        if left <= per_year:
            soon += due
    value = unit_value(tile, leg.unit, k)
    add_to(refixing * value, sums, REFIXING_YEARS, 0)
    add_to((stock if leg.refixes <= 1.0 else soon) * value, sums, REFIXING, 0)
    value *= leg.principal
    add_to(maturity * value, sums, MATURITY_YEARS, 0)
    add_to(soon * value, sums, MATURING, 0)
    add_to(stock * value, state.issue, leg.instrument, 0)
    _add_stock(stock * value, leg.unit, sums)


@inlined
def _record_profile(plan: Plan, s: int, year: int, tile: Tile, state: State) -> None:
    strategies, k, sums = plan.strategies, plan.calendar.year_ends[year + 1], stack_packs(_SUMS)
    for column in range(_SUMS):
        store(filled(0.0), sums, column, 0)
    for unit in plan.units:
        book = plan.books.profiles[strategies.books[s], unit, year + 1]
        value = unit_value(tile, unit, k)
        _add_stock(book[STOCK] * value, unit, sums)
        for column in range(STOCK + 1, REFIXING + 1):
            add_to(book[column] * value, sums, column, 0)
    store(load(sums, STOCK, 0), sums, _OPENING, 0)
    for i in range(len(state.issue)):
        store(filled(0.0), state.issue, i, 0)
    for place in range(strategies.unit_firsts[s, -1]):
        _add_leg(plan, strategies.legs[s, place], k, tile, state, sums)

    stock, at = load(sums, STOCK, 0), (year, plan, tile, state)
    inverse = where(stock > 1e-300, 1.0 / stock, math.nan)
    _record(load(sums, _OPENING, 0) * inverse, series.PROFILE, *at)
    for column in range(STOCK + 1, REFIXING + 1):
        _record(load(sums, column, 0) * inverse, series.PROFILE + column, *at)
    _record(load(sums, _LINKED, 0) * inverse, series.LINKED_SHARE, *at)
    _record(load(sums, _FOREIGN, 0) * inverse, series.FOREIGN_SHARE, *at)
    for i in range(len(state.issue)):
        _record(load(state.issue, i, 0) * inverse, series.FIRST_SHARE + i, *at)


@inlined
def record_later(plan: Plan, s: int, tile: Tile, state: State) -> None:
    """The principal that falls due in each year past the horizon."""
    strategies, per_year = plan.strategies, plan.calendar.per_year
    book, k = plan.books.later[strategies.books[s]], plan.calendar.year_ends[-1]
    first = _first_row(plan, series.FIRST_SHARE + 2 * len(state.issue))
    for year in range(len(state.rows) - first):
        total = filled(0.0)
        for unit in plan.units:
            due = filled(book[unit, year])
            for place in places_in(strategies, s, unit):
                leg = strategies.legs[s, place]
                for left in _steps_left(leg, k, year * per_year, (year + 1) * per_year):
                    due = fma(leg.principal, _due(plan, leg, k + left, state), due)
            total += due * unit_value(tile, unit, k)
        store(total, state.rows, first + year, tile.lane)
