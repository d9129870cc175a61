"""The options of the frontier, the sweep and the stress test.

Each is a block of the simulation request, so one file serves every command.
"""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, PlainValidator, field_validator, model_validator

from debtsim.simulator import limits
from debtsim.simulator.request.debt import Signal
from debtsim.simulator.request.fields import (
    NOT_BOOLEAN,
    Block,
    FieldError,
    Name,
    NominalRate,
    SignedAmount,
    omitted,
    require_unique,
)
from debtsim.simulator.request.stress import Shock, Shocks

MeasureName = Literal[
    "cost_at_risk",
    "relative_cost_at_risk",
    "tail_cost_at_risk",
    "conditional_cost_volatility",
    "deficit_at_risk",
    "relative_deficit_at_risk",
    "conditional_budget_volatility",
    "debt_at_risk",
    "mean_charges",
    "mean_deficit",
    "mean_debt",
]


def _year(value: Any) -> int | str:
    # A plain union would report a bad value twice, once for each form.
    if isinstance(value, str) and value.isascii() and value.isdigit() and len(value) < 9:
        value = int(value)
    if value in ("last", "worst", "total") or (type(value) is int and value >= 1):
        return value  # type: ignore[no-any-return]
    raise ValueError(f"expected a year from 1, or last, worst or total; got {str(value)[:40]!r}")


_When = int | Literal["last", "worst", "total"]


class Measure(Block):
    """One figure of a strategy, of which more is worse."""

    measure: MeasureName = "relative_cost_at_risk"
    """The deficit is after interest, so `deficit_at_risk` is minus a result's budget-at-risk."""
    scale: Literal["amount", "gdp"] = "amount"
    """With `gdp`, each path's figure is divided by its own GDP."""
    year: Annotated[_When, PlainValidator(_year, json_schema_input_type=_When)] = "last"
    """A number, the `last`, the `worst`, or the `total` of all. Volatilities take all years."""

    @property
    def subject(self) -> Literal["charges", "deficit", "debt"]:
        if "deficit" in self.measure or "budget" in self.measure:
            return "deficit"
        return "debt" if "debt" in self.measure else "charges"

    @model_validator(mode="after")
    def _year_suits(self) -> Self:
        if "volatility" in self.measure and self.year != "last":
            raise FieldError(["year"], "a conditional volatility is of all years; leave it out")
        if self.subject == "debt" and self.year == "total":
            raise FieldError(["year"], "the debt is a stock, and has no total over years")
        return self


class _Range(Block):
    min: float | None = omitted(None)
    max: float | None = omitted(None)

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.min is None and self.max is None:
            raise ValueError("expected min, max or both")
        if self.min is not None and self.max is not None and self.min > self.max:
            raise FieldError(["max"], f"{self.max:g} is below min, {self.min:g}")
        return self


_Fraction = Annotated[float, Field(ge=0, le=1), NOT_BOOLEAN]
_Years = Annotated[float, Field(ge=0, le=limits.TENOR_YEARS), NOT_BOOLEAN]


class ShareRange(_Range):
    min: _Fraction | None = omitted(None)
    max: _Fraction | None = omitted(None)


class YearsRange(_Range):
    min: _Years | None = omitted(None)
    max: _Years | None = omitted(None)


class Constraints(Block):
    """But for `weights`, these bound the whole debt, as a mean over paths."""

    weights: Annotated[dict[str, ShareRange], Field(max_length=limits.INSTRUMENTS)] = omitted({})
    """By instrument, in the terms of the frontier's rule."""
    average_maturity_years: YearsRange | None = omitted(None)
    average_refixing_years: YearsRange | None = omitted(None)
    share_maturing_within_year: ShareRange | None = omitted(None)
    share_refixing_within_year: ShareRange | None = omitted(None)
    linked_share: ShareRange | None = omitted(None)
    foreign_share: ShareRange | None = omitted(None)
    from_year: Annotated[int, Field(ge=1), NOT_BOOLEAN] | None = omitted(None)
    """They hold at the end of this year and of each later one. By default only of the last."""


