"""The request for a test of stochastic discount factors."""

from typing import Annotated, Literal, Self

from pydantic import Field, StrictBool, model_validator

from debtsim.estimators.data import Series
from debtsim.estimators.futures import Futures
from debtsim.estimators.request import Exclusions, Job
from debtsim.simulator.request.fields import NOT_BOOLEAN, Block, FieldError, Name

MOST_ASSETS = 30
ReturnUnit = Literal["percent", "fraction", "gross"]
Weight = Annotated[float, Field(gt=0, le=1e15), NOT_BOOLEAN]


class Asset(Block):
    returns: Series
    """Over the month or quarter of each date."""
    unit: ReturnUnit
    """A gain of 2% is 2, 0.02 or 1.02."""
    excess: StrictBool = False
    """It costs nothing to hold, being a future or the difference of two returns."""

    @model_validator(mode="after")
    def _no_stake_to_return(self) -> Self:
        if self.excess and self.unit == "gross":
            raise FieldError(["unit"], "an excess return is a percent or a fraction, not gross")
        return self


class Market(Block):
    excess_returns: Series
    """Of shares as a whole, over `riskless`."""
    riskless: Series
    """What bills return over each period, not at an annual rate."""
    unit: Literal["percent", "fraction"]


class DiscountFactorRequest(Job):
    """Tests your own factor, the consumption models and the linear one, as the data allow."""

    kind: Literal["discount_factor"] = "discount_factor"
    futures: Futures | None = None
    contracts: Annotated[int, Field(ge=1, le=MOST_ASSETS), NOT_BOOLEAN] = 1
    """The nearest so many futures, of those that last through each month."""
    assets: dict[Name, Asset] = Field(default_factory=dict, max_length=MOST_ASSETS)
    """Other returns to be priced."""
    discount_factor: Series | None = None
    """One of your own, dated like the returns that it discounts."""
    consumption: dict[Name, Series] = Field(default_factory=dict, max_length=20)
    """Real consumption or its parts, as amounts or indices."""
    weights: dict[Name, Weight] | None = None
    """Each part's share of spending. By default they are equal, with a warning."""
    population: Series | None = None
    market: Market | None = None
    price_index: Series | None = None
    """It makes every return real."""
    factors: dict[Name, Series] = Field(default_factory=dict, max_length=10)
    """Of the linear model, as they stand. By default, the two series of `market`."""
    instruments: StrictBool | None = None
    """Whether to price also bets on the last period's figures. By default, with `consumption`."""
    exclude: Exclusions = Field(default_factory=list)
    beta: Annotated[float, Field(ge=0.5, le=1.5), NOT_BOOLEAN] | None = None
    """The consumer's patience over one period. By default it is estimated."""

    @model_validator(mode="after")
    def _a_question_to_answer(self) -> Self:
        if self.futures is None and not self.assets:
            raise FieldError(["assets"], "required without futures: there is nothing to price")
        if self.futures is None and self.contracts != 1:
            raise FieldError(["contracts"], "there are no futures to choose from")
        if self.population is not None and not self.consumption:
            raise FieldError(["population"], "it divides consumption, which is not given")
        if self.weights is not None and set(self.weights) != set(self.consumption):
            raise FieldError(["weights"], "expected one for each part of consumption")
        if self.consumption and not self.market and all(a.excess for a in self.assets.values()):
            raise FieldError(
                ["market"],
                "required with consumption: futures and excess returns cost nothing, so they "
                "cannot fix the level of a discount factor",
            )
        if self.beta is not None and not self.consumption:
            raise FieldError(["beta"], "it is for the consumption models; give consumption")
        return self
