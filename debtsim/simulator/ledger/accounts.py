"""The rolling ledger: each step's charge, need and issuance, for strategies of fixed shares.

An issue is planned + share × remainder, so the history of the remainder is the whole record of the
new debt. What matures is read back from it, and only running totals are carried between steps.
"""

from typing import NamedTuple

import numpy as np

from debtsim.simulator.economy.scenarios import Scenarios
from debtsim.simulator.grid import DT, STEPS_PER_YEAR
from debtsim.simulator.ledger.indicators import (
    CASH,
    DEBT,
    REDEMPTIONS,
    add_issue,
    record_debt_years,
    record_financing,
    record_later,
    record_moments,
    record_profile,
)
from debtsim.simulator.ledger.issuance import FIXED, FLOATING, Issuance
from debtsim.simulator.ledger.opening import OpeningBook
from debtsim.simulator.ledger.outcomes import YEAR_END_DEBT, Outcomes
from debtsim.simulator.limits import HORIZON_YEARS
from debtsim.simulator.numerics import Floats
from debtsim.simulator.numerics.jit import helper, inlined, kernel_in_place, never_inline
from debtsim.simulator.numerics.lanes import (
    LANES,
    aligned_empty,
    fill_lanes,
    stack_packs,
    stack_row,
)
from debtsim.simulator.numerics.packs import (
    WIDTH,
    Pack,
    add_to,
    filled,
    fma,
    load,
    prefetch,
    seldom,
    store,
    where,
)

_TOTALS, _NOTED = 8, 4
# The rows of a pack's running totals. The first few are noted at each year's end.
(
    _STOCK,
    _NET_DEBT,  # summed over the year's steps, like the next one
    _REDEEMED,
    _CASH,
    _CHARGES,
    _FLOATERS,
    _LINKERS,  # in prices of `as_of`, like the next one
    _LINKER_COUPONS,
) = range(_TOTALS)
# What happens to an issue. As a sign, it puts the issue on the books or takes it off.
_SOLD, _MATURED = 1.0, -1.0
_MOST_DATES = HORIZON_YEARS * STEPS_PER_YEAR + 1


class _Tile(NamedTuple):
    """What this ledger needs of `Scenarios`, for one tile or by tile."""

    short: Floats
    par: Floats
    balance: Floats
    price_index: Floats


@inlined
def _accrue_linkers(
    book: OpeningBook, tile: _Tile, k: int, lane: int, totals: Floats
) -> tuple[Pack, Pack]:
    """Books their uplift in step k. Returns their interest, and the opening ones' redemptions."""
    before, after = book.linked_before, book.linked_after
    old, new = load(tile.price_index, k - 1, lane), load(tile.price_index, k, lane)
    floating = before.floating[k] * old + after.floating[k] * new
    coupons = after.interest[k] + DT * load(totals, _LINKER_COUPONS, 0)
    paid = before.interest[k] * old + coupons * new + DT * load(tile.short, k - 1, lane) * floating
    uplift = (book.indexed[k] + load(totals, _LINKERS, 0)) * (new - old)
    add_to(uplift, totals, _STOCK, 0)
    add_to(uplift, totals, _CHARGES, 0)
    return paid, before.due[k] * old + after.due[k] * new


@inlined
def _book_others(
    plan: Issuance,
    s: int,
    tile: _Tile,
    k: int,
    lane: int,
    event: float,
    remainder: Floats,
    totals: Floats,
) -> tuple[Pack, Pack]:
    """The principal and known yearly coupons of the issues that are sold or mature at t_k, but for
    the plain ones. It keeps the totals of floaters and linkers."""
    principal = coupons = filled(0.0)
    for place in range(plan.ends[s, 0], plan.ends[s, 1]):
        i = plan.order[s, place]
        j = k if event == _SOLD else k - plan.terms[i]
        if j < 1:
            break
        amount = fma(plan.shares[s, i], load(remainder, j, 0), plan.planned[s, j, i])
        rate = load(tile.par, j, i, lane) + plan.spreads[i]
        if plan.kinds[i] == FIXED:
            coupons += amount * rate
        elif plan.kinds[i] == FLOATING:
            coupons += amount * plan.spreads[i]
            add_to(event * amount, totals, _FLOATERS, 0)
        else:
            real = amount / load(tile.price_index, j, lane)
            add_to(event * real, totals, _LINKERS, 0)
            add_to(event * real * rate, totals, _LINKER_COUPONS, 0)
            amount = real * load(tile.price_index, k, lane)
        principal += amount
    return principal, coupons


