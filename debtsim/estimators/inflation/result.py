"""The result of a fit of inflation."""

from typing import Literal

from debtsim.estimators.autoregression import (
    AutoregressionFit,
)
from debtsim.estimators.data import Series
from debtsim.simulator.request import Inflation


class InflationFit(AutoregressionFit):
    kind: Literal["inflation"] = "inflation"
    model: Inflation
    rates: Series
    """Annualised log inflation by quarter, less any seasonal pattern."""
