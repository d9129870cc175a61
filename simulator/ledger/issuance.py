"""Strategies as planned amounts and shares of what is left to fund."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from simulator.grid import DT, by_step, tenor_steps
from simulator.numerics import Floats, Ints
from simulator.request import Instrument, Strategy

FIXED, FLOATING, LINKED = range(3)
_KINDS = {"bill": FIXED, "fixed": FIXED, "floating": FLOATING, "linked": LINKED}


class Issuance(NamedTuple):
    """Instrument i issues planned[s, k, i] + shares[s, i] × the remainder, under strategy s."""

    kinds: Ints  # [instrument]
    terms: Ints
    spreads: Floats
    planned: Floats  # [strategy, step, instrument]
    planned_total: Floats  # [strategy, step]
    shares: Floats  # [strategy, instrument]


def plan_issuance(
    instruments: Sequence[Instrument], strategies: Sequence[Strategy], steps: int
) -> Issuance:
    names = [instrument.name for instrument in instruments]
    terms = np.array([tenor_steps(instrument.tenor) for instrument in instruments], np.int64)
    planned = np.zeros((len(strategies), steps + 1, len(names)))
    shares = np.array(
        [[strategy.weights.get(name, 0.0) for name in names] for strategy in strategies]
    )
    for s, strategy in enumerate(strategies):
        for name, amounts in strategy.amounts.items():
            planned[s, :, names.index(name)] = by_step(amounts, steps)
        if strategy.rule == "stock_shares":
            # In the steady state, each unit issued a quarter keeps this much outstanding.
            outstanding = np.cumsum((1 + strategy.debt_growth) ** (-DT * np.arange(terms.max())))
            shares[s] /= outstanding[terms - 1]
    return Issuance(
        kinds=np.array([_KINDS[instrument.kind] for instrument in instruments], np.int64),
        terms=terms,
        spreads=np.array([instrument.spread for instrument in instruments]),
        planned=planned,
        planned_total=planned.sum(axis=2),
        shares=shares / shares.sum(axis=1, keepdims=True),
    )
