"""What the ladder ledger records at the end of each year, and of the horizon."""

import numpy as np

from debtsim.simulator.ledger import ladder_state as row
from debtsim.simulator.ledger.indicators import (
    CASH,
    DEBT,
    FIRST_SHARE,
    LINKED_SHARE,
    REDEMPTIONS,
    record_debt_years,
    record_financing,
    record_moments,
    record_ratios,
)
from debtsim.simulator.ledger.ladder_plan import FIRST_FOREIGN, REAL, Ladder, Offer
from debtsim.simulator.ledger.ladder_state import State
from debtsim.simulator.ledger.outcomes import (
    BUYBACK_GAIN,
    INTEREST,
    REVALUATION,
    YEAR_END_DEBT,
    Outcomes,
)
from debtsim.simulator.ledger.profile import (
    MATURING,
    MATURITY_YEARS,
    REFIXING,
    REFIXING_YEARS,
    STOCK,
)
from debtsim.simulator.numerics import Floats
from debtsim.simulator.numerics.jit import helper
from debtsim.simulator.numerics.lanes import LANES, copy_lanes, fill_lanes, stack_row, stack_rows

# The indicators that follow the instruments' shares. From FIRST_ISSUED on is each one's issuance.
FOREIGN_SHARE, FOREIGN_SERVICE, BOUGHT, PAID, FIRST_ISSUED = range(5)
_COLUMNS = REFIXING + 1


@helper
def close_year(
    ladder: Ladder,
    s: int,
    year: int,
    gdp: Floats,
    place: int,
    used: Floats,
    state: State,
    out: Outcomes,
) -> None:
    totals, debt, gain = state.totals, stack_row(), stack_row()
    first, moments = np.uint64(place * LANES), out.indicators[s, place, year]
    for lane in range(LANES):
        totals[row.ALL_DEBT_YEARS, lane] += totals[row.YEAR_DEBT_YEARS, lane]
        debt[lane] = 0.0 if totals[row.GROSS_DEBT, lane] < 0.0 else totals[row.GROSS_DEBT, lane]
        gain[lane] = totals[row.YEAR_BOUGHT, lane] - totals[row.YEAR_PAID, lane]
        cost = totals[row.YEAR_INTEREST, lane] + totals[row.YEAR_REVALUATION, lane]
        out.charges[s, year, first + np.uint64(lane)] = cost - gain[lane]
    record_moments(debt, used, used, moments[DEBT])
    if out.figures.shape[1] == 0:
        return
    figures, start = out.figures[s], place * LANES
    copy_lanes(figures[YEAR_END_DEBT, year, start:], debt)
    copy_lanes(figures[INTEREST, year, start:], totals[row.YEAR_INTEREST])
    copy_lanes(figures[REVALUATION, year, start:], totals[row.YEAR_REVALUATION])
    copy_lanes(figures[BUYBACK_GAIN, year, start:], gain)
    record_moments(totals[row.CASH_HELD], used, used, moments[CASH])
    record_moments(totals[row.YEAR_REDEEMED], used, used, moments[REDEMPTIONS])
    record_debt_years(totals[row.YEAR_DEBT_YEARS], totals[row.YEAR_INTEREST], used, moments)
    k = ladder.calendar.year_ends[year + 1]
    record_financing(totals[row.YEAR_FINANCING], totals[row.YEAR_ROLLED], gdp, k, used, moments)

    instruments = len(ladder.offer.terms)
    more = moments[FIRST_SHARE + instruments :]
    record_moments(totals[row.YEAR_BOUGHT], used, used, more[BOUGHT])
    record_moments(totals[row.YEAR_PAID], used, used, more[PAID])
    for i in range(instruments):
        record_moments(state.raised[i], used, used, more[FIRST_ISSUED + i])
    serving, inverse = stack_row(), stack_row()
    for lane in range(LANES):
        service = totals[row.YEAR_HOME_SERVICE, lane] + totals[row.YEAR_FOREIGN_SERVICE, lane]
        # Once all is repaid, the running sums leave a rounding error where nothing is due.
        counts = service > 1e-12 * (ladder.books.total + totals[row.CASH_HELD, lane]) + 1e-300
        serving[lane] = used[lane] if counts else 0.0
        inverse[lane] = 1.0 / service if counts else 0.0
    record_moments(totals[row.YEAR_FOREIGN_SERVICE], inverse, serving, more[FOREIGN_SERVICE])
    _record_profile(ladder, s, year + 1, used, state, moments)


