"""Bond prices by other routes than the paper's recursion, to measure its error."""

import numpy as np

from debtsim.simulator.curves.regime_prices import RiskNeutral, price_terms
from debtsim.simulator.numerics import Floats, Ints


def _transition(model: RiskNeutral) -> Floats:
    first, second = model.staying
    return np.array([[first, 1 - first], [1 - second, second]])


def _monthly_costs(model: RiskNeutral, months: int) -> Floats:
    """[months left after this one, regime]: what a month in that regime takes off a log price.

    With the regimes known, the sum of short rates is normal, and each month's drift and shock add
    to it through all the months left.
    """
    powers = [model.loadings]
    for _ in range(months - 1):
        powers.append(powers[-1] @ model.persistence)
    reach = np.cumsum(powers, axis=0) - powers
    variance = np.einsum("nf,jfg,ng->nj", reach, model.covariance, reach)
    costs: Floats = model.intercepts + reach @ model.drift.T - variance / 2
    return costs


def exact_intercepts(model: RiskNeutral, months: int) -> Floats:
    """A [regime], by summing forward over every path of regimes."""
    weights, transition = np.eye(2), _transition(model)
    for cost in _monthly_costs(model, months)[::-1]:
        weights = weights * np.exp(-cost) @ transition
    intercepts: Floats = -np.log(weights.sum(axis=1))
    return intercepts


def log_linear_intercepts(model: RiskNeutral, months: int) -> Floats:
    """A [regime], with the mean of next month's log prices for the log of their mean."""
    intercepts, transition = np.zeros(2), _transition(model)
    for cost in _monthly_costs(model, months):
        intercepts = cost + transition @ intercepts
    return intercepts


def recursion_errors(model: RiskNeutral, months: Ints) -> tuple[float, float]:
    """The largest error in a zero rate, a year: of the paper's recursion and of the log-linear."""
    exact = np.array([exact_intercepts(model, n) for n in months])
    recursive = price_terms(model, months.max())[0][months - 1]
    linear = np.array([log_linear_intercepts(model, n) for n in months])
    paper, shortcut = (np.abs(a - exact).max(axis=1) * 12 / months for a in (recursive, linear))
    return float(paper.max()), float(shortcut.max())
