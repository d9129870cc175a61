"""Strategies' weights as shares of what is left to fund."""

from collections.abc import Sequence

import numpy as np

from debtsim.simulator.grid import by_year
from debtsim.simulator.instalments import steady_stock
from debtsim.simulator.numerics import Floats
from debtsim.simulator.request import Instrument, Strategy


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
