"""The rolling ledger: each step's charge, need and issuance, for strategies of fixed shares.

An issue is planned + share × remainder, so the history of the remainder is the whole record of the
new debt. What matures is read back from it, and only running totals are carried between steps.
"""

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
from debtsim.simulator.ledger.issuance import BATCH, FIXED, FLOATING, Issuance
from debtsim.simulator.ledger.opening import OpeningBook
from debtsim.simulator.ledger.outcomes import YEAR_END_DEBT, Outcomes
from debtsim.simulator.numerics import Floats
from debtsim.simulator.numerics.elementary import fma
from debtsim.simulator.numerics.jit import helper, inlined, kernel
from debtsim.simulator.numerics.lanes import LANES, copy_lanes, heap_rows, stack_row, stack_rows

# One instrument's issue on one date: step, instrument, planned amount, share and spread.
_Issue = tuple[np.uint64, np.uint64, float, float, float]

_TOTALS = 13
# The rows of a tile's running totals. Linkers' are in prices of `as_of`. As rows of one array at
# fixed offsets they plainly do not overlap each other, which spares each loop some checks.
(
    _COUPONS,  # yearly interest on the new debt, but for floaters' short rate and linkers
    _FLOATERS,
    _LINKERS,
    _LINKER_COUPONS,
    _CASH,
    _STOCK,
    _NET_DEBT,
    _INTEREST,  # of this step, like the next one
    _REDEEMED,
    _YEAR_CHARGES,
    _YEAR_REDEEMED,
    _LAST_CASH,  # _CASH at the end of the year before
    _LAST_DEBT,  # and _NET_DEBT then
) = range(_TOTALS)


@inlined
def _accrue(book: OpeningBook, economy: Scenarios, tile: int, k: int, totals: Floats) -> None:
    """Interest and uplift in step k, and the opening portfolio's redemptions."""
    due, known, floating = book.nominal.due[k], book.nominal.interest[k], book.nominal.floating[k]
    for lane in range(LANES):
        cash = totals[_CASH, lane]
        at_short_rate = (floating + totals[_FLOATERS, lane] - cash) * economy.short[
            tile, k - 1, lane
        ]
        totals[_INTEREST, lane] = known + DT * (totals[_COUPONS, lane] + at_short_rate)
        totals[_REDEEMED, lane] = due
        totals[_NET_DEBT, lane] += totals[_STOCK, lane] - cash
    if economy.price_index.shape[1] == 0:
        return
    before, after, indexed = book.linked_before, book.linked_after, book.indexed[k]
    due_0, known_0, floating_0 = before.due[k], before.interest[k], before.floating[k]
    due_1, known_1, floating_1 = after.due[k], after.interest[k], after.floating[k]
    for lane in range(LANES):
        old, new = economy.price_index[tile, k - 1, lane], economy.price_index[tile, k, lane]
        bridge = DT * economy.short[tile, k - 1, lane] * (floating_0 * old + floating_1 * new)
        coupons = known_0 * old + (known_1 + DT * totals[_LINKER_COUPONS, lane]) * new
        uplift = (indexed + totals[_LINKERS, lane]) * (new - old)
        totals[_INTEREST, lane] += coupons + bridge
        totals[_REDEEMED, lane] += due_0 * old + due_1 * new
        totals[_STOCK, lane] += uplift
        totals[_YEAR_CHARGES, lane] += uplift


@inlined
def _terms_of(plan: Issuance, s: int, i: int, k: int, maturing: bool) -> _Issue:
    """Of instrument i's issue at t_k, or of the one that matures then. Step 0 issued nothing."""
    j = np.uint64(max(k - plan.terms[i], 0) if maturing else k)
    return j, np.uint64(i), plan.planned[s, j, i], plan.shares[s, i], plan.spreads[i]


@inlined
def _amount_and_rate(
    issue: _Issue, par: Floats, remainder: Floats, lane: int
) -> tuple[float, float]:
    j, i, planned, share, spread = issue
    return fma(share, remainder[j, lane], planned), par[j, i, lane] + spread


