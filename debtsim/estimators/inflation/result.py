"""The result of a fit of inflation."""

from collections.abc import Iterator
from typing import Literal

from debtsim.estimators.autoregression import (
    AutoregressionFit,
)
from debtsim.estimators.data import Series
from debtsim.estimators.result import percent, prose
from debtsim.simulator.request import Inflation


class InflationFit(AutoregressionFit):
    kind: Literal["inflation"] = "inflation"
    model: Inflation
    rates: Series
    """Annualised log inflation by quarter, less any seasonal pattern."""

    def sections(self) -> Iterator[str]:
        yield from self.opening("Inflation")
        yield self.seasonality("points of inflation at an annual rate", 1)
        yield prose(
            f"It starts from {percent(self.model.initial)}% a year, in the quarter to "
            f"{self.rates.dates[-1]}, and tends to {percent(self.model.mean)}%."
        )
