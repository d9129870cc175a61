"""The result of a comparison of forecasts of a price index."""

from collections.abc import Iterator
from datetime import date
from typing import Literal

from debtsim.estimators.data import Series
from debtsim.estimators.diagnostics.index_forecast.contest import (
    ForecastError,
    Method,
    Model,
)
from debtsim.estimators.diagnostics.index_forecast.findings import findings, method_name
from debtsim.estimators.result import Fit, figure, percent, prose, table
from debtsim.simulator.figures import Figures


class ComponentWeight(Figures):
    name: str
    weight: float
    """In the base period."""
    latest_share: float
    """Of the index in its last month."""


class IndexForecastFit(Fit):
    kind: Literal["index_forecast"] = "index_forecast"
    model: None = None
    index: Series
    weights: list[ComponentWeight]
    rebuilding_gap: float | None
    """The farthest that the weighted components lie from a published index, as a share of it."""
    origins: int
    """The months whose forecasts are judged, the same at every horizon."""
    first_origin: date
    last_origin: date
    errors: list[ForecastError]
    """By method, and then by months ahead."""
    forecasts: list[Series]
    """Of the index, from its last month, by each method. The benchmark's is first."""
    low: Series
    """With `high`, the benchmark's forecast less the middle 90% of its past errors."""
    high: Series
    parameters: dict[Model, dict[str, float]]
    """Of each model of the index itself, fitted to every month."""

    def by_method(self) -> dict[Method, list[ForecastError]]:
        grouped: dict[Method, list[ForecastError]] = {}
        for error in self.errors:
            grouped.setdefault(Method(error.model, error.approach), []).append(error)
        return grouped

    def sections(self) -> Iterator[str]:
        (taken,) = self.data
        yield prose(
            f"Index forecasts. Each model was refitted and judged in {self.origins:,} months, from "
            f"{self.first_origin:%Y-%m} to {self.last_origin:%Y-%m}, on the data up to that month."
        )
        yield prose(
            f"{taken.name}: {taken.count:,} monthly dates from {taken.first} to {taken.last}; "
            f"{taken.transformation}."
        )
        yield from map(prose, findings(self.errors))
        shown = (1, 2, 3, 6, 9, 12)
        yield table(
            "Root mean square error of the log index × 100, by months ahead. A star marks a "
            "difference from the first row at the 5% level, taking each test alone",
            ["Method", *(f"{months} " for months in shown)],
            (
                [method_name(*method), *(_starred(errors[months - 1]) for months in shown)]
                for method, errors in self.by_method().items()
            ),
        )
        now, ahead, low, high = (
            figure(series.values[-1])
            for series in (self.index, self.forecasts[0], self.low, self.high)
        )
        yield prose(
            f"The index stands at {now}. AR(1) puts it at {ahead} in {self.low.dates[-1]:%Y-%m}; "
            f"nine in ten of its past errors would leave it between {low} and {high}."
        )
        if self.rebuilding_gap is not None:
            yield prose(
                "The weighted components rebuild the published index to within "
                f"{percent(self.rebuilding_gap)}% in every month."
            )


def _starred(error: ForecastError) -> str:
    text = percent(error.rmse) if error.rmse < 100 else f"{100 * error.rmse:.0e}"
    return text + ("*" if error.differs else " ")
