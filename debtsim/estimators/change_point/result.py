"""The result of a fit of the `change_point` curve."""

import datetime
from collections.abc import Iterator
from typing import Literal

from debtsim.estimators.change_point.state import ChangePointState
from debtsim.estimators.data import Series
from debtsim.estimators.result import Fit, LongRun, TenorError, figure, percent, prose, table
from debtsim.simulator.grid import tenor_years
from debtsim.simulator.request.change_point import ChangePointCurve
from debtsim.simulator.result import Figures

_SHOWN_TENORS = (0.25, 1, 3, 5, 10, 30)


class ChangePoint(Figures):
    date: datetime.date
    """The end of the new regime's first month."""
    probability: float
    probability_nearby: float
    """Of a break within two months of it."""
    bayes_factor: float | None


class ChangePointForecast(Figures):
    """Errors out of sample, from the sixth year on."""

    months_ahead: int
    tenor: str
    count: int
    rmse: float
    random_walk_rmse: float
    ratio: float | None


class GrangerTest(Figures):
    """Of the hypothesis that the cause's past adds nothing to a forecast of the effect."""

    cause: str
    effect: str
    lags: int
    months: int
    f_statistic: float
    p_value: float
    robust_p_value: float | None
    """Allowing for errors of unequal variance (HC3)."""


class ChangePointFit(Fit):
    kind: Literal["change_point"] = "change_point"
    model: ChangePointCurve
    months: int
    last_date: datetime.date
    particles: int
    fewest_effective_particles: float
    seed: int
    log_evidence: float
    """The log predictive density of the months' least-squares factors, in per cent."""
    expected_breaks: float
    breaks: list[ChangePoint]
    """Those more likely than not."""
    break_probabilities: Series
    """Given up to 23 later months."""
    filtered_break_probabilities: Series
    """Given no later month."""
    bayes_factors: Series
    """A month's density with a break, over that with none. At most 1e12."""
    log_bayes_factors: Series
    volatility: Series
    factors: list[Series]
    """Filtered."""
    rmse: float
    errors: list[TenorError]
    forecasts: list[ChangePointForecast]
    granger: list[GrangerTest]
    """Empty with no `activity`."""
    long_run: LongRun
    state: ChangePointState

    def sections(self) -> Iterator[str]:
        yield prose(
            f"Yield curve: Nelson-Siegel with change points. {self.particles:,} particles over "
            f"{self.months:,} months, with a log evidence of {self.log_evidence:,.1f}. The factors "
            f"fit the curves within {figure(self.rmse, 1, 1e4)} basis points (RMSE)."
        )
        yield "\n".join(
            prose(
                f"{taken.name}: {taken.count:,} {taken.frequency} dates from {taken.first} to "
                f"{taken.last}; {taken.transformation}."
            )
            for taken in self.data
        )
        yield prose(
            f"The probabilities of a break add up to {self.expected_breaks:.1f}, and the chance of "
            f"one in a future month is {percent(self.model.breaks.probability, 1)}%. "
            + ("" if self.breaks else "No single break is more likely than not.")
        )
        if self.breaks:
            yield table(
                "Breaks that are more likely than not",
                ["Month", "Probability, %", "Within 2 months, %", "Bayes factor"],
                (
                    [
                        f"{found.date:%Y-%m}",
                        percent(found.probability, 0),
                        percent(found.probability_nearby, 0),
                        figure(found.bayes_factor, 1),
                    ]
                    for found in self.breaks
                ),
            )
        yield from self._forecasts()
        if self.granger:
            yield table(
                f"Granger tests, with {self.granger[0].lags} lags",
                ["Cause", "Effect", "F", "p", "Robust p"],
                (
                    [test.cause, test.effect, figure(test.f_statistic)]
                    + [figure(p, 4) for p in (test.p_value, test.robust_p_value)]
                    for test in self.granger
                ),
            )
        factors = ", ".join(f"{percent(factor)}%" for factor in self.model.initial)
        yield prose(
            f"Level, slope and curvature on {self.last_date} are {factors}. In the long run the "
            f"3-month rate averages {percent(self.long_run.short_rate)}% and the 10-year "
            f"{percent(self.long_run.ten_year_rate)}%."
        )

    def _forecasts(self) -> Iterator[str]:
        cells = {
            (row.tenor, row.months_ahead): f"{figure(row.rmse, 0, 1e4)} ({figure(row.ratio)})"
            for row in self.forecasts
        }
        tenors = list(dict.fromkeys(tenor for tenor, _ in cells))
        horizons = sorted({ahead for _, ahead in cells})
        if shown := [tenor for tenor in tenors if tenor_years(tenor) in _SHOWN_TENORS] or tenors:
            yield table(
                "Forecast RMSE out of sample, in basis points (and over a random walk's)",
                ["Tenor", *(f"{ahead}M ahead" for ahead in horizons)],
                ([tenor, *(cells.get((tenor, n), "-") for n in horizons)] for tenor in shown),
            )
