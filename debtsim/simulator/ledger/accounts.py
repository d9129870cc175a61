"""Steps strategies over the scenarios: interest, redemptions, the need, and new issues.

Each issue is spread at once over a ladder of the steps in which it falls due. So its amount may
depend on anything that is known at the time, such as what is left of a lender's cap.
"""

import numpy as np

from debtsim.simulator.economy.priced import PricedScenarios
from debtsim.simulator.ledger import state as row
from debtsim.simulator.ledger.allocation import allocate, fund, open_year
from debtsim.simulator.ledger.outcomes import Outcomes, keep_tile
from debtsim.simulator.ledger.plan import (
    AFTER,
    AT_SHORT_RATE,
    BEFORE,
    DUE,
    FIRST_FOREIGN,
    HOME,
    INDEXED,
    KNOWN_INTEREST,
    Plan,
    Terms,
)
from debtsim.simulator.ledger.series import TOTAL_DEBT_YEARS
from debtsim.simulator.ledger.state import COUPONS, PRINCIPAL, State, Tile, places_in, unit_value
from debtsim.simulator.ledger.year_end import close_year, record_later
from debtsim.simulator.numerics.jit import inlined, kernel_in_place
from debtsim.simulator.numerics.lanes import LANES
from debtsim.simulator.numerics.packs import WIDTH, Pack, add_to, at_least, filled, fma, load, store


@inlined
def _open(plan: Plan, tile: Tile, state: State) -> None:
    """A leg's last instalment overwrites its rung, and nothing is read before its first. So only
    the rungs of amortising legs need clearing."""
    zero = filled(0.0)
    for leg in plan.legs.terms:
        store(zero, state.held, leg.row, 0)
        for k in range(leg.term if leg.first < leg.last else 0):
            store(zero, state.ladder, plan.legs.rungs[leg.row, k], PRINCIPAL, 0)
            store(zero, state.ladder, plan.legs.rungs[leg.row, k], COUPONS, 0)
    for unit in range(len(state.owed)):
        store(zero, state.owed, unit, 0)
        store(zero, state.coupons, unit, 0)
    store(zero, state.rows, TOTAL_DEBT_YEARS, tile.lane)
    store(filled(plan.books.cash), state.totals, row.CASH_HELD, 0)
    store(filled(plan.books.total), state.totals, row.GROSS_DEBT, 0)


@inlined
def _age(plan: Plan, s: int, unit: int, k: int, short: Pack, state: State) -> tuple[Pack, Pack]:
    """The new debt's yearly interest in step k and its redemptions, which it takes off."""
    yearly = coupons = load(state.coupons, unit, 0)
    redeemed, now = filled(0.0), np.uint64(k)  # unsigned, so no test for a negative index
    for place in places_in(plan.strategies, s, unit):
        leg = plan.strategies.legs[np.uint64(s), np.uint64(place)]
        if leg.varies:
            rate = leg.floats * short + plan.legs.administered[leg.row, now]
            yearly += load(state.held, leg.row, 0) * rate
        if k > leg.first_delay:
            rung = plan.legs.rungs[leg.row, now]
            due = load(state.ladder, rung, PRINCIPAL, 0)
            coupons -= load(state.ladder, rung, COUPONS, 0)
            redeemed = fma(leg.principal, due, redeemed)
            if leg.varies:
                add_to(0.0 - due, state.held, leg.row, 0)
    store(coupons, state.coupons, unit, 0)
    return yearly, redeemed


@inlined
def _accrue(plan: Plan, s: int, unit: int, k: int, tile: Tile, state: State) -> Pack:
    """Books one unit's interest, change in value and redemptions in step k. Returns what they add
    to the need."""
    totals, length, abroad = state.totals, plan.calendar.lengths[k], unit >= FIRST_FOREIGN
    opening = plan.books.flows[plan.strategies.books[s], unit, k]
    if abroad:
        short = load(tile.foreign_short, unit - FIRST_FOREIGN, k - 1, tile.lane)
    else:
        short = load(tile.short, k - 1, tile.lane)
    yearly, due = _age(plan, s, unit, k, short, state)
    yearly = fma(short, opening[AFTER + AT_SHORT_RATE], yearly)
    interest = fma(length, yearly, opening[AFTER + KNOWN_INTEREST])
    redeemed, rolled = due + opening[AFTER + DUE], filled(0.0)
    if plan.full:
        rolled = load(state.rolled, unit, k, 0)
        store(filled(0.0), state.rolled, unit, k, 0)
    if unit != HOME:
        old, new = unit_value(tile, unit, k - 1), unit_value(tile, unit, k)
        early = opening[BEFORE + KNOWN_INTEREST] + length * opening[BEFORE + AT_SHORT_RATE] * short
        interest, rolled = early * old + interest * new, rolled * new
        redeemed = opening[BEFORE + DUE] * old + redeemed * new
        owed = load(state.owed, unit, 0)
        store(owed - due, state.owed, unit, 0)
        rise = (opening[INDEXED] + owed) * (new - old)
        add_to(rise, totals, row.GROSS_DEBT, 0)
        add_to(rise, totals, row.YEAR_REVALUATION if abroad else row.YEAR_INTEREST, 0)
    add_to(interest, totals, row.YEAR_INTEREST, 0)
    add_to(0.0 - redeemed, totals, row.GROSS_DEBT, 0)
    if plan.full:
        add_to(redeemed, totals, row.YEAR_REDEEMED, 0)
        add_to(rolled, totals, row.YEAR_ROLLED, 0)
        service = row.YEAR_FOREIGN_SERVICE if abroad else row.YEAR_HOME_SERVICE
        add_to(interest + redeemed - rolled, totals, service, 0)
    return fma(plan.borrows_interest, interest, redeemed)