@helper
def _run_pack(
    book: OpeningBook,
    plan: Issuance,
    s: int,
    primary: bool,
    tile: _Tile,
    lane: int,
    path: int,
    remainder: Floats,
    totals: Floats,
    noted: Floats,
    out: Floats,
) -> None:
    """Takes a pack to the horizon. Fills in its own `remainder` [step, lane of the pack], its lanes
    of `noted` [year, figure, lane] and its paths of `out` [year, path] with the charges."""
    never_inline()
    old, order, shares, terms = book.nominal, plan.order[s], plan.shares[s], plan.terms
    plain, others = plan.ends[s, 0], plan.ends[s, 1] > plan.ends[s, 0]
    planned_total, borrowed = plan.planned_total[s], 1.0 if primary else 0.0
    coupons, cash = filled(0.0), filled(book.cash)  # the other totals would not fit in registers
    for row in range(_TOTALS):
        store(filled(book.total if row == _STOCK else 0.0), totals, row, 0)
    for year in range(len(out)):
        prefetch(out, year, path)
        for row in range(_NET_DEBT, _FLOATERS):
            store(filled(0.0), totals, row, 0)
        for k in range(year * STEPS_PER_YEAR + 1, (year + 1) * STEPS_PER_YEAR + 1):
            now = np.uint64(k)  # unsigned, so no test for wrapping round
            floating = old.floating[now] + load(totals, _FLOATERS, 0) - cash
            yearly = fma(floating, load(tile.short, k - 1, lane), coupons)
            interest, redeemed = fma(DT, yearly, old.interest[now]), filled(old.due[now])
            add_to(load(totals, _STOCK, 0) - cash, totals, _NET_DEBT, 0)
            for place in range(plain):
                i = order[place]
                j = k - terms[i]
                if j < 1:
                    break
                change = -shares[i] * load(remainder, j, 0)
                redeemed -= change
                coupons = fma(change, load(tile.par, j, i, lane), coupons)
            if seldom(len(tile.price_index) > 0):
                paid, principal = _accrue_linkers(book, tile, k, lane, totals)
                interest, redeemed = interest + paid, redeemed + principal
            if seldom(others):
                principal, ended = _book_others(plan, s, tile, k, lane, _MATURED, remainder, totals)
                redeemed, coupons = redeemed + principal, coupons - ended
            add_to(interest, totals, _CHARGES, 0)
            add_to(redeemed, totals, _REDEEMED, 0)

            # What the planned issues leave short is the remainder, and any excess is cash.
            in_hand = load(tile.balance, k, lane) + planned_total[now] + cash
            shortfall = fma(borrowed, interest, redeemed) - in_hand
            rest = where(shortfall < 0.0, 0.0, shortfall)
            store(rest, remainder, k, 0)
            add_to(planned_total[now] + rest - redeemed, totals, _STOCK, 0)
            cash, rate = rest - shortfall, filled(0.0)
            for place in range(plain):
                rate = fma(shares[order[place]], load(tile.par, k, order[place], lane), rate)
            coupons = fma(rest, rate, coupons)
            if seldom(others):
                coupons += _book_others(plan, s, tile, k, lane, _SOLD, remainder, totals)[1]
        store(load(totals, _CHARGES, 0), out, year, path)
        store(cash, totals, _CASH, 0)
        stock = load(totals, _STOCK, 0)  # once all is repaid, it may round to just below 0
        store(where(stock < 0.0, 0.0, stock), noted, year, _STOCK, lane)
        for row in range(_NET_DEBT, noted.shape[1]):
            store(load(totals, row, 0), noted, year, row, lane)