@inlined
def _book_fixed(
    plan: Issuance, s: int, par: Floats, k: int, maturing: bool, remainder: Floats, totals: Floats
) -> None:
    """Puts the bills and bonds issued at t_k on the books, or takes off those that mature."""
    filler, places = len(plan.terms) - 1, plan.fixed[s]
    for place in range(0, filler, BATCH):
        if places[place] == filler or (maturing and plan.terms[places[place]] >= k):
            return
        first = _terms_of(plan, s, places[place], k, maturing)
        second = _terms_of(plan, s, places[place + 1], k, maturing)
        third = _terms_of(plan, s, places[place + 2], k, maturing)
        fourth = _terms_of(plan, s, places[place + 3], k, maturing)
        for lane in range(LANES):
            a, a_rate = _amount_and_rate(first, par, remainder, lane)
            b, b_rate = _amount_and_rate(second, par, remainder, lane)
            c, c_rate = _amount_and_rate(third, par, remainder, lane)
            d, d_rate = _amount_and_rate(fourth, par, remainder, lane)
            coupons = fma(a, a_rate, b * b_rate) + fma(c, c_rate, d * d_rate)
            if maturing:
                totals[_COUPONS, lane] -= coupons
                totals[_REDEEMED, lane] += (a + b) + (c + d)
            else:
                totals[_COUPONS, lane] += coupons


@inlined
def _book_others(
    plan: Issuance,
    s: int,
    economy: Scenarios,
    tile: int,
    k: int,
    maturing: bool,
    remainder: Floats,
    totals: Floats,
) -> None:
    """As `_book_fixed`, for floaters and linkers."""
    sign, repaid = (-1.0, 1.0) if maturing else (1.0, 0.0)
    par, index = economy.par[tile], economy.price_index[tile]
    for i in plan.others[s]:
        if plan.kinds[i] == FIXED:
            return
        issue = _terms_of(plan, s, i, k, maturing)
        j, spread = issue[0], issue[4]
        if j == 0:
            continue
        if plan.kinds[i] == FLOATING:
            for lane in range(LANES):
                amount, _ = _amount_and_rate(issue, par, remainder, lane)
                totals[_COUPONS, lane] += sign * amount * spread
                totals[_FLOATERS, lane] += sign * amount
                totals[_REDEEMED, lane] += repaid * amount
        else:
            for lane in range(LANES):
                amount, rate = _amount_and_rate(issue, par, remainder, lane)
                real = amount / index[j, lane]
                totals[_LINKER_COUPONS, lane] += sign * real * rate
                totals[_LINKERS, lane] += sign * real
                totals[_REDEEMED, lane] += repaid * real * index[k, lane]


@inlined
def _fund(
    planned: float,
    interest_borrowed: float,
    economy: Scenarios,
    tile: int,
    k: int,
    remainder: Floats,
    totals: Floats,
) -> None:
    """Sets the need against the planned issues: a shortfall is the remainder, an excess is cash."""
    for lane in range(LANES):
        interest, redeemed = totals[_INTEREST, lane], totals[_REDEEMED, lane]
        need = redeemed + interest_borrowed * interest - economy.balance[tile, k, lane]
        shortfall = need - totals[_CASH, lane] - planned
        rest = 0.0 if shortfall < 0.0 else shortfall
        remainder[k, lane] = rest
        totals[_CASH, lane] = rest - shortfall
        totals[_STOCK, lane] += planned + rest - redeemed
        totals[_YEAR_CHARGES, lane] += interest
        totals[_YEAR_REDEEMED, lane] += redeemed


