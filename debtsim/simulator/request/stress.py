"""What is laid over the model's paths: a rare stress regime, and named shocks."""

import math
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from debtsim.simulator import limits
from debtsim.simulator.numerics import Floats
from debtsim.simulator.request.fields import (
    NOT_BOOLEAN,
    Block,
    Currency,
    FieldError,
    Name,
    NominalRate,
    SignedAmount,
    Tenor,
    fraction_below,
    omitted,
)

_TOLERANCE = 1e-9  # years
Shift = Annotated[float, NOT_BOOLEAN, fraction_below(0.5)]
Rise = Annotated[float, Field(gt=-1), NOT_BOOLEAN, fraction_below(5)]
_Years = Annotated[float, Field(ge=0, le=limits.HORIZON_YEARS), NOT_BOOLEAN]


class StressRegime(Block):
    """A rare state of crisis, which begins and ends at random, whatever the cycle does."""

    probability: Annotated[float, Field(ge=0), NOT_BOOLEAN, fraction_below(1)]
    """The chance that it begins within a year of calm."""
    duration_quarters: Annotated[float, Field(ge=1, le=400), NOT_BOOLEAN]
    """How long it lasts, on average."""
    short_rate: Shift = 0.0
    """Added to home rates up to 3M while it lasts."""
    long_rate: Shift = 0.0
    """Added to home rates from 10Y on. Tenors between take a straight line."""
    spread: Shift = 0.0
    """Added to the yield of all new market debt, in any currency."""
    spreads: Annotated[dict[str, Shift], Field(max_length=limits.INSTRUMENTS)] = omitted({})
    """By instrument, on top of `spread`."""
    deficit: SignedAmount = 0.0
    """Added to the yearly deficit, on the scale of `model.fiscal`."""
    depreciation: Rise = 0.0
    """Foreign currencies rise by this share each time that it begins, and do not fall back."""


class _Timed(Block):
    start: _Years = 0.0
    """Years after `as_of`."""

    def in_force(self, times: Floats) -> Floats:
        """1 at each time after its start and up to its end, so today's market never moves."""
        after, years = times - self.start, getattr(self, "years", None)
        lasts = math.inf if years is None else years
        return ((after > _TOLERANCE) & (after <= lasts + _TOLERANCE)).astype(float)


class _Sized(_Timed):
    years: _Years | None = omitted(None)
    """How long it lasts. By default for good."""


class ParallelShift(_Sized):
    """Every short and par rate rises by `size`."""

    kind: Literal["parallel"] = "parallel"
    size: Shift
    currency: Currency | None = omitted(None)
    """Whose curve. By default the request's."""


class Twist(_Sized):
    """The ten-year rate less the three-month one rises by `size`."""

    kind: Literal["twist"] = "twist"
    size: Shift
    pivot: Tenor = "5Y"
    """The tenor whose rate does not move."""
    currency: Currency | None = omitted(None)


class SpreadShock(_Sized):
    """New market debt pays `size` more over the curve."""

    kind: Literal["spread"] = "spread"
    size: Shift
    instrument: Name | None = omitted(None)
    """By default all of them."""


class DeficitShock(_Sized):
    """The yearly deficit is `size` larger, on the scale of `model.fiscal`."""

    kind: Literal["deficit"] = "deficit"
    size: SignedAmount


class InflationShock(_Sized):
    """Yearly inflation is `size` higher, to the market's surprise: no yield moves."""

    kind: Literal["inflation"] = "inflation"
    size: NominalRate


class DepreciationShock(_Sized):
    """Foreign currency costs `size` more, as a share."""

    kind: Literal["depreciation"] = "depreciation"
    size: Rise
    currency: Currency | None = omitted(None)
    """By default all of them."""


class PriceShock(_Sized):
    """A commodity's price is `size` higher, as a share."""

    kind: Literal["commodity_price"] = "commodity_price"
    size: Rise
    commodity: Name | None = omitted(None)
    """By default all of them."""


class _Spell(_Timed):
    size: Annotated[int, Field(ge=0, le=4 * limits.HORIZON_YEARS), NOT_BOOLEAN]
    """How many quarters it lasts."""

    @property
    def years(self) -> float:
        return self.size / 4


class Recession(_Spell):
    """Every path is in recession, and then stays in it or recovers by the cycle's odds."""

    kind: Literal["recession"] = "recession"


class ClosedMarket(_Spell):
    """An instrument cannot be issued. The strategy's others take its part, in proportion."""

    kind: Literal["closed_market"] = "closed_market"
    instrument: Name
    instead: Name | None = omitted(None)
    """What takes all of its part. Needed if a strategy has nothing else without a cap."""

    @model_validator(mode="after")
    def _something_else(self) -> Self:
        if self.instead == self.instrument:
            raise FieldError(["instead"], "expected another instrument than the closed one")
        return self


AnyShock = (
    ParallelShift
    | Twist
    | SpreadShock
    | Recession
    | DeficitShock
    | InflationShock
    | DepreciationShock
    | PriceShock
    | ClosedMarket
)
Shock = Annotated[AnyShock, Field(discriminator="kind")]
Shocks = Annotated[list[Shock], Field(max_length=limits.SHOCKS)]
