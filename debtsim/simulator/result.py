"""What a simulation returns.

Amounts are in the request's currency and unit, and rates and shares are fractions. A list has an
entry for each year. A field that ends in `_se` is the Monte Carlo standard error of its namesake.
"""

from collections.abc import Mapping
from datetime import date
from typing import TYPE_CHECKING, Annotated, Any, Literal, TypeVar

from pydantic import ConfigDict, Field
from pydantic.json_schema import SkipJsonSchema

from debtsim.simulator import __version__, limits
from debtsim.simulator.caveats import Caveats, caveats_of
from debtsim.simulator.figures import Figures as Figures
from debtsim.simulator.model_risk import ModelComparison, ParameterUncertainty
from debtsim.simulator.notices import Notice
from debtsim.simulator.request.fields import Kind, Unit, omitted
from debtsim.simulator.request.stress import Shock
from debtsim.simulator.request.versioned import Versioned
from debtsim.simulator.versions import current

if TYPE_CHECKING:
    import pandas as pd

    from debtsim.simulator.request import SimulationRequest

T = TypeVar("T")
# Left out of the JSON when the request did not ask for it. A null means "undefined" instead.
IfAsked = Annotated[T | None, Field(exclude_if=lambda value: value is None)]
Yearly = list[float]
Notices = Annotated[list[Notice], Field(exclude_if=lambda notices: not notices)]
# Null in a year in which no path has any debt.
YearlyRatio = list[float | None]
LineKind = Literal[Kind, "loan", "class"]
RankedFigure = Literal[
    "cost",
    "cost_at_risk",
    "conditional_cost_volatility",
    "interest",
    "interest_at_risk",
    "deficit_at_risk",
]


class Year(Figures):
    year: int
    start: date
    """The year runs from the close of this day."""
    end: date
    part_of_year: IfAsked[float] = None
    """The length of a short first year. Its amounts are for that time alone."""


class Average(Figures):
    mean: Yearly
    mean_se: Yearly


class Fan(Average):
    quantiles: dict[str, Yearly]
    """By level: p05, p25, p50, p75 and p95."""


class DebtCharges(Fan):
    std: Yearly
    std_se: Yearly
    cost_at_risk: Yearly
    """The quantile at the request's confidence."""
    cost_at_risk_se: Yearly
    relative_cost_at_risk: Yearly
    """Cost-at-risk less the mean."""
    relative_cost_at_risk_se: Yearly
    tail_cost_at_risk: Yearly
    """The mean of the paths at or above cost-at-risk."""
    tail_cost_at_risk_se: Yearly


class Debt(Average):
    """The gross stock at each year's end."""

    quantiles: IfAsked[dict[str, Yearly]] = None
    shares: IfAsked[dict[str, YearlyRatio]] = None
    """By instrument, with what is left of the old debt under "opening portfolio"."""
    shares_se: IfAsked[dict[str, YearlyRatio]] = None
    linked_share: IfAsked[YearlyRatio] = None
    """Of old and new linkers together."""
    linked_share_se: IfAsked[YearlyRatio] = None
    cash: IfAsked[Yearly] = None
    cash_se: IfAsked[Yearly] = None


class Budget(Average):
    """The balance after interest. A deficit is negative."""

    budget_at_risk: Yearly
    """The balance is at least this, at the request's confidence."""
    budget_at_risk_se: Yearly
    deficit_probability: Yearly
    deficit_probability_se: Yearly


class Refinancing(Figures):
    """Means over paths. Times are in years."""

    gross_issuance: dict[str, Yearly]
    gross_issuance_se: dict[str, Yearly]
    redemptions: Yearly
    redemptions_se: Yearly
    rollovers: Yearly
    """The redemptions of what the same year issued."""
    rollovers_se: Yearly
    gross_financing_needs: Yearly
    """Redemptions less rollovers, plus the cash deficit."""
    gross_financing_needs_se: Yearly
    gross_financing_needs_to_gdp: IfAsked[Yearly] = None
    gross_financing_needs_to_gdp_se: IfAsked[Yearly] = None
    implied_interest_rate: YearlyRatio
    """Mean interest over the year's mean debt net of cash. Null unless that debt is positive."""
    implied_interest_rate_se: YearlyRatio
    average_maturity_years: YearlyRatio
    average_maturity_years_se: YearlyRatio
    average_refixing_years: YearlyRatio
    average_refixing_years_se: YearlyRatio
    share_maturing_within_year: YearlyRatio
    share_maturing_within_year_se: YearlyRatio
    share_refixing_within_year: YearlyRatio
    share_refixing_within_year_se: YearlyRatio


