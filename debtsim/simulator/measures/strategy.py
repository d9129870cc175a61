"""One strategy's measures of cost, from its outcomes on every path."""

import numpy as np

from debtsim.simulator.grid import Grid
from debtsim.simulator.ledger import indicators
from debtsim.simulator.ledger.indicators import pool_tiles
from debtsim.simulator.ledger.outcomes import Outcomes
from debtsim.simulator.measures.fields import Fields, average_fields, risk_fields, with_error
from debtsim.simulator.measures.statistics import (
    COLUMNS,
    MEAN,
    conditional_volatility,
    describe_row,
    mean_and_error,
    yearly_rise,
)
from debtsim.simulator.numerics import Floats
from debtsim.simulator.numerics.jit import helper, kernel_in_place
from debtsim.simulator.numerics.packs import WIDTH, filled, load, store
from debtsim.simulator.numerics.selection import Room, room_for
from debtsim.simulator.numerics.sums import mean_and_range
from debtsim.simulator.request import SimulationRequest

_HORIZON = (
    "mean_yearly_charges",
    "difference_from_baseline",
    "average_cost",
    "conditional_cost_volatility",
    "yearly_rise_at_risk",
)


def total_charges(charges: Floats) -> Floats:
    """[1, path], from [year, path]. The years are added in order, as `_cost_statistics` does."""
    total: Floats = charges.sum(axis=0, keepdims=True)
    return total


@helper
def _define(row: Floats, estimate: tuple[float, float]) -> None:
    row[0], row[1], row[2] = 1.0, estimate[0], estimate[1]


@kernel_in_place
def _cost_statistics(
    charges: Floats,
    net_debt: Floats,
    baseline: Floats,
    setting: tuple[int, float, float, int],
    room: Room,
    work: Floats,
    described: Floats,
    horizon: Floats,
) -> None:
    """Fills `described` by year and then for the total, and `horizon` as (defined, value, error).

    They are one call because taking the GIL back between them cost as much as some of them do.
    """
    paths, level, years, skipped = setting  # measures of change leave out the first `skipped` years
    total, other = work[:paths], work[charges.shape[1] :]
    for year in range(len(charges)):
        describe_row(charges[year, :paths], level, room, described[year])
    for first in range(0, paths, WIDTH):
        sums = filled(0.0)
        for year in range(len(charges)):
            sums += load(charges, year, first)
        store(sums, total, first)
        store((sums - load(baseline, 0, first)) * (1 / years), other, first)
    totals = described[len(charges)]
    describe_row(total, level, room, totals)
    _define(horizon[0], (totals[MEAN] / years, totals[MEAN + 1] / years))
    _define(horizon[1], mean_and_error(other[:paths]))
    debt = mean_and_range(net_debt[:paths])[0]
    if debt > 0:
        cost = totals[MEAN] / years / debt
        for first in range(0, paths, WIDTH):  # the ratio's influence function, times the debt
            store(load(total, first) * (1 / years) - cost * load(net_debt, first), other, first)
        _define(horizon[2], (cost, mean_and_error(other[:paths])[1] / debt))
    whole_years = charges[skipped:]
    if len(whole_years) > 1:
        _define(horizon[3], conditional_volatility(whole_years, paths, work))
        _define(horizon[4], yearly_rise(whole_years, paths, level, room, work))


def cost_measures(
    request: SimulationRequest, grid: Grid, out: Outcomes, s: int, baseline: Floats
) -> Fields:
    """What `detail: costs` keeps. `baseline` is that strategy's total charges."""
    years, padded = out.charges.shape[1:]
    described, figures = np.empty((years + 1, COLUMNS)), np.zeros((len(_HORIZON), 3))
    setting = request.paths, request.confidence, float(grid.times[-1]), int(grid.short_first_year)
    size = max(years - 1, 2) * padded  # the worst case: little of it is usually touched
    room, work = room_for(size), np.empty(size)
    _cost_statistics(
        out.charges[s], out.net_debt[s], baseline, setting, room, work, described, figures
    )
    yearly, debt = described[:-1], pool_tiles(out.indicators[s])[indicators.DEBT]
    horizon = {"total_charges": risk_fields(described[-1])}
    for name, (defined, value, error) in zip(_HORIZON, figures.tolist(), strict=True):
        horizon |= with_error(name, value, error) if defined else with_error(name, None, None)
    return {"debt_charges": risk_fields(yearly), "debt": average_fields(debt), "horizon": horizon}