@inlined
def _spread(plan: Plan, leg: Terms, k: int, amount: Pack, rate: Pack, state: State) -> Pack:
    """Puts all but the last instalment of an issue on the ladder, and returns that one."""
    legs, growth = plan.legs, filled(1.0)
    if leg.annuity_period:  # each instalment is the one before with a period's interest
        growth, total = 1.0 + leg.annuity_period * rate, filled(0.0)
        for _ in range(leg.first, leg.last + 1):
            total = fma(growth, total, 1.0)
        amount /= total
    for n in range(leg.first, leg.last):
        if not _matters(plan, k + legs.delays[n]):
            break
        rung, due = legs.rungs[leg.row, k + legs.delays[n]], legs.shares[n] * amount
        add_to(due, state.ladder, rung, PRINCIPAL, 0)
        add_to(due * rate, state.ladder, rung, COUPONS, 0)
        _note_rollover(plan, leg, k, legs.delays[n], due, state)
        amount *= growth
    return legs.shares[leg.last] * amount


@inlined
def _matters(plan: Plan, step: int) -> bool:
    """What falls due past the horizon matters only to the profile."""
    return plan.full or step < len(plan.calendar.lengths)


@inlined
def _note_rollover(plan: Plan, leg: Terms, k: int, delay: int, due: Pack, state: State) -> None:
    if plan.full and delay <= plan.calendar.left_in_year[k]:
        add_to(leg.principal * due, state.rolled, leg.unit, k + delay, 0)


@inlined
def _book(plan: Plan, s: int, unit: int, k: int, rest: Pack, tile: Tile, state: State) -> None:
    """Puts the issues at t_k of one unit's legs on the books."""
    strategies, coupons = plan.strategies, load(state.coupons, unit, 0)
    shares, plain = strategies.shares[s, k], strategies.plain[s]
    for place in places_in(strategies, s, unit):
        leg = strategies.legs[np.uint64(s), np.uint64(place)]
        i = leg.instrument
        amount = leg.sign * shares[i] * rest if plain else leg.sign * load(state.issue, i, 0)
        rate = fma(leg.at_market, load(tile.par, k, leg.row, tile.lane), leg.margin)
        if leg.slope:
            usual = plan.instruments.usual[k, i] * unit_value(tile, plan.instruments.units[i], k)
            rate += leg.slope * at_least(leg.sign * amount / usual - 1.0, 0.0)
        if plan.full:
            add_to(leg.principal * amount, state.raised, i, 0)
        if unit != HOME:
            amount /= unit_value(tile, unit, k)
            add_to(leg.principal * amount, state.owed, unit, 0)
        if leg.varies:
            add_to(amount, state.held, leg.row, 0)
        coupons = fma(amount, rate, coupons)
        if leg.first < leg.last:
            amount = _spread(plan, leg, k, amount, rate, state)
        if _matters(plan, k + leg.term):
            rung = plan.legs.rungs[leg.row, np.uint64(k)]  # which comes round again after the term
            store(amount, state.ladder, rung, PRINCIPAL, 0)
            store(amount * rate, state.ladder, rung, COUPONS, 0)
            _note_rollover(plan, leg, k, leg.term, amount, state)
    store(coupons, state.coupons, unit, 0)


@inlined
def _run_pack(plan: Plan, s: int, tile: Tile, state: State) -> None:
    """Takes a pack of paths to the horizon, and fills in its lanes of `state.rows`."""
    calendar, strategies, totals = plan.calendar, plan.strategies, state.totals
    _open(plan, tile, state)
    for year in range(len(calendar.year_ends) - 1):
        for total in range(row.YEAR_DEBT_YEARS, row.TOTALS):
            store(filled(0.0), totals, total, 0)
        if not strategies.plain[s]:
            open_year(strategies, s, year, state)
        for k in range(calendar.year_ends[year] + 1, calendar.year_ends[year + 1] + 1):
            length, cash = calendar.lengths[k], load(totals, row.CASH_HELD, 0)
            add_to(
                length * (load(totals, row.GROSS_DEBT, 0) - cash), totals, row.YEAR_DEBT_YEARS, 0
            )
            on_cash = -length * cash * load(tile.short, k - 1, tile.lane)
            add_to(on_cash, totals, row.YEAR_INTEREST, 0)
            need = plan.borrows_interest * on_cash - load(tile.balance, k, tile.lane)
            for unit in plan.units:
                need += _accrue(plan, s, unit, k, tile, state)
            if strategies.plain[s]:
                rest = fund(need, filled(0.0), strategies.buffers[s, year], totals)
            else:
                store(need, totals, row.STEP_NEED, 0)
                allocate(plan, s, year, k, tile, state)
                rest = filled(0.0)
            for unit in plan.units:
                _book(plan, s, unit, k, rest, tile, state)
        close_year(plan, s, year, tile, state)
    if plan.full:
        record_later(plan, s, tile, state)


@kernel_in_place
def run_strategies(
    plan: Plan, block: PricedScenarios, first_tile: int, paths: int, state: State, out: Outcomes
) -> None:
    """Fills in `out` for the block of scenarios that starts at `first_tile`."""
    for t in range(len(block.short)):
        for s in range(len(plan.strategies.books)):
            for lane in range(0, LANES, WIDTH):
                tile = Tile(
                    block.short[t],
                    block.par[t],
                    block.balance[t],
                    block.price_index[t],
                    block.gdp[t],
                    block.exchange[t],
                    block.foreign_short[t],
                    block.prices[t],
                    block.signals[t],
                    lane,
                )
                _run_pack(plan, s, tile, state)
            keep_tile(state.rows, s, first_tile + t, paths, out)
