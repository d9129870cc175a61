"""Any result's fields as charts and tables: a series is a chart, and a list of figures a table."""

from collections.abc import Iterator, Sequence
from typing import Any

from pydantic import BaseModel

from debtsim.estimators.data import Series
from debtsim.estimators.result import Fit, TenorError
from debtsim.reports.document import (
    PLAIN,
    RATE,
    Cell,
    Chart,
    Column,
    Figure,
    Lines,
    Part,
    Parts,
    Scale,
    Table,
    Trace,
    decimals_for,
)
from debtsim.reports.kinds.fit_columns import COLUMNS, OF_RATES
from debtsim.reports.kinds.request import cell_of
from debtsim.reports.wording import day, heading, listed
from debtsim.simulator.described import description

# For a program to go on from, or shown elsewhere.
_SKIPPED = {"state", "uncertainty", "model", "kind", "warnings", "engine_version", "moments"}
_SKIPPED |= {"format_version", "data"}
_SKIPPED |= {"bayes_factors"}  # which span too much to draw; their logs are drawn
# The tables that only a specialist reads.
_LAST = ("wald_tests", "first_stage")
_MOST_DETAIL = 60


def parts_of(figures: BaseModel, prefix: str = "", title: str = "Other figures") -> Parts:
    """Charts, then tables, then as detail under `title` the figures that stand alone."""
    charts, tables, alone = list[Part](), list[Part](), list[list[Cell]]()
    for field, value in sorted(figures, key=lambda pair: pair[0] in _LAST):
        if field in _SKIPPED or value in (None, [], {}) or isinstance(value, Fit):
            continue
        column, note = _column(figures, field), _note(figures, field)
        name = f"{prefix}{field}".replace("_", "-")
        items = list(value.values()) if isinstance(value, dict) else value
        items = items if isinstance(items, list) else [items]
        if all(isinstance(item, Series) for item in items):
            charts.append(_series_chart(name, column, items, note))
        elif isinstance(items[0], TenorError):
            tables += _tenor_errors(column.heading, value)
        elif isinstance(value, list) and isinstance(value[0], BaseModel):
            tables.append(table_of(column.heading, value, note, column.is_detail))
        elif isinstance(value, BaseModel):
            tables += parts_of(value, f"{name}-", column.heading)
        else:
            alone += _rows(column, value)
    yield from (*charts, *tables)
    if alone:
        yield Table(title, [Column("Figure"), Column("Value")], alone, "", _MOST_DETAIL, True)


def _column(owner: BaseModel, field: str) -> Column:
    for kind in type(owner).__mro__:
        if known := COLUMNS.get(kind.__name__, {}).get(field):
            return known
    is_rate = type(owner).__name__ in OF_RATES and field not in ("tenor", "regime")
    return Column(heading(field), RATE if is_rate else PLAIN)


def _note(owner: BaseModel, field: str) -> str:
    text = description(type(owner), field)
    return " ".join(text.replace("`", "").replace("Null", "Blank").split())


def _rows(column: Column, value: Any) -> Iterator[list[Cell]]:
    if isinstance(value, BaseModel):
        value = dict(value)
    if isinstance(value, list) and all(isinstance(item, str) for item in value):
        yield [column.label, listed(value, 40)]
    elif isinstance(value, list | dict):
        for key, item in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _rows(column._replace(heading=f"{column.heading} [{key}]"), item)
    else:
        cell = cell_of(value)
        yield [column.label, Figure(cell, column.scale) if isinstance(cell, float | int) else cell]


def _cells(item: BaseModel) -> Iterator[tuple[Column, Cell]]:
    for field, value in item:
        if isinstance(value, BaseModel):
            yield from _cells(value)
        else:
            yield _column(item, field), cell_of(value)


def table_of(
    title: str, items: Sequence[BaseModel], note: str = "", is_detail: bool = False
) -> Table:
    """A row for each item, and a column for each of its fields."""
    rows = [list(_cells(item)) for item in items]
    if type(items[0]).__name__ == "Regime":  # which the rest of the report knows by number
        rows = [[(Column("Regime"), i), *row] for i, row in enumerate(rows)]
    cells = [[cell for _, cell in row] for row in rows]
    columns = [_aligned(c, [row[i] for row in cells]) for i, (c, _) in enumerate(rows[0])]
    return Table(title, columns, cells, note, _MOST_DETAIL if is_detail else len(rows), is_detail)


def _tenor_errors(title: str, errors: Sequence[TenorError]) -> Parts:
    """Of hundreds of tenors, a terminal has room only for those that were fitted."""
    yield table_of(title, [error for error in errors if error.fitted])
    if others := [error for error in errors if not error.fitted]:
        yield table_of("The same at other tenors", others, is_detail=len(others) > 20)


def _aligned(column: Column, cells: Sequence[Cell]) -> Column:
    """One count of decimals for a column of unknown unit, enough for its small figures too."""
    sizes = sorted(abs(cell) for cell in cells if isinstance(cell, float) and cell)
    if column.scale != PLAIN or not sizes:
        return column
    decimals = max(decimals_for(sizes[len(sizes) // 2], 4), decimals_for(sizes[0], 3), 2)
    return column._replace(scale=Scale(decimals=min(decimals, 8)))


def _series_chart(name: str, y: Column, series: Sequence[Series], note: str) -> Chart:
    """A panel for each, since lines that cross hundreds of times cannot be read together."""
    plots = [
        Lines(
            Column("Date"),
            each.dates,
            Column("", y.scale),
            [Trace(each.name or y.heading, each.values, i)],
            title=(each.name or f"{y.heading} [{i}]") if len(series) > 1 else "",
        )
        for i, each in enumerate(series)
    ]
    alt = f"{y.heading}, from {day(series[0].dates[0])} to {day(series[0].dates[-1])}."
    return Chart(name, y.heading, alt, plots, note)
