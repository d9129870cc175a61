"""The request for a fit of Svensson factors to daily futures prices."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from debtsim.estimators.futures import MOST_CONTRACTS, FuturesJob
from debtsim.estimators.request import Period, Seed
from debtsim.simulator.request.fields import NOT_BOOLEAN, FieldError, Name

EQUAL_WEIGHTS = "equal weights"

FEWEST_TEST_DAYS = 30


Volatility = Literal["constant", "wishart"]

_Contract = Annotated[int, Field(ge=1, le=MOST_CONTRACTS), NOT_BOOLEAN]

_Weight = Annotated[float, Field(ge=-1e15, le=1e15), NOT_BOOLEAN]


class SvenssonFuturesRequest(FuturesJob):
    """Nelson-Siegel and Svensson factors of daily futures prices, by Gibbs sampling."""

    kind: Literal["svensson_futures"] = "svensson_futures"
    factors: Annotated[int, Field(ge=3, le=4), NOT_BOOLEAN] | None = None
    """3 is Nelson and Siegel's curve, and 4 is Svensson's. By default both are compared."""
    volatility: Volatility | None = None
    """By default both are compared."""
    contracts: _Contract | None = None
    """How many to fit, by default all. Contract 1 is the first to expire after the month."""
    portfolios: dict[Name, dict[_Contract, _Weight]] = Field(default={}, max_length=10)
    """By name, the value held of each contract, negative if short. Equal weights are added."""
    test_start: Period | None = None
    """Forecasts are tested from here on. By default on the last 250 dates, or the last fifth."""
    draws: Annotated[int, Field(ge=20, le=20_000), NOT_BOOLEAN] | None = None
    """Kept from each of two chains. By default 750, and up to 2,250 until they have converged."""
    burn_in: Annotated[int, Field(ge=0, le=20_000), NOT_BOOLEAN] = 250
    """Cycles that each chain first spends on tuning, and drops."""
    particles: Annotated[int, Field(ge=100, le=100_000), NOT_BOOLEAN] = 500
    """For the likelihood and the forecasts, with Wishart volatility."""
    seed: Seed = 0

    @model_validator(mode="after")
    def _portfolios_hold_something(self) -> Self:
        for name, weights in self.portfolios.items():
            if name == EQUAL_WEIGHTS:
                raise FieldError(["portfolios"], f"{name!r} is always added; choose another name")
            if max(map(abs, weights.values()), default=0) < 1e-9:
                raise FieldError(["portfolios"], f"{name!r} holds nothing")
        return self

    @property
    def most_factors(self) -> int:
        return self.factors or 4
