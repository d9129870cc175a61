"""What a backtest is asked to do. `docs/backtests.md` gives the defaults and the limits."""

from collections.abc import Mapping
from typing import Annotated, Any, Self

from pydantic import AfterValidator, BeforeValidator, ConfigDict, Field, model_validator

from debtsim.estimators.data import Curves
from debtsim.estimators.fits import CURVE_KINDS, validate_fit
from debtsim.estimators.request import Period, Seed, Window, comma_separated
from debtsim.simulator.errors import InputError
from debtsim.simulator.grid import tenor_years
from debtsim.simulator.request import Model, SimulationRequest, validate
from debtsim.simulator.request.fields import (
    NOT_BOOLEAN,
    Block,
    FieldError,
    Name,
    Tenor,
    Tenors,
    require_unique,
    suggest,
)
from debtsim.simulator.request.versioned import VersionedRequest

STRATEGIES = 20
PATHS = 100_000
HORIZON_YEARS = 30

# Enough to check a family's options by, without checking the whole history once for each.
_ANY_CURVES = {"dates": ["2000-01-31"], "tenors": ["1Y"], "rates": [[0.0]]}


def months_of(length: str) -> int:
    return round(12 * tenor_years(length))


def _whole(months: int, what: str) -> AfterValidator:
    def check(length: str) -> str:
        count = 12 * tenor_years(length) / months
        if abs(count - round(count)) > 1e-9 or not round(count):
            raise ValueError(f"expected whole {what}, such as 6M or 2Y, got {length}")
        if tenor_years(length) > HORIZON_YEARS:
            raise ValueError(f"expected at most {HORIZON_YEARS}Y, got {length}")
        return length

    return AfterValidator(check)


def _ascending(lengths: list[str]) -> list[str]:
    return [length for _, length in sorted({months_of(each): each for each in lengths}.items())]


def _by_kind(value: Any) -> Any:
    return {"kind": value} if isinstance(value, str) else value


Months = Annotated[Tenor, _whole(1, "months")]
Quarters = Annotated[Tenor, _whole(3, "quarters")]
_FEW = Field(min_length=1, max_length=12)
_LISTED = BeforeValidator(comma_separated)


class Family(Block):
    """A kind of curve fit, with any of that fit's options beside it."""

    model_config = ConfigDict(extra="allow")

    kind: Name
    name: Name | None = None
    """By default its kind."""

    @property
    def label(self) -> str:
        return self.name or self.kind

    def fit_request(self, curves: Curves | Mapping[str, Any]) -> dict[str, Any]:
        return (self.model_extra or {}) | {"kind": self.kind, "curves": curves}

    @model_validator(mode="after")
    def _fits_curves_alone(self) -> Self:
        if self.kind not in CURVE_KINDS:
            known = suggest(self.kind, CURVE_KINDS)
            raise FieldError(["kind"], f"{self.kind[:60]!r} is no family of curves; {known}")
        for option, value in (self.model_extra or {}).items():
            if option in ("curves", "start", "end"):
                raise FieldError([option], "every family takes the backtest's own; leave it out")
            values = value if isinstance(value, list | tuple) else [value]
            if not all(isinstance(each, str | int | float | None) for each in values):
                raise FieldError(
                    [option],
                    "a backtest fits curves alone, since other data and earlier fits would bring "
                    "in what was not known at the time; leave it out",
                )
        try:
            validate_fit(self.fit_request(_ANY_CURVES))
        except InputError as error:
            where, message = error.problems[0]
            raise FieldError([where], message) from None
        return self


NamedFamily = Annotated[Family, BeforeValidator(_by_kind, json_schema_input_type=Family | str)]


class BacktestRequest(Window, VersionedRequest):
    """A simulation to run from past dates. No curve before `start` or after `end` is used."""

    simulation: SimulationRequest
    """Its debt, strategies and budget are used, and its curve is not."""
    curves: Curves
    """The history. The last curve of each month is taken."""
    families: Annotated[list[NamedFamily], _FEW, _LISTED] | None = None
    """By default every kind of curve fit, with its default options."""
    first_origin: Period | None = None
    """The first date to forecast from. By default ten years into the history, or halfway."""
    last_origin: Period | None = None
    """By default the last that has an outcome."""
    every: Months | None = None
    """The time between origins. By default the least of 3M, 6M and 1Y that gives 40 or fewer."""
    window: Months | None = None
    """Fits only so much of the past at each origin. By default all of it."""
    horizons: Annotated[list[Quarters], _FEW, _LISTED, AfterValidator(_ascending)] | None = None
    """By default those of 3M, 1Y, 2Y, 5Y and 10Y that the history and the simulation allow."""
    tenors: Annotated[Tenors, _FEW, _LISTED] | None = None
    """The par rates to test. By default those of 3M, 2Y and 10Y that the history has."""
    parameter_uncertainty: Annotated[bool, Field(strict=True)] | None = None
    """Whether paths draw their parameters from each refit's. By default as the simulation does."""
    paths: Annotated[int, Field(ge=100, le=PATHS), NOT_BOOLEAN] | None = None
    """At each origin. By default the simulation's, but from 1,000 to 10,000."""
    seed: Seed | None = None
    """By default the simulation's. With neither, one is drawn and reported."""

    @property
    def draws_parameters(self) -> bool:
        own = self.parameter_uncertainty
        return self.simulation.model.parameter_uncertainty if own is None else own

    @model_validator(mode="after")
    def _can_be_reported(self) -> Self:
        if not isinstance(model := self.simulation.model, Model):
            raise FieldError(
                ["simulation", "model", "kind"],
                f"a backtest puts each family's curve in the model, and a {model.kind} model "
                "takes none",
            )
        require_unique("families", [family.label for family in self.families or []])
        if (count := len(self.simulation.strategies)) > STRATEGIES:
            raise FieldError(
                ["simulation", "strategies"], f"there are {count:,}; a backtest takes {STRATEGIES}"
            )
        for i, tenor in enumerate(self.tenors or []):
            if abs(4 * tenor_years(tenor) - round(4 * tenor_years(tenor))) > 1e-9:
                raise FieldError(["tenors", i], f"expected whole quarters, got {tenor}")
        return self


def nested(document: Mapping[str, Any]) -> dict[str, Any]:
    """A simulation's fields may stand beside the backtest's own, in place of `simulation`."""
    names = {str(name).casefold() for name in document}
    if "simulation" in names or not names & {"strategies", "portfolio", "model"}:
        return dict(document)
    own = BacktestRequest.model_fields.keys() - SimulationRequest.model_fields.keys()
    simulation = {name: value for name, value in document.items() if name not in own}
    return {name: document[name] for name in own & document.keys()} | {"simulation": simulation}


def validate_backtest(request: Any) -> BacktestRequest:
    """`request` as its model, or an `InputError`."""
    return validate(BacktestRequest, nested(request) if isinstance(request, Mapping) else request)
