"""Every model's forecasts from every origin, on an expanding window, and their errors."""

from collections.abc import Iterator
from typing import Literal, NamedTuple, get_args

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from debtsim.estimators.diagnostics.index_forecast import regressions
from debtsim.estimators.diagnostics.index_forecast.outlook import HORIZON, Outlook
from debtsim.estimators.diagnostics.index_forecast.smoothing import Smoother, smoothed
from debtsim.simulator.control import Runner
from debtsim.simulator.figures import Figures
from debtsim.simulator.numerics import Floats

Model = Literal["ar1", "arp", Smoother, "var"]
Approach = Literal["direct", "components"]
MODELS: tuple[Model, ...] = get_args(Model)
LEVEL = 0.05
# Roughly the time that each takes, for the progress bar.
_COSTS: dict[Model, int] = {
    "ar1": 2,
    "arp": 6,
    "simple": 1,
    "holt": 1,
    "holt_winters": 16,
    "var": 4,
}


class Method(NamedTuple):
    model: Model
    approach: Approach


BENCHMARK = Method("ar1", "direct")


class Contest(NamedTuple):
    forecasts: dict[Method, Floats]
    """[origin, months ahead] of the log index. The last origin is the last month."""
    parameters: dict[Model, dict[str, float]]
    """Of the direct fits to all the months."""


class ForecastError(Figures):
    model: Model
    approach: Approach
    months_ahead: int
    rmse: float
    """Of the log of the index."""
    median_error: float
    """Of the absolute errors: one wild forecast does not move it."""
    bias: float
    """The mean of forecast less outcome."""
    ratio: float
    """The RMSE over the benchmark's, which is AR(1) on the index itself."""
    p_value: float | None
    """Of equal accuracy with the benchmark, two-sided. Null where there is nothing to test."""
    adjusted_p_value: float | None = None
    """By Holm's method, for having tried every method at every horizon."""
    p_value_against_direct: float | None
    """Of equal accuracy with the same model on the index itself."""

    @property
    def differs(self) -> bool:
        """From the benchmark, by its own test taken alone."""
        return self.p_value is not None and self.p_value <= LEVEL


def _outlooks(model: Model, logs: Floats, training: int, lags: int) -> Iterator[Outlook]:
    known = (logs[:end] for end in range(training, len(logs) + 1))
    if model == "ar1":
        return map(regressions.ar_on_changes, known)
    if model == "arp":
        return (regressions.autoregression(months, lags) for months in known)
    if model == "var":
        return (regressions.vector_autoregression(months[:, 1:]) for months in known)
    return smoothed(logs, training, model)


def run_contest(
    index: Floats,
    parts: Floats,
    models: list[Model],
    training: int,
    lags: int,
    runner: Runner,
    share: float,
) -> Contest:
    """`parts`, [month, component], sum to `index`, or nearly. There may be none."""
    logs, count = np.log(np.column_stack([index, parts])), parts.shape[1]
    origins = len(index) - training + 1
    unit = share / origins / sum(_COSTS[model] for model in models)
    contest = Contest({}, {})
    for model in models:
        outlooks = []
        for outlook in _outlooks(model, logs, training, lags):
            outlooks.append(outlook)
            if len(outlooks) % 12 == 0:
                runner.advance(12 * unit * _COSTS[model])
        paths = np.array([outlook.paths for outlook in outlooks])
        if model != "var":
            contest.forecasts[Method(model, "direct")] = paths[..., 0]
            contest.parameters[model] = outlooks[-1].parameters
        if count:
            # From the index as it stood, so that a gap in rebuilding it is no forecast error.
            gaps = np.log(index / parts.sum(axis=1))[training - 1 :, None]
            total = np.logaddexp.reduce(paths[..., -count:], axis=2)
            contest.forecasts[Method(model, "components")] = total + gaps
    return contest


def errors_of(forecasts: Floats, index: Floats) -> Floats:
    """[origin, months ahead], from the origins that have an outcome at every horizon."""
    outcomes = sliding_window_view(np.log(index[len(index) - len(forecasts) + 1 :]), HORIZON)
    errors: Floats = forecasts[: len(outcomes)] - outcomes
    return errors


def score(errors: dict[Method, Floats], runner: Runner, share: float) -> list[ForecastError]:
    from statsmodels.stats.multitest import multipletests

    # Here, since the backtests import every kind of fit.
    from debtsim.estimators.significance import Overlap

    scores = []
    for step in range(HORIZON):
        # Rounded, so that methods that agree are not told apart by their arithmetic.
        losses = {method: each[:, step].round(9) ** 2 for method, each in errors.items()}
        benchmark = losses[BENCHMARK]
        overlap = Overlap(np.arange(len(benchmark)), step + 1)
        for method, loss in losses.items():
            direct = losses.get(Method(method.model, "direct"), loss)
            scores.append(
                ForecastError(
                    model=method.model,
                    approach=method.approach,
                    months_ahead=step + 1,
                    rmse=np.sqrt(loss.mean()),
                    median_error=np.median(np.sqrt(loss)),
                    bias=errors[method][:, step].mean(),
                    ratio=np.sqrt(loss.mean() / benchmark.mean()),
                    p_value=overlap.equal(loss - benchmark),
                    p_value_against_direct=overlap.equal(loss - direct),
                )
            )
        runner.advance(share / HORIZON)
    if tested := [each for each in scores if each.p_value is not None]:
        adjusted = multipletests([each.p_value for each in tested], method="holm")[1]
        for each, p_value in zip(tested, adjusted.tolist(), strict=True):
            each.adjusted_p_value = p_value
    return sorted(scores, key=lambda each: list(errors).index(Method(each.model, each.approach)))


MODEL_NAMES: dict[Model, str] = {
    "ar1": "AR(1)",
    "arp": "AR(p)",
    "simple": "Simple smoothing",
    "holt": "Holt",
    "holt_winters": "Holt-Winters",
    "var": "VAR(1)",
}


def method_name(model: Model, approach: Approach) -> str:
    return MODEL_NAMES[model] + " by components" * (approach == "components")
