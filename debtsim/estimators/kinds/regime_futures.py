"""The fit of futures prices with one factor and two regimes."""

from collections.abc import Iterator
from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from debtsim.estimators.data import Series
from debtsim.estimators.futures import FuturesJob
from debtsim.estimators.kinds.cir import TenorChoice
from debtsim.estimators.kinds.regime_figures import StageEstimate, WaldTest, stage_tables
from debtsim.estimators.kinds.regime_futures_figures import (
    RIVALS,
    Coefficients,
    HoldingReturn,
    MarketRegime,
    PriceSpread,
    PricingError,
    RegimeTest,
)
from debtsim.estimators.request import Seed
from debtsim.estimators.result import Fit, figure, percent, prose, table
from debtsim.simulator.control import Runner
from debtsim.simulator.request.commodities import FactorPrices
from debtsim.simulator.request.fields import NOT_BOOLEAN

LEVEL = 0.05


def _enough_to_reject(samples: int) -> int:
    if samples and 1 / (samples + 1) > LEVEL:
        raise ValueError("expected 19 or more, since fewer cannot reject at 5%, or 0 for no test")
    return samples


class RegimeFuturesRequest(FuturesJob):
    """An affine model of futures prices, with one factor and two regimes."""

    kind: Literal["regime_futures"] = "regime_futures"
    tenors: TenorChoice | None = None
    """Four to twenty, in whole months from 2M to 5Y. By default the paper's: 3M to 9M."""
    seasonality: Literal["keep", "remove"] = "keep"
    """`remove` takes out the usual premium of each month of delivery. The paper keeps it."""
    half_life_years: Annotated[float, Field(ge=0.1, le=100), NOT_BOOLEAN] | None = None
    """Of a shock to the level, in `model`. By default the risk-neutral one, lengthened if prices
    would then stray less than they did."""
    samples: Annotated[int, Field(ge=0, le=999), NOT_BOOLEAN, AfterValidator(_enough_to_reject)] = (
        199
    )
    """Of each bootstrap that tests for two regimes. 0 skips them."""
    starts: Annotated[int, Field(ge=1, le=100), NOT_BOOLEAN] = 24
    seed: Seed = 0

    def run(self, runner: Runner, share: float) -> "RegimeFuturesFit":
        from debtsim.estimators.regime_futures.estimate import estimate

        return estimate(self, runner, share)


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
