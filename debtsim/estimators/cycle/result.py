"""The result of a fit of the business cycle."""

from collections.abc import Iterator
from typing import Literal

import numpy as np

from debtsim.estimators.data import Series
from debtsim.estimators.periods import MONTH, QUARTER, Regular, period_of
from debtsim.estimators.result import LikelihoodFit, figure, percent, prose, table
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

    def sections(self) -> Iterator[str]:
        yield from self.opening(f"Business cycle: {len(self.regimes)} regimes, {self.lags} lags")
        columns = [f"Growth, % a {self.step}", "Share, %", "Duration"]

        def cells(regime: Regime) -> list[str]:
            duration = figure(regime.expected_duration, 1)
            return [percent(regime.mean_growth), percent(regime.share, 1), duration]

        now = [next(p for p in s.values[::-1] if p is not None) for s in self.filtered]
        yield table(
            f"Regimes, with expected durations in {self.step}s",
            ["Regime", *columns, "Last filtered, %"],
            ([str(i), *cells(r), percent(now[i], 1)] for i, r in enumerate(self.regimes)),
        )
        if self.lag_choice:
            yield table(
                "Lags, on a common sample",
                ["Lags", "Log-likelihood", "AIC"],
                ([str(c.lags), figure(c.log_likelihood), figure(c.aic)] for c in self.lag_choice),
            )
        yield table(
            "Peaks of the likelihood (* is this fit), and regime 0 at each",
            ["Peak", "Starts", *columns, "Recessions?"],
            (
                [
                    figure(peak.log_likelihood) + " *" * peak.chosen,
                    str(peak.starts),
                    *cells(peak.regime_0),
                    "yes" if peak.looks_like_recessions else "no",
                ]
                for peak in self.peaks
            ),
        )
        yield prose(f"Regime 0 is more likely than not (smoothed) in: {self._spells() or 'none'}.")
        if known := self.agreement:
            yield prose(
                f"Against the known recessions: it calls {known.recessions_called} of their "
                f"{known.recession_periods} {self.step}s and {known.false_calls} others, and is "
                f"right in {known.concordance:.1%} of {known.periods}. The correlation is "
                f"{figure(known.correlation)}."
            )

    def _spells(self) -> str:
        months, smoothed = QUARTER if self.step == "quarter" else MONTH, self.smoothed[0]
        regular = Regular(period_of(smoothed.dates[0], months), months, smoothed.array())
        return regular.labels(np.flatnonzero(regular.values > 0.5), most=40)
