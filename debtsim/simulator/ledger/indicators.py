"""Year-end indicators of which only the mean is wanted, kept as moments over each tile of paths."""

import math
from typing import Any

import numpy as np

from debtsim.simulator.grid import DT, STEPS_PER_YEAR
from debtsim.simulator.ledger.issuance import FLOATING, LINKED, Issuance
from debtsim.simulator.ledger.opening import OpeningBook
from debtsim.simulator.ledger.profile import (
    MATURING,
    MATURITY_YEARS,
    REFIXING,
    REFIXING_YEARS,
    STOCK,
)
from debtsim.simulator.limits import INSTRUMENTS
from debtsim.simulator.numerics import Floats
from debtsim.simulator.numerics.jit import helper, inlined, kernel, never_inline
from debtsim.simulator.numerics.lanes import LANES, fill_lanes, stack_row, stack_rows
from debtsim.simulator.numerics.packs import WIDTH, add_to, filled, fma, load, store, total

_COLUMNS = REFIXING + 1
# DEBT_YEARS is the debt less cash at the start of each of the year's steps, times its length.
# From PROFILE on come a profile's columns over the stock, with the opening portfolio's share in the
# place of the stock itself, and then each instrument's share.
DEBT, CASH, REDEMPTIONS, ROLLOVERS, FINANCING, FINANCING_TO_GDP = range(6)
DEBT_YEARS, BLEND, REMAINDER, LINKED_SHARE, PROFILE = range(6, 11)
OPENING_SHARE = PROFILE + STOCK
FIRST_SHARE = PROFILE + _COLUMNS
_COUNT, _MEAN, _SQUARES = range(3)
# BLEND is the year's interest plus this much of DEBT_YEARS. Its variance gives their covariance
# without keeping either by path.
BLEND_WEIGHT = 1 / 16


@helper
def record_moments(values: Floats, scale: Floats, counted: Floats, out: Floats) -> None:
    """Count, mean and squared deviations of values × scale, over the lanes where `counted` is 1."""
    never_inline()
    origin = values[0] * scale[0]  # so equal values have exactly their mean
    counts = sums = squares = filled(0.0)
    for lane in range(0, LANES, WIDTH):
        counts += load(counted, lane)
        sums += load(counted, lane) * (load(values, lane) * load(scale, lane) - origin)
    count = total(counts)
    mean = origin + total(sums) / (count if count else 1.0)
    for lane in range(0, LANES, WIDTH):
        gap = load(values, lane) * load(scale, lane) - mean
        squares += load(counted, lane) * (gap * gap)
    out[_COUNT], out[_MEAN], out[_SQUARES] = count, mean, total(squares)


@kernel
def pool_tiles(moments: Floats) -> Floats:
    """[indicator, year, 3]: the mean, its standard error and the count, over all tiles."""
    tiles, years, rows, _ = moments.shape
    out = np.zeros((rows, years, 3))
    for tile in range(tiles):
        for year in range(years):
            for row in range(rows):
                added, centre = moments[tile, year, row, _COUNT], moments[tile, year, row, _MEAN]
                gap, count = centre - out[row, year, 0], out[row, year, 2]
                weight = added / max(count + added, 1.0)
                out[row, year, 0] += weight * gap
                out[row, year, 1] += moments[tile, year, row, _SQUARES] + count * weight * gap * gap
                out[row, year, 2] += added
    for year in range(years):
        for row in range(rows):
            count = out[row, year, 2]
            out[row, year, 1] = math.sqrt(out[row, year, 1] / max(count * (count - 1), 1.0))
    return out


@helper
def record_debt_years(debt_years: Floats, interest: Floats, used: Floats, out: Floats) -> None:
    blend = stack_row()
    for lane in range(LANES):
        blend[lane] = interest[lane] + BLEND_WEIGHT * debt_years[lane]
    record_moments(debt_years, used, used, out[DEBT_YEARS])
    record_moments(blend, used, used, out[BLEND])


@helper
def record_financing(
    paid: Floats, rolled: Floats, gdp: Floats, k: int, used: Floats, out: Floats
) -> None:
    """For the year to step k of `gdp` [step, lane], from its redemptions plus its cash deficit.

    Debt offices count a bill once however often it is rolled, so `rolled` is left out.
    """
    needs = stack_row()
    for lane in range(LANES):
        needs[lane] = paid[lane] - rolled[lane]
    record_moments(rolled, used, used, out[ROLLOVERS])
    record_moments(needs, used, used, out[FINANCING])
    if len(gdp):
        inverse = stack_row()
        for lane in range(LANES):
            inverse[lane] = 1.0 / gdp[k, lane]
        record_moments(needs, inverse, used, out[FINANCING_TO_GDP])


