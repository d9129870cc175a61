"""The charts and tables of a count of factors."""

from debtsim.estimators.diagnostics.factors.result import FactorsFit
from debtsim.reports.document import (
    BASIS_POINTS,
    COUNT,
    Cell,
    Chart,
    Column,
    Lines,
    Scale,
    Section,
    Table,
    Trace,
    percent,
)

_FACTORS = Column("Factors", COUNT)
_FINE, _RATIO = Scale(decimals=3), Scale(decimals=2)


def factors_sections(fit: FactorsFit) -> list[Section]:
    rows: list[list[Cell]] = [
        [name, plain, fit.with_seasons.by_method()[name]]
        for name, plain in fit.without_seasons.by_method().items()
    ]
    counts = Table(
        "The number of factors by each method",
        [Column("Method"), *(Column(case, COUNT) for case in fit.cases)],
        rows,
        f"No more than {fit.most} were tried.",
    )
    scale = percent(3, "of the price") if fit.of == "futures" else BASIS_POINTS
    return [
        Section("The counts", [counts, _chart(fit, scale)]),
        Section("Detail", _detail(fit, scale)),
    ]


def _chart(fit: FactorsFit, scale: Scale) -> Chart:
    def lines(title: str, y: Column, field: str, first: int) -> Lines:
        traces = [
            Trace(case, [getattr(each, field) for each in counts.candidates[first:]])
            for case, counts in fit.cases.items()
        ]
        return Lines(_FACTORS, list(range(first, fit.most + 1)), y, traces, title=title)

    return Chart(
        "factors",
        "What each factor adds",
        "The error and the penalised error by the number of factors, with and without seasons.",
        [
            lines("Error", Column("RMSE", scale), "rmse", int(fit.most > 1)),
            lines("Penalised error", Column("Criterion", _RATIO), "penalised_error", 0),
        ],
        "The penalised error chooses its lowest point.",
    )


def _detail(fit: FactorsFit, scale: Scale) -> list[Table]:
    columns = {
        "factors": _FACTORS,
        "rmse": Column("RMSE", scale),
        "penalised_error": Column("Penalised error", _FINE),
        "fall": Column("Fall in log SSE", _FINE),
        "critical_fall": Column("Critical fall", _FINE),
        "variance_share": Column("Share of variance", percent(3)),
        "eigenvalue_ratio": Column("Eigenvalue ratio", _RATIO),
        "growth_ratio": Column("Growth ratio", _RATIO),
    }
    return [
        Table(
            case,
            list(columns.values()),
            [[getattr(each, field) for field in columns] for each in counts.candidates],
            "A fall above the critical one rejects one factor fewer, at the 1% level. Each ratio "
            "chooses its highest value.",
        )
        for case, counts in fit.cases.items()
    ]
