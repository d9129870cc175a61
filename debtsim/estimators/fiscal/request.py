"""The request for a fit of the fiscal balance."""

from typing import Literal, Self

from pydantic import model_validator

from debtsim.estimators.autoregression import (
    Options,
)
from debtsim.estimators.data import Series
from debtsim.estimators.request import FittedCycle, Job
from debtsim.simulator.request.fields import Block, FieldError, Unit

SHARES = {"percent_of_gdp": 100.0, "fraction_of_gdp": 1.0}


class Flow(Block):
    """Money over time, and how it is measured."""

    series: Series
    unit: Literal[Unit, "percent_of_gdp", "fraction_of_gdp"]
    per: Literal["period", "year"] | None = None
    """For amounts: whether a figure is its own month's or quarter's, or at an annual rate."""

    @model_validator(mode="after")
    def _amounts_say_per(self) -> Self:
        if self.per is None and self.unit not in SHARES:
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
        amounts = any(flow and flow.unit not in SHARES for flow in (self.balance, self.interest))
        if amounts and self.gdp is None:
            raise FieldError(["gdp"], "required, to turn amounts into shares of GDP")
        if self.gdp is not None and self.gdp.unit in SHARES:
            raise FieldError(["gdp", "unit"], "expected one, thousand, million or billion")
        return self


class FiscalRequest(FiscalOptions, Job):
    """The exactly discretised Ornstein-Uhlenbeck process that the simulator draws."""

    kind: Literal["fiscal"] = "fiscal"
    cycle: FittedCycle | None = None
    """A cycle fit's result. Without it, recessions have no impact."""