class ForeignShares(Figures):
    """Means over paths of the share that is in foreign currency."""

    share_of_debt: YearlyRatio
    share_of_debt_se: YearlyRatio
    share_of_debt_service: YearlyRatio
    """Of the year's cash interest and redemptions less rollovers."""
    share_of_debt_service_se: YearlyRatio


class Buybacks(Figures):
    """Means over paths, for buybacks and switches together."""

    principal: Yearly
    principal_se: Yearly
    paid: Yearly
    paid_se: Yearly
    gain: Yearly
    """Principal less what was paid. A loss is negative."""
    gain_se: Yearly


class TotalCharges(Figures):
    """The distribution of each path's charges summed over the horizon, undiscounted."""

    mean: float
    mean_se: float
    std: float
    std_se: float
    cost_at_risk: float
    cost_at_risk_se: float
    relative_cost_at_risk: float
    relative_cost_at_risk_se: float
    tail_cost_at_risk: float
    tail_cost_at_risk_se: float
    quantiles: dict[str, float]


class Horizon(Figures):
    """Measures over the whole horizon. Those of change are null without two whole years."""

    mean_yearly_charges: float
    mean_yearly_charges_se: float
    mean_yearly_interest: IfAsked[float] = None
    """The charges are this, plus revaluation, less the gain on buybacks."""
    mean_yearly_interest_se: IfAsked[float] = None
    mean_yearly_revaluation: IfAsked[float] = None
    mean_yearly_revaluation_se: IfAsked[float] = None
    mean_yearly_buyback_gain: IfAsked[float] = None
    mean_yearly_buyback_gain_se: IfAsked[float] = None
    average_cost: float | None
    """Mean yearly charges over mean debt net of cash. Null unless that debt is positive."""
    average_cost_se: float | None
    total_charges: TotalCharges
    conditional_cost_volatility: float | None
    """How far a year's charges stray from what the year before foretold."""
    conditional_cost_volatility_se: float | None
    conditional_budget_volatility: float | None = None
    """The same for the budget balance. Null with `detail: costs`."""
    conditional_budget_volatility_se: float | None = None
    yearly_rise_at_risk: float | None
    """The quantile of the year-on-year rise in charges, over all years and paths."""
    yearly_rise_at_risk_se: float | None
    difference_from_baseline: float
    """In mean yearly charges, on the same paths."""
    difference_from_baseline_se: float


class StrategyResult(Figures):
    # A group of the table of measures needs a field here only to describe it.
    model_config = ConfigDict(extra="allow")
    __pydantic_extra__: dict[str, DebtCharges | Fan | Average] = Field(init=False)

    name: str
    debt_charges: DebtCharges
    """Interest, plus the revaluation of foreign debt, less the gain on buybacks."""
    interest: IfAsked[DebtCharges] = None
    """Given when the charges hold anything else."""
    revaluation: IfAsked[DebtCharges] = None
    buybacks: IfAsked[Buybacks] = None
    hedging: IfAsked[Fan] = None
    """What its commodity hedges pay, net of their cost. It is in the budget, not the charges."""
    debt: Debt
    debt_charges_to_gdp: IfAsked[DebtCharges] = None
    debt_to_gdp: IfAsked[Fan] = None
    interest_to_revenue: IfAsked[DebtCharges] = None
    budget: IfAsked[Budget] = None
    refinancing: IfAsked[Refinancing] = None
    foreign: IfAsked[ForeignShares] = None
    redemption_profile: IfAsked[Average] = None
    """Of the debt at the horizon: the principal due in each year after it."""
    horizon: Horizon


class Gaps(Figures):
    """Each strategy's figure less that of the strategy `against`, on the same paths."""

    figure: RankedFigure
    """`cost` and `interest` are yearly means over the horizon. One at risk is of the last year."""
    against: str
    gap: dict[str, float]
    gap_se: dict[str, float]


class PortfolioIndicators(Figures):
    """A portfolio by its actual dates, in home currency. Ratios are null when it has no debt.

    Figures of interest are also null when there is floating debt and no curve to give its rate.
    """

    total: float
    cash: float
    totals_by_kind: dict[LineKind, float]
    counts_by_kind: dict[LineKind, int]
    foreign_totals: dict[str, float]
    """By foreign currency."""
    maturing_within_year: float
    average_maturity_years: float | None
    average_refixing_years: float | None
    share_maturing_within_year: float | None
    share_refixing_within_year: float | None
    foreign_share: float | None
    foreign_share_of_debt_service: float | None
    """Of the principal and interest that fall due within a year."""
    interest_within_year: float | None
    """On this debt alone, at today's rates, prices and exchange rates."""
    implied_interest_rate: float | None
    """The mean rate that the debt pays at `as_of`, with linkers at their real coupons."""
    interest_to_revenue: IfAsked[float] = None
    """That rate on the whole debt, over the first year's revenue."""
    redemption_profile: list[float]
    """The principal due in each year, up to the last maturity."""


