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
from debtsim.simulator.numerics.jit import helper, never_inline
from debtsim.simulator.numerics.lanes import LANES, stack_packs
from debtsim.simulator.numerics.packs import WIDTH, filled, load, store

_MOST_HISTORIES, _MOST_EXTENDED, _MOST_FACTORS = 3**4, 3**5, 2 * 5  # with 3 regimes and 4 lags
# Centres further than this from the first could overflow the factors, so each likelihood is then
# taken whole.
_FURTHEST = 10.0


@helper
def _exponentiate(rows: Floats, count: int) -> None:
    never_inline()
    for row in range(count):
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
        _exponentiate(weights, extended)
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
        _exponentiate(out, len(centre))
        return
    # The histories that leave regime 0 in just one quarter give the factors, newest first.
    factors, count, known = stack_packs(_MOST_FACTORS), 0, 1
    while known < len(centre):
        for regime in range(1, regimes):
            gap = load(centre, regime * known, lane) - origin
            store((surprise - origin) * gap, factors, count, 0)
            count += 1
        known *= regimes
    _exponentiate(factors, count)
    store(filled(1.0), out, 0, 0)
    known = done = 1
    for place in range(count):
        factor = load(factors, place, 0)
        for e in range(known):
            store(factor * load(out, e, 0), out, done + e, 0)
        done += known
        known = done if done == known * regimes else known