@helper
def _record_needs(
    plan: Issuance,
    s: int,
    remainder: Floats,
    index: Floats,
    gdp: Floats,
    totals: Floats,
    used: Floats,
    out: Floats,
) -> None:
    """For the year to the last step of `remainder`. It paid out what it raised and did not keep."""
    k, paid, rolled = len(remainder) - 1, stack_row(), stack_row()
    for lane in range(LANES):
        paid[lane], rolled[lane] = totals[_LAST_CASH, lane] - totals[_CASH, lane], 0.0
    copy_lanes(totals[_LAST_CASH], totals[_CASH])
    for j in range(k - STEPS_PER_YEAR + 1, k + 1):
        for lane in range(LANES):
            paid[lane] += plan.planned_total[s, j] + remainder[j, lane]
        for i in range(len(plan.terms) - 1):
            if j + plan.terms[i] <= k:
                add_issue(plan, s, i, j, j + plan.terms[i], remainder, index, rolled)
    record_financing(paid, rolled, gdp, k, used, out)


@kernel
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
    _run(book, plan, primary, economy, first_tile, paths, heap_rows(economy.short.shape[1]), out)


@helper
def _run(
    book: OpeningBook,
    plan: Issuance,
    primary: bool,
    economy: Scenarios,
    first_tile: int,
    paths: int,
    remainder: Floats,
    out: Outcomes,
) -> None:
    tiles, dates, _ = economy.short.shape
    totals, debt, used = stack_rows(_TOTALS), stack_row(), stack_row()
    for tile in range(tiles):
        first = np.uint64((first_tile + tile) * LANES)  # unsigned, so no test for wrapping round
        for lane in range(LANES):
            used[lane] = 1.0 if (first_tile + tile) * LANES + lane < paths else 0.0
        for s in range(len(plan.shares)):
            totals[:] = 0.0
            totals[_CASH], totals[_LAST_CASH], totals[_STOCK] = book.cash, book.cash, book.total
            for k in range(1, dates):
                planned = plan.planned_total[s, k]
                _accrue(book, economy, tile, k, totals)
                _book_fixed(plan, s, economy.par[tile], k, True, remainder, totals)
                _book_others(plan, s, economy, tile, k, True, remainder, totals)
                _fund(planned, 1.0 if primary else 0.0, economy, tile, k, remainder, totals)
                _book_fixed(plan, s, economy.par[tile], k, False, remainder, totals)
                _book_others(plan, s, economy, tile, k, False, remainder, totals)
                if k % STEPS_PER_YEAR:
                    continue
                year = k // STEPS_PER_YEAR - 1
                moments = out.indicators[s, first_tile + tile, year]
                for lane in range(LANES):
                    stock = totals[_STOCK, lane]
                    debt[lane] = 0.0 if stock < 0.0 else stock  # rounding, once all is repaid
                    out.charges[s, year, first + np.uint64(lane)] = totals[_YEAR_CHARGES, lane]
                record_moments(debt, used, used, moments[DEBT])
                if out.figures.shape[1]:
                    for lane in range(LANES):
                        out.figures[s, YEAR_END_DEBT, year, first + np.uint64(lane)] = debt[lane]
                    for lane in range(LANES):
                        debt[lane] = DT * (totals[_NET_DEBT, lane] - totals[_LAST_DEBT, lane])
                    record_debt_years(debt, totals[_YEAR_CHARGES], used, moments)
                    copy_lanes(totals[_LAST_DEBT], totals[_NET_DEBT])
                    record_moments(totals[_CASH], used, used, moments[CASH])
                    record_moments(totals[_YEAR_REDEEMED], used, used, moments[REDEMPTIONS])
                    history, index = remainder[: k + 1], economy.price_index[tile]
                    record_profile(book, plan, s, history, index, used, moments)
                    _record_needs(plan, s, history, index, economy.gdp[tile], totals, used, moments)
                for lane in range(LANES):
                    totals[_YEAR_CHARGES, lane] = totals[_YEAR_REDEEMED, lane] = 0.0
            later = out.later[s, first_tile + tile]
            record_later(book, plan, s, remainder, economy.price_index[tile], used, later)
            for lane in range(LANES):
                out.net_debt[s, first + np.uint64(lane)] = totals[_NET_DEBT, lane] / (dates - 1)
