"""The request for a fit of the `cir` curve."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from debtsim.estimators.request import (
    CurveJob,
    FittedCycle,
    FittedInflation,
    Seed,
    Starts,
    TenorChoice,
)
from debtsim.simulator.request.fields import NOT_BOOLEAN, FieldError


class CirRequest(CurveJob):
    """One to three Cox-Ingersoll-Ross factors."""

    kind: Literal["cir"] = "cir"
    factors: Annotated[int, Field(ge=1, le=3), NOT_BOOLEAN] = 2
    tenors: TenorChoice | None = None
    """Those to fit, or `all`. By default all of up to twelve, or else eleven from 3M to 30Y."""
    shift: Annotated[float, Field(ge=-0.2, le=0.2), NOT_BOOLEAN] | None = None
    """The floor of the short rate. By default 0, or estimated if any rate is below 0.5%."""
    means: Literal["estimated", "sample"] = "estimated"
    """`sample` sets each θ to its factor's mean over the sample, and keeps the fitted prices."""
    lead_quarters: Annotated[int, Field(ge=0, le=40), NOT_BOOLEAN] = 4
    """With a cycle: how far ahead the curve sees recessions."""
    starts: Starts = 8
    seed: Seed = 0

    cycle: FittedCycle | None = None
    """A cycle fit's result, to estimate `recession_risk_price` and `recession_shift`."""
    inflation: FittedInflation | None = None
    """An inflation fit's result, to estimate `inflation_loading` as well."""

    @model_validator(mode="after")
    def _inflation_comes_with_a_cycle(self) -> Self:
        if self.inflation is not None and self.cycle is None:
            raise FieldError(["cycle"], "required with inflation, whose outlook depends on it")
        return self
