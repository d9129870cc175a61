"""Strategies as planned amounts and shares of what is left to fund."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from simulator.grid import DT, by_step, tenor_steps
from simulator.numerics import Floats, Ints
from simulator.request import Instrument, Strategy

FIXED, FLOATING, LINKED = range(3)
_KINDS = {"bill": FIXED, "fixed": FIXED, "floating": FLOATING, "linked": LINKED}


# The ledger books this many fixed-rate instruments in one pass over the lanes.
BATCH = 4


class Issuance(NamedTuple):
    """Instrument i issues planned[s, k, i] + shares[s, i] × the remainder, under strategy s.

    After the request's instruments comes one that is never issued, to fill out the batches.
    """

    kinds: Ints  # [instrument]
    terms: Ints
    spreads: Floats
    planned: Floats  # [strategy, step, instrument]
    planned_total: Floats  # [strategy, step]
    shares: Floats  # [strategy, instrument]
    # The instruments that each strategy uses, [strategy, place], and then only the filler.
    fixed: Ints  # shortest first
    others: Ints


def plan_issuance(
    instruments: Sequence[Instrument], strategies: Sequence[Strategy], steps: int
) -> Issuance:
    column = {instrument.name: i for i, instrument in enumerate(instruments)}
    filler = len(instruments)
    kinds = np.array([*(_KINDS[instrument.kind] for instrument in instruments), FIXED], np.int64)
    terms = np.array(
        [*(tenor_steps(instrument.tenor) for instrument in instruments), steps], np.int64
    )
    planned = np.zeros((len(strategies), steps + 1, filler + 1))
    shares = np.zeros((len(strategies), filler + 1))
    for s, strategy in enumerate(strategies):
        for name, weight in strategy.weights.items():
            shares[s, column[name]] = weight
        for name, amounts in strategy.amounts.items():
            planned[s, :, column[name]] = by_step(amounts, steps)
        if strategy.rule == "stock_shares":
            # In the steady state, each unit issued a quarter keeps this much outstanding.
            outstanding = np.cumsum((1 + strategy.debt_growth) ** (-DT * np.arange(terms.max())))
            shares[s] /= outstanding[terms - 1]
    used, by_term = (shares > 0) | planned.any(axis=1), np.argsort(terms, kind="stable")

    def places(wanted: NDArray[np.bool_]) -> Ints:
        out = np.full((len(strategies), filler + BATCH), filler, np.int64)
        for s, row in enumerate((used & wanted)[:, by_term]):
            out[s, : row.sum()] = by_term[row]
        return out

    return Issuance(
        kinds=kinds,
        terms=terms,
        spreads=np.array([*(instrument.spread for instrument in instruments), 0.0]),
        planned=planned,
        planned_total=planned.sum(axis=2),
        shares=shares / shares.sum(axis=1, keepdims=True),
        fixed=places(kinds == FIXED),
        others=places(kinds != FIXED),
    )
