"""Series that follow from the ledger's and the economy's."""

import numpy as np

from debtsim.simulator.grid import by_year
from debtsim.simulator.measures.paths import Paths
from debtsim.simulator.numerics import Floats


def hedging(paths: Paths) -> Floats:
    return np.zeros_like(paths["debt"]) if paths.hedges is None else paths.hedges


def budget_balance(paths: Paths) -> Floats:
    """After interest and hedges."""
    balance = paths.economy["fiscal_balance"]
    if paths.hedges is not None:
        balance = balance + paths.hedges
    return balance - paths["interest"] if paths.request.model.fiscal.basis == "primary" else balance


def deficit(paths: Paths) -> Floats:
    return np.negative(paths[budget_balance])


def yearly_gdp(paths: Paths) -> Floats:
    """What a year's flows are set against: for a short first year, only its own part."""
    gdp: Floats = paths.economy["gdp"] * paths.grid.year_lengths[:, None]
    return gdp


def debt_charges_to_gdp(paths: Paths) -> Floats:
    return paths["debt_charges"] / paths[yearly_gdp]


def debt_to_gdp(paths: Paths) -> Floats:
    return paths["debt"] / paths.economy["gdp"]


def interest_to_revenue(paths: Paths) -> Floats:
    request, grid = paths.request, paths.grid
    stated = by_year(request.revenue or request.revenue_to_gdp or [], grid.years)[:, None]
    scale = paths[yearly_gdp] if request.revenue_to_gdp else grid.year_lengths[:, None]
    ratio: Floats = paths["interest"] / (stated * scale)
    return ratio
