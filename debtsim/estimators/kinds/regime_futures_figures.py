"""The rows of the `regime_futures` fit's tables."""

from typing import Literal

from debtsim.simulator.result import Figures

Null = Literal["lasting_shapes", "seasons", "seasons_and_volatility"]
RIVALS: dict[Null, str] = {
    "lasting_shapes": "a slope that lasts",
    "seasons": "a slope that lasts and seasons",
    "seasons_and_volatility": "a slope that lasts, seasons and changing volatility",
}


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
