"""The result of a fit of the `regime_affine` curve."""

from datetime import date
from typing import Literal

from debtsim.estimators.affine.result import StageEstimate, TwoStageFit
from debtsim.estimators.data import Series
from debtsim.estimators.result import TenorError
from debtsim.simulator.request.regime_affine import RegimeAffineCurve
from debtsim.simulator.result import Figures


class RegimeSummary(Figures):
    """Averages are over the sample's months, weighted by the regime's smoothed probability."""

    regime: int
    months: float
    duration_months: float
    """How long a spell is expected to last."""
    short_rate: float
    """The fitted three-month rate."""
    slope: float
    """The rate at `priced_to`, less that."""
    yearly_change: float
    """Of the three-month rate over the next month, times twelve."""


class RegimePremium(Figures):
    """At the average factors of the regime's months."""

    tenor: str
    regime: int
    term_premium: float
    """The zero rate less the average one-month rate expected over its term."""
    excess_return: float
    """The expected log return over the next month less the one-month rate, times twelve."""


class AffineOutlook(Figures):
    """A zero rate under `model`, from the last date. The band takes it to be normal."""

    tenor: str
    last: float
    mean_in_ten_years: float
    low_in_ten_years: float
    """The 5% quantile, ten years on."""
    high_in_ten_years: float
    """The 95% quantile."""
    long_run: float


class RegimeAffineFit(TwoStageFit):
    kind: Literal["regime_affine"] = "regime_affine"
    model: RegimeAffineCurve
    parameters: list[StageEstimate]
    """The second stage, before `means` and `dispersion` move the model's drift and persistence."""
    recursion_error: float
    """The largest gap between the recursion's zero rates and exact ones, at the fitted tenors."""
    log_linear_error: float
    """The same for the usual shortcut, which averages log prices over next month's regime."""
    rmse: float
    """Over the fitted tenors."""
    errors: list[TenorError]
    regimes: list[RegimeSummary]
    term_premia: list[RegimePremium]
    outlook: list[AffineOutlook]
    last_date: date
    factors: list[Series]
    term_premium: Series
    """At `priced_to`."""
