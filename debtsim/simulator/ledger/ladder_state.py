"""The ladder ledger's working memory for one tile of paths."""

from typing import NamedTuple

from debtsim.simulator.ledger.ladder_plan import Ladder
from debtsim.simulator.numerics import Floats
from debtsim.simulator.numerics.lanes import LANES, aligned_empty

TOTALS = 17
# The rows of `State.totals`, in home money. From YEAR_INTEREST on they start again each year.
(
    CASH_HELD,
    GROSS_DEBT,
    STEP_NEED,  # what the step must pay before it borrows
    STEP_SWITCHED,
    STEP_PLANNED,
    STEP_REST,
    ALL_DEBT_YEARS,
    YEAR_INTEREST,  # with linkers' uplift, less interest on cash
    YEAR_REVALUATION,
    YEAR_REDEEMED,
    YEAR_ROLLED,  # of that, what the same year issued
    YEAR_FINANCING,
    YEAR_HOME_SERVICE,  # without what was rolled, like the next one
    YEAR_FOREIGN_SERVICE,
    YEAR_BOUGHT,
    YEAR_PAID,
    YEAR_DEBT_YEARS,
) = range(TOTALS)


class State(NamedTuple):
    """Rows of lanes. The new debt is in each instrument's own unit."""

    totals: Floats
    # The ladder: by instrument and step, the principal that falls due, and the yearly coupons that
    # end with it.
    due: Floats  # [offer.rungs[instrument] + step, lane]
    ending: Floats  # [instrument, step, lane]
    rolled: Floats  # [unit, step, lane]: what falls due in the year of its issue
    bends: Floats  # [instrument, 2, lane]: see `allocation`
    # [instrument, lane]
    held: Floats
    coupons: Floats  # yearly, at the rates that were fixed at issue
    room: Floats  # left under this year's cap
    owed: Floats  # still to issue under this year's floor
    least: Floats  # this step's part of that
    shares: Floats  # of this step's need, not normalised
    issue: Floats  # of this step, in home money
    raised: Floats  # in this year, in home money
    # [unit, lane]
    old: Floats  # its value in home money at the start of the step
    new: Floats  # and at the end
    money: Floats  # as `new`, but 1 for linkers, whose planned amounts are not indexed
    short: Floats


def empty_state(ladder: Ladder) -> State:
    instruments, (_, units, dates, _) = len(ladder.offer.terms), ladder.books.flows.shape
    return State(
        aligned_empty(TOTALS, LANES),
        aligned_empty(ladder.offer.rungs[-1], LANES),
        aligned_empty(instruments, dates, LANES),
        aligned_empty(units, dates, LANES),
        aligned_empty(instruments, 2, LANES),
        *aligned_empty(8, instruments, LANES),
        *aligned_empty(4, units, LANES),
    )
