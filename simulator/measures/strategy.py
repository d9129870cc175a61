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
from simulator.numerics.jit import kernel
from simulator.request import SimulationRequest
from simulator.request.debt import OPENING


@kernel
def total_charges(charges: Floats) -> Floats:
    """[1, path], from [year, path]."""
    total = np.zeros((1, charges.shape[1]))
    for year in range(len(charges)):
        for i in range(charges.shape[1]):
            total[0, i] += charges[year, i]
    return total


@kernel
def paired_measures(total: Floats, baseline: Floats, net_debt: Floats, paths: int) -> Floats:
    """Means and errors of net debt, total charges over it, and those less the baseline's."""
    out, work = np.empty((3, 2)), np.empty(paths)
    debt, out[0, 1] = mean_and_error(net_debt[:paths])
    ratio = mean_and_error(total[0, :paths])[0] / debt
    for i in range(paths):
        work[i] = (total[0, i] - ratio * net_debt[i]) / debt  # the ratio's influence function
    out[0, 0], out[1, 0], out[1, 1] = debt, ratio, mean_and_error(work)[1]
    for i in range(paths):
        work[i] = total[0, i] - baseline[0, i]
    out[2, 0], out[2, 1] = mean_and_error(work)
    return out


def cost_measures(request: SimulationRequest, out: Outcomes, s: int, baseline: Floats) -> Fields:
    """What `detail: costs` keeps. `baseline` is that strategy's total charges."""
    paths, level, years = request.paths, request.confidence, request.horizon_years
    charges = out.charges[s]
    total = total_charges(charges)
    totals = risk_fields(describe(total, paths, level)[0])
    net_debt, cost, difference = paired_measures(total, baseline, out.net_debt[s], paths).tolist()
    undefined = (None, None)
    horizon = {
        "total_charges": totals,
        **with_error("mean_yearly_charges", totals["mean"] / years, totals["mean_se"] / years),
        **with_error(
            "average_cost", *([x / years for x in cost] if net_debt[0] > 0 else undefined)
        ),
        **with_error("difference_from_baseline", *(x / years for x in difference)),
        **with_error(
            "conditional_cost_volatility",
            *(conditional_volatility(charges, paths) if years > 1 else undefined),
        ),
        **with_error(
            "yearly_rise_at_risk", *(yearly_rise(charges, paths, level) if years > 1 else undefined)
        ),
    }
    return {
        "debt_charges": risk_fields(describe(charges, paths, level)),
        "debt": average_fields(pool_tiles(out.indicators[s])[indicators.DEBT]),
        "horizon": horizon,
    }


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
    _add_indicators(fields, request, out.indicators[s], plan.planned[s], plan.shares[s])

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
