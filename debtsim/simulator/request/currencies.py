"""A foreign currency: its curve and its exchange rate."""

from typing import Self

from pydantic import model_validator

from debtsim.simulator.request.curves import Curve
from debtsim.simulator.request.fields import (
    Block,
    Correlation,
    FieldError,
    NominalRate,
    PositiveRate,
    Rate,
    YearlyRates,
    omitted,
)
from debtsim.simulator.request.fitted import FittedBlock


class ExchangeRate(FittedBlock):
    """The price of the foreign currency in the home one. A rise is a depreciation."""

    volatility: PositiveRate
    """Of its log, over a year."""
    drift: YearlyRates | None = None
    """The yearly rise of its mean. Without it, interest parity holds."""
    recession_impact: NominalRate = 0.0
    """How much faster it rises in a recession than outside one, at a yearly rate."""
    rate_correlation: Correlation = 0.0
    """Of its shock with the shock to the home short rate."""
    common_correlation: Correlation = 0.0
    """Of its shock with one that all currencies share: the home currency's own weakness."""

    @model_validator(mode="after")
    def _correlations_fit(self) -> Self:
        if (explained := self.rate_correlation**2 + self.common_correlation**2) > 1 + 1e-9:
            raise FieldError(
                ["common_correlation"],
                f"its square and rate_correlation's sum to {explained:.4g}; expected at most 1",
            )
        return self


class BorrowedCurrency(Block):
    reference_rate: Rate | None = omitted(None)
    """The market rate at `as_of`, such as SOFR, over which floating debt pays its spread. It then
    moves with the curve's short rate. Without it, the spread is over that short rate itself."""


class ForeignCurrency(BorrowedCurrency):
    curve: Curve
    """At which this government borrows in the currency, with its credit spread."""
    exchange_rate: ExchangeRate

    @model_validator(mode="after")
    def _not_tied_to_home_prices(self) -> Self:
        if self.curve.follows_inflation:
            raise FieldError(
                ["curve", "inflation_loading"],
                "the model's inflation is the home country's, so a foreign curve cannot follow it",
            )
        return self
