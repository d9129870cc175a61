"""The ladder ledger, which holds any book on any calendar.

Each issue is spread at once over a ladder of the steps in which it falls due. So its amount may
depend on anything that is known at the time, such as what is left of a lender's cap.
"""

import numpy as np

from debtsim.simulator.economy.scenarios import Scenarios
from debtsim.simulator.ledger import ladder_state as row
from debtsim.simulator.ledger.allocation import allocate, meet_floors
from debtsim.simulator.ledger.ladder_indicators import close_year, record_later
from debtsim.simulator.ledger.ladder_plan import (
    AFTER,
    AT_SHORT_RATE,
    BEFORE,
    DUE,
    FIRST_FOREIGN,
    INDEXED,
    KNOWN_INTEREST,
    REAL,
    Ladder,
    Offer,
    Plans,
)
from debtsim.simulator.ledger.ladder_state import State
from debtsim.simulator.ledger.outcomes import Outcomes
from debtsim.simulator.numerics import Floats
from debtsim.simulator.numerics.jit import helper, inlined, kernel_in_place
from debtsim.simulator.numerics.lanes import LANES, copy_lanes, fill_lanes, stack_row, stack_rows


@helper
def _open(offer: Offer, plans: Plans, s: int, state: State) -> None:
    for i in range(len(offer.terms)):
        fill_lanes(state.held[i], 0.0)
        fill_lanes(state.coupons[i], 0.0)
        fill_lanes(state.least[i], 0.0)
        if plans.used[s, i]:
            for rung in range(offer.rungs[i], offer.rungs[i + 1]):
                fill_lanes(state.due[rung], 0.0)
            for k in range(state.ending.shape[1]):
                fill_lanes(state.ending[i, k], 0.0)
    for unit in range(len(state.new)):
        fill_lanes(state.old[unit], 1.0)
        fill_lanes(state.new[unit], 1.0)
        fill_lanes(state.money[unit], 1.0)
        for k in range(state.rolled.shape[1]):
            fill_lanes(state.rolled[unit, k], 0.0)


@helper
def _read_market(economy: Scenarios, tile: int, k: int, state: State) -> None:
    for unit in range(FIRST_FOREIGN):
        copy_lanes(state.short[unit], economy.short[tile, k - 1])
    if economy.price_index.shape[1]:
        copy_lanes(state.old[REAL], economy.price_index[tile, k - 1])
        copy_lanes(state.new[REAL], economy.price_index[tile, k])
    for currency in range(economy.exchange.shape[1]):
        unit = FIRST_FOREIGN + currency
        copy_lanes(state.short[unit], economy.foreign_short[tile, currency, k - 1])
        copy_lanes(state.old[unit], economy.exchange[tile, currency, k - 1])
        copy_lanes(state.new[unit], economy.exchange[tile, currency, k])
        copy_lanes(state.money[unit], economy.exchange[tile, currency, k])


@inlined
def _age(offer: Offer, i: int, k: int, state: State, sums: Floats) -> None:
    """Adds instrument i's stock, yearly interest and redemption to `sums`, and then redeems it."""
    held, coupons, short = state.held[i], state.coupons[i], state.short[offer.units[i]]
    due, ending = state.due[offer.rungs[i] + k], state.ending[i, k]
    floats, administered = offer.floats[i], offer.administered[i, k]
    for lane in range(LANES):
        sums[0, lane] += held[lane]
        sums[1, lane] += coupons[lane] + held[lane] * (floats * short[lane] + administered)
        sums[2, lane] += due[lane]
    for lane in range(LANES):
        held[lane] -= due[lane]
    for lane in range(LANES):
        coupons[lane] -= ending[lane]


