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


class Issuance(NamedTuple):
    """Instrument i issues planned[s, k, i] + shares[s, i] × the remainder, under strategy s."""

    kinds: Ints  # [instrument]
    terms: Ints
    spreads: Floats
    planned: Floats  # [strategy, step, instrument]
    planned_total: Floats  # [strategy, step]
    shares: Floats  # [strategy, instrument]
    # [strategy, place]: the instruments that it issues, with the plain ones first, and each sort
    # from the shortest. A plain one is a bill or bond with no planned amounts and no spread.
    order: NDArray[np.uint64]
    ends: Ints  # [strategy, 2]: how many plain ones it issues, and how many in all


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
    kinds = np.array([_KINDS[instrument.kind] for instrument in instruments], np.int64)
    terms = np.array([tenor_steps(instrument.tenor) for instrument in instruments], np.int64)
    planned = np.zeros((len(strategies), steps + 1, len(instruments)))
    shares = issuance_weights(instruments, strategies, grid.per_year, years=1)[:, 0]
    for s, strategy in enumerate(strategies):
        for name, amounts in strategy.amounts.items():
            planned[s, :, column[name]] = grid.flows(amounts)
    spreads = np.array([instrument.spread for instrument in instruments], float)
    is_planned = planned.any(axis=1)
    used = (shares > 0) | is_planned
    plain = used & ~is_planned & (kinds == FIXED) & (spreads == 0)
    order = np.lexsort((np.broadcast_to(terms, used.shape), ~plain, ~used))
    return Issuance(
        kinds=kinds,
        terms=terms,
        spreads=spreads,
        planned=planned,
        planned_total=planned.sum(axis=2),
        shares=shares / shares.sum(axis=1, keepdims=True),
        order=order.astype(np.uint64),
        ends=np.column_stack([plain.sum(axis=1), used.sum(axis=1)]),
    )
