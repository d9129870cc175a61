"""Yield-curve models, and the quoted curves that anchor them."""

from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from simulator import limits
from simulator.grid import STEPS_PER_YEAR
from simulator.request.fields import (
    NOT_BOOLEAN,
    Block,
    FieldError,
    PositiveRate,
    Rate,
    Tenors,
)
from simulator.request.presets import CURVES, PresetBlock, Presets, named

RateType = Literal["zero", "par"]
Compounding = Literal["continuous", "annual", "semiannual", "quarterly", "monthly"]
Rates = Annotated[list[Rate], Field(max_length=limits.CURVE_TENORS)]
RiskPrice = Annotated[float, Field(ge=-50, le=50), NOT_BOOLEAN]


class Quotes(Block):
    """A curve as it is quoted."""

    tenors: Tenors
    rates: Rates
    type: RateType
    compounding: Compounding
    """For par rates, this is also how often the coupon is paid."""

    @model_validator(mode="after")
    def _one_rate_a_tenor(self) -> Self:
        if len(self.rates) != len(self.tenors):
            raise FieldError(
                ["rates"],
                f"expected one for each of the {len(self.tenors)} tenors, got {len(self.rates)}",
            )
        return self


class StochasticCurve(Block):
    """What every random curve takes, to tie it to the market and to the user's view."""

    today: Quotes | None = None
    """The curve at `as_of`. The starting factors are fitted to it."""
    long_run: Quotes | None = None
    """The average curve in the long run. Its type and compounding default to `today`'s."""
    half_life_years: Annotated[float, Field(gt=0), NOT_BOOLEAN] = 5.0
    """How fast the gap between `today` and the model fades."""

    @model_validator(mode="before")
    @classmethod
    def _quote_long_run_as_today(cls, value: Any) -> Any:
        if isinstance(value, dict) and isinstance(value.get("long_run"), dict):
            today = value.get("today")
            if isinstance(today, dict | Quotes):
                style = {k: v for k, v in dict(today).items() if k in ("type", "compounding")}
                return value | {"long_run": style | value["long_run"]}
        return value


class CirFactor(Block):
    """dy = κ(θ − y) dt + σ √y dW, priced with κ + λ in place of κ."""

    kappa: Annotated[float, Field(gt=0, le=100), NOT_BOOLEAN]
    theta: PositiveRate
    sigma: PositiveRate
    risk_price: RiskPrice
    """λ. Negative values give a positive term premium."""
    initial: PositiveRate | None = None
    """Needed unless the curve has `today`, whose fit replaces it."""


class CirCurve(StochasticCurve, PresetBlock):
    """One to three independent Cox-Ingersoll-Ross factors."""

    presets: ClassVar[Presets] = CURVES

    kind: Literal["cir"] = "cir"
    factors: list[CirFactor] = Field(min_length=1, max_length=3)
    recession_risk_price: RiskPrice | None = None
    """The first factor's λ when a recession is certain. Without it, λ is constant."""
    lead_quarters: Annotated[int, Field(ge=0, le=40), NOT_BOOLEAN] = 0
    """How far ahead the curve sees recessions."""
    shift: Rate = 0.0
    """Added to every zero rate. Negative to allow negative rates."""
    recession_shift: Rate = 0.0
    """How far the short rate moves as the probability of recession goes from 0 to 1."""
    inflation_loading: Annotated[float, Field(ge=-5, le=5), NOT_BOOLEAN] = 0.0
    """How far the short rate moves for each point of inflation above its mean."""

    @model_validator(mode="after")
    def _has_a_start(self) -> Self:
        for i, factor in enumerate(self.factors):
            if factor.initial is None and self.today is None:
                raise FieldError(["factors", i, "initial"], "required when there is no `today`")
        return self


class PathCurve(Block):
    """The same curves on every path: a scenario, or a replay of history."""

    kind: Literal["path"] = "path"
    tenors: Tenors
    zero_rates: list[Rates] = Field(
        min_length=1, max_length=limits.HORIZON_YEARS * STEPS_PER_YEAR + 1
    )
    """Continuously compounded, a row for each quarter from `as_of`. The last row repeats."""
    shift: Rate = 0.0
    """Added to every zero rate."""

    @model_validator(mode="after")
    def _one_rate_a_tenor(self) -> Self:
        for i, row in enumerate(self.zero_rates):
            if len(row) != len(self.tenors):
                raise FieldError(
                    ["zero_rates", i],
                    f"expected a rate for each of the {len(self.tenors)} tenors, got {len(row)}",
                )
        return self


def _kind_of_preset(value: Any) -> Any:
    value = named(value)
    return {"kind": "cir"} | value if isinstance(value, dict) and "preset" in value else value


Curve = Annotated[
    CirCurve | PathCurve, Field(discriminator="kind"), BeforeValidator(_kind_of_preset)
]
