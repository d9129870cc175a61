"""Which forecast of a price index is best, and do its components help?"""

from collections.abc import Iterator
from datetime import date
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from debtsim.estimators.data import Series
from debtsim.estimators.index_forecast.basket import MOST_MONTHS, Basket, Panel, monthly_panel
from debtsim.estimators.index_forecast.contest import (
    BENCHMARK,
    MODELS,
    ForecastError,
    Method,
    Model,
    errors_of,
    run_contest,
    score,
)
from debtsim.estimators.index_forecast.findings import findings, method_name
from debtsim.estimators.index_forecast.outlook import HORIZON
from debtsim.estimators.periods import MONTH, last_day
from debtsim.estimators.request import Job
from debtsim.estimators.result import Fit, figure, percent, prose, table
from debtsim.simulator.control import Runner
from debtsim.simulator.errors import InputError
from debtsim.simulator.figures import Figures
from debtsim.simulator.numerics import Floats
from debtsim.simulator.request.fields import LARGEST_AMOUNT, NOT_BOOLEAN, FieldError

FEWEST_ORIGINS = 24
# A forecast has exploded if it is so many times the index of its day, or as small a part of it.
_EXPLODED = 100


class IndexForecastRequest(Job):
    """Forecasts 1 to 12 months ahead from each past month, by models refitted each time."""

    kind: Literal["index_forecast"] = "index_forecast"
    basket: Basket
    training: Annotated[int, Field(ge=36, le=MOST_MONTHS), NOT_BOOLEAN] = 72
    """The months of the first fit. Each later fit has one more."""
    lags: Annotated[int, Field(ge=1, le=24), NOT_BOOLEAN] = 12
    """The most that AR(p) may choose."""

    @model_validator(mode="after")
    def _enough_for_the_lags(self) -> Self:
        if self.training < 3 * self.lags:
            raise FieldError(
                ["training"], f"{self.lags} lags need {3 * self.lags} months, got {self.training}"
            )
        return self

    def run(self, runner: Runner, share: float) -> "IndexForecastFit":
        warnings: list[str] = []
        panel = monthly_panel(self.basket, self, warnings)
        self._check(panel)
        index, training = panel.index, self.training
        # One component is the index over again.
        parts = panel.parts if len(panel.names) > 1 else panel.parts[:, :0]
        models = self._models(parts.shape[1], warnings)
        contest = run_contest(index.values, parts, models, training, self.lags, runner, 0.9 * share)
        errors = {method: errors_of(f, index.values) for method, f in contest.forecasts.items()}
        benchmark = errors[BENCHMARK]
        if (benchmark.std(axis=0) < 1e-7).any():
            raise InputError(panel.data[0].name, "it moves with no surprises; nothing to compare")
        for method, forecasts in contest.forecasts.items():
            moves = np.abs(forecasts - np.log(index.values[training - 1 :, None])).max(axis=1)
            if len(wild := np.flatnonzero(moves > np.log(_EXPLODED))):
                warnings.append(
                    f"{method_name(*method)} explodes in {index.labels(wild + training - 1, 3)}: "
                    f"it forecasts a move by a factor of over {_EXPLODED}. Its errors include that."
                )
        last = int(index.periods[-1])
        latest = contest.forecasts[BENCHMARK][-1]
        low, high = latest - np.quantile(benchmark, [0.95, 0.05], axis=0)
        return IndexForecastFit(
            converged=True,
            warnings=warnings,
            data=panel.data,
            index=Series.of("Index", index),
            weights=[
                ComponentWeight(name=name, weight=weight, latest_share=part)
                for name, weight, part in zip(
                    panel.names, panel.weights, panel.parts[-1] / panel.parts[-1].sum(), strict=True
                )
            ],
            rebuilding_gap=panel.gap,
            origins=len(benchmark),
            first_origin=last_day(index.first + training - 1, MONTH),
            last_origin=last_day(last - HORIZON, MONTH),
            errors=score(errors, runner, 0.1 * share),
            forecasts=[_ahead(method_name(*m), last, f[-1]) for m, f in contest.forecasts.items()],
            low=_ahead("5th percentile", last, low),
            high=_ahead("95th percentile", last, high),
            parameters=contest.parameters,
        )

    def _check(self, panel: Panel) -> None:
        index, needed = panel.index, self.training + FEWEST_ORIGINS + HORIZON - 1
        if len(index.values) < needed:
            raise InputError(
                panel.data[0].name,
                f"too little data: it has {len(index.values)} months with every price, from "
                f"{index.label(0)} to {index.label(-1)}, and needs {needed}: {self.training} for "
                f"the first fit (--training), and the rest to judge {FEWEST_ORIGINS} forecasts",
            )

    def _models(self, components: int, warnings: list[str]) -> list[Model]:
        if components and self.training < components + HORIZON:
            warnings.append(
                f"VAR(1) is left out: {components} components need a first fit of "
                f"{components + HORIZON} months (--training)."
            )
        has_var = 0 < components <= self.training - HORIZON
        return [model for model in MODELS if model != "var" or has_var]


def _ahead(name: str, last: int, logs: Floats) -> Series:
    levels = [level if level <= LARGEST_AMOUNT else None for level in np.exp(logs).tolist()]
    dates = [last_day(last + 1 + step, MONTH) for step in range(HORIZON)]
    return Series.model_construct(name=name, dates=dates, values=levels)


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
