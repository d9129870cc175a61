"""The charts and tables of a count of factors."""

from collections.abc import Iterator

from debtsim.estimators.diagnostics.factors.result import FEW_DATES, FactorsFit
from debtsim.reports.document import (
    COUNT,
    SHARE,
    Cell,
    Chart,
    Column,
    Document,
    Lines,
    Scale,
    Section,
    Table,
    Trace,
    percent,
)
from debtsim.reports.kinds.fit_frame import framed, said

_FACTORS = Column("Factors", COUNT)
_FINE, _RATIO = Scale(decimals=3), Scale(decimals=2)


def factors_document(fit: FactorsFit) -> Document:
    rows: list[list[Cell]] = [
        [name, plain, fit.with_seasons.by_method()[name]]
        for name, plain in fit.without_seasons.by_method().items()
    ]
    counts = Table(
        "The number of factors by each method",
        [Column("Method"), *(Column(case, COUNT) for case in fit.cases)],
        rows,
        f"No more than {fit.most} were tried, so a count of {fit.most} means at least so many.",
    )
    scale = percent(3, "of the price") if fit.of == "futures" else Scale("basis points", 3, 1e4)
    sections = [
        Section("The counts", [counts, _chart(fit, scale)]),
        Section("Detail", _detail(fit, scale)),
    ]
    return framed(fit, "The number of factors", _finding(fit), sections)


def _count(fit: FactorsFit, factors: int) -> str:
    return f"{factors}{' or more' * (factors == fit.most)}"


def _range(fit: FactorsFit, counts: list[int]) -> str:
    low, high = min(counts), max(counts)
    return f"{low} to " * (low < high) + _count(fit, high)


def _finding(fit: FactorsFit) -> Iterator[str]:
    plain, seasonal = fit.cases.values()
    found = [list(counts.by_method().values()) for counts in (plain, seasonal)]
    tests = _range(fit, found[0][1:3] + found[1][1:3])
    penalised = (
        f"{_count(fit, plain.penalised_error)} by the penalised error, and "
        f"{_count(fit, seasonal.penalised_error)} once seasons are allowed for"
    )
    if fit.dates >= FEW_DATES:
        yield f"The number of factors is {penalised}. The sequential tests give {tests}."
    else:
        yield (
            f"The number of factors is {tests} by the sequential tests. It is {penalised}, but "
            "that penalty is too heavy for so few dates."
        )
    first = plain.candidates[1].variance_share
    yield (
        f"The two ratios give {_range(fit, found[0][3:] + found[1][3:])}. They look for the "
        "sharpest drop from one principal component to the next, where the other methods count "
        f"all that stand out from noise. The first has {said(first, SHARE)} of the variance."
    )
    if fit.most in found[0] + found[1]:
        yield f"No more than {fit.most} were tried, so that count is a floor."
    what = "futures prices" if fit.of == "futures" else "yields"
    yield (
        f"Models with 0 to {fit.most} were fitted to {fit.observations:,} {what} on "
        f"{fit.dates:,} dates."
    )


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
        "variance_share": Column("Share of variance", percent(3), is_detail=True),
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
