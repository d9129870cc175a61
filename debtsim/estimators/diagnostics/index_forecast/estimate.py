"""From data to the result of a comparison of forecasts of a price index."""

import numpy as np

from debtsim.estimators.data import Series
from debtsim.estimators.diagnostics.index_forecast.basket import Panel, monthly_panel
from debtsim.estimators.diagnostics.index_forecast.contest import (
    BENCHMARK,
    MODELS,
    Model,
    errors_of,
    method_name,
    run_contest,
    score,
)
from debtsim.estimators.diagnostics.index_forecast.outlook import HORIZON
from debtsim.estimators.diagnostics.index_forecast.request import IndexForecastRequest
from debtsim.estimators.diagnostics.index_forecast.result import ComponentWeight, IndexForecastFit
from debtsim.estimators.periods import MONTH, last_day
from debtsim.simulator.control import Runner
from debtsim.simulator.errors import InputError
from debtsim.simulator.numerics import Floats
from debtsim.simulator.request.fields import LARGEST_AMOUNT

FEWEST_ORIGINS = 24

# A forecast has exploded if it is so many times the index of its day, or as small a part of it.
_EXPLODED = 100


def _ahead(name: str, last: int, logs: Floats) -> Series:
    levels = [level if level <= LARGEST_AMOUNT else None for level in np.exp(logs).tolist()]
    dates = [last_day(last + 1 + step, MONTH) for step in range(HORIZON)]
    return Series.model_construct(name=name, dates=dates, values=levels)


def estimate(request: IndexForecastRequest, runner: Runner, share: float) -> IndexForecastFit:
    warnings: list[str] = []
    panel = monthly_panel(request.basket, request, warnings)
    _check(request, panel)
    index, training = panel.index, request.training
    # One component is the index over again.
    parts = panel.parts if len(panel.names) > 1 else panel.parts[:, :0]
    models = _models(request, parts.shape[1], warnings)
    contest = run_contest(index.values, parts, models, training, request.lags, runner, 0.9 * share)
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


def _check(request: IndexForecastRequest, panel: Panel) -> None:
    index, needed = panel.index, request.training + FEWEST_ORIGINS + HORIZON - 1
    if len(index.values) < needed:
        raise InputError(
            panel.data[0].name,
            f"too little data: it has {len(index.values)} months with every price, from "
            f"{index.label(0)} to {index.label(-1)}, and needs {needed}: {request.training} for "
            f"the first fit (--training), and the rest to judge {FEWEST_ORIGINS} forecasts",
        )


def _models(request: IndexForecastRequest, components: int, warnings: list[str]) -> list[Model]:
    if components and request.training < components + HORIZON:
        warnings.append(
            f"VAR(1) is left out: {components} components need a first fit of "
            f"{components + HORIZON} months (--training)."
        )
    has_var = 0 < components <= request.training - HORIZON
    return [model for model in MODELS if model != "var" or has_var]
