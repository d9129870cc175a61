"""The result of a fit of the fiscal balance."""

from typing import Literal

from pydantic import Field

from debtsim.estimators.autoregression import (
    AutoregressionFit,
)
from debtsim.estimators.data import Series
from debtsim.simulator.request import Fiscal
from debtsim.simulator.result import Figures


class RecessionCost(Figures):
    began: str
    cost: float
    """The balance's shortfall from the year before, summed over three years, as a share of GDP."""


class FiscalFit(AutoregressionFit):
    kind: Literal["fiscal"] = "fiscal"
    model: Fiscal
    long_run_balance: float
    """A year's balance as a share of GDP, on average over recessions and expansions."""
    timing_noise: float | None
    """Its standard deviation, if it was allowed for."""
    balance: Series
    """A quarter's balance over annual-rate GDP, less any seasonal pattern."""
    recessions: list[RecessionCost] = Field(default=[])
    """What each recession cost. `recession_impact` makes the model's cost their average."""
