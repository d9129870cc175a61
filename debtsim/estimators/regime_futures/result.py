"""The result of a fit of futures prices with two regimes."""

from collections.abc import Iterator
from typing import Literal

from debtsim.estimators.affine.result import StageEstimate, WaldTest, stage_tables
from debtsim.estimators.data import Series
from debtsim.estimators.regime_futures.request import LEVEL
from debtsim.estimators.result import Fit, figure, percent, prose, table
from debtsim.simulator.request.commodities import FactorPrices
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


class RegimeFuturesFit(Fit):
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
    wald_tests: list[WaldTest]
    """Of regime 0 less regime 1. They take the regimes as real, and cannot show that they are."""
    parameters: list[StageEstimate]
    """The second stage. `shortest` is A of the shortest fitted tenor."""
    coefficients: list[Coefficients]
    """The second stage's log price is A, by regime, plus B times the level."""
    errors: list[PricingError]
    first_stage: list[StageEstimate]
    log_likelihood: float
    """The first stage's."""
    observations: int
    starts_at_peak: int
    chi_square: float
    """The second stage's minimum: the classical test of the arbitrage restrictions."""
    degrees_of_freedom: int
    p_value: float
    level_share: float
    """Of the fitted log prices' variance, that their first principal component explains."""
    seasonal_share: float
    """Of the quoted slope's variance, that the month of delivery explains."""
    level: Series
    """The first principal component of the log prices."""
    slope: Series
    """The log of the longest fitted price over the shortest."""
    filtered: Series
    """The probability of regime 0, given the months up to each."""
    smoothed: Series
    """Given the whole sample."""

    def sections(self) -> Iterator[str]:
        verdict = "Converged" if self.converged else "DID NOT CONVERGE"
        yield prose(
            f"Futures prices: affine with two regimes. {verdict}, with a log-likelihood of "
            f"{self.log_likelihood:,.2f} on {self.observations:,} months. Regime 0 is the one "
            "whose curve rises more."
        )
        for taken in self.data:
            yield prose(
                f"{taken.name}: {taken.count:,} {taken.frequency} dates from {taken.first} to "
                f"{taken.last}; {taken.transformation}."
            )
        yield from stage_tables(self.first_stage, self.parameters, self.wald_tests)
        yield from self._evidence()
        yield prose(
            f"The level explains {self.level_share:.1%} of the variance of prices, and the month "
            f"of delivery {self.seasonal_share:.0%} of that of the slope. The arbitrage "
            f"restrictions have a chi-square of {self.chi_square:,.1f} on "
            f"{self.degrees_of_freedom} degrees of freedom (p = {self.p_value:.3f})."
        )
        yield table(
            "The second stage's log prices, and observed less fitted in per cent",
            ["Tenor", "A in 0", "A in 1", "B", "Mean", "RMSE"],
            (
                [c.tenor, *(figure(x, 4) for x in (c.a_in_0, c.a_in_1, c.b))]
                + [percent(each) for each in (e.mean, e.rmse)]
                for c, e in zip(self.coefficients, self.errors, strict=True)
            ),
        )
        yield table(
            "The regimes, with the slope, contango and volatility in per cent",
            ["Regime", "Months", "Spell", "Slope", "In contango", "Volatility", "Price of leaving"],
            (
                [str(r.regime), figure(r.months, 0), figure(r.duration_months, 1)]
                + [percent(each, 1) for each in (r.slope, r.contango_share, r.volatility)]
                + [figure(r.switch_risk_price)]
                for r in self.regimes
            ),
        )
        yield table(
            "Returns of a long position by regime, in per cent a month",
            ["Tenor", "Regime", "Expected", "Std. error", "Log", "Realised", "Std. error"],
            (
                [r.tenor, str(r.regime), percent(r.expected), percent(r.standard_error)]
                + [percent(each) for each in (r.expected_log, r.realised, r.realised_error)]
                for r in sorted(self.holding_returns, key=lambda each: each.regime)
            ),
        )
        yield table(
            "How far the log spot price strays: its standard deviation",
            ["Years", "Simulated", "As estimated", "In the sample"],
            (
                [str(o.years), *map(figure, (o.model, o.as_estimated, o.sample))]
                for o in self.outlook
            ),
        )
        yield prose(self._long_run())

    def headlines(self) -> list[str]:
        first, second = self.regimes
        clear = sum(
            abs(r.expected) > 1.96 * r.standard_error
            for r in self.holding_returns
            if r.standard_error
        )
        return [
            self._verdict(),
            f"The curve's slope ({self.slope.name}) averages {percent(first.slope, 1)}% in regime "
            f"0 and {percent(second.slope, 1)}% in regime 1. Their spells last "
            f"{first.duration_months:.0f} and {second.duration_months:.0f} months.",
            f"Of the {len(self.holding_returns)} expected returns by tenor and regime, "
            f"{clear or 'none'} {'differ' if clear > 1 else 'differs'} from zero at 5%.",
            self._long_run(),
        ]

    def _verdict(self) -> str:
        if not self.regime_tests:
            return "Whether there are two regimes was not tested."
        best = max(self.regime_tests, key=lambda test: test.p_value)
        rival, p = RIVALS[best.one_regime_with], f"(p = {best.p_value:.3f})"
        if best.p_value > LEVEL:
            return (
                f"The data do not show two regimes {p}: prices with only one, and with {rival}, "
                "often split as cleanly."
            )
        return (
            f"The data reject one regime, even with {rival} {p}. There may be two, or a slope "
            "with a ceiling, as the cost of storage gives it."
        )

    def _long_run(self) -> str:
        first, *_, last = self.outlook
        return (
            f"In a simulation, the log spot price has a standard deviation of "
            f"{first.model:.2f} after a year, "
            f"and {last.model:.2f} after {last.years} years."
        )

    def _evidence(self) -> Iterator[str]:
        if self.regime_tests:
            yield table(
                "The likelihood ratio of two regimes to one, and in samples with one",
                ["One regime with", "Ratio", "Median", "95%", "p"],
                (
                    [RIVALS[t.one_regime_with]]
                    + [figure(x, 0) for x in (t.likelihood_ratio, t.median, t.critical_value)]
                    + [figure(t.p_value, 3)]
                    for t in self.regime_tests
                ),
            )
        yield prose(self._verdict())
