"""The request for a comparison of forecasts of a price index."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from debtsim.estimators.diagnostics.index_forecast.basket import MOST_MONTHS, Basket
from debtsim.estimators.request import Job
from debtsim.simulator.request.fields import NOT_BOOLEAN, FieldError


class IndexForecastRequest(Job):
    """Forecasts 1 to 12 months ahead from each past month, by models refitted each time."""

    kind: Literal["index_forecast"] = "index_forecast"
    basket: Basket
    training: Annotated[int, Field(ge=36, le=MOST_MONTHS), NOT_BOOLEAN] = 72
    """The months of the first fit. Each later fit has one more."""
    lags: Annotated[int, Field(ge=1, le=24), NOT_BOOLEAN] = 12
    """The most that AR(p) may choose."""

    @model_validator(mode="after")
    def _enough_for_the_lags(self) -> Self:
        if self.training < 3 * self.lags:
            raise FieldError(
                ["training"], f"{self.lags} lags need {3 * self.lags} months, got {self.training}"
            )
        return self