class OpeningCurve(Figures):
    """The model's curve at `as_of`."""

    tenors: list[str]
    zero_rates: list[float]
    """Continuously compounded."""
    factors: list[float]


class Assumptions(Figures):
    """The economy that every strategy met. Rates and GDP are at each year's end."""

    portfolio: PortfolioIndicators
    curve: OpeningCurve
    short_rate: Fan
    ten_year_rate: Fan
    """The par rate."""
    growth: Fan
    """Log growth over the year, real or nominal as the cycle is."""
    recession_frequency: Average | SkipJsonSchema[None] = omitted(None)
    """The share of the year's quarters spent in regime 0, if the model has recessions."""
    fiscal_balance: Fan
    """The year's balance, on the request's basis, before any hedge."""
    fiscal_balance_to_gdp: IfAsked[Fan] = None
    """Each step's balance over the GDP of that time. With `scale: gdp`, its mean is the plan."""
    stress_frequency: IfAsked[Average] = None
    """The share of the year spent in the stress regime."""
    stress_so_far: IfAsked[Average] = None
    """The share of paths that have met it by the year's end."""
    inflation: IfAsked[Fan] = None
    gdp: IfAsked[Fan] = None
    exchange_rates: IfAsked[dict[str, Fan]] = None
    """By currency: what one unit of it costs."""
    foreign_short_rates: IfAsked[dict[str, Fan]] = None
    commodity_prices: IfAsked[dict[str, Fan]] = None
    """By commodity: the year's average spot price, in its own currency."""


class VersionedResult(Versioned, Figures):
    kept_as = "result"

    format_version: int = current("result")

    @classmethod
    def _may_be_old(cls, fields: Mapping[str, Any]) -> bool:
        """Every result is written with its version, so one with none is only now being made."""
        return "format_version" in fields


class RunResult(VersionedResult):
    """What every result of simulated paths opens with."""

    engine_version: str
    currency: str
    unit: Unit
    as_of: date
    paths: int
    sampling: Literal["independent", "sobol"] = "independent"
    seed: int
    confidence: float
    basis: Literal["primary", "overall"]
    baseline: str
    years: list[Year]
    shocks: IfAsked[list[Shock]] = None
    """The request's own, under which every figure stands."""
    caveats: IfAsked[Caveats] = None
    warnings: list[str]
    notices: Notices = Field(default_factory=list)
    """The codes and values behind `warnings`, but for those about files."""

    @property
    def replicates(self) -> int:
        """How many independent groups of paths the standard errors rest on."""
        return self.paths // limits.SOBOL_PATHS if self.sampling == "sobol" else self.paths


def heading_of(request: "SimulationRequest") -> dict[str, Any]:
    """The fields of a `RunResult`, for a seeded request. Its warnings have yet to be worded."""
    grid = request.grid()
    years = [
        Year(year=y, start=grid.year_end(y - 1), end=grid.year_end(y))
        for y in range(1, grid.years + 1)
    ]
    if grid.short_first_year:
        years[0].part_of_year = float(grid.year_lengths[0])
    stated = ("currency", "unit", "as_of", "paths", "seed", "confidence")
    return {name: getattr(request, name) for name in stated} | {
        "engine_version": __version__,
        "sampling": request.sampling or "independent",
        "basis": request.model.fiscal.basis,
        "baseline": request.baseline_strategy.name,
        "years": years,
        "shocks": request.shocks or None,
        "caveats": caveats_of(request),
        "warnings": [],
    }


class Precision(Figures):
    """Standard errors in yearly debt charges, as shares of their figures."""

    target: float
    achieved: float
    """The largest, among the means, costs-at-risk and tail costs-at-risk of every strategy."""
    reached: bool
    verdict: str


class SimulationResult(RunResult):
    precision: IfAsked[Precision] = None
    strategies: list[StrategyResult]
    gaps: IfAsked[list[Gaps]] = None
    """With 2 to 200 strategies."""
    assumptions: IfAsked[Assumptions] = None
    comparison: IfAsked[ModelComparison] = None
    """With `models`."""
    parameter_uncertainty: IfAsked[ParameterUncertainty] = None

    def gaps_in(self, figure: RankedFigure) -> dict[str, Gaps]:
        """By the strategy that they are against."""
        return {each.against: each for each in self.gaps or [] if each.figure == figure}

    def tables(self) -> "dict[str, pd.DataFrame]":
        """A pandas table for each group: by strategy and year, by strategy, or by year."""
        from debtsim.simulator.tables import result_tables

        return result_tables(self.model_dump())
