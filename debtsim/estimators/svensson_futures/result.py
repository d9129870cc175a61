"""The result of a fit of Svensson factors to daily futures prices."""

from collections.abc import Iterator
from typing import Literal

from debtsim.estimators.data import Series
from debtsim.estimators.nelson_siegel.result import (
    DevianceCriterion,
    SampledParameter,
    posterior_table,
)
from debtsim.estimators.result import Fit, figure, percent, prose, table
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

    def findings(self) -> Iterator[str]:
        best, *others = self.specifications
        if others:
            gap = others[0].deviance.dic - best.deviance.dic
            forecaster = max(self.specifications, key=lambda each: each.log_predictive_likelihood)
            yield (
                f"Of {len(self.specifications)} specifications, {best.name} fit best, by "
                f"{gap:,.0f} in the DIC. "
                + ("They also" if forecaster is best else f"But {forecaster.name}")
                + " forecast best."
            )
        dates, risk = self.returns[0].dates, best.usual_risks[0]
        rivals = "".join(
            f", against {other.usual_risks[0].breach_rate:.1%} with "
            f"{other.name.partition(' with ')[2]}"
            for other in others
            if other.factors == best.factors
        )
        yield (
            f"Out of sample, from {dates[0]} to {dates[-1]}, the {risk.confidence:.0%} "
            f"value-at-risk of {risk.portfolio} was broken on {risk.breach_rate:.1%} of days"
            f"{rivals}. It should be {1 - risk.confidence:.0%}."
        )
        decade = self.outlook[-1]
        yield (
            f"In {decade.years} years the model's log price has a standard deviation of "
            f"{decade.model:.2f}. Factors that never reverted would give {decade.random_walks:.2f}."
        )

    def sections(self) -> Iterator[str]:
        best, taken = self.specifications[0], self.data[0]
        verdict = "Converged" if self.converged else "DID NOT CONVERGE"
        yield prose(f"Futures prices: {best.name}. {verdict}, with {best.draws:,} draws.")
        yield prose(
            f"{taken.name}: {taken.count:,} {taken.frequency} dates from {taken.first} to "
            f"{taken.last}; {taken.transformation}."
        )
        yield from map(prose, self.findings())
        yield table(
            "Specifications, with errors in per cent. Forecasting no change misses by "
            + percent(self.random_walk_rmse),
            ["Factors", "DIC", "±", "Fit error", "Predictive", "Forecast error"],
            (
                [
                    f"{each.factors}, {each.volatility}",
                    *(figure(x, 0) for x in (each.deviance.dic, each.deviance.standard_error)),
                    percent(each.rmse, 3),
                    figure(each.log_predictive_likelihood, 0),
                    percent(each.forecast_rmse),
                ]
                for each in self.specifications
            ),
        )
        for series in self.returns:
            yield table(
                f"A day's value-at-risk of {series.name} (0.01 is 1% of a weight of 1), with the "
                "p-values of its tests",
                ["Factors", "At, %", "Next day", "Broken, %", "Coverage", "Independence", "Both"],
                (
                    [
                        f"{each.factors}, {each.volatility}",
                        percent(row.confidence, 0),
                        figure(row.next_day, 4),
                        percent(row.breach_rate, 1),
                        figure(row.coverage_p_value),
                        figure(row.independence_p_value),
                        figure(row.joint_p_value),
                    ]
                    for each in self.specifications
                    for row in each.value_at_risk
                    if row.portfolio == series.name
                ),
            )
        yield table(
            "Standardised forecast errors, and how many contracts' are correlated, at the 5% level",
            ["Factors", "Mean", "Std. dev.", "Correlated", "In squares"],
            (
                [
                    f"{each.factors}, {each.volatility}",
                    figure(sum(row.mean for row in rows) / len(rows)),
                    figure(sum(row.std for row in rows) / len(rows)),
                    f"{sum(row.p_value < 0.05 for row in rows)} of {len(rows)}",
                    f"{sum(row.squares_p_value < 0.05 for row in rows)} of {len(rows)}",
                ]
                for each in self.specifications
                if (rows := each.residuals)
            ),
        )
        yield posterior_table(f"Posterior of {best.name}", best.parameters)
        yield table(
            "Standard deviation of the log spot price",
            ["Years", "Model", "Random walks", "Sample"],
            (
                [str(row.years), *map(figure, (row.model, row.random_walks, row.sample))]
                for row in self.outlook
            ),
        )
