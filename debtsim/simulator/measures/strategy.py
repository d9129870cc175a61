"""One strategy's measures of cost, from its outcomes on every path."""

import numpy as np

from debtsim.simulator.grid import Grid
from debtsim.simulator.ledger import indicators
from debtsim.simulator.ledger.indicators import pool_tiles
from debtsim.simulator.ledger.outcomes import Outcomes
from debtsim.simulator.measures.fields import Fields, average_fields, risk_fields, with_error
from debtsim.simulator.measures.statistics import (
    MEAN,
    conditional_volatility,
    describe,
    mean_and_error,
    yearly_rise,
)
from debtsim.simulator.numerics import Floats
from debtsim.simulator.numerics.jit import helper, kernel
from debtsim.simulator.request import SimulationRequest

_HORIZON = (
    "mean_yearly_charges",
    "difference_from_baseline",
    "average_cost",
    "conditional_cost_volatility",
    "yearly_rise_at_risk",
)


@kernel
def total_charges(charges: Floats) -> Floats:
    """[1, path], from [year, path]."""
    total = np.zeros((1, charges.shape[1]))
    for year in range(len(charges)):
        for i in range(charges.shape[1]):
            total[0, i] += charges[year, i]
    return total


@helper
def _define(row: Floats, estimate: tuple[float, float]) -> None:
    row[0], row[1], row[2] = 1.0, estimate[0], estimate[1]


@kernel
def cost_statistics(
    out: Outcomes, s: int, baseline: Floats, paths: int, level: float, years: float, skipped: int
) -> tuple[Floats, Floats, Floats, Floats]:
    """Yearly charges, total charges, mean debt, and `_HORIZON` as (defined, value, error).

    `years` is the length of the horizon. Measures of change leave out the first `skipped` years.
    They are one call because taking the GIL back between them cost as much as some of them do.
    """
    charges, net_debt = out.charges[s], out.net_debt[s, :paths]
    total, whole_years = total_charges(charges), charges[skipped:]
    totals = describe(total, paths, level)[0]
    horizon, work = np.zeros((len(_HORIZON), 3)), np.empty(paths)
    _define(horizon[0], (totals[MEAN] / years, totals[MEAN + 1] / years))
    for i in range(paths):
        work[i] = (total[0, i] - baseline[0, i]) / years
    _define(horizon[1], mean_and_error(work))
    debt = mean_and_error(net_debt)[0]
    if debt > 0:
        cost = totals[MEAN] / years / debt
        for i in range(paths):  # the ratio's influence function
            work[i] = (total[0, i] / years - cost * net_debt[i]) / debt
        _define(horizon[2], (cost, mean_and_error(work)[1]))
    if len(whole_years) > 1:
        _define(horizon[3], conditional_volatility(whole_years, paths))
        _define(horizon[4], yearly_rise(whole_years, paths, level))
    stock = pool_tiles(out.indicators[s])[indicators.DEBT]
    return describe(charges, paths, level), totals, stock, horizon


def cost_measures(
    request: SimulationRequest, grid: Grid, out: Outcomes, s: int, baseline: Floats
) -> Fields:
    """What `detail: costs` keeps. `baseline` is that strategy's total charges."""
    yearly, totals, debt, figures = cost_statistics(
        out,
        s,
        baseline,
        request.paths,
        request.confidence,
        grid.times[-1],
        int(grid.short_first_year),
    )
    horizon = {"total_charges": risk_fields(totals)}
    for name, (defined, value, error) in zip(_HORIZON, figures.tolist(), strict=True):
        horizon |= with_error(name, value, error) if defined else with_error(name, None, None)
    return {"debt_charges": risk_fields(yearly), "debt": average_fields(debt), "horizon": horizon}
