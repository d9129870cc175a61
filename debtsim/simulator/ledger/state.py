"""The ledger's view of the scenarios, and its working memory."""

from typing import NamedTuple

from debtsim.simulator.ledger.plan import FIRST_FOREIGN, HOME, REAL, Plan, Strategies
from debtsim.simulator.numerics import Floats
from debtsim.simulator.numerics.jit import inlined
from debtsim.simulator.numerics.lanes import LANES, aligned_empty
from debtsim.simulator.numerics.packs import WIDTH, Pack, filled, load

TOTALS = 13
# The rows of `State.totals`, in home money. From YEAR_DEBT_YEARS on they start again each year.
(
    CASH_HELD,
    GROSS_DEBT,
    STEP_NEED,  # what the step must pay before it borrows
    YEAR_DEBT_YEARS,
    YEAR_INTEREST,
    YEAR_REVALUATION,
    YEAR_BOUGHT,
    YEAR_PAID,
    YEAR_REDEEMED,
    YEAR_ROLLED,
    YEAR_FINANCING,
    YEAR_HOME_SERVICE,
    YEAR_FOREIGN_SERVICE,
) = range(TOTALS)
PRINCIPAL, COUPONS = range(2)  # of a rung


class Tile(NamedTuple):
    """One tile of the scenarios, and the first lane of the pack of paths that is in hand."""

    short: Floats
    par: Floats
    balance: Floats
    price_index: Floats
    gdp: Floats
    exchange: Floats
    foreign_short: Floats
    prices: Floats
    signals: Floats
    lane: int


@inlined
def unit_value(tile: Tile, unit: int, k: int) -> Pack:
    """In home money at t_k."""
    if unit == HOME:
        return filled(1.0)
    if unit == REAL:
        return load(tile.price_index, k, tile.lane)
    return load(tile.exchange, unit - FIRST_FOREIGN, k, tile.lane)


@inlined
def places_in(strategies: Strategies, s: int, unit: int) -> range:
    """Where in `strategies.legs[s]` its legs in one unit lie."""
    return range(strategies.unit_firsts[s, unit], strategies.unit_firsts[s, unit + 1])


class State(NamedTuple):
    """For one pack of paths. Amounts are in each leg's own unit, and carry its sign."""

    totals: Floats
    # [rung, 2, lane]: the principal that falls due there, and the yearly coupons that end with it
    ladder: Floats
    rolled: Floats  # [unit, step, lane]: what falls due in the year of its issue
    # [unit, lane]
    owed: Floats
    coupons: Floats  # yearly, at the rates that were fixed at issue
    held: Floats  # [leg, lane]: the principal of those whose rate varies
    # [instrument, lane]
    room: Floats  # left under this year's cap
    unmet: Floats  # still to issue under this year's floor
    least: Floats  # this step's part of that
    shares: Floats  # of this step's need, not normalised
    leaves: Floats  # see `allocation`
    meets: Floats
    issue: Floats  # of this step, in home money
    raised: Floats  # in this year, in home money
    rows: Floats  # [row, lane of the tile]: the series


def empty_state(plan: Plan, rows: int) -> State:
    legs, (_, units, dates, _) = plan.legs, plan.books.flows.shape
    shapes = [
        (TOTALS,),
        (int(legs.terms["term"].sum()), 2),
        (units, dates),
        *[(units,)] * 2,
        (len(legs.terms),),
        *[(len(plan.instruments.units),)] * 8,
    ]
    arrays = [aligned_empty(*shape, WIDTH) for shape in shapes]
    state = State._make([*arrays, aligned_empty(rows, LANES)])
    for array in state:
        array.fill(0.0)
    return state
