"""The request for a fit of inflation."""

from typing import Literal

from debtsim.estimators.autoregression import (
    Options,
)
from debtsim.estimators.data import Series
from debtsim.estimators.request import FittedCycle, Job, Transform


class InflationOptions(Options):
    series: Series
    """A price index, or its growth."""
    transform: Transform | None = None
    """What the figures are. Needed unless they are plainly levels."""
    real: Series | None = None
    """Real GDP. `series` is then nominal GDP, and their ratio, the deflator, is the price index."""


class InflationRequest(InflationOptions, Job):
    """A quarterly AR(1) in annualised log inflation."""

    kind: Literal["inflation"] = "inflation"
    cycle: FittedCycle | None = None
    """A cycle fit's result. Without it, recessions have no impact."""
