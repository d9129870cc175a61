"""The result of a fit of the fiscal balance."""

import math
from collections.abc import Iterator
from typing import Literal

from pydantic import Field

from debtsim.estimators.autoregression import (
    AutoregressionFit,
)
from debtsim.estimators.data import Series
from debtsim.estimators.fiscal.recession_cost import COST_YEARS
from debtsim.estimators.result import percent, prose
from debtsim.simulator.grid import DT, STEPS_PER_YEAR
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

    def sections(self) -> Iterator[str]:
        yield from self.opening(f"The {self.model.basis} balance, a quarter's over a year's GDP")
        yield self.seasonality("per cent of GDP at an annual rate", STEPS_PER_YEAR)
        if self.timing_noise is not None:
            yield prose(
                f"Noise of {percent(self.timing_noise / DT)}% of GDP at an annual rate was taken "
                "for the timing of payments, and is not in the model."
            )
        yield prose(
            f"At an annual rate it starts from {percent(self.model.initial / DT)}% of GDP, in the "
            f"quarter to {self.balance.dates[-1]}, and tends to {percent(self.long_run_balance)}%. "
            f"A shock halves in {math.log(2) / self.model.reversion:.1f} years."
        )
        if self.recessions:
            each = ", ".join(f"{percent(r.cost, 1)}% from {r.began}" for r in self.recessions)
            average = sum(r.cost for r in self.recessions) / len(self.recessions)
            yield prose(
                f"A recession costs {percent(average, 1)}% of a year's GDP in its first "
                f"{COST_YEARS} years, against the balance of the year before. That is the average "
                f"of the sample's: {each}."
            )
