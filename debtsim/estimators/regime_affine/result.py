"""The result of a fit of the `regime_affine` curve."""

from collections.abc import Iterator
from datetime import date
from typing import Literal

from debtsim.estimators.affine.result import StageEstimate, WaldTest, stage_tables
from debtsim.estimators.data import Series
from debtsim.estimators.result import Fit, TenorError, figure, percent, prose, table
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


class RegimeAffineFit(Fit):
    kind: Literal["regime_affine"] = "regime_affine"
    model: RegimeAffineCurve
    first_stage: list[StageEstimate]
    """The reduced form. A log price is −A − B · factors."""
    parameters: list[StageEstimate]
    """The second stage, before `means` and `dispersion` move the model's drift and persistence."""
    wald_tests: list[WaldTest]
    log_likelihood: float
    """The first stage's, of yields in per cent."""
    observations: int
    starts_at_peak: int
    chi_square: float
    """The second stage's minimum: the classical test of the arbitrage restrictions."""
    degrees_of_freedom: int
    p_value: float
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
    filtered: Series
    """The probability of regime 0, given the months up to each."""
    smoothed: Series
    """Given the whole sample."""
    term_premium: Series
    """At `priced_to`."""

    def sections(self) -> Iterator[str]:
        verdict = "Converged" if self.converged else "DID NOT CONVERGE"
        first = "recession" if self.model.follows_cycle else "the one in which rates drift lower"
        yield prose(
            f"Yield curve: affine with two regimes. {verdict}, with a log-likelihood of "
            f"{self.log_likelihood:,.2f} on {self.observations:,} months. Regime 0 is {first}."
        )
        for taken in self.data:
            yield prose(
                f"{taken.name}: {taken.count:,} {taken.frequency} dates from {taken.first} to "
                f"{taken.last}; {taken.transformation}."
            )
        yield from stage_tables(self.first_stage, self.parameters, self.wald_tests)
        yield prose(
            f"The arbitrage restrictions have a chi-square of {self.chi_square:,.1f} on "
            f"{self.degrees_of_freedom} degrees of freedom (p = {self.p_value:.3f}). The recursion "
            f"is within {self.recursion_error * 1e4:.0e} basis points of exact prices; a "
            f"log-linear one would miss by {self.log_linear_error * 1e4:.2g}."
        )
        rows = [
            [e.tenor + "*" * (not e.fitted), figure(e.mean, 1, 1e4), figure(e.rmse, 1, 1e4)]
            for e in self.errors
        ]
        yield table(
            "Observed less fitted, in basis points"
            + " (* is a regression on the factors)" * bool(self.model.long_end),
            ["Tenor", "Mean", "RMSE"],
            [*rows, ["Fitted", "", figure(self.rmse, 1, 1e4)]],
        )
        yield table(
            "The regimes, with rates in per cent",
            ["Regime", "Months", "Spell", "3M rate", "Slope", "3M change a year"],
            (
                [str(r.regime), figure(r.months, 0), figure(r.duration_months, 1)]
                + [percent(rate) for rate in (r.short_rate, r.slope, r.yearly_change)]
                for r in self.regimes
            ),
        )
        yield table(
            "Term premia and expected excess returns by regime, in per cent a year",
            ["Tenor", "Premium in 0", "Premium in 1", "Return in 0", "Return in 1"],
            (
                [a.tenor, percent(a.term_premium), percent(b.term_premium)]
                + [percent(each.excess_return) for each in (a, b)]
                for a, b in zip(self.term_premia[::2], self.term_premia[1::2], strict=True)
            ),
        )
        yield table(
            f"Zero rates on {self.last_date}, ten years on and in the long run, in per cent",
            ["Tenor", "Last", "5%", "Mean", "95%", "Long run"],
            (
                [
                    o.tenor,
                    percent(o.last),
                    percent(o.low_in_ten_years),
                    percent(o.mean_in_ten_years),
                ]
                + [percent(rate) for rate in (o.high_in_ten_years, o.long_run)]
                for o in self.outlook
            ),
        )
