"""The result of a fit of the whole model."""

from datetime import date
from typing import Annotated, Literal

from pydantic import Field

from debtsim.estimators.cycle.result import CycleFit
from debtsim.estimators.families import AnyCurveFit
from debtsim.estimators.fiscal.result import FiscalFit
from debtsim.estimators.inflation.result import InflationFit
from debtsim.estimators.result import Fit
from debtsim.simulator.request import Model
from debtsim.simulator.result import Figures


class Moment(Figures):
    name: str
    historical: float
    simulated: float
    """The mean over paths of a century, each cut to as many last years as the history has."""
    low: float
    """The 5% quantile over paths."""
    high: float
    """The 95% quantile."""

    @property
    def is_missed(self) -> bool:
        return not self.low <= self.historical <= self.high


class Calibration(Fit):
    kind: Literal["calibrate"] = "calibrate"
    model: Model
    as_of: date
    """The date of the curve that the model starts from."""
    moments: list[Moment]
    cycle: CycleFit
    inflation: InflationFit | None
    fiscal: FiscalFit
    curve: Annotated[AnyCurveFit, Field(discriminator="kind")]
