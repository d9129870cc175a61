"""Hamilton's filter along each simulated path.

A history is the regimes of the last `lags` quarters, numbered in base `regimes` with the oldest
quarter as the leading digit. An extended history has one quarter more.

Its likelihood is exp(−(s − c)²/2), for the surprise s and its own centre c. With both measured from
the first centre, that is proportional to exp(s·c) · exp(−c²/2). The second factor is constant, and
c is a sum of one term for each quarter. So with two regimes and four lags, a step takes 5
exponentials and not 32.
"""

from debtsim.simulator.numerics import Floats
from debtsim.simulator.numerics.elementary import exp
from debtsim.simulator.numerics.jit import helper
from debtsim.simulator.numerics.lanes import LANES, stack_packs
from debtsim.simulator.numerics.packs import WIDTH, filled, load, store

_MOST_HISTORIES, _MOST_EXTENDED = 3**4, 3**5
# Centres further than this from the first could overflow the factors, so each likelihood is then
# taken whole.
_FURTHEST = 10.0


@helper
def _exponentiate(rows: Floats, first: int, count: int) -> None:
    for row in range(first, first + count):
        for lane in range(WIDTH):
            rows[row, lane] = exp(rows[row, lane])


@helper
def run_filter(
    transition: Floats, centre: Floats, opening: Floats, surprises: Floats, filtered: Floats
) -> None:
    """Fills a tile's `filtered` [step, regime, lane], for all regimes but the last.

    `transition` is [move, lane], `centre` [extended history, lane] and `opening` [history, lane],
    which need not sum to 1. `surprises` [step, lane] are (y_k − Σ φ_i y_{k−i}) / σ. The true
    history's likelihood is that of a normal draw, so the sum cannot underflow.
    """
    histories, extended, regimes = len(opening), len(centre), filtered.shape[1] + 1
    heads = histories // regimes
    weights, likely = stack_packs(_MOST_EXTENDED), stack_packs(_MOST_EXTENDED)
    before, after = stack_packs(_MOST_HISTORIES), stack_packs(_MOST_HISTORIES)
    for lane in range(0, LANES, WIDTH):
        origin, far = load(centre, 0, lane), 0
        for e in range(extended):
            gap = load(centre, e, lane) - origin
            far |= gap * gap > _FURTHEST**2
            store(-0.5 * gap * gap, weights, e, 0)
        _exponentiate(weights, 0, extended)
        for e in range(extended):
            move = load(transition, e % len(transition), lane)
            store(move if far else move * load(weights, e, 0), weights, e, 0)
        for h in range(histories):
            store(load(opening, h, lane), after, h, 0)

        whole = filled(1.0)
        for k in range(len(filtered)):
            if k > 0:
                _fill_likelihoods(centre, surprises, k, lane, regimes, far, likely)
                before, after, scale = after, before, 1.0 / whole
                for head in range(heads):
                    for h in range(head * regimes, (head + 1) * regimes):
                        joint = filled(0.0)
                        for oldest in range(regimes):
                            e = oldest * histories + h
                            prior = load(weights, e, 0) * load(before, oldest * heads + head, 0)
                            joint += prior * load(likely, e, 0)
                        store(joint * scale, after, h, 0)
            whole = filled(0.0)
            for regime in range(regimes):
                part = filled(0.0)
                for head in range(heads):
                    part += load(after, head * regimes + regime, 0)
                store(part, likely, regime, 0)
                whole += part
            for regime in range(regimes - 1):
                store(load(likely, regime, 0) / whole, filtered, k, regime, lane)


@helper
def _fill_likelihoods(
    centre: Floats, surprises: Floats, k: int, lane: int, regimes: int, far: int, out: Floats
) -> None:
    surprise, origin = load(surprises, k, lane), load(centre, 0, lane)
    if far:
        for e in range(len(centre)):
            z = surprise - load(centre, e, lane)
            store(-0.5 * z * z, out, e, 0)
        _exponentiate(out, 0, len(centre))
        return
    store(filled(1.0), out, 0, 0)
    known = 1  # how many are filled in: those in regime 0 until the quarters taken so far
    while known < len(centre):
        for regime in range(1, regimes):
            first = regime * known
            store((surprise - origin) * (load(centre, first, lane) - origin), out, first, 0)
            _exponentiate(out, first, 1)
            factor = load(out, first, 0)
            for e in range(1, known):
                store(factor * load(out, e, 0), out, first + e, 0)
        known *= regimes
