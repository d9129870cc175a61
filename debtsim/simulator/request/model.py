"""What a request's `model` has under any generator."""

from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field, model_validator

from debtsim.simulator import limits
from debtsim.simulator.request.commodities import Commodity
from debtsim.simulator.request.currencies import BorrowedCurrency, ExchangeRate
from debtsim.simulator.request.curves import AnyCurve
from debtsim.simulator.request.fields import Block, Currency, FieldError, Name, omitted
from debtsim.simulator.request.stress import StressRegime

Commodities = Annotated[dict[Name, Commodity], Field(max_length=limits.COMMODITIES)]
FEW_CURRENCIES = Field(max_length=limits.CURRENCIES)


class FiscalBasis(Block):
    """How the balance is to be read."""

    basis: Literal["primary", "overall"]
    """`primary`: interest is borrowed on top. `overall`: the balance already includes it."""
    scale: Literal["amount", "gdp"] = "amount"
    """With `gdp`, its figures and added deficits are shares of annual-rate GDP."""


class EconomyModel(Block):
    """A subclass states its `kind`, adds its generator's parameters, and says what that gives."""

    # The kinds of shock that go through its generator. The others are laid over its paths.
    own_shocks: ClassVar[frozenset[str]] = frozenset()

    kind: str
    fiscal: FiscalBasis
    currencies: Annotated[dict[Currency, BorrowedCurrency], FEW_CURRENCIES] = omitted({})
    commodities: Commodities = omitted({})
    stress: StressRegime | None = omitted(None)
    parameter_uncertainty: bool = omitted(False)
    """Each path draws its own parameters, from the `uncertainty` of the cycle and the curves."""

    @classmethod
    def kinds(cls) -> dict[str, type["EconomyModel"]]:
        return {each.model_fields["kind"].default: each for each in cls.__subclasses__()}

    @property
    def has_inflation(self) -> bool:
        """Whether it gives a price index and real rates."""
        return False

    @property
    def usual_inflation(self) -> float:
        """The higher of today's and the long run's, as it is published: 2 is 200% a year."""
        return 0.0

    @property
    def growth_measure(self) -> Literal["nominal", "real"] | None:
        return "nominal"

    @property
    def has_cycle(self) -> bool:
        """Whether its recessions come and go by known odds."""
        return False

    @property
    def has_recession_signal(self) -> bool:
        return self.has_cycle

    @property
    def stated_curves(self) -> dict[str | None, AnyCurve]:
        """Its blocks of a family of curves: the home one under None, and others by currency."""
        return {}

    @property
    def stated_exchange_rates(self) -> dict[str, ExchangeRate]:
        return {}

    @model_validator(mode="after")
    def _uncertainty_is_there_to_draw(self) -> Self:
        if self.parameter_uncertainty:
            raise FieldError(["parameter_uncertainty"], f"a {self.kind} model has none to draw")
        return self
