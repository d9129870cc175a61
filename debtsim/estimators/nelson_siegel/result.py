"""The result of a fit of the `nelson_siegel` curve."""

from datetime import date
from typing import Literal

from debtsim.estimators.data import Series
from debtsim.estimators.result import Fit, TenorError
from debtsim.simulator.request.nelson_siegel import NelsonSiegelCurve
from debtsim.simulator.result import Figures


class SampledParameter(Figures):
    """A parameter's posterior, and how well the chains explored it."""

    name: str
    """Its place in the model block, where it has one."""
    value: float
    """The posterior mean."""
    standard_error: float
    """The posterior standard deviation."""
    low: float
    """The 5% quantile."""
    high: float
    """The 95% quantile."""
    effective_sample_size: float
    r_hat: float | None
    """Near 1 if the halves of the chains agree. Null if none of them moved."""


class DevianceCriterion(Figures):
    """A lower DIC is a better model of the same dates and tenors."""

    log_likelihood: float
    """At the posterior mean."""
    effective_parameters: float
    dic: float
    standard_error: float
    """Of the DIC, from simulation."""


class TenorOutlook(Figures):
    """A zero rate in the data, and under the model with its parameters taken as known."""

    tenor: str
    sample_mean: float | None
    """Null beyond the data."""
    last: float
    """The model's, on the last date."""
    mean_in_ten_years: float
    std_in_ten_years: float
    long_run: float | None
    """Null for random walks."""


class YearlyMove(Figures):
    """The root mean square of a zero rate's change over a year."""

    tenor: str
    sample: float
    model: float


class NelsonSiegelFit(Fit):
    kind: Literal["nelson_siegel"] = "nelson_siegel"
    model: NelsonSiegelCurve
    parameters: list[SampledParameter]
    observations: int
    """Dates with a rate."""
    draws: int
    """Kept, from both chains together."""
    deviance: DevianceCriterion | None
    rmse: float
    """Over the fitted tenors, at the smoothed factors."""
    errors: list[TenorError]
    outlook: list[TenorOutlook]
    yearly_moves: list[YearlyMove]
    last_date: date
    factors: list[Series]
    """Their posterior means."""
    volatilities: list[Series]
    """With Wishart volatility: that of a short and a long zero rate, a year, as it was filtered."""
