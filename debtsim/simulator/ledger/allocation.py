"""How the ladder ledger splits a step's need among the instruments."""

from debtsim.simulator.ledger import ladder_state as row
from debtsim.simulator.ledger.ladder_plan import Flags, Offer, Plans
from debtsim.simulator.ledger.ladder_state import State
from debtsim.simulator.numerics import Floats
from debtsim.simulator.numerics.jit import helper
from debtsim.simulator.numerics.lanes import LANES, fill_lanes, stack_row

# A tilt leaves this much of a weight, so that something without a cap can always take the rest.
_TRACE = 1e-12


@helper
def meet_floors(offer: Offer, k: int, state: State) -> None:
    """Plans this step's part of what each floor still asks for this year."""
    for i in range(len(offer.units)):
        if not offer.floored[i]:
            continue
        pace, money, least = offer.paces[k, i], state.money[offer.units[i]], state.least[i]
        for lane in range(LANES):
            least[lane] = pace * max(state.owed[i, lane], 0.0)
        for lane in range(LANES):
            state.issue[i, lane] += least[lane] * money[lane]
        for lane in range(LANES):
            state.totals[row.STEP_PLANNED, lane] += least[lane] * money[lane]


@helper
def _weigh(plans: Plans, s: int, k: int, signals: Floats, shares: Floats) -> None:
    """Fills `shares` [instrument, lane]. `signals` is [step, signal, lane]."""
    fixed, t, gap = plans.shares[s, k], plans.tilted[s], stack_row()
    for i in range(len(fixed)):
        fill_lanes(shares[i], fixed[i])
    if t < 0:
        return
    for signal in range(plans.centres.shape[1]):
        centre, reach = plans.centres[t, signal], plans.reaches[t, signal]
        if reach == 0.0:
            continue
        for lane in range(LANES):
            gap[lane] = min(max(signals[k, signal, lane] - centre, -reach), reach)
        for i in range(len(fixed)):
            shift = plans.shifts[t, signal, k, i]
            for lane in range(LANES):
                shares[i, lane] += shift * gap[lane]
    for i in range(len(fixed)):
        trace = _TRACE * fixed[i]
        for lane in range(LANES):
            shares[i, lane] = max(shares[i, lane], trace)


@helper
def _find_bends(offer: Offer, i: int, state: State) -> None:
    """The scales at which instrument i rises off its floor, and at which it meets its cap."""
    money, leaves, meets = state.money[offer.units[i]], state.bends[i, 0], state.bends[i, 1]
    for lane in range(LANES):
        share = state.shares[i, lane]
        leaves[lane] = state.least[i, lane] * money[lane] / share if share > 0.0 else 0.0
    for lane in range(LANES):
        share = state.shares[i, lane]
        top = state.room[i, lane] * money[lane] / share if share > 0.0 else 0.0
        meets[lane] = max(top, leaves[lane])


@helper
def _add_above_floor(i: int, scale: Floats, state: State, total: Floats) -> None:
    leaves, meets = state.bends[i, 0], state.bends[i, 1]
    for lane in range(LANES):
        within = min(max(scale[lane], leaves[lane]), meets[lane])
        total[lane] += state.shares[i, lane] * (within - leaves[lane])


@helper
def _solve_scale(offer: Offer, bounded: Flags, state: State, scale: Floats) -> None:
    """What is raised is piecewise linear in the scale: find the last bend that falls short."""
    rest, count = state.totals[row.STEP_REST], len(offer.units)
    slope, total, raised = stack_row(), stack_row(), stack_row()
    for lane in range(LANES):
        slope[lane] = raised[lane] = scale[lane] = 0.0
    for i in range(count):
        if bounded[i]:
            _find_bends(offer, i, state)
        else:
            for lane in range(LANES):
                slope[lane] += state.shares[i, lane]
    for bend in range(2 * count):
        i, side = bend // 2, bend % 2
        if not (bounded[i] and (offer.capped[i] if side else offer.floored[i])):
            continue
        at = state.bends[i, side]
        for lane in range(LANES):
            total[lane] = slope[lane] * at[lane]
        for j in range(count):
            if bounded[j]:
                _add_above_floor(j, at, state, total)
        for lane in range(LANES):
            later = (total[lane] <= rest[lane]) & (at[lane] > scale[lane])
            raised[lane] = total[lane] if later else raised[lane]
            scale[lane] = at[lane] if later else scale[lane]
    for i in range(count):
        if bounded[i]:
            leaves, meets = state.bends[i, 0], state.bends[i, 1]
            for lane in range(LANES):
                rising = (leaves[lane] <= scale[lane]) & (scale[lane] < meets[lane])
                slope[lane] += state.shares[i, lane] if rising else 0.0
    for lane in range(LANES):
        scale[lane] += (rest[lane] - raised[lane]) / slope[lane] if slope[lane] > 0.0 else 0.0


@helper
def allocate(offer: Offer, plans: Plans, s: int, k: int, signals: Floats, state: State) -> None:
    """Makes each issue share × scale, within floor and cap, at the scale that raises the rest."""
    bounded, scale, drawn = plans.bounded[s], stack_row(), stack_row()
    _weigh(plans, s, k, signals, state.shares)
    _solve_scale(offer, bounded, state, scale)
    for i in range(len(offer.units)):
        if bounded[i]:
            money = state.money[offer.units[i]]
            fill_lanes(drawn, 0.0)
            _add_above_floor(i, scale, state, drawn)
            for lane in range(LANES):
                state.issue[i, lane] += drawn[lane]
                drawn[lane] = drawn[lane] / money[lane] + state.least[i, lane]
            for lane in range(LANES):
                state.room[i, lane] -= drawn[lane]
            for lane in range(LANES):
                state.owed[i, lane] -= drawn[lane]
        elif plans.used[s, i]:
            for lane in range(LANES):
                state.issue[i, lane] += state.shares[i, lane] * scale[lane]
