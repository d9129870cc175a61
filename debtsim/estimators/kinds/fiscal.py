"""The fit of the fiscal balance, as a share of GDP."""

import math
from collections.abc import Iterator
from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator

from debtsim.estimators import inference, prepare
from debtsim.estimators.autoregression import (
    CORRELATED,
    Autoregression,
    AutoregressionFit,
    Options,
    Terms,
    fit_autoregression,
)
from debtsim.estimators.data import Series
from debtsim.estimators.periods import QUARTER, Regular
from debtsim.estimators.recession_cost import COST_YEARS, recession_costs, with_cost
from debtsim.estimators.request import FittedCycle, Job
from debtsim.estimators.result import Taken, percent, prose
from debtsim.simulator.control import Runner
from debtsim.simulator.errors import InputError
from debtsim.simulator.grid import DT, STEPS_PER_YEAR
from debtsim.simulator.request import Fiscal
from debtsim.simulator.request.fields import UNIT_SIZE, Block, FieldError, Unit
from debtsim.simulator.result import Figures

_SHARES = {"percent_of_gdp": 100.0, "fraction_of_gdp": 1.0}
# With no memory at all, the speed of reversion would be infinite.
_LOWEST_PERSISTENCE = 0.01
# The typical size of a balance, or of interest, as a share of GDP. Units differ a thousandfold.
_SIZES = (0.0005, 0.4)
_PLAUSIBLE_MEAN = 0.05
_FEW_RECESSIONS = 5


class Flow(Block):
    """Money over time, and how it is measured."""

    series: Series
    unit: Literal[Unit, "percent_of_gdp", "fraction_of_gdp"]
    per: Literal["period", "year"] | None = None
    """For amounts: whether a figure is its own month's or quarter's, or at an annual rate."""

    @model_validator(mode="after")
    def _amounts_say_per(self) -> Self:
        if self.per is None and self.unit not in _SHARES:
            raise FieldError(
                ["per"],
                "required for amounts: period if a figure is its own month's or quarter's, or year "
                "if it is at an annual rate",
            )
        return self


class FiscalOptions(Options):
    balance: Flow
    """Surplus (+) or deficit (−)."""
    interest: Flow | None = None
    """Interest paid. It is added to the balance, to give the primary balance."""
    gdp: Flow | None = None
    """Nominal GDP. Needed unless the others are shares of it."""
    basis: Literal["primary", "overall"] | None = None
    """Without `interest`: whether the balance is before interest, or after it."""
    timing_noise: bool = False
    """Allows for noise that does not last, as in cash figures, and keeps it out of the model."""

    @model_validator(mode="after")
    def _says_enough(self) -> Self:
        if self.interest is None and self.basis is None:
            raise FieldError(
                ["interest"],
                "required, to turn the balance into the primary balance; or give basis: primary "
                "if it is that already, or basis: overall to fit it as it is",
            )
        if self.interest is not None and self.basis == "overall":
            raise FieldError(["basis"], "with interest added back, the basis is primary")
        amounts = any(flow and flow.unit not in _SHARES for flow in (self.balance, self.interest))
        if amounts and self.gdp is None:
            raise FieldError(["gdp"], "required, to turn amounts into shares of GDP")
        if self.gdp is not None and self.gdp.unit in _SHARES:
            raise FieldError(["gdp", "unit"], "expected one, thousand, million or billion")
        return self


class FiscalRequest(FiscalOptions, Job):
    """The exactly discretised Ornstein-Uhlenbeck process that the simulator draws."""

    kind: Literal["fiscal"] = "fiscal"
    cycle: FittedCycle | None = None
    """A cycle fit's result. Without it, recessions have no impact."""

    def run(self, runner: Runner, share: float) -> "FiscalFit":
        return runner.map(_estimate, [self], share)[0]


class RecessionCost(Figures):
    began: str
    cost: float
    """The balance's shortfall from the year before, summed over three years, as a share of GDP."""


class FiscalFit(AutoregressionFit):
    kind: Literal["fiscal"] = "fiscal"
    model: Fiscal
    long_run_balance: float
    """A year's balance as a share of GDP, on average over recessions and expansions."""
    timing_noise: float | None
    """Its standard deviation, if it was allowed for."""
    balance: Series
    """A quarter's balance over annual-rate GDP, less any seasonal pattern."""
    recessions: list[RecessionCost] = Field(default=[])
    """What each recession cost. `recession_impact` makes the model's cost their average."""

    def sections(self) -> Iterator[str]:
        yield from self.opening(f"The {self.model.basis} balance, a quarter's over a year's GDP")
        yield self.seasonality("per cent of GDP at an annual rate", STEPS_PER_YEAR)
        if self.timing_noise is not None:
            yield prose(
                f"Noise of {percent(self.timing_noise / DT)}% of GDP at an annual rate was taken "
                "for the timing of payments, and is not in the model."
            )
        yield prose(
            f"At an annual rate it starts from {percent(self.model.initial / DT)}% of GDP, in the "
            f"quarter to {self.balance.dates[-1]}, and tends to {percent(self.long_run_balance)}%. "
            f"A shock halves in {math.log(2) / self.model.reversion:.1f} years."
        )
        if self.recessions:
            each = ", ".join(f"{percent(r.cost, 1)}% from {r.began}" for r in self.recessions)
            average = sum(r.cost for r in self.recessions) / len(self.recessions)
            yield prose(
                f"A recession costs {percent(average, 1)}% of a year's GDP in its first "
                f"{COST_YEARS} years, against the balance of the year before. That is the average "
                f"of the sample's: {each}."
            )


def _yearly(request: FiscalRequest, flow: Flow, field: str, taken: list[Taken]) -> Regular:
    """By quarter: an amount at an annual rate, or a share of GDP."""
    observed = prepare.observe(flow.series, request, field)
    if flow.unit == "percent_of_gdp" or flow.unit == "fraction_of_gdp":
        times, how = 1 / _SHARES[flow.unit], f"taken as a {flow.unit.replace('_of_gdp', '')} of GDP"
    else:
        times = UNIT_SIZE[flow.unit] / (DT if flow.per == "period" else 1)
        how = f"taken in {flow.unit}s, " + (
            "each for its own period" if flow.per == "period" else "at an annual rate"
        )
    summed = flow.per == "period" and flow.unit not in _SHARES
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
        if gdp is not None and getattr(request, field).unit not in _SHARES:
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
        converged=found.peak.problem is None,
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
