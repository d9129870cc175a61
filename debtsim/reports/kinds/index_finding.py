"""What the errors of index forecasts say, in words."""

from collections.abc import Iterator

from debtsim.estimators.diagnostics.index_forecast.contest import (
    BENCHMARK,
    LEVEL,
    MODEL_NAMES,
    ForecastError,
    method_name,
)


def findings(errors: list[ForecastError]) -> Iterator[str]:
    rivals = [error for error in errors if (error.model, error.approach) != BENCHMARK]
    yield _against_benchmark(rivals)
    if paired := [error for error in rivals if error.p_value_against_direct is not None]:
        direct = {(e.model, e.months_ahead): e.rmse for e in errors if e.approach == "direct"}
        clear = [e for e in paired if (e.p_value_against_direct or 1) <= LEVEL]
        helped = [e for e in clear if e.rmse < direct[e.model, e.months_ahead]]
        harmed = [e for e in clear if e.rmse > direct[e.model, e.months_ahead]]
        yield (
            "Taking each test alone, forecasting by components, and not directly, helps "
            f"{_models(helped)} and harms {_models(harmed)}."
        )


def _against_benchmark(rivals: list[ForecastError]) -> str:
    lower = [error for error in rivals if error.ratio < 1]
    if not lower:
        return "Nothing beats AR(1): no other method has a smaller error at any horizon."
    if sure := [error for error in lower if (error.adjusted_p_value or 1) <= LEVEL]:
        return (
            f"AR(1) is beaten by more than chance in {len(sure)} of {len(rivals)} comparisons, "
            f"allowing for their number. The largest such gain is {_largest_gain(sure)}."
        )
    alone = sum(error.differs for error in lower)
    return (
        f"Nothing beats AR(1) by more than chance. Another method has a smaller error in "
        f"{len(lower)} of {len(rivals)} comparisons, and the largest gain is "
        f"{_largest_gain(lower)}."
    ) + f" Of those, {alone} would pass a test taken alone, but not among so many." * bool(alone)


def _largest_gain(errors: list[ForecastError]) -> str:
    best = min(errors, key=lambda error: error.ratio)
    gain = f"{1 - best.ratio:.1%}" if best.ratio < 0.9995 else "under 0.1%"
    months = f"{best.months_ahead} month{'s' * (best.months_ahead > 1)}"
    return f"{gain}, for {method_name(best.model, best.approach)} at {months}"


def _models(errors: list[ForecastError]) -> str:
    models = [error.model for error in errors]
    counts = (
        f"{name} (at {models.count(model)} of 12 horizons)"
        for model, name in MODEL_NAMES.items()
        if model in models
    )
    return ", ".join(counts) or "no model"
