"""Refinancing indicators at a year's end, reduced to their moments over one tile of paths."""

import numpy as np

from simulator.grid import DT, STEPS_PER_YEAR
from simulator.ledger.issuance import FLOATING, LINKED, Issuance
from simulator.ledger.opening import OpeningBook
from simulator.ledger.profile import MATURING, MATURITY_YEARS, REFIXING, REFIXING_YEARS, STOCK
from simulator.numerics import Floats
from simulator.numerics.jit import LANES, helper, reduction

# The first five indicators are a profile's columns over the stock, with the opening portfolio's
# share in the place of the stock itself. Each instrument's share follows the fixed ones.
OPENING_SHARE = STOCK
CASH, REDEMPTIONS, REMAINDER, FIRST_SHARE = 5, 6, 7, 8
COUNT, MEAN, SQUARES = range(3)


@reduction
def _moments(values: Floats, scale: Floats, counted: Floats, out: Floats) -> None:
    """Count, mean and squared deviations of values × scale, over the lanes where `counted` is 1."""
    count = total = squares = 0.0
    origin = values[0] * scale[0]  # so that equal values have exactly their mean
    for lane in range(LANES):
        count += counted[lane]
        total += counted[lane] * (values[lane] * scale[lane] - origin)
    mean = origin + total / max(count, 1.0)
    for lane in range(LANES):
        squares += counted[lane] * (values[lane] * scale[lane] - mean) ** 2
    out[COUNT], out[MEAN], out[SQUARES] = count, mean, squares


@helper
def _add_instrument(
    plan: Issuance, s: int, i: int, remainder: Floats, index: Floats, profile: Floats, held: Floats
) -> None:
    """Adds what is outstanding of instrument i to `profile`, and leaves its amount in `held`."""
    k, share = len(remainder) - 1, plan.shares[s, i]
    sums = np.zeros((3, LANES))
    for j in range(max(1, k - plan.terms[i] + 1), k + 1):
        planned, left = plan.planned[s, j, i], j + plan.terms[i] - k
        if planned == 0.0 and share == 0.0:
            continue
        for lane in range(LANES):
            held[lane] = planned + share * remainder[j, lane]
        if plan.kinds[i] == LINKED:
            for lane in range(LANES):
                held[lane] *= index[k, lane] / index[j, lane]
        years, soon = DT * left, 1.0 if left <= STEPS_PER_YEAR else 0.0
        for lane in range(LANES):
            sums[0, lane] += held[lane]
            sums[1, lane] += held[lane] * years
            sums[2, lane] += held[lane] * soon
    floats = plan.kinds[i] == FLOATING
    for lane in range(LANES):
        amount, years, soon = sums[0, lane], sums[1, lane], sums[2, lane]
        held[lane] = amount
        profile[STOCK, lane] += amount
        profile[MATURITY_YEARS, lane] += years
        profile[MATURING, lane] += soon
        profile[REFIXING_YEARS, lane] += DT * amount if floats else years
        profile[REFIXING, lane] += amount if floats else soon


@helper
def record_indicators(
    book: OpeningBook,
    plan: Issuance,
    s: int,
    remainder: Floats,
    index: Floats,
    cash_and_redeemed: tuple[Floats, Floats],
    lanes: int,
    out: Floats,
) -> None:
    """Fills `out` [indicator, moment] at the last step of `remainder`, from the first `lanes`."""
    k = len(remainder) - 1
    year = k // STEPS_PER_YEAR
    profile, held = np.empty((REFIXING + 1, LANES)), np.empty((len(plan.terms), LANES))
    for column in range(len(profile)):
        profile[column] = book.nominal_profile[year, column]
        if len(index):
            linked = book.linked_profile[year, column]
            for lane in range(LANES):
                profile[column, lane] += linked * index[k, lane]
    opening, raised = np.empty(LANES), np.zeros(LANES)
    for lane in range(LANES):
        opening[lane] = profile[STOCK, lane]
    for i in range(len(plan.terms)):
        _add_instrument(plan, s, i, remainder, index, profile, held[i])
    for j in range(k - STEPS_PER_YEAR + 1, k + 1):
        for lane in range(LANES):
            raised[lane] += remainder[j, lane]

    # A path with no debt has no shares and no maturity, so it is left out of those means.
    used, indebted, inverse = np.empty(LANES), np.empty(LANES), np.empty(LANES)
    for lane in range(LANES):
        stock = profile[STOCK, lane]
        used[lane] = 1.0 if lane < lanes else 0.0
        indebted[lane] = used[lane] if stock > 1e-300 else 0.0
        inverse[lane] = 1.0 / stock if stock > 1e-300 else 0.0
    _moments(opening, inverse, indebted, out[OPENING_SHARE])
    for column in range(STOCK + 1, len(profile)):
        _moments(profile[column], inverse, indebted, out[column])
    for i in range(len(plan.terms)):
        _moments(held[i], inverse, indebted, out[FIRST_SHARE + i])
    _moments(cash_and_redeemed[0], used, used, out[CASH])
    _moments(cash_and_redeemed[1], used, used, out[REDEMPTIONS])
    _moments(raised, used, used, out[REMAINDER])
