"""What the kinds of fit request share."""

from datetime import date
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, ConfigDict, Field, model_validator

from debtsim.estimators.data import Curves, Series
from debtsim.estimators.periods import span
from debtsim.simulator import limits
from debtsim.simulator.grid import tenor_years
from debtsim.simulator.request import Cycle, Inflation
from debtsim.simulator.request.fields import NOT_BOOLEAN, Block, FieldError
from debtsim.simulator.request.versioned import Versioned, VersionedRequest

MOST_STARTS = 1_000


def _as_text(value: Any) -> Any:
    return value.isoformat()[:10] if isinstance(value, date) else value


def _known_period(text: str) -> str:
    span(text)
    return text


def _known_range(text: str) -> str:
    first, last = days_of(text)
    if last < first:
        raise ValueError(f"{text} ends before it starts")
    return text


def days_of(period_or_range: str) -> tuple[date, date]:
    first, _, last = period_or_range.partition(":")
    return span(first)[0], span(last or first)[1]


Period = Annotated[str, BeforeValidator(_as_text), AfterValidator(_known_period)]
Exclusions = Annotated[
    list[Annotated[str, BeforeValidator(_as_text), AfterValidator(_known_range)]],
    Field(max_length=100),
]
Transform = Literal["level", "log", "percent", "annual_percent", "fraction"]
Outliers = Literal["keep", "drop"]
Seasonality = Literal["auto", "remove", "keep"]
Starts = Annotated[int, Field(ge=1, le=MOST_STARTS), NOT_BOOLEAN]
Seed = Annotated[int, Field(ge=0, lt=2**63), NOT_BOOLEAN]


class Window(Block):
    """The dates that a fit uses. A month or quarter counts if any of its days do."""

    start: Period | None = None
    """As 1990, 1990Q1, 1990-01 or 1990-01-31. By default the data's first."""
    end: Period | None = None
    """By default the data's last."""

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        first, last = self.days
        if last < first:
            raise FieldError(["end"], f"{self.end} is before the start, {self.start}")
        return self

    @property
    def days(self) -> tuple[date, date]:
        return span(self.start or "1800")[0], span(self.end or "2500")[1]


class Job(Window, VersionedRequest):
    """A request of any kind."""


class CurveJob(Job):
    """The fit of a family of yield curves. Its result's `model` is a request's `model.curve`."""

    curves: Curves


class EarlierFit(Versioned, Block):
    """The part of an earlier fit's result that a later fit needs. The whole result will do."""

    model_config = ConfigDict(extra="ignore", from_attributes=True)
    kept_as = "result"


class FittedCycle(EarlierFit):
    model: Cycle
    filtered: list[Series] = Field(max_length=3)
    """Each regime's filtered probability, by quarter."""

    @model_validator(mode="after")
    def _one_series_a_regime(self) -> Self:
        if len(self.filtered) != len(self.model.means):
            raise FieldError(["filtered"], "expected a series for each of the model's regimes")
        for i, series in enumerate(self.filtered):
            if any(value is not None and not 0 <= value <= 1 for value in series.values):
                raise FieldError(["filtered", i], "expected probabilities, from 0 to 1")
        return self


class FittedInflation(EarlierFit):
    model: Inflation
    rates: Series
    """Annualised log inflation, by quarter."""


def comma_separated(value: Any) -> Any:
    return [part.strip() for part in value.split(",")] if isinstance(value, str) else value


def _tenors_or_all(tenors: list[str]) -> list[str]:
    if tenors != ["all"]:
        for tenor in tenors:
            tenor_years(tenor)
    return tenors


TenorChoice = Annotated[
    list[str],
    Field(min_length=1, max_length=limits.CURVE_TENORS),
    BeforeValidator(comma_separated),
    AfterValidator(_tenors_or_all),
]
