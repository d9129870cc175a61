"""Strategies as planned amounts and shares of what is left to fund."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from debtsim.simulator.grid import Grid, by_year, tenor_steps
from debtsim.simulator.instalments import steady_stock
from debtsim.simulator.numerics import Floats, Ints
from debtsim.simulator.request import Instrument, Strategy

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


def issuance_weights(
    instruments: Sequence[Instrument], strategies: Sequence[Strategy], per_year: int, years: int
) -> Floats:
    """[strategy, year, instrument]: the proportions that fund what planned amounts leave."""
    column = {instrument.name: i for i, instrument in enumerate(instruments)}
    shares = np.zeros((len(strategies), years, len(instruments)))
    for s, strategy in enumerate(strategies):
        for name, weight in strategy.weights.items():
            yearly = by_year(weight, years) if isinstance(weight, list) else weight
            shares[s, :, column[name]] = yearly
    return shares / weight_per_issue(instruments, strategies, per_year)[:, None]


def weight_per_issue(
    instruments: Sequence[Instrument], strategies: Sequence[Strategy], per_year: int
) -> Floats:
    """[strategy, instrument]: the steady stock of a unit issued, where weights are of the stock."""
    divisors, stocks = np.ones((len(strategies), len(instruments))), {}
    for s, strategy in enumerate(strategies):
        if strategy.rule == "stock_shares":
            if (growth := strategy.debt_growth) not in stocks:
                stocks[growth] = [steady_stock(each, per_year, growth) for each in instruments]
            divisors[s] = stocks[growth]
    return divisors


def plan_issuance(
    instruments: Sequence[Instrument], strategies: Sequence[Strategy], grid: Grid
) -> Issuance:
    steps = grid.steps
    column = {instrument.name: i for i, instrument in enumerate(instruments)}
    filler = len(instruments)
    kinds = np.array([*(_KINDS[instrument.kind] for instrument in instruments), FIXED], np.int64)
    terms = np.array(
        [*(tenor_steps(instrument.tenor) for instrument in instruments), steps], np.int64
    )
    planned = np.zeros((len(strategies), steps + 1, filler + 1))
    shares = np.zeros((len(strategies), filler + 1))
    shares[:, :filler] = issuance_weights(instruments, strategies, grid.per_year, years=1)[:, 0]
    for s, strategy in enumerate(strategies):
        for name, amounts in strategy.amounts.items():
            planned[s, :, column[name]] = grid.flows(amounts)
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
