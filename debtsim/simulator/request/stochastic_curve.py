"""Quoted curves, and what every family of random curves has in common."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from debtsim.simulator import limits
from debtsim.simulator.request.fields import (
    NOT_BOOLEAN,
    Block,
    FieldError,
    NominalRate,
    Rate,
    Tenor,
    Tenors,
    omitted,
)
from debtsim.simulator.request.fitted import DataDate, FittedBlock

RateType = Literal["zero", "par"]
Compounding = Literal["continuous", "annual", "semiannual", "quarterly", "monthly"]
Rates = Annotated[list[NominalRate], Field(max_length=limits.CURVE_TENORS)]
USUAL_HALF_LIFE = 5.0  # years


class Quotes(Block):
    """A curve as it is quoted."""

    tenors: Tenors
    rates: Rates
    type: RateType
    compounding: Compounding
    """For par rates, this is also how often the coupon is paid."""
    date: DataDate | None = omitted(None)
    """When they were quoted. A run warns if `today`'s is far from its `as_of`."""

    @model_validator(mode="after")
    def _one_rate_a_tenor(self) -> Self:
        if len(self.rates) != len(self.tenors):
            raise FieldError(
                ["rates"],
                f"expected one for each of the {len(self.tenors)} tenors, got {len(self.rates)}",
            )
        return self


class StochasticCurve(FittedBlock):
    """What every random curve takes, to tie it to the market and to the user's view."""

    today: Quotes | None = None
    """The curve at `as_of`. The starting factors are fitted to it."""
    long_run: Quotes | None = None
    """Where the mean curve goes, whatever the model's own drift. Its type and compounding
    default to `today`'s."""
    half_life_years: Annotated[float, Field(gt=0), NOT_BOOLEAN] = USUAL_HALF_LIFE
    """The time that mean rates take to go half way to `long_run`. With no `long_run`, it is that
    of the gap between `today` and the model."""
    shift: Rate = 0.0
    """Added to every zero rate. With `cir`, negative to allow negative rates."""
    longest_tenor: Tenor | None = omitted(None)
    """The longest in the data that it was fitted to. A longer instrument gets a warning."""

    @property
    def has_shocks(self) -> bool:
        """Whether its short rate has a shock that an exchange rate can share."""
        return True

    @property
    def follows_inflation(self) -> bool:
        """Whether it needs `model.inflation`."""
        return False

    @property
    def has_uncertainty(self) -> bool:
        """Whether paths can draw their own parameters, from its `uncertainty` field."""
        return getattr(self, "uncertainty", None) is not None

    def stated_rates(self) -> list[float]:
        """Its figures that are rates, and so might have been typed in per cent."""
        quoted = [quotes.rates for quotes in (self.today, self.long_run) if quotes]
        return [self.shift, *(rate for rates in quoted for rate in rates)]

    @model_validator(mode="before")
    @classmethod
    def _quote_long_run_as_today(cls, value: Any) -> Any:
        if isinstance(value, dict) and isinstance(value.get("long_run"), dict):
            today = value.get("today")
            if isinstance(today, dict | Quotes):
                style = {k: v for k, v in dict(today).items() if k in ("type", "compounding")}
                return value | {"long_run": style | value["long_run"]}
        return value
