"""A commodity: how its prices move, what they do to the budget, and how that is hedged."""

from typing import Annotated, Literal, Self

import numpy as np
from pydantic import AfterValidator, Field, model_validator

from debtsim.simulator import limits
from debtsim.simulator.grid import tenor_years
from debtsim.simulator.request.fields import (
    NOT_BOOLEAN,
    Block,
    Correlation,
    Currency,
    Date,
    FieldError,
    Parameter,
    Probability,
    Rate,
    Tenors,
    YearlyBalances,
    fraction_below,
    omitted,
)
from debtsim.simulator.request.fitted import FittedBlock
from debtsim.simulator.request.hedges import Hedge, Volatility
from debtsim.simulator.request.sampling import is_covariance

MOST_FACTORS = 6

_Vector = Annotated[list[Parameter], Field(min_length=1, max_length=MOST_FACTORS)]
_Matrix = Annotated[list[_Vector], Field(min_length=1, max_length=MOST_FACTORS)]
_Price = Annotated[float, Field(gt=0, le=1e15), NOT_BOOLEAN]


class FuturesCurve(Block):
    """Prices by time to delivery. Their logs are linear between tenors."""

    tenors: Tenors
    prices: Annotated[list[_Price], Field(max_length=limits.CURVE_TENORS)]
    date: Date | None = omitted(None)
    """When they were quoted. A run warns if that is far from its `as_of`."""

    @model_validator(mode="after")
    def _one_price_a_tenor(self) -> Self:
        if len(self.prices) != len(self.tenors):
            raise FieldError(["prices"], f"expected one for each of the {len(self.tenors)} tenors")
        return self


class _Prices(FittedBlock):
    today: FuturesCurve
    """The mean price on each later date is today's for delivery then."""
    growth: Rate = omitted(0.0)
    """Of that mean, by year, past the last tenor."""


class TwoFactorPrices(_Prices):
    """The log price is a random walk plus a deviation that fades (Schwartz and Smith)."""

    kind: Literal["two_factor"] = "two_factor"
    long_volatility: Volatility
    short_volatility: Volatility
    half_life_years: Annotated[float, Field(ge=0.01, le=100), NOT_BOOLEAN]
    """Of the deviation."""
    correlation: Correlation = 0.0


class PriceRegime(Block):
    covariance: Annotated[_Matrix, AfterValidator(is_covariance)]
    """Of a month's shocks to the factors."""
    drift: _Vector | None = omitted(None)
    """Of the factors in a month. Only its difference between the regimes matters."""
    staying: Probability = omitted(1.0)
    """The probability that next month is in this regime too."""


class FactorPrices(_Prices):
    """Log futures prices load on Gaussian factors with one or two regimes. Fits give this."""

    kind: Literal["factors"] = "factors"
    tenors: Tenors
    loadings: Annotated[list[_Vector], Field(max_length=limits.CURVE_TENORS)]
    """A row for each tenor, linear between them and flat beyond. The first is the spot price's."""
    persistence: _Matrix
    """Next month's factors are this times today's, plus this month's regime's drift and shock."""
    regimes: list[PriceRegime] = Field(min_length=1, max_length=2)
    initial_probability: Probability | None = omitted(None)
    """Of regime 0 at `as_of`. By default its long-run share."""

    @model_validator(mode="after")
    def _fits_together(self) -> Self:
        size = len(self.persistence)
        _require_shape(["persistence"], self.persistence, size, size)
        _require_shape(["loadings"], self.loadings, len(self.tenors), size)
        if (root := np.abs(np.linalg.eigvals(self.persistence)).max()) > 1 + 1e-6:
            raise FieldError(
                ["persistence"], f"it is explosive: an eigenvalue is {root:.6g} in size"
            )
        for i, regime in enumerate(self.regimes):
            _require_shape(["regimes", i, "covariance"], regime.covariance, size, size)
            if regime.drift is not None and len(regime.drift) != size:
                raise FieldError(
                    ["regimes", i, "drift"], f"expected one for each of {size} factors"
                )
            if len(self.regimes) == 1 and regime.staying != 1:
                raise FieldError(["regimes", i, "staying"], "there is no other regime to leave for")
        if len(self.regimes) == 2 and sum(regime.staying for regime in self.regimes) == 2:
            raise FieldError(["regimes", 0, "staying"], "required below 1, with two regimes")
        return self

    @property
    def tenor_years(self) -> list[float]:
        return [tenor_years(tenor) for tenor in self.tenors]


def _require_shape(path: list[str | int], rows: list[list[float]], count: int, size: int) -> None:
    if len(rows) != count or any(len(row) != size for row in rows):
        raise FieldError(path, f"expected {count} rows of {size} numbers")


Prices = Annotated[TwoFactorPrices | FactorPrices, Field(discriminator="kind")]


class Commodity(Block):
    prices: Prices
    currency: Currency
    """Of its prices."""
    exposure: YearlyBalances
    """What the budget gains in a year for each 1 on the price, in that currency and the request's
    unit: the government's part of the volume. It is negative for an importer."""
    basis_volatility: Volatility = omitted(0.0)
    """Of the log gap between the price that the budget gets and the contract's, in any step."""
    recession_impact: Annotated[float, NOT_BOOLEAN, fraction_below(1)] = omitted(0.0)
    """How much higher the log price is in a recession."""
    exchange_rate_elasticity: Annotated[float, Field(ge=-2, le=2), NOT_BOOLEAN] = omitted(0.0)
    """Foreign currencies cost this many per cent more for each per cent that the price falls."""
    spread_impact: Annotated[float, NOT_BOOLEAN, fraction_below(0.5)] = omitted(0.0)
    """How much more new market debt pays when the price halves."""
    hedge: Hedge | None = omitted(None)
    """For every strategy that does not state its own."""
