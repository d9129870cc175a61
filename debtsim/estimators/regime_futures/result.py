"""The result of a fit of futures prices with two regimes."""

from typing import Literal

from debtsim.estimators.affine.result import StageEstimate, TwoStageFit
from debtsim.estimators.data import Series
from debtsim.simulator.request.commodities import FactorPrices
from debtsim.simulator.result import Figures

Null = Literal["lasting_shapes", "seasons", "seasons_and_volatility"]


class RegimeTest(Figures):
    """Two regimes against one, by a bootstrap. A small p-value is evidence of two."""

    one_regime_with: Null
    """A slope and curvature that last; seasons too; and each month's own size of shock too."""
    likelihood_ratio: float
    median: float
    """Of the ratio in samples with one regime."""
    critical_value: float
    """Its 95% quantile there."""
    p_value: float


class MarketRegime(Figures):
    """Averages are over the sample's months, weighted by the regime's smoothed probability."""

    regime: int
    months: float
    duration_months: float
    """How long a spell is expected to last."""
    slope: float
    """The log of the longest fitted price over the shortest."""
    contango_share: float
    """How often that was positive."""
    volatility: float
    """Of the shortest fitted log price through the level, a year."""
    switch_risk_price: float | None
    """Γ: the log of the real over the risk-neutral chance of leaving. Null at a bound."""


class HoldingReturn(Figures):
    """Of a long position for one month, averaged over the regime's months."""

    tenor: str
    regime: int
    expected: float
    standard_error: float | None
    expected_log: float
    realised: float
    """What the contract earned next month, weighted by the regime's filtered probability."""
    realised_error: float


class PricingError(Figures):
    """Observed less fitted log prices, under the second stage."""

    tenor: str
    mean: float
    rmse: float


class Coefficients(Figures):
    """The second stage's log price is A, by regime, plus B times the level."""

    tenor: str
    a_in_0: float
    a_in_1: float
    b: float


class PriceSpread(Figures):
    """The standard deviation of the log spot price, so many years on."""

    years: int
    model: float
    """Under the fit's `model`."""
    as_estimated: float
    """If `model` kept the estimated persistence."""
    sample: float | None
    """The root mean square of the sample's changes. Null if it is too short."""


class RegimeFuturesFit(TwoStageFit):
    kind: Literal["regime_futures"] = "regime_futures"
    model: FactorPrices
    regime_tests: list[RegimeTest]
    """Two regimes against one. They are shown only if every p-value is small."""
    regimes: list[MarketRegime]
    """Regime 0 is the one whose curve rises more: contango."""
    holding_returns: list[HoldingReturn]
    """Of a long position for a month, as the model expects and as they were."""
    outlook: list[PriceSpread]
    """The standard deviation of the log spot price."""
    parameters: list[StageEstimate]
    """The second stage. `shortest` is A of the shortest fitted tenor."""
    coefficients: list[Coefficients]
    """The second stage's log price is A, by regime, plus B times the level."""
    errors: list[PricingError]
    level_share: float
    """Of the fitted log prices' variance, that their first principal component explains."""
    seasonal_share: float
    """Of the quoted slope's variance, that the month of delivery explains."""
    level: Series
    """The first principal component of the log prices."""
    slope: Series
    """The log of the longest fitted price over the shortest."""
