"""One strategy's measures, from its outcomes on every path."""

import numpy as np

from simulator.grid import STEPS_PER_YEAR
from simulator.ledger import indicators
from simulator.ledger.accounts import Outcomes
from simulator.ledger.indicators import pool_tiles
from simulator.ledger.issuance import Issuance
from simulator.ledger.profile import RATIOS
from simulator.measures.economy import YearlyEconomy
from simulator.measures.fields import Fields, average_fields, fan_fields, risk_fields, with_error
from simulator.measures.statistics import (
    AT_RISK,
    MEAN,
    conditional_volatility,
    describe,
    mean_and_error,
    yearly_rise,
)
from simulator.numerics import Floats
from simulator.numerics.jit import helper, kernel
from simulator.request import SimulationRequest
from simulator.request.debt import OPENING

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
    out: Outcomes, s: int, baseline: Floats, paths: int, level: float
) -> tuple[Floats, Floats, Floats, Floats]:
    """Yearly charges, total charges, mean debt, and `_HORIZON` as (defined, value, error).

    They are one call because taking the GIL back between them cost as much as some of them do.
    """
    charges, net_debt = out.charges[s], out.net_debt[s, :paths]
    total, years = total_charges(charges), len(charges)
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
    if years > 1:
        _define(horizon[3], conditional_volatility(charges, paths))
        _define(horizon[4], yearly_rise(charges, paths, level))
    stock = pool_tiles(out.indicators[s])[indicators.DEBT]
    return describe(charges, paths, level), totals, stock, horizon


def cost_measures(request: SimulationRequest, out: Outcomes, s: int, baseline: Floats) -> Fields:
    """What `detail: costs` keeps. `baseline` is that strategy's total charges."""
    yearly, totals, debt, figures = cost_statistics(
        out, s, baseline, request.paths, request.confidence
    )
    horizon = {"total_charges": risk_fields(totals)}
    for name, (defined, value, error) in zip(_HORIZON, figures.tolist(), strict=True):
        horizon |= with_error(name, value, error) if defined else with_error(name, None, None)
    return {"debt_charges": risk_fields(yearly), "debt": average_fields(debt), "horizon": horizon}


def add_details(
    fields: Fields,
    request: SimulationRequest,
    out: Outcomes,
    s: int,
    plan: Issuance,
    economy: YearlyEconomy,
) -> None:
    """Adds the rest of the measures to those of `cost_measures`."""
    paths, level = request.paths, request.confidence
    fields["debt"]["quantiles"] = fan_fields(describe(out.debt[s], paths, level))["quantiles"]
    _add_indicators(
        fields, request, out.indicators[s], plan.planned[s, :, :-1], plan.shares[s, :-1]
    )

    # The deficit, whose upper tail is the balance's lower one.
    work = np.negative(economy.series["fiscal_balance"])
    if request.model.fiscal.basis == "primary":
        work += out.charges[s]
    deficit = describe(work, paths, level).T
    probability = np.count_nonzero(work[:, :paths] > 0, axis=1) / paths
    error = np.sqrt(probability * (1 - probability) / (paths - 1))
    fields["budget"] = (
        with_error("mean", (0.0 - deficit[MEAN]).tolist(), deficit[MEAN + 1].tolist())
        | with_error(
            "budget_at_risk", (0.0 - deficit[AT_RISK]).tolist(), deficit[AT_RISK + 1].tolist()
        )
        | with_error("deficit_probability", probability.tolist(), error.tolist())
    )
    if request.horizon_years > 1:
        volatility = conditional_volatility(work, paths)
        fields["horizon"] |= with_error("conditional_budget_volatility", *volatility)

    if request.gdp:
        np.divide(out.charges[s], economy.series["gdp"], out=work)
        fields["debt_charges_to_gdp"] = risk_fields(describe(work, paths, level))
        np.divide(out.debt[s], economy.series["gdp"], out=work)
        fields["debt_to_gdp"] = fan_fields(describe(work, paths, level))


def _add_indicators(
    fields: Fields, request: SimulationRequest, moments: Floats, planned: Floats, shares: Floats
) -> None:
    mean, error, count = pool_tiles(moments).transpose(2, 0, 1)
    values, errors = (np.ma.array(x, mask=count == 0).tolist() for x in (mean, error))
    names = [instrument.name for instrument in request.instruments]

    def one(name: str, row: int) -> Fields:
        return with_error(name, values[row], errors[row])

    def by_name(name: str, keys: list[str], *figures: list[list[float]]) -> Fields:
        return with_error(name, *(dict(zip(keys, rows, strict=True)) for rows in figures))

    rows = [indicators.OPENING_SHARE, *range(indicators.FIRST_SHARE, len(values))]
    fields["debt"] |= one("cash", indicators.CASH) | by_name(
        "shares", [OPENING, *names], [values[row] for row in rows], [errors[row] for row in rows]
    )
    yearly = planned[1:].reshape(-1, STEPS_PER_YEAR, len(names)).sum(axis=1).T
    issued = yearly + np.outer(shares, mean[indicators.REMAINDER])
    issued_error = np.outer(shares, error[indicators.REMAINDER])
    refinancing = by_name("gross_issuance", names, issued.tolist(), issued_error.tolist())
    for name, row in RATIOS.items():
        refinancing |= one(name, indicators.PROFILE + row)
    fields["refinancing"] = refinancing | one("redemptions", indicators.REDEMPTIONS)
