"""Each step's charge, need and issuance, for every strategy on a block of scenarios.

An issue is planned + share × remainder, so the history of the remainder is the whole record of the
new debt. What matures is read back from it, and only running totals are carried between steps.
"""

from typing import NamedTuple

import numpy as np

from simulator.economy.scenarios import Scenarios
from simulator.grid import DT, STEPS_PER_YEAR
from simulator.ledger.indicators import record_indicators
from simulator.ledger.issuance import FIXED, FLOATING, Issuance
from simulator.ledger.opening import OpeningBook
from simulator.numerics import Floats
from simulator.numerics.jit import LANES, inlined, kernel


class Outcomes(NamedTuple):
    """What the ledger gives for a group of strategies. Paths are padded to whole tiles."""

    charges: Floats  # [strategy, year, path]
    debt: Floats  # [strategy, year, path]: gross, at the year's end
    net_debt: Floats  # [strategy, path]: less cash, averaged over the starts of the steps
    indicators: Floats  # [strategy, tile, year, indicator, moment]; no years when not wanted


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
) = range(11)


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
    if economy.index.shape[1] == 0:
        return
    before, after, indexed = book.linked_before, book.linked_after, book.indexed[k]
    due_0, known_0, floating_0 = before.due[k], before.interest[k], before.floating[k]
    due_1, known_1, floating_1 = after.due[k], after.interest[k], after.floating[k]
    for lane in range(LANES):
        old, new = economy.index[tile, k - 1, lane], economy.index[tile, k, lane]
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
                amount = planned + share * remainder[j, lane]
                totals[_COUPONS, lane] -= amount * (economy.par[tile, j, i, lane] + spread)
                totals[_REDEEMED, lane] += amount
        elif plan.kinds[i] == FLOATING:
            for lane in range(LANES):
                amount = planned + share * remainder[j, lane]
                totals[_COUPONS, lane] -= amount * spread
                totals[_FLOATERS, lane] -= amount
                totals[_REDEEMED, lane] += amount
        else:
            for lane in range(LANES):
                real = (planned + share * remainder[j, lane]) / economy.index[tile, j, lane]
                totals[_LINKER_COUPONS, lane] -= real * (economy.par[tile, j, i, lane] + spread)
                totals[_LINKERS, lane] -= real
                totals[_REDEEMED, lane] += real * economy.index[tile, k, lane]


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
                amount = planned + share * remainder[k, lane]
                totals[_COUPONS, lane] += amount * (economy.par[tile, k, i, lane] + spread)
        elif plan.kinds[i] == FLOATING:
            for lane in range(LANES):
                amount = planned + share * remainder[k, lane]
                totals[_COUPONS, lane] += amount * spread
                totals[_FLOATERS, lane] += amount
        else:
            for lane in range(LANES):
                real = (planned + share * remainder[k, lane]) / economy.index[tile, k, lane]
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
    tiles, dates, _ = economy.short.shape
    totals, remainder = np.empty((_YEAR_REDEEMED + 1, LANES)), np.zeros((dates, LANES))
    for tile in range(tiles):
        first = np.uint64((first_tile + tile) * LANES)  # unsigned, so no test for wrapping round
        for s in range(len(plan.shares)):
            totals[:] = 0.0
            totals[_CASH], totals[_STOCK] = book.cash, book.total
            for k in range(1, dates):
                planned = 0.0
                for i in range(len(plan.terms)):
                    planned += plan.planned[s, k, i]
                _accrue(book, economy, tile, k, totals)
                _redeem(plan, s, economy, tile, k, remainder, totals)
                _fund(planned, 1.0 if primary else 0.0, economy, tile, k, remainder, totals)
                _issue(plan, s, economy, tile, k, remainder, totals)
                if k % STEPS_PER_YEAR:
                    continue
                year = k // STEPS_PER_YEAR - 1
                if out.indicators.shape[2]:
                    record_indicators(
                        book,
                        plan,
                        s,
                        remainder[: k + 1],
                        economy.index[tile],
                        (totals[_CASH], totals[_YEAR_REDEEMED]),
                        min(paths - (first_tile + tile) * LANES, LANES),
                        out.indicators[s, first_tile + tile, year],
                    )
                for lane in range(LANES):
                    path, stock = first + np.uint64(lane), totals[_STOCK, lane]
                    out.charges[s, year, path] = totals[_YEAR_CHARGES, lane]
                    out.debt[s, year, path] = 0.0 if stock < 0.0 else stock  # rounding, once repaid
                    totals[_YEAR_CHARGES, lane] = totals[_YEAR_REDEEMED, lane] = 0.0
            for lane in range(LANES):
                out.net_debt[s, first + np.uint64(lane)] = totals[_NET_DEBT, lane] / (dates - 1)