class FrontierOptions(Block):
    """What `debtsim frontier` searches."""

    risk: Measure = Measure()
    points: Annotated[int, Field(ge=2, le=limits.FRONTIER_POINTS), NOT_BOOLEAN] = 15
    constraints: Constraints = Constraints()
    rule: Literal["stock_shares", "issuance_shares"] = "stock_shares"
    """Both reach the same strategies. It decides what weights, and bounds on them, mean."""
    debt_growth: NominalRate | None = omitted(None)
    """For `stock_shares`. By default the baseline strategy's."""
    tilts: Annotated[list[Signal], Field(max_length=3)] = omitted([])
    """The signals whose tilts are searched too."""
    worst_over_models: bool = omitted(False)
    """Whether risk is the highest under `model` and all of `models`."""
    search_paths: Annotated[int, Field(ge=100, le=limits.PATHS), NOT_BOOLEAN] | None = omitted(None)
    """By default the request's paths, up to 5,000. They are not the paths that value the points."""

    @model_validator(mode="after")
    def _is_a_search(self) -> Self:
        if self.risk.measure.startswith("mean_"):
            raise FieldError(["risk", "measure"], f"{self.risk.measure} is not a measure of risk")
        if self.rule != "stock_shares" and self.debt_growth:
            raise FieldError(["debt_growth"], f"only stock_shares uses it, not {self.rule}")
        if len(set(self.tilts)) < len(self.tilts):
            raise FieldError(["tilts"], "a signal is named twice")
        return self


class SweptField(Block):
    """A number of the request, with either `values` or `low` and `high`."""

    field: Name
    """Such as `model.fiscal.volatility`, `instruments[10y].spread` or `shocks[0].size`. With `+`
    after it, the values are added to the request's, in every entry of a list."""
    values: Annotated[list[SignedAmount], Field(max_length=limits.SWEEP_VALUES)] = omitted([])
    low: SignedAmount | None = omitted(None)
    high: SignedAmount | None = omitted(None)
    steps: Annotated[int, Field(ge=2, le=limits.SWEEP_VALUES), NOT_BOOLEAN] = omitted(5)
    """How many values, evenly from `low` to `high`."""

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        ends = (self.low, self.high)
        if self.values and (ends != (None, None) or self.steps != 5):
            raise FieldError(["values"], "give these, or low and high, not both")
        if self.values:
            return self
        if self.low is None or self.high is None:
            raise FieldError(["low" if self.low is None else "high"], "required without values")
        if self.low >= self.high:
            raise FieldError(["high"], f"expected more than low, {self.low:g}")
        return self


class SweepOptions(Block):
    """What `debtsim sweep` varies, one field at a time."""

    fields: Annotated[list[SweptField], Field(max_length=limits.SWEEP_FIELDS)] = omitted([])
    """By default the budget, growth and rates by a point either way, and the rest by a fifth."""
    risk: Measure = Measure()


class StressScenario(Block):
    name: Name
    shocks: Annotated[Shocks, Field(min_length=1)]


class Limit(Measure):
    value: SignedAmount
    """The limit is broken once the measure reaches this."""

    @model_validator(mode="after")
    def _is_a_fraction(self) -> Self:
        """A limit in per cent would hold under any shock."""
        most = 10 if self.subject == "debt" else 1
        if self.scale == "gdp" and abs(value := self.value) >= most:
            raise FieldError(
                ["value"],
                f"expected a fraction of GDP, got {value:g}; for {value:g}% write {value / 100:g}",
            )
        return self


class ReverseStress(Block):
    """Asks for the smallest shock that breaks a limit."""

    shock: Shock
    """Its `size` is the largest that is tried, and gives the direction."""
    limit: Limit

    @model_validator(mode="after")
    def _has_a_direction(self) -> Self:
        if not self.shock.size:
            raise FieldError(["shock", "size"], "expected the largest size to try, not 0")
        return self


class StressOptions(Block):
    """What `debtsim stress` tries."""

    scenarios: Annotated[list[StressScenario], Field(max_length=limits.SCENARIOS)] | None = omitted(
        None
    )
    """By default a standard set that suits the request, both today and some years on."""
    reverse: Annotated[list[ReverseStress], Field(max_length=limits.REVERSE_STRESSES)] = omitted([])
    risk: Measure = Measure(measure="cost_at_risk")

    @field_validator("risk", mode="before")
    @classmethod
    def _keeps_its_measure(cls, risk: Any) -> Any:
        """`Measure`'s default is above the mean, so it hides what a shock adds to all paths."""
        return {"measure": "cost_at_risk"} | risk if isinstance(risk, dict) else risk

    @model_validator(mode="after")
    def _names_differ(self) -> Self:
        require_unique("scenarios", (scenario.name for scenario in self.scenarios or []))
        return self