@helper
def _accrue(
    offer: Offer,
    plans: Plans,
    s: int,
    opening: Floats,
    k: int,
    length: float,
    primary: bool,
    state: State,
) -> None:
    """Interest, changes in value and redemptions in step k. `opening` is [unit, step, column]."""
    totals, sums, borrowed = state.totals, stack_rows(4), 1.0 if primary else 0.0
    for lane in range(LANES):
        earned = totals[row.CASH_HELD, lane] * length * state.short[0, lane]
        totals[row.STEP_NEED, lane] = -borrowed * earned
        totals[row.YEAR_INTEREST, lane] -= earned
        net_debt = totals[row.GROSS_DEBT, lane] - totals[row.CASH_HELD, lane]
        totals[row.YEAR_DEBT_YEARS, lane] += length * net_debt
    for unit in range(len(opening)):
        for lane in range(LANES):
            sums[0, lane] = sums[1, lane] = sums[2, lane] = 0.0
        for i in range(len(offer.units)):
            if plans.used[s, i] and offer.units[i] == unit:
                _age(offer, i, k, state, sums)
        flows, abroad = opening[unit, k], 1.0 if unit >= FIRST_FOREIGN else 0.0
        due_0, due_1, indexed = flows[BEFORE + DUE], flows[AFTER + DUE], flows[INDEXED]
        known_0, known_1 = flows[BEFORE + KNOWN_INTEREST], flows[AFTER + KNOWN_INTEREST]
        floating_0, floating_1 = flows[BEFORE + AT_SHORT_RATE], flows[AFTER + AT_SHORT_RATE]
        for lane in range(LANES):
            old, new, short = state.old[unit, lane], state.new[unit, lane], state.short[unit, lane]
            interest = (known_0 + length * short * floating_0) * old
            interest += (known_1 + length * (short * floating_1 + sums[1, lane])) * new
            sums[0, lane] = (indexed + sums[0, lane]) * (new - old)
            sums[1, lane] = interest
            sums[2, lane] = due_0 * old + (due_1 + sums[2, lane]) * new
            sums[3, lane] = state.rolled[unit, k, lane] * new
        for lane in range(LANES):
            rise, interest, redeemed = sums[0, lane], sums[1, lane], sums[2, lane]
            totals[row.STEP_NEED, lane] += redeemed + borrowed * interest
            totals[row.GROSS_DEBT, lane] += rise - redeemed
            totals[row.YEAR_INTEREST, lane] += interest + (1.0 - abroad) * rise
            totals[row.YEAR_REVALUATION, lane] += abroad * rise
            totals[row.YEAR_REDEEMED, lane] += redeemed
            totals[row.YEAR_ROLLED, lane] += sums[3, lane]
            service = interest + redeemed - sums[3, lane]
            totals[row.YEAR_HOME_SERVICE, lane] += (1.0 - abroad) * service
            totals[row.YEAR_FOREIGN_SERVICE, lane] += abroad * service


@helper
def _schedule(offer: Offer, plans: Plans, s: int, k: int, prices: Floats, state: State) -> None:
    """Starts each instrument's issue at its planned amount, and carries out the operations."""
    totals = state.totals
    fill_lanes(totals[row.STEP_PLANNED], 0.0)
    fill_lanes(totals[row.STEP_SWITCHED], 0.0)
    for i in range(len(offer.units)):
        if plans.used[s, i]:
            planned, money, issue = (
                plans.planned[s, k, i],
                state.money[offer.units[i]],
                state.issue[i],
            )
            for lane in range(LANES):
                issue[lane] = planned * money[lane]
                totals[row.STEP_PLANNED, lane] += planned * money[lane]
    for j in range(plans.firsts[s], plans.firsts[s + 1]):
        if plans.operations[j, 0] != k:
            continue
        price, value = prices[plans.operations[j, 1]], state.new[plans.operations[j, 2]]
        into, paid = plans.operations[j, 3], stack_row()
        for lane in range(LANES):
            principal = plans.principals[j] * value[lane]
            paid[lane] = principal * price[lane]
            totals[row.GROSS_DEBT, lane] -= principal
            totals[row.YEAR_BOUGHT, lane] += principal
            totals[row.YEAR_PAID, lane] += paid[lane]
        if into < 0:
            abroad = plans.operations[j, 2] >= FIRST_FOREIGN
            service = row.YEAR_FOREIGN_SERVICE if abroad else row.YEAR_HOME_SERVICE
            for lane in range(LANES):
                totals[row.STEP_NEED, lane] += paid[lane]
                totals[service, lane] += paid[lane]
        else:
            for lane in range(LANES):
                state.issue[into, lane] += paid[lane]
                totals[row.STEP_SWITCHED, lane] += paid[lane]


@helper
def _fund(buffer: float, totals: Floats) -> None:
    """Sets the need against the planned issues: a shortfall is the rest, an excess is cash."""
    for lane in range(LANES):
        planned = totals[row.STEP_PLANNED, lane]
        shortfall = totals[row.STEP_NEED, lane] + buffer - totals[row.CASH_HELD, lane] - planned
        rest = 0.0 if shortfall < 0.0 else shortfall
        totals[row.STEP_REST, lane] = rest
        totals[row.CASH_HELD, lane] = rest - shortfall + buffer
        totals[row.GROSS_DEBT, lane] += planned + rest + totals[row.STEP_SWITCHED, lane]


