"""The result of a fit of the business cycle."""

from typing import Literal

from debtsim.estimators.data import Series
from debtsim.estimators.result import LikelihoodFit
from debtsim.simulator.request import Cycle
from debtsim.simulator.result import Figures


class Regime(Figures):
    mean_growth: float
    share: float
    """Of periods in the long run. With an indicator, of the sample's."""
    expected_duration: float
    """In periods. With an indicator, at its mean."""


class LagChoice(Figures):
    lags: int
    log_likelihood: float
    """On the periods that four lags leave."""
    aic: float


class FoundPeak(Figures):
    log_likelihood: float
    starts: int
    """How many led to it."""
    regime_0: Regime
    looks_like_recessions: bool
    chosen: bool


class Agreement(Figures):
    """Of the smoothed probability of regime 0 with known recessions. Above a half is a call."""

    periods: int
    recession_periods: int
    recessions_called: int
    false_calls: int
    concordance: float
    """The share of periods called rightly."""
    correlation: float | None


class CycleFit(LikelihoodFit):
    """Its log-likelihoods are of growth in per cent, as the literature gives them."""

    kind: Literal["cycle"] = "cycle"
    model: Cycle | None
    """Null with an indicator or a monthly step, which the simulator does not have."""
    step: Literal["quarter", "month"]
    lags: int
    aic: float
    lag_choice: list[LagChoice]
    regimes: list[Regime]
    peaks: list[FoundPeak]
    """The highest that were found, and the chosen one."""
    looks_like_recessions: bool
    agreement: Agreement | None
    outliers: list[str]
    """Periods of extreme growth, whether kept or dropped."""
    growth: Series
    """Log growth, with any outliers and excluded periods."""
    filtered: list[Series]
    """By regime. Null for a period that the likelihood does not count."""
    smoothed: list[Series]