@helper
def _add_instrument(
    offer: Offer, i: int, k: int, per_year: int, state: State, profile: Floats
) -> None:
    """Adds instrument i's ladder to `profile`, and leaves its amount in its row of `issue`."""
    sums, refixes = stack_rows(_COLUMNS), offer.refixes[i]
    for column in range(_COLUMNS):
        fill_lanes(sums[column], 0.0)
    for left in range(1, offer.terms[i] + 1):
        due, years = state.due[offer.rungs[i] + k + left], left / per_year
        fixed_for = min(years, refixes)
        matures, is_refixed = 1.0 if years <= 1.0 else 0.0, 1.0 if fixed_for <= 1.0 else 0.0
        for lane in range(LANES):
            sums[STOCK, lane] += due[lane]
            sums[MATURITY_YEARS, lane] += due[lane] * years
            sums[REFIXING_YEARS, lane] += due[lane] * fixed_for
            sums[MATURING, lane] += due[lane] * matures
            sums[REFIXING, lane] += due[lane] * is_refixed
    value = state.new[offer.units[i]]
    for column in range(_COLUMNS):
        for lane in range(LANES):
            profile[column, lane] += sums[column, lane] * value[lane]
    for lane in range(LANES):
        state.issue[i, lane] = sums[STOCK, lane] * value[lane]


@helper
def _record_profile(
    ladder: Ladder, s: int, year: int, used: Floats, state: State, out: Floats
) -> None:
    offer, books = ladder.offer, ladder.books.profiles[ladder.plans.books[s]]
    profile, opening, foreign = stack_rows(_COLUMNS), stack_row(), stack_row()
    for column in range(_COLUMNS):
        fill_lanes(profile[column], 0.0)
    fill_lanes(foreign, 0.0)
    for unit in range(len(books)):
        for column in range(_COLUMNS):
            for lane in range(LANES):
                profile[column, lane] += books[unit, year, column] * state.new[unit, lane]
        if unit >= FIRST_FOREIGN:
            for lane in range(LANES):
                foreign[lane] += books[unit, year, STOCK] * state.new[unit, lane]
    copy_lanes(opening, profile[STOCK])
    linkers = stack_row()
    for lane in range(LANES):
        linkers[lane] = books[REAL, year, STOCK] * state.new[REAL, lane]
    instruments, k = len(offer.terms), ladder.calendar.year_ends[year]
    for i in range(instruments):
        fill_lanes(state.issue[i], 0.0)
        if ladder.plans.used[s, i]:
            _add_instrument(offer, i, k, ladder.calendar.per_year, state, profile)
        if offer.units[i] >= FIRST_FOREIGN:
            for lane in range(LANES):
                foreign[lane] += state.issue[i, lane]
        elif offer.units[i] == REAL:
            for lane in range(LANES):
                linkers[lane] += state.issue[i, lane]
    indebted, inverse = stack_row(), stack_row()
    record_ratios(profile, opening, state.issue, used, indebted, inverse, out)
    record_moments(linkers, inverse, indebted, out[LINKED_SHARE])
    record_moments(foreign, inverse, indebted, out[FIRST_SHARE + instruments + FOREIGN_SHARE])


@helper
def record_later(ladder: Ladder, s: int, used: Floats, state: State, out: Floats) -> None:
    """Fills `out` [year past the horizon, 1, moment] with the principal that matures."""
    offer, books = ladder.offer, ladder.books.later[ladder.plans.books[s]]
    per_year, last, due = ladder.calendar.per_year, ladder.calendar.year_ends[-1], stack_row()
    for year in range(len(out)):
        fill_lanes(due, 0.0)
        for unit in range(len(books)):
            for lane in range(LANES):
                due[lane] += books[unit, year] * state.new[unit, lane]
        for i in range(len(offer.terms)):
            if not ladder.plans.used[s, i]:
                continue
            value = state.new[offer.units[i]]
            for left in range(year * per_year + 1, min((year + 1) * per_year, offer.terms[i]) + 1):
                rung = state.due[offer.rungs[i] + last + left]
                for lane in range(LANES):
                    due[lane] += rung[lane] * value[lane]
        record_moments(due, used, used, out[year, 0])