@helper
def record_ratios(
    profile: Floats,
    opening: Floats,
    held: Floats,
    used: Floats,
    indebted: Floats,
    inverse: Floats,
    out: Floats,
) -> None:
    """Fills `out` from PROFILE to the last share, and `indebted` and `inverse` for other ratios.

    A path with no debt has no shares and no maturity, so it is left out of those means.
    """
    for lane in range(LANES):
        stock = profile[STOCK, lane]
        indebted[lane] = used[lane] if stock > 1e-300 else 0.0
        inverse[lane] = 1.0 / stock if stock > 1e-300 else 0.0
    record_moments(opening, inverse, indebted, out[OPENING_SHARE])
    for column in range(STOCK + 1, _COLUMNS):
        record_moments(profile[column], inverse, indebted, out[PROFILE + column])
    for i in range(len(held)):
        record_moments(held[i], inverse, indebted, out[FIRST_SHARE + i])


@inlined
def _add_instrument(
    plan: Issuance, s: int, i: int, remainder: Floats, index: Floats, profile: Floats, held: Floats
) -> None:
    """Adds what is outstanding of instrument i to `profile`, and leaves its amount in `held`."""
    k, share, term, kind = len(remainder) - 1, plan.shares[s, i], plan.terms[i], plan.kinds[i]
    oldest = max(1, k - term + 1)
    for lane in range(0, LANES, WIDTH):
        # An issue is added to `steps` once for each step since it was made, and for this one.
        amount = steps = soon = filled(0.0)
        for j in range(oldest, k + 1):
            issued = fma(share, load(remainder, j, lane), plan.planned[s, np.uint64(j), i])
            if kind == LINKED:
                issued *= load(index, k, lane) / load(index, j, lane)
            amount += issued
            steps += amount
            if j + term - k <= STEPS_PER_YEAR:
                soon += issued
        years = DT * ((term + 1) * amount - steps)
        store(amount, held, lane)
        add_to(amount, profile, STOCK, lane)
        add_to(years, profile, MATURITY_YEARS, lane)
        add_to(soon, profile, MATURING, lane)
        add_to(DT * amount if kind == FLOATING else years, profile, REFIXING_YEARS, lane)
        add_to(amount if kind == FLOATING else soon, profile, REFIXING, lane)


@helper
def record_profile(
    book: OpeningBook,
    plan: Issuance,
    s: int,
    remainder: Floats,
    index: Floats,
    used: Floats,
    out: Floats,
) -> None:
    """Fills `out` [indicator, moment] from REMAINDER on, at the last step of `remainder`."""
    k = len(remainder) - 1
    year = k // STEPS_PER_YEAR
    profile, held = stack_rows(_COLUMNS), stack_rows(INSTRUMENTS)
    for column in range(_COLUMNS):
        nominal, linked = book.nominal_profile[year, column], book.linked_profile[year, column]
        for lane in range(LANES):
            profile[column, lane] = nominal
        if len(index):
            for lane in range(LANES):
                profile[column, lane] += linked * index[k, lane]
    opening, raised = stack_row(), stack_row()
    for lane in range(LANES):
        opening[lane], raised[lane] = profile[STOCK, lane], 0.0
    for place in range(len(plan.terms)):
        i: Any = np.int64(plan.order[s, place])
        if place < plan.ends[s, 1]:
            _add_instrument(plan, s, i, remainder, index, profile, held[i])
        else:
            fill_lanes(held[i], 0.0)
    for j in range(k - STEPS_PER_YEAR + 1, k + 1):
        for lane in range(LANES):
            raised[lane] += remainder[j, lane]
    record_moments(raised, used, used, out[REMAINDER])
    indebted, inverse, linkers = stack_row(), stack_row(), stack_row()
    record_ratios(profile, opening, held[: len(plan.terms)], used, indebted, inverse, out)
    if len(index):
        for lane in range(LANES):
            linkers[lane] = book.linked_profile[year, STOCK] * index[k, lane]
        for i in range(len(plan.terms)):
            if plan.kinds[i] == LINKED:
                for lane in range(LANES):
                    linkers[lane] += held[i, lane]
        record_moments(linkers, inverse, indebted, out[LINKED_SHARE])


@inlined
def add_issue(
    plan: Issuance, s: int, i: int, j: int, k: int, remainder: Floats, index: Floats, out: Floats
) -> None:
    """Adds to `out` what instrument i's issue at step j is worth at step k."""
    planned, share = plan.planned[s, j, i], plan.shares[s, i]
    if plan.kinds[i] == LINKED:
        for lane in range(LANES):
            out[lane] += (planned + share * remainder[j, lane]) * index[k, lane] / index[j, lane]
    elif planned or share:
        for lane in range(LANES):
            out[lane] += planned + share * remainder[j, lane]


@helper
def record_later(
    book: OpeningBook,
    plan: Issuance,
    s: int,
    remainder: Floats,
    index: Floats,
    used: Floats,
    out: Floats,
) -> None:
    """Fills `out` [year past the horizon, 1, moment] with the principal that matures."""
    last, due = len(remainder) - 1, stack_row()
    for year in range(len(out)):
        fill_lanes(due, book.nominal_later[year])
        if len(index):
            for lane in range(LANES):
                due[lane] += book.linked_later[year] * index[last, lane]
        for i in range(len(plan.terms)):
            before = last + year * STEPS_PER_YEAR - plan.terms[i]
            for j in range(max(before, 0) + 1, min(before + STEPS_PER_YEAR, last) + 1):
                add_issue(plan, s, i, j, last, remainder, index, due)
        record_moments(due, used, used, out[year, 0])
