"""The result of a fit of Svensson factors to daily futures prices."""

from typing import Literal

from debtsim.estimators.data import Series
from debtsim.estimators.nelson_siegel.result import (
    DevianceCriterion,
    SampledParameter,
)
from debtsim.estimators.result import Fit
from debtsim.estimators.svensson_futures.request import (
    Volatility,
)
from debtsim.simulator.figures import Figures
from debtsim.simulator.request.commodities import FactorPrices

CONFIDENCES, USUAL_CONFIDENCE = (0.99, 0.95, 0.9), 0.95


class ResidualCheck(Figures):
    """A contract's forecast errors over their predicted standard deviation: ideally 0 and 1."""

    contract: int
    mean: float
    std: float
    p_value: float
    """Ljung and Box's test of no serial correlation, with 10 lags."""
    squares_p_value: float
    """The same of their squares, which are correlated if changes in volatility are missed."""


class ValueAtRisk(Figures):
    """The loss that a day should pass only at 1 − `confidence`, as weights × log returns."""

    portfolio: str
    confidence: float
    next_day: float | None
    """After the last date. Null if a contract that is held has no price then."""
    expected_return: float | None
    """On that day. It is in `next_day`, and assumes that the last pricing errors vanish."""
    daily: list[float | None]
    """On the dates of the portfolio's `returns`, each forecast on the day before."""
    breaches: int
    breach_rate: float
    coverage_p_value: float
    """Kupiec's test that the rate is right."""
    independence_p_value: float | None
    """Christoffersen's test that a breach does not foretell another. Null with no breaches."""
    joint_p_value: float | None
    """His test of both, or conditional coverage."""


class Specification(Figures):
    factors: int
    volatility: Volatility
    converged: bool
    draws: int
    """Kept, from both chains together."""
    parameters: list[SampledParameter]
    """Decays, drifts and volatilities are a year, and degrees of freedom a day."""
    deviance: DevianceCriterion
    rmse: float
    """Of the log prices, at the smoothed factors. This and what is above are of all the dates."""
    log_predictive_likelihood: float
    """Higher is better. This and what is below are of the test's days, out of sample."""
    forecast_rmse: float
    residuals: list[ResidualCheck]
    value_at_risk: list[ValueAtRisk]

    @property
    def name(self) -> str:
        volatility = "Wishart" if self.volatility == "wishart" else "constant"
        return f"{self.factors} factors with {volatility} volatility"

    @property
    def usual_risks(self) -> list[ValueAtRisk]:
        """One for each portfolio."""
        return [row for row in self.value_at_risk if row.confidence == USUAL_CONFIDENCE]


class PriceOutlook(Figures):
    """The standard deviation of the log spot price after so many years."""

    years: int
    model: float
    random_walks: float
    """If the factors never reverted, as in the paper."""
    sample: float | None
    """The root mean square of contract 1's changes. Null if the sample is too short."""


class SvenssonFuturesFit(Fit):
    kind: Literal["svensson_futures"] = "svensson_futures"
    model: FactorPrices
    """A commodity's `prices`, from the first specification."""
    specifications: list[Specification]
    """From the lowest DIC, which is the best."""
    returns: list[Series]
    """Each portfolio's, on the test's days."""
    random_walk_rmse: float
    """Of forecasting that no contract's price will change."""
    outlook: list[PriceOutlook]
    factors: list[Series]
    """Their posterior means."""
    volatilities: list[Series]
    """With Wishart volatility: that of the shortest tenor's price, a year, as it was filtered."""
