"""Each step's charge, need and issuance, for every strategy on a block of scenarios.

An issue is planned + share × remainder, so the history of the remainder is the whole record of the
new debt. What matures is read back from it, and only running totals are carried between steps.
"""

from typing import NamedTuple

import numpy as np

from simulator.economy.scenarios import Scenarios
from simulator.grid import DT, STEPS_PER_YEAR
from simulator.ledger.indicators import CASH, DEBT, REDEMPTIONS, record_moments, record_profile
from simulator.ledger.issuance import FIXED, FLOATING, Issuance
from simulator.ledger.opening import OpeningBook
from simulator.numerics import Floats
from simulator.numerics.elementary import fma
from simulator.numerics.jit import helper, inlined, kernel
from simulator.numerics.lanes import LANES, heap_rows, stack_row, stack_rows


class Outcomes(NamedTuple):
    """What the ledger gives for a group of strategies. Paths are padded to whole tiles."""

    charges: Floats  # [strategy, year, path]
    debt: Floats  # [strategy, year, path]: gross, at the year's end; no years if costs only
    net_debt: Floats  # [strategy, path]: less cash, averaged over the starts of the steps
    indicators: Floats  # [strategy, tile, year, indicator, moment]; just DEBT if costs only


_TOTALS = 11
# The rows of a tile's running totals. Linkers' are in prices of `as_of`. As rows of one array at
# fixed offsets they plainly do not overlap, which spares each loop its checks.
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
def _redeem(
    plan: Issuance, s: int, economy: Scenarios, tile: int, k: int, remainder: Floats, totals: Floats
) -> None:
    """Takes off the books the new debt that matures at t_k."""
    for i in range(len(plan.terms)):
        j = k - plan.terms[i]
        if j < 1:
            continue
        planned, share, spread = plan.planned[s, j, i], plan.shares[s, i], plan.spreads[i]
        if planned == 0.0 and share == 0.0:
            continue
        if plan.kinds[i] == FIXED:
            for lane in range(LANES):
                amount = fma(share, remainder[j, lane], planned)
                rate = economy.par[tile, j, i, lane] + spread
                totals[_COUPONS, lane] = fma(-amount, rate, totals[_COUPONS, lane])
                totals[_REDEEMED, lane] += amount
        elif plan.kinds[i] == FLOATING:
            for lane in range(LANES):
                amount = fma(share, remainder[j, lane], planned)
                totals[_COUPONS, lane] -= amount * spread
                totals[_FLOATERS, lane] -= amount
                totals[_REDEEMED, lane] += amount
        else:
            for lane in range(LANES):
                real = fma(share, remainder[j, lane], planned) / economy.price_index[tile, j, lane]
                totals[_LINKER_COUPONS, lane] -= real * (economy.par[tile, j, i, lane] + spread)
                totals[_LINKERS, lane] -= real
                totals[_REDEEMED, lane] += real * economy.price_index[tile, k, lane]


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


@inlined
def _issue(
    plan: Issuance, s: int, economy: Scenarios, tile: int, k: int, remainder: Floats, totals: Floats
) -> None:
    for i in range(len(plan.terms)):
        planned, share, spread = plan.planned[s, k, i], plan.shares[s, i], plan.spreads[i]
        if planned == 0.0 and share == 0.0:
            continue
        if plan.kinds[i] == FIXED:
            for lane in range(LANES):
                amount = fma(share, remainder[k, lane], planned)
                rate = economy.par[tile, k, i, lane] + spread
                totals[_COUPONS, lane] = fma(amount, rate, totals[_COUPONS, lane])
        elif plan.kinds[i] == FLOATING:
            for lane in range(LANES):
                amount = fma(share, remainder[k, lane], planned)
                totals[_COUPONS, lane] += amount * spread
                totals[_FLOATERS, lane] += amount
        else:
            for lane in range(LANES):
                real = fma(share, remainder[k, lane], planned) / economy.price_index[tile, k, lane]
                totals[_LINKER_COUPONS, lane] += real * (economy.par[tile, k, i, lane] + spread)
                totals[_LINKERS, lane] += real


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
            totals[_CASH], totals[_STOCK] = book.cash, book.total
            for k in range(1, dates):
                planned = plan.planned_total[s, k]
                _accrue(book, economy, tile, k, totals)
                _redeem(plan, s, economy, tile, k, remainder, totals)
                _fund(planned, 1.0 if primary else 0.0, economy, tile, k, remainder, totals)
                _issue(plan, s, economy, tile, k, remainder, totals)
                if k % STEPS_PER_YEAR:
                    continue
                year = k // STEPS_PER_YEAR - 1
                moments = out.indicators[s, first_tile + tile, year]
                for lane in range(LANES):
                    stock = totals[_STOCK, lane]
                    debt[lane] = 0.0 if stock < 0.0 else stock  # rounding, once all is repaid
                    out.charges[s, year, first + np.uint64(lane)] = totals[_YEAR_CHARGES, lane]
                record_moments(debt, used, used, moments[DEBT])
                if out.debt.shape[1]:
                    for lane in range(LANES):
                        out.debt[s, year, first + np.uint64(lane)] = debt[lane]
                    record_moments(totals[_CASH], used, used, moments[CASH])
                    record_moments(totals[_YEAR_REDEEMED], used, used, moments[REDEMPTIONS])
                    history, index = remainder[: k + 1], economy.price_index[tile]
                    record_profile(book, plan, s, history, index, used, moments)
                for lane in range(LANES):
                    totals[_YEAR_CHARGES, lane] = totals[_YEAR_REDEEMED, lane] = 0.0
            for lane in range(LANES):
                out.net_debt[s, first + np.uint64(lane)] = totals[_NET_DEBT, lane] / (dates - 1)