@helper
def _book(offer: Offer, i: int, k: int, year_end: int, par: Floats, state: State) -> None:
    """Puts instrument i's issue at t_k on the books, and its instalments on the ladder."""
    amount, rate, growth = stack_row(), stack_row(), stack_row()
    at_market, margin, value = offer.at_market[i], offer.margins[i], state.new[offer.units[i]]
    for lane in range(LANES):
        amount[lane] = state.issue[i, lane] / value[lane]
        rate[lane] = at_market * par[lane] + margin
    if offer.slopes[i] > 0.0:
        slope, usual, money = offer.slopes[i], offer.usual[k, i], state.money[offer.units[i]]
        for lane in range(LANES):
            rate[lane] += slope * max(state.issue[i, lane] / (usual * money[lane]) - 1.0, 0.0)
    for lane in range(LANES):
        state.raised[i, lane] += state.issue[i, lane]
    for lane in range(LANES):
        state.held[i, lane] += amount[lane]
    for lane in range(LANES):
        state.coupons[i, lane] += amount[lane] * rate[lane]
    first, end, period = offer.firsts[i], offer.firsts[i + 1], offer.annuity_periods[i]
    if period:  # each instalment is the last one with a period's interest
        total = stack_row()
        for lane in range(LANES):
            growth[lane], total[lane] = 1.0 + period * rate[lane], 0.0
        for _ in range(first, end):
            for lane in range(LANES):
                total[lane] = 1.0 + growth[lane] * total[lane]
        for lane in range(LANES):
            amount[lane] /= total[lane]
    for j in range(first, end):
        step, share = k + offer.delays[j], 1.0 if period else offer.shares[j]
        if offer.rungs[i] + step >= offer.rungs[i + 1]:
            return
        due = state.due[offer.rungs[i] + step]
        for lane in range(LANES):
            due[lane] += share * amount[lane]
        if step <= year_end:
            rolled = state.rolled[offer.units[i], step]
            for lane in range(LANES):
                rolled[lane] += share * amount[lane]
        if step < state.ending.shape[1]:
            ending = state.ending[i, step]
            for lane in range(LANES):
                ending[lane] += share * amount[lane] * rate[lane]
        if period:
            for lane in range(LANES):
                amount[lane] *= growth[lane]


@kernel_in_place
def run_ladder(
    ladder: Ladder, economy: Scenarios, first_tile: int, paths: int, state: State, out: Outcomes
) -> None:
    """Fills in `out` for the block of scenarios that starts at `first_tile`."""
    calendar, offer, books, plans, primary = ladder
    totals, used = state.totals, stack_row()
    for tile in range(len(economy.short)):
        place = first_tile + tile
        for lane in range(LANES):
            used[lane] = 1.0 if place * LANES + lane < paths else 0.0
        for s in range(len(plans.books)):
            book, span = plans.books[s], 0.0
            _open(offer, plans, s, state)
            fill_lanes(totals[row.CASH_HELD], books.cash)
            fill_lanes(totals[row.GROSS_DEBT], books.total)
            fill_lanes(totals[row.ALL_DEBT_YEARS], 0.0)
            for year in range(len(calendar.year_ends) - 1):
                for total in range(row.YEAR_INTEREST, row.TOTALS):
                    fill_lanes(totals[total], 0.0)
                for i in range(len(offer.units)):
                    fill_lanes(state.raised[i], 0.0)
                    fill_lanes(state.room[i], plans.room[s, year, i])
                    fill_lanes(state.owed[i], plans.owed[s, year, i])
                last = calendar.year_ends[year + 1]
                for k in range(calendar.year_ends[year] + 1, last + 1):
                    length = calendar.lengths[k]
                    span += length
                    _read_market(economy, tile, k, state)
                    _accrue(offer, plans, s, books.flows[book], k, length, primary, state)
                    for lane in range(LANES):
                        totals[row.STEP_NEED, lane] -= economy.balance[tile, k, lane]
                    _schedule(offer, plans, s, k, economy.prices[tile], state)
                    for lane in range(LANES):
                        totals[row.YEAR_FINANCING, lane] += totals[row.STEP_NEED, lane]
                    meet_floors(offer, k, state)
                    _fund(plans.buffers[s, year], totals)
                    allocate(offer, plans, s, k, economy.signals[tile], state)
                    for i in range(len(offer.units)):
                        if plans.used[s, i]:
                            _book(offer, i, k, last, economy.par[tile, k, i], state)
                close_year(ladder, s, year, economy.gdp[tile], place, used, state, out)
            record_later(ladder, s, used, state, out.later[s, place])
            first = np.uint64(place * LANES)
            for lane in range(LANES):
                out.net_debt[s, first + np.uint64(lane)] = totals[row.ALL_DEBT_YEARS, lane] / span
