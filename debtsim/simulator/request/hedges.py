"""A programme of hedging a commodity's price."""

from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from debtsim.simulator import limits
from debtsim.simulator.request.fields import (
    NOT_BOOLEAN,
    Block,
    FieldError,
    PositiveRate,
    Tenor,
    fraction_below,
    listed,
    omitted,
)

Volatility = Annotated[float, Field(ge=0), NOT_BOOLEAN, fraction_below(3)]
_Share = Annotated[float, Field(ge=0, le=1), NOT_BOOLEAN]


class Hedge(Block):
    """Each step's exposure is hedged `ahead` of it, or at `as_of` if that is later."""

    kind: Literal["futures", "puts"]
    """An importer buys futures, and its `puts` are calls."""
    share: Annotated[
        list[_Share],
        Field(min_length=1, max_length=limits.HORIZON_YEARS),
        BeforeValidator(listed, json_schema_input_type=float | list[float]),
    ]
    """Of the exposure, by the year that is covered."""
    ahead: Tenor = "1Y"
    cost: PositiveRate = 0.0
    """Fees and the dealer's margin, as a share of the value that is hedged."""
    strike: Annotated[float, Field(gt=0), NOT_BOOLEAN, fraction_below(5)] = omitted(1.0)
    """Puts: as a share of the futures price on the day that they are bought."""
    volatility: Volatility | None = omitted(None)
    """Puts: the yearly volatility at which they are priced. By default the model's own."""

    @model_validator(mode="after")
    def _fields_suit_kind(self) -> Self:
        if self.kind == "futures" and (self.strike != 1 or self.volatility is not None):
            raise FieldError(["strike" if self.strike != 1 else "volatility"], "only puts have it")
        return self
