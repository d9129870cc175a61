"""The request for a test of stochastic discount factors."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from debtsim.estimators.diagnostics.discount_factor.inputs import PricingJob
from debtsim.simulator.request.fields import NOT_BOOLEAN, FieldError


class DiscountFactorRequest(PricingJob):
    """Tests your own factor, the consumption models and the linear one, as the data allow."""

    kind: Literal["discount_factor"] = "discount_factor"
    beta: Annotated[float, Field(ge=0.5, le=1.5), NOT_BOOLEAN] | None = None
    """The consumer's patience over one period. By default it is estimated."""

    @model_validator(mode="after")
    def _a_consumer_to_be_patient(self) -> Self:
        if self.beta is not None and not self.consumption:
            raise FieldError(["beta"], "it is for the consumption models; give consumption")
        return self
