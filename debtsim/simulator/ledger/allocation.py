"""How a step's need is split among the instruments."""

from debtsim.simulator.ledger import state as row
from debtsim.simulator.ledger.plan import FIRST_FOREIGN, Plan, Strategies
from debtsim.simulator.ledger.state import State, Tile, unit_value
from debtsim.simulator.numerics import Floats
from debtsim.simulator.numerics.jit import inlined
from debtsim.simulator.numerics.packs import (
    Pack,
    add_to,
    at_least,
    at_most,
    filled,
    load,
    store,
    where,
)

# A tilt leaves this much of a weight, so that something without a cap can always take the rest.
_TRACE = 1e-12


@inlined
def fund(need: Pack, planned: Pack, buffer: float, totals: Floats) -> Pack:
    """Sets the need against the planned issues. An excess is cash, and a shortfall is returned."""
    shortfall = need + buffer - load(totals, row.CASH_HELD, 0) - planned
    rest = at_least(shortfall, 0.0)
    store(rest - shortfall + buffer, totals, row.CASH_HELD, 0)
    add_to(planned + rest, totals, row.GROSS_DEBT, 0)
    add_to(need, totals, row.YEAR_FINANCING, 0)
    return rest


@inlined
def open_year(strategies: Strategies, s: int, year: int, state: State) -> None:
    for i in range(len(state.room)):
        store(filled(strategies.room[s, year, i]), state.room, i, 0)
        store(filled(strategies.unmet[s, year, i]), state.unmet, i, 0)


@inlined
def _schedule(plan: Plan, s: int, k: int, tile: Tile, state: State) -> Pack:
    """Starts each issue at its planned amount and this step's part of what its floor still asks
    for this year. Returns their sum."""
    instruments, total = plan.instruments, filled(0.0)
    for i in range(len(instruments.units)):
        least = filled(0.0)
        if instruments.floored[i]:
            least = instruments.paces[k, i] * at_least(load(state.unmet, i, 0), 0.0)
        money = unit_value(tile, instruments.units[i], k)
        issue = (plan.strategies.planned[s, k, i] + least) * money
        store(least, state.least, i, 0)
        store(issue, state.issue, i, 0)
        total += issue
    return total


@inlined
def _operate(strategies: Strategies, s: int, k: int, tile: Tile, state: State) -> None:
    """Carries out the step's buybacks and switches."""
    totals = state.totals
    for n in range(strategies.firsts[s], strategies.firsts[s + 1]):
        step, purchase = strategies.operations[n, 0], strategies.operations[n, 1]
        unit, into = strategies.operations[n, 2], strategies.operations[n, 3]
        if step != k:
            continue
        principal = strategies.principals[n] * unit_value(tile, unit, k)
        paid = principal * load(tile.prices, purchase, tile.lane)
        add_to(0.0 - principal, totals, row.GROSS_DEBT, 0)
        add_to(principal, totals, row.YEAR_BOUGHT, 0)
        add_to(paid, totals, row.YEAR_PAID, 0)
        if into < 0:
            service = row.YEAR_FOREIGN_SERVICE if unit >= FIRST_FOREIGN else row.YEAR_HOME_SERVICE
            add_to(paid, totals, row.STEP_NEED, 0)
            add_to(paid, totals, service, 0)
        else:
            add_to(paid, state.issue, into, 0)
            add_to(paid, totals, row.GROSS_DEBT, 0)


@inlined
def _weigh(strategies: Strategies, s: int, k: int, tile: Tile, shares: Floats) -> None:
    fixed, t = strategies.shares[s, k], strategies.tilted[s]
    for i in range(len(fixed)):
        store(filled(fixed[i]), shares, i, 0)
    if t < 0:
        return
    for signal in range(strategies.centres.shape[1]):
        centre, reach = strategies.centres[t, signal], strategies.reaches[t, signal]
        if reach:
            gap = at_most(
                at_least(load(tile.signals, k, signal, tile.lane) - centre, -reach), reach
            )
            for i in range(len(fixed)):
                add_to(strategies.shifts[t, signal, k, i] * gap, shares, i, 0)
    for i in range(len(fixed)):
        store(at_least(load(shares, i, 0), _TRACE * fixed[i]), shares, i, 0)


@inlined
def _find_bends(i: int, money: Pack, state: State) -> None:
    """The scales at which instrument i leaves its floor, and at which it meets its cap."""
    share = load(state.shares, i, 0)
    leaves = where(share > 0.0, load(state.least, i, 0) * money / share, 0.0)
    top = where(share > 0.0, load(state.room, i, 0) * money / share, 0.0)
    store(leaves, state.leaves, i, 0)
    store(at_least(top, leaves), state.meets, i, 0)


@inlined
def _above_floor(i: int, scale: Pack, state: State) -> Pack:
    leaves = load(state.leaves, i, 0)
    within = at_most(at_least(scale, leaves), load(state.meets, i, 0))
    return load(state.shares, i, 0) * (within - leaves)


@inlined
def _solve_scale(plan: Plan, s: int, k: int, rest: Pack, tile: Tile, state: State) -> Pack:
    """What is raised is piecewise linear in the scale: find the last bend that falls short."""
    instruments, bounded = plan.instruments, plan.strategies.bounded[s]
    slope = raised = scale = filled(0.0)
    for i in range(len(bounded)):
        if bounded[i]:
            _find_bends(i, unit_value(tile, instruments.units[i], k), state)
        else:
            slope += load(state.shares, i, 0)
    for bend in range(2 * len(bounded)):
        i, top = bend // 2, bend % 2
        if not (bounded[i] and (instruments.capped[i] if top else instruments.floored[i])):
            continue
        at = load(state.meets, i, 0) if top else load(state.leaves, i, 0)
        total = slope * at
        for other in range(len(bounded)):
            if bounded[other]:
                total += _above_floor(other, at, state)
        later = (rest >= total) & (at > scale)
        raised, scale = where(later, total, raised), where(later, at, scale)
    for i in range(len(bounded)):
        if bounded[i]:
            rising = (scale >= load(state.leaves, i, 0)) & (scale < load(state.meets, i, 0))
            slope += where(rising, load(state.shares, i, 0), 0.0)
    return scale + where(slope > 0.0, (rest - raised) / slope, 0.0)


@inlined
def allocate(plan: Plan, s: int, year: int, k: int, tile: Tile, state: State) -> None:
    """Fills `state.issue`. Beyond what is planned, each issue is share × scale within its floor
    and cap, at the scale that raises the rest of the need."""
    strategies, totals = plan.strategies, state.totals
    planned = _schedule(plan, s, k, tile, state)
    _operate(strategies, s, k, tile, state)
    rest = fund(load(totals, row.STEP_NEED, 0), planned, strategies.buffers[s, year], totals)
    _weigh(strategies, s, k, tile, state.shares)
    scale = _solve_scale(plan, s, k, rest, tile, state)
    for i in range(len(state.issue)):
        if strategies.bounded[s, i]:
            drawn = _above_floor(i, scale, state)
            add_to(drawn, state.issue, i, 0)
            money = unit_value(tile, plan.instruments.units[i], k)
            change = 0.0 - (drawn / money + load(state.least, i, 0))
            add_to(change, state.room, i, 0)
            add_to(change, state.unmet, i, 0)
        else:
            add_to(load(state.shares, i, 0) * scale, state.issue, i, 0)
