"""The result of a comparison of forecasts of a price index."""

from datetime import date
from typing import Literal

from debtsim.estimators.data import Series
from debtsim.estimators.diagnostics.index_forecast.contest import (
    ForecastError,
    Method,
    Model,
)
from debtsim.estimators.result import Fit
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
