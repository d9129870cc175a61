"""The charts and tables of a comparison of index forecasts."""

from debtsim.estimators.diagnostics.index_forecast.contest import (
    BENCHMARK,
    MODEL_NAMES,
    Method,
    method_name,
)
from debtsim.estimators.diagnostics.index_forecast.result import IndexForecastFit
from debtsim.reports.document import (
    COUNT,
    SHARE,
    Band,
    Chart,
    Column,
    Document,
    Lines,
    Parts,
    Scale,
    Section,
    Table,
    Trace,
)
from debtsim.reports.kinds.fit_frame import framed, said
from debtsim.reports.kinds.index_finding import findings

_MONTHS = Column("Months ahead", COUNT)
_LOG_POINTS, _LEVEL, _P = Scale("log points", 2, 100), Scale(decimals=2), Scale(decimals=3)
_HISTORY_MONTHS = 120
_SHOWN = (1, 2, 3, 6, 9, 12)
# A method that is so many times worse than the benchmark would flatten every other line.
_OFF_THE_CHART = 3


def index_forecast_document(fit: IndexForecastFit) -> Document:
    now, ahead, low, high = (
        said(series.values[-1], _LEVEL)
        for series in (fit.index, fit.forecasts[0], fit.low, fit.high)
    )
    finding = [
        *findings(fit.errors),
        f"The index stands at {now}. AR(1) puts it at {ahead} in {fit.low.dates[-1]:%Y-%m}; nine "
        f"in ten of its past errors would leave it between {low} and {high}.",
        f"Each model was refitted and tested in {fit.origins:,} months, from "
        f"{fit.first_origin:%Y-%m} to {fit.last_origin:%Y-%m}, on the data up to that month.",
    ]
    if fit.rebuilding_gap is not None:
        finding.append(
            "The weighted components rebuild the published index to within "
            f"{said(fit.rebuilding_gap)} in every month."
        )
    sections = [
        Section("Past errors", list(_errors(fit))),
        Section("The next year", list(_outlook(fit)), is_detail=True),
        Section("Detail", list(_detail(fit)), is_detail=True),
    ]
    return framed(fit, "Index forecasts", finding, sections)


def _errors(fit: IndexForecastFit) -> Parts:
    errors = fit.by_method()
    months = [error.months_ahead for error in errors[BENCHMARK]]

    def trace(name: str, method: Method, colour: int) -> list[Trace]:
        values = [e.rmse if e.ratio <= _OFF_THE_CHART else None for e in errors.get(method, [])]
        return [Trace(name, values, colour)] if any(values) else []

    top = max(error.rmse for error in fit.errors if error.ratio <= _OFF_THE_CHART)
    plots = [
        Lines(
            _MONTHS,
            months,
            Column("RMSE", _LOG_POINTS),
            [
                *trace("Direct AR(1)", BENCHMARK, 7),
                *trace("Direct", Method(model, "direct"), 0) * (model != BENCHMARK.model),
                *trace("By components", Method(model, "components"), 1),
            ],
            title=MODEL_NAMES[model],
            limits=(0, top),
        )
        for model in dict.fromkeys(method.model for method in errors)
    ]
    is_cut = any(error.ratio > _OFF_THE_CHART for error in fit.errors)
    yield Chart(
        "errors",
        "Each model's error beside that of AR(1)",
        "The root mean square error of each model, 1 to 12 months ahead.",
        plots,
        "A log point is about 1% of the index."
        + f" Errors over {_OFF_THE_CHART} times those of AR(1) are not drawn." * is_cut,
    )
    yield Table(
        "Root mean square error, by months ahead",
        [Column("Method"), *(Column(str(n), _LOG_POINTS) for n in _SHOWN), Column("Differs at")],
        [
            [
                method_name(*method),
                *(each[n - 1].rmse for n in _SHOWN),
                ", ".join(str(n) for n in _SHOWN if each[n - 1].differs),
            ]
            for method, each in errors.items()
        ],
        "A difference is from the first row, at the 5% level, taking each test alone.",
    )
    yield Table(
        "Error as a multiple of that of AR(1), by months ahead",
        [Column("Method"), *(Column(str(month), _LEVEL) for month in months)],
        [[method_name(*method), *(e.ratio for e in each)] for method, each in errors.items()],
        "Below 1 is better than AR(1).",
        is_detail=True,
    )


def _outlook(fit: IndexForecastFit) -> Parts:
    dates, past = fit.index.dates[-_HISTORY_MONTHS:], fit.index.values[-_HISTORY_MONTHS:]
    joined = [*[None] * (len(past) - 1), past[-1]]
    ahead = fit.forecasts[0]
    low, high = (Trace(each.name, [*joined, *each.values]) for each in (fit.low, fit.high))
    traces = [
        Trace("The index", [*past, *[None] * len(ahead.values)], 7),
        Trace("AR(1)", [*joined, *ahead.values], 0),
    ]
    band = Band("90% of its past errors", low, high)
    yield Chart(
        "outlook",
        "The index and its forecast",
        "The index in recent years, and AR(1)'s forecast for the next, with a band.",
        [Lines(Column("Date"), [*dates, *ahead.dates], Column("Index", _LEVEL), traces, [band])],
    )
    yield Table(
        "Each method's forecast",
        [Column("Method"), *(Column(f"{day:%Y-%m}", _LEVEL) for day in ahead.dates[2::3])],
        [[each.name, *each.values[2::3]] for each in fit.forecasts],
    )


def _detail(fit: IndexForecastFit) -> Parts:
    yield Table(
        "Errors and tests",
        [
            Column("Method"),
            _MONTHS,
            Column("RMSE", _LOG_POINTS),
            Column("Median error", _LOG_POINTS),
            Column("Bias", _LOG_POINTS),
            Column("p against AR(1)", _P),
            Column("p allowing for all the tests", _P),
            Column("p against direct", _P),
        ],
        [
            [
                method_name(e.model, e.approach),
                *(e.months_ahead, e.rmse, e.median_error, e.bias),
                *(e.p_value, e.adjusted_p_value, e.p_value_against_direct),
            ]
            for e in sorted(
                fit.errors, key=lambda e: (e.months_ahead not in (1, 12), e.months_ahead)
            )
        ],
        "Diebold and Mariano's test of equal accuracy. A small p says that a difference, for "
        "better or worse, is more than chance.",
        most_on_page=2 * len(fit.forecasts),
    )
    if fit.weights:
        yield Table(
            "Components",
            [Column("Component"), Column("Weight", SHARE), Column("Latest share", SHARE)],
            [
                [each.name, each.weight, each.latest_share]
                for each in sorted(fit.weights, key=lambda each: -each.weight)
            ],
        )
    yield Table(
        "Parameters of the direct forecasts",
        [Column("Model"), Column("Parameter"), Column("Estimate", Scale(decimals=4))],
        [
            [MODEL_NAMES[model], name, value]
            for model, parameters in fit.parameters.items()
            for name, value in parameters.items()
        ],
    )
