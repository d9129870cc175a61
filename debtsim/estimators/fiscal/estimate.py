"""From data to the result of a fit of the fiscal balance."""

import math

import numpy as np

from debtsim.estimators import inference, prepare
from debtsim.estimators.autoregression import (
    CORRELATED,
    Autoregression,
    Terms,
    fit_autoregression,
)
from debtsim.estimators.data import Series
from debtsim.estimators.fiscal.recession_cost import COST_YEARS, recession_costs, with_cost
from debtsim.estimators.fiscal.request import SHARES, FiscalRequest, Flow
from debtsim.estimators.fiscal.result import FiscalFit, RecessionCost
from debtsim.estimators.periods import QUARTER, Regular
from debtsim.estimators.request import FittedCycle
from debtsim.estimators.result import Taken
from debtsim.simulator.control import Runner
from debtsim.simulator.errors import InputError
from debtsim.simulator.grid import DT
from debtsim.simulator.request import Fiscal
from debtsim.simulator.request.fields import UNIT_SIZE

# With no memory at all, the speed of reversion would be infinite.
_LOWEST_PERSISTENCE = 0.01

# The typical size of a balance, or of interest, as a share of GDP. Units differ a thousandfold.
_SIZES = (0.0005, 0.4)

_PLAUSIBLE_MEAN = 0.05

_FEW_RECESSIONS = 5


def _yearly(request: FiscalRequest, flow: Flow, field: str, taken: list[Taken]) -> Regular:
    """By quarter: an amount at an annual rate, or a share of GDP."""
    observed = prepare.observe(flow.series, request, field)
    if flow.unit == "percent_of_gdp" or flow.unit == "fraction_of_gdp":
        times, how = 1 / SHARES[flow.unit], f"taken as a {flow.unit.replace('_of_gdp', '')} of GDP"
    else:
        times = UNIT_SIZE[flow.unit] / (DT if flow.per == "period" else 1)
        how = f"taken in {flow.unit}s, " + (
            "each for its own period" if flow.per == "period" else "at an annual rate"
        )
    summed = flow.per == "period" and flow.unit not in SHARES
    quarters = prepare.by_period(observed, QUARTER, "sum" if summed else "mean")
    if observed.frequency != "quarterly":
        how += f", and {'summed' if summed else 'averaged'} over whole quarters"
    taken.append(observed.taken(f"{field}, {how}"))
    return quarters.holding(quarters.values * times)


def _balance(request: FiscalRequest, taken: list[Taken], warnings: list[str]) -> Regular:
    flows = {"balance": request.balance, "interest": request.interest, "gdp": request.gdp}
    yearly = {field: _yearly(request, flow, field, taken) for field, flow in flows.items() if flow}
    balance, gdp = yearly["balance"], yearly.pop("gdp", None)
    if gdp is not None and (gdp.values <= 0).any():
        raise InputError(
            "gdp", f"expected a level above zero in {gdp.label(np.nanargmin(gdp.values))}"
        )
    total = np.zeros(len(balance.values))
    for field, figures in yearly.items():
        share = figures.at(balance.periods)
        if gdp is not None and getattr(request, field).unit not in SHARES:
            share /= gdp.at(balance.periods)
        total += share
        if np.isnan(total).all():
            spans = "; ".join(f"{t.name} runs from {t.first} to {t.last}" for t in taken)
            raise InputError(field, f"the series have no whole quarter in common: {spans}")
        prepare.require_variation(
            field, share if field == "balance" else total, "as a share of GDP"
        )
        if not _SIZES[0] < (size := np.nanmedian(np.abs(share))) < _SIZES[1]:
            raise InputError(
                field,
                f"it is typically {size * 100:.3g}% of GDP, which cannot be right; check the unit "
                "of each series",
            )
        if field == "interest" and np.nanmedian(share) < 0:
            raise InputError(field, "expected interest paid as positive figures; most are negative")
    found = balance.holding(total * DT).trimmed()
    if len(gaps := np.flatnonzero(np.isnan(found.values))):
        warnings.append(f"gaps leave no balance for {found.labels(gaps)}.")
    return found


def _named(terms: Terms) -> dict[str, float]:
    reversion = -math.log(terms.persistence) / DT
    return {
        "mean": terms.long_run(0.0),
        "reversion": reversion,
        "recession_impact": terms.impact,
        "volatility": terms.noise * math.sqrt(2 * reversion / (1 - terms.persistence**2)),
    }


def _costed(
    found: Autoregression, cycle: FittedCycle, warnings: list[str]
) -> tuple[Autoregression, list[RecessionCost]]:
    measured = recession_costs(found.kept, found.recession)
    costs = measured.costs
    if not len(costs) or (matched := with_cost(found, cycle.model, costs)) is None:
        warnings.append(
            f"the sample has no recession with figures for the half year before it and the "
            f"{COST_YEARS} years after, or the cycle's model hardly ever gives one. So "
            "recession_impact is the regression's, and what a recession costs is unchecked."
        )
        return found, []
    if len(costs) < _FEW_RECESSIONS:
        warnings.append(
            f"recession_impact rests on {len(costs)} recession{'s' * (len(costs) > 1)}, so it is "
            "rough; see its standard error."
        )
    began = map(found.adjusted.label, measured.quarters)
    return matched, [RecessionCost(began=b, cost=c) for b, c in zip(began, costs, strict=True)]


def _estimate(request: FiscalRequest) -> FiscalFit:
    warnings: list[str] = []
    taken: list[Taken] = []
    balance, name = _balance(request, taken, warnings), request.balance.series.name or "balance"
    found = fit_autoregression(
        name, balance, request, request.cycle, _LOWEST_PERSISTENCE, warnings, request.timing_noise
    )
    recessions: list[RecessionCost] = []
    if request.cycle is not None:
        found, recessions = _costed(found, request.cycle, warnings)
    if CORRELATED in warnings:
        hint = " If figures jump with the timing of payments, give timing_noise (--timing-noise)."
        warnings[warnings.index(CORRELATED)] += hint
    start = {
        "basis": request.basis or "primary",
        "scale": "gdp",
        "initial": found.last,
    }
    model = inference.model_block(Fiscal, _named(found.terms) | start, name)
    parameters = found.estimates(_named, "reversion", warnings)
    long_run = found.terms.long_run(found.usual_recession) / DT
    if abs(long_run) > _PLAUSIBLE_MEAN:
        warnings.append(
            f"a long-run balance of {long_run:.1%} of GDP may be implausible, though it is the "
            "sample's average. Check the units, or centre the paths on a budget with `plan`."
        )
    if model.recession_impact > 0:
        warnings.append("recessions improve the balance in this fit, which is implausible.")
    if model.basis == "overall":
        warnings.append(
            "the basis is overall, so a simulation's debt and budget will ignore rates and "
            "strategy; give the interest paid to fit the primary balance."
        )
    return FiscalFit(
        model=model,
        converged=found.maximum.problem is None,
        warnings=warnings,
        data=taken,
        parameters=parameters,
        log_likelihood=found.log_likelihood,
        observations=found.observations,
        seasons=found.seasons,
        outliers=found.outliers,
        long_run_balance=long_run,
        timing_noise=found.timing_noise,
        balance=Series.of("balance", found.adjusted),
        recessions=recessions,
    )


def estimate(request: FiscalRequest, runner: Runner, share: float) -> FiscalFit:
    return runner.map(_estimate, [request], share)[0]
