"""The result of a fit of the `cir` curve."""

from datetime import date
from typing import Literal

from debtsim.estimators.result import (
    LikelihoodFit,
    LongRun,
    TenorError,
)
from debtsim.simulator.request import CirCurve


class CirFit(LikelihoodFit):
    kind: Literal["cir"] = "cir"
    model: CirCurve
    rmse: float
    """Over the fitted tenors."""
    rmse_all_tenors: float
    errors: list[TenorError]
    last_date: date
    last_factors: list[float]
    """Filtered. They are the model's `initial` values."""
    long_run: LongRun
    starts_at_peak: int
    peak_log_likelihood: float
    """Above `log_likelihood` if the means are the sample's."""
    means: Literal["estimated", "sample"]
