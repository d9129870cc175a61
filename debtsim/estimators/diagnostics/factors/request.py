"""The request for a count of the factors that move a curve."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from debtsim.estimators.data import Curves
from debtsim.estimators.futures import MOST_CONTRACTS, Futures
from debtsim.estimators.request import Job, TenorChoice
from debtsim.simulator.request.fields import NOT_BOOLEAN, FieldError

# Ji's 6 terms serve for so many contracts. Over more, they are too stiff to show a fifth factor.
_FEW_CONTRACTS = 15


class FactorsRequest(Job):
    """Counts the factors of `futures` or of `curves` in five ways, with and without seasons."""

    kind: Literal["factors"] = "factors"
    futures: Futures | None = None
    curves: Curves | None = None
    most: Annotated[int, Field(ge=1, le=10), NOT_BOOLEAN] | None = None
    """The most factors to try. By default 5, or as many as the data and `terms` allow."""
    terms: Annotated[int, Field(ge=2, le=16), NOT_BOOLEAN] | None = None
    """Futures: of the polynomials in maturity that the loadings are. By default 6, or as many as
    the contracts if they are fewer, or 12 with more than 15 contracts."""
    contracts: Annotated[int, Field(ge=3, le=MOST_CONTRACTS), NOT_BOOLEAN] | None = None
    """Futures: how many of the nearest to use. By default all."""
    tenors: TenorChoice | None = None
    """Curves: those to use, or `all`. By default up to twelve."""

    @model_validator(mode="after")
    def _one_kind_of_data(self) -> Self:
        if (self.futures is None) == (self.curves is None):
            raise FieldError(["futures"], "expected either futures or curves")
        for field in ("terms", "contracts") if self.curves else ("tenors",):
            if getattr(self, field) is not None:
                data = "yield curves" if self.curves else "futures"
                raise FieldError([field], f"it does not apply to {data}; leave it out")
        if self.futures and self.most and self.most >= self.terms_for(self.futures):
            needed = f"at least {self.most + 1} terms, and as many contracts"
            raise FieldError(["most"], f"{self.most} factors need {needed}")
        return self

    def terms_for(self, futures: Futures) -> int:
        contracts = self.contracts or len(futures.prices[0])
        return self.terms or (min(6, contracts) if contracts <= _FEW_CONTRACTS else 12)
