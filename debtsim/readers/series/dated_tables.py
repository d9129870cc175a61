"""What tables with a row for each date share: their dates, their figures and their remarks."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from pathlib import PurePath
from typing import Any, TypeVar

from pydantic import BaseModel

from debtsim.readers.conventions import PER_CENT
from debtsim.readers.headings import key, words
from debtsim.readers.options import ReadOptions
from debtsim.readers.series import dates as series_dates
from debtsim.readers.series.dates import is_period, is_year, quarter_end
from debtsim.readers.source import Source
from debtsim.readers.tables.cells import Cell, Column, Percent, is_missing, listed, shown, text_of
from debtsim.readers.tables.table import Row, Table, find_table
from debtsim.simulator.errors import InputError
from debtsim.simulator.request import validate

B = TypeVar("B", bound=BaseModel)

_DATE_KEYS = {"date", "dates", "refdate", "observationdate", "sasdate", "recorddate", "datum"} | {
    *("day", "month", "quarter", "year", "period", "time", "timeperiod", "yyyymm", "fecha")
}
_FIGURE = re.compile(r"[-+−–(]? ?[.,]?\d[\d.,'’ ]*(?:[eE][-+]?\d+)?\)? ?%?")
_REMARK = re.compile(r"(?i)[#%*]|(?:total|sum|average|mean|min|max|median|source|note|transform)")
_MISSING_CODES = (-999.0, -9999.0, -99999.0, -999.9, -999.99, -99.99)


class _NoDateHeading(Exception):
    pass


def printable(text: str) -> str:
    return re.sub("[\x00-\x1f\x7f-\x9f\ud800-\udfff]", "?", text)


def data_name(path: str) -> str:
    """Without its folder, so that a result does not depend on where the file was kept."""
    return printable(PurePath(path).name)[:100]


def is_figure(cell: Cell) -> bool:
    return bool(_FIGURE.fullmatch(text_of(cell)[:80]))


def _is_words(cells: list[str]) -> bool:
    return any(cells[1:]) and not any(is_figure(cell) or is_period(cell) for cell in cells)


def find_dated(source: Source, options: ReadOptions) -> Table:
    """Under a heading that names the dates, or failing that under the first row of words."""

    def names_dates(cells: list[str]) -> bool:
        named = not _DATE_KEYS.isdisjoint(map(key, cells))
        return named and sum(map(bool, cells)) > 1 and not any(map(is_period, cells))

    def give_up(rows: list[list[str]]) -> str:
        if any(sum(map(is_period, row)) > max(8, 0.8 * len(row)) for row in rows[:20]):
            return "the dates run across a row; expected a row for each date, so transpose it"
        raise _NoDateHeading

    def explain(rows: list[list[str]]) -> str:
        got = listed([shown(cell) for cell in next(filter(any, rows), [])]) or "nothing"
        return f"expected a header such as date, value, and then a row for each date; got {got}"

    try:
        return find_table(source, options, names_dates, give_up)
    except _NoDateHeading:
        return find_table(source, options, _is_words, explain)


def date_columns_of(table: Table) -> list[int]:
    """One, or those of the year and of its part, or none."""
    keys, some = [key(heading) for heading in table.header], table.rows[:200]

    def holds_dates(index: int) -> bool:
        return 2 * sum(is_period(row.cells[index]) for row in some) >= len(some)

    named = [i for i, name in enumerate(keys) if name in _DATE_KEYS]
    for index in named:
        if keys[index] != "year" and holds_dates(index):
            return [index]
    parts = [i for i in named if keys[i] in ("quarter", "month", "period")]
    if "year" in keys and parts:
        return [keys.index("year"), parts[0]]
    unnamed = (i for i, heading in enumerate(table.header) if "date" in words(heading))
    return named[:1] or [i for i in (*unnamed, 0) if holds_dates(i)][:1]


def mostly_figures(cells: Sequence[Cell]) -> bool:
    filled = [cell for cell in cells[:: max(len(cells) // 200, 1)] if not is_missing(cell)]
    return 2 * sum(map(is_figure, filled)) > len(filled)


def dated_rows(table: Table, date_columns: list[int], index: int) -> tuple[list[Row], list[date]]:
    quarters = key(table.header[date_columns[-1]]) == "quarter"
    labels: dict[int, str] = {}
    rows, remarks = [], []
    for row in table.rows:
        parts = [row.cells[i] for i in date_columns]
        label = (
            series_dates.joined(parts[0], parts[1], quarters) if parts[1:] else text_of(parts[0])
        )
        if is_period(label) or (is_figure(row.cells[index]) and not _REMARK.match(label)):
            rows.append(row)  # if the date is bad, reading it says so
            labels[row.number] = label
        elif is_period(row.pieces[0]) and is_figure("".join(row.pieces[1:2])):
            raise table.unsplit(row)
        elif rows and key(text_of(parts[0])) in _DATE_KEYS and len(row.texts) > 1:
            raise table.second_header(row)
        else:
            remarks.append(row)
    table.skip(remarks, "having no date")
    if not rows:
        raise InputError(table.place, "expected a row for each date below the header, found none")

    # Some offices list years, then quarters, then months, in one column.
    by_quarter = [row for row in rows if quarter_end(labels[row.number])]
    finer = [row for row in rows if not is_year(labels[row.number])]
    has_years = len(finer) < len(rows)
    kept = (by_quarter if has_years else []) or finer or rows
    if len(kept) < len(rows):
        what = "quarters" if by_quarter else "months or days"
        table.warn(f"it mixes frequencies, and only its {what} were read")
    table.short_among(kept, "figure")
    column = table.column(date_columns[0], kept)
    column = replace(column, cells=[labels[row.number] for row in kept])
    return kept, series_dates.read_periods(column, table.options.date_order, table.warnings)


def figures_of(table: Table, column: Column) -> list[float]:
    """A figure in per cent stays in per cent, whether a sign or a cell's format says so."""

    def plain(cell: Cell) -> Cell:
        if isinstance(cell, str):
            return "" if cell.strip() in (":", "#") else text_of(cell).removesuffix("%")
        return round(cell * PER_CENT, 12) if isinstance(cell, Percent) else cell

    bare = replace(column, cells=[plain(cell) for cell in column.cells])
    values: list[float] = table.numbers([bare])[0][0].tolist()
    lowest = min((v for v in values if v not in _MISSING_CODES and not math.isnan(v)), default=0)
    # Among deficits in millions, -999 is a figure like any other.
    if codes := [i for i, v in enumerate(values) if v in _MISSING_CODES and v < 3 * lowest]:
        table.warnings.append(
            f"{column.where(codes[0])}: {shown(column.cells[codes[0]])} is taken as a code for a "
            f"missing figure; the column has {len(codes):,} of these"
        )
        for i in codes:
            values[i] = math.nan
    return values


def one_by_date(
    table: Table, column: Column, dates: list[date], values: list[float]
) -> dict[date, float | None]:
    first: dict[date, int] = {}
    repeated: dict[date, None] = {}
    for j, day in enumerate(dates):
        if (i := first.setdefault(day, j)) != j:
            if abs(values[i] - values[j]) > 0:
                raise InputError(
                    column.where(j),
                    f"the figure differs from the one in row {column.rows[i]}, of the same date; "
                    "expected one series, with one figure for each date",
                )
            first[day], repeated[day] = (j if math.isnan(values[i]) else i), None
    if repeated:
        table.warn(f"given twice, with no conflict: {listed(list(repeated))}")
    return {day: None if math.isnan(values[i]) else values[i] for day, i in sorted(first.items())}


def checked(model: type[B], fields: dict[str, Any], place: str) -> B:
    """The data's own fields mean nothing to the file's author, so a fault is put at `place`."""
    try:
        return validate(model, fields)
    except InputError as error:
        raise InputError(place, error.problems[0].message) from None