@helper
def _record_needs(
    plan: Issuance,
    s: int,
    remainder: Floats,
    index: Floats,
    gdp: Floats,
    paid: Floats,
    used: Floats,
    out: Floats,
) -> None:
    """For the year to the last step of `remainder`. It paid out what it raised and did not keep,
    so `paid` starts as the fall in its cash."""
    k, rolled = len(remainder) - 1, stack_row()
    fill_lanes(rolled, 0.0)
    for j in range(k - STEPS_PER_YEAR + 1, k + 1):
        for lane in range(0, LANES, WIDTH):
            add_to(plan.planned_total[s, j] + load(remainder, j, lane), paid, lane)
        for i in range(len(plan.terms)):
            if j + plan.terms[i] <= k:
                add_issue(plan, s, i, j, j + plan.terms[i], remainder, index, rolled)
    record_financing(paid, rolled, gdp, k, used, out)


def run_ledger(
    book: OpeningBook,
    plan: Issuance,
    primary: bool,
    economy: Scenarios,
    first_tile: int,
    paths: int,
    out: Outcomes,
) -> None:
    """Fills in `out` for the block of scenarios that starts at `first_tile`."""
    dates, years = economy.short.shape[1], out.charges.shape[1]
    noted = _NOTED if out.figures.shape[1] else _NET_DEBT + 1
    rows = aligned_empty(dates + years * noted, LANES)
    work = rows[:dates], rows[dates:].reshape(years, noted, LANES)
    block = _Tile(economy.short, economy.par, economy.balance, economy.price_index)
    _run(book, plan, primary, block, economy.gdp, first_tile, paths, work, out)


@kernel_in_place
def _run(
    book: OpeningBook,
    plan: Issuance,
    primary: bool,
    block: _Tile,
    gdp: Floats,
    first_tile: int,
    paths: int,
    work: tuple[Floats, Floats],
    out: Outcomes,
) -> None:
    (history, noted), full = work, out.figures.shape[1] > 0
    remainder, totals = stack_packs(_MOST_DATES), stack_packs(_TOTALS)
    used, debt, paid = stack_row(), stack_row(), stack_row()
    for t in range(len(gdp)):
        tile = _Tile(block.short[t], block.par[t], block.balance[t], block.price_index[t])
        first = (first_tile + t) * LANES
        for lane in range(LANES):
            used[lane] = 1.0 if first + lane < paths else 0.0
        for s in range(len(plan.shares)):
            charges = out.charges[s]
            for lane in range(0, LANES, WIDTH):
                path, net_debt = first + lane, filled(0.0)
                prefetch(out.net_debt, s, path)
                _run_pack(
                    book, plan, s, primary, tile, lane, path, remainder, totals, noted, charges
                )
                for year in range(len(noted)):
                    net_debt += load(noted, year, _NET_DEBT, lane)
                store(net_debt / (len(history) - 1), out.net_debt, s, path)
                for k in range(1, len(history) if full else 0):
                    store(load(remainder, k, 0), history, k, lane)
            for year in range(len(noted)):
                moments, own = out.indicators[s, first_tile + t, year], noted[year]
                record_moments(own[_STOCK], used, used, moments[DEBT])
                if not full:
                    continue
                for lane in range(0, LANES, WIDTH):
                    stock = load(own, _STOCK, lane)
                    store(stock, out.figures, s, YEAR_END_DEBT, year, first + lane)
                    store(DT * load(own, _NET_DEBT, lane), debt, lane)
                    before = load(noted, year - 1, _CASH, lane) if year else filled(book.cash)
                    store(before - load(own, _CASH, lane), paid, lane)
                record_debt_years(debt, charges[year, first:], used, moments)
                record_moments(own[_CASH], used, used, moments[CASH])
                record_moments(own[_REDEEMED], used, used, moments[REDEMPTIONS])
                so_far = history[: (year + 1) * STEPS_PER_YEAR + 1]
                record_profile(book, plan, s, so_far, tile.price_index, used, moments)
                _record_needs(plan, s, so_far, tile.price_index, gdp[t], paid, used, moments)
            record_later(
                book, plan, s, history, tile.price_index, used, out.later[s, first_tile + t]
            )
