"""One series from a table with a row for each date."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from pathlib import PurePath

from debtsim.estimators.data import Series
from debtsim.readers.options import NO_OPTIONS, ReadOptions
from debtsim.readers.series import dates as series_dates
from debtsim.readers.series.dates import is_period, is_year, quarter_end
from debtsim.readers.source import Source
from debtsim.readers.tables.cells import Cell, Column, Percent, is_missing, listed, shown, text_of
from debtsim.readers.tables.delimited import SPACES
from debtsim.readers.tables.headings import key, words
from debtsim.readers.tables.numerals import PER_CENT, read_numbers
from debtsim.readers.tables.table import Row, Table, find_table
from debtsim.simulator.errors import InputError
from debtsim.simulator.request import validate
from debtsim.simulator.request.fields import nearest

_DATE_KEYS = {"date", "dates", "refdate", "observationdate", "sasdate", "recorddate", "datum"} | {
    *("day", "month", "quarter", "year", "period", "time", "timeperiod", "yyyymm", "fecha")
}
# In files that put codes, units and flags beside each figure.
_VALUE_KEYS = {"value", "obsvalue"}
_FIGURE = re.compile(r"[-+−–(]? ?[.,]?\d[\d.,'’ ]*(?:[eE][-+]?\d+)?\)? ?%?")
_REMARK = re.compile(r"(?i)[#%*]|(?:total|sum|average|mean|min|max|median|source|note|transform)")
_MISSING_CODES = (-999.0, -9999.0, -99999.0, -999.9, -999.99, -99.99)


class _NoDateHeading(Exception):
    pass


def read_series(
    source: Source,
    options: ReadOptions = NO_OPTIONS,
    column: str | None = None,
    first: str | None = None,
) -> tuple[Series, list[str]]:
    """The figures as published, oldest first, and any warnings.

    `column` is needed if several hold figures. `first` is the month or quarter of the first row of
    a file with no dates.
    """
    table = _find(source, options)
    warnings = list(table.warnings)
    date_columns = _date_columns(table)
    if date_columns and first is not None:
        name = shown(table.heading(date_columns[0]))
        raise InputError("--first", f"{table.place} has dates of its own, in column {name}")
    if not date_columns and first is None:
        raise InputError(
            table.place,
            "expected a column of dates, such as 2019-12-31, 2019-12 or 2019Q4; if the rows are "
            "successive months or quarters, give the first, as --first 1948-01 or --first 1948Q1",
        )
    index = _value_column(table, date_columns, column)
    if first is None:
        rows, labels = _dated_rows(table, date_columns, index, warnings)
        dates = series_dates.read_periods(labels, options.date_order, warnings)
    else:
        rows = table.rows
        if rows[-1].number - rows[0].number >= len(rows):
            raise InputError(
                table.place, "with no dates, an empty row is ambiguous; write NA in it"
            )
        dates = series_dates.counted_from(first, len(rows))
    cells = table.column(index, rows)
    by_date = _by_date(dates, _values(table, cells, options, warnings), cells, warnings)
    if all(value is None for value in by_date.values()):
        raise InputError(table.where(index), "expected figures, but every cell is blank")
    name = f"{data_name(source.name)}, column {printable(table.heading(index))[:90]}"
    fields = {"name": name, "dates": list(by_date), "values": list(by_date.values())}
    try:
        return validate(Series, fields), warnings
    except InputError as error:
        raise InputError(table.place, str(error).splitlines()[0]) from None


def printable(text: str) -> str:
    return re.sub("[\x00-\x1f\x7f-\x9f\ud800-\udfff]", "?", text)


def data_name(path: str) -> str:
    """Without its folder, so that a result does not depend on where the file was kept."""
    return printable(PurePath(path).name)[:100]


def _is_figure(cell: Cell) -> bool:
    return bool(_FIGURE.fullmatch(text_of(cell)[:80]))


def _is_words(cells: list[str]) -> bool:
    return any(cells[1:]) and not any(_is_figure(cell) or is_period(cell) for cell in cells)


def _find(source: Source, options: ReadOptions) -> Table:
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


def _date_columns(table: Table) -> list[int]:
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


def _value_column(table: Table, date_columns: list[int], wanted: str | None) -> int:
    others = [i for i in range(len(table.header)) if i not in date_columns]
    figures = [i for i in others if _mostly_figures([row.cells[i] for row in table.rows])]
    names = listed([shown(table.heading(i)) for i in figures], 12)
    if wanted is not None:
        exact = [i for i in others if table.heading(i) == text_of(wanted)]
        found = exact or [i for i in others if key(table.heading(i)) == key(wanted)]
        if len(found) == 1:
            return found[0]
        if found:
            raise InputError(
                table.place, f"{len(found)} columns are headed {shown(wanted)}; rename one"
            )
        close = nearest(wanted, map(table.heading, others))
        hint = f"did you mean {shown(close)}?" if close else f"it has {names or 'no figures'}"
        raise InputError(table.place, f"no column {shown(wanted)}; {hint}")
    named = [i for i in figures if key(table.header[i]) in _VALUE_KEYS]
    for found in (others, figures, named):
        if len(found) == 1:
            return found[0]
    if not figures:
        raise InputError(table.place, "expected a column of figures beside the dates, found none")
    raise InputError(table.place, f"several columns hold figures ({names}); give --column")


def _mostly_figures(cells: Sequence[Cell]) -> bool:
    filled = [cell for cell in cells[:: max(len(cells) // 200, 1)] if not is_missing(cell)]
    return 2 * sum(map(_is_figure, filled)) > len(filled)


def _dated_rows(
    table: Table, date_columns: list[int], index: int, warnings: list[str]
) -> tuple[list[Row], Column]:
    quarters = key(table.header[date_columns[-1]]) == "quarter"
    labels: dict[int, str] = {}
    rows, remarks = [], []
    for row in table.rows:
        parts = [row.cells[i] for i in date_columns]
        label = (
            series_dates.joined(parts[0], parts[1], quarters) if parts[1:] else text_of(parts[0])
        )
        if is_period(label) or (_is_figure(row.cells[index]) and not _REMARK.match(label)):
            rows.append(row)  # if the date is bad, reading it says so
            labels[row.number] = label
        elif is_period(row.pieces[0]) and _is_figure("".join(row.pieces[1:2])):
            raise table.unsplit(row)
        elif rows and key(text_of(parts[0])) in _DATE_KEYS and len(row.texts) > 1:
            raise table.second_header(row)
        else:
            remarks.append(row)
    warnings += table.skipped(remarks, "having no date")
    if not rows:
        raise InputError(table.place, "expected a row for each date below the header, found none")

    # Some offices list years, then quarters, then months, in one column.
    by_quarter = [row for row in rows if quarter_end(labels[row.number])]
    finer = [row for row in rows if not is_year(labels[row.number])]
    has_years = len(finer) < len(rows)
    kept = (by_quarter if has_years else []) or finer or rows
    if len(kept) < len(rows):
        what = "quarters" if by_quarter else "months or days"
        warnings.append(f"{table.place}: it mixes frequencies, and only its {what} were read")
    short = [row.number for row in kept if row.number in table.short_rows]
    if short and table.delimiter in SPACES:  # there is no telling which cell is absent
        expected = f"expected {len(table.header)} cells, as in the header"
        where = f"{table.place}, row {listed(short)}"
        raise InputError(where, f"{expected}; write NA for a missing figure")
    column = table.column(date_columns[0], kept)
    return kept, replace(column, cells=[labels[row.number] for row in kept])


def _values(table: Table, column: Column, options: ReadOptions, warnings: list[str]) -> list[float]:
    """A figure in per cent stays in per cent, whether a sign or a cell's format says so."""

    def plain(cell: Cell) -> Cell:
        if isinstance(cell, str):
            return "" if cell.strip() in (":", "#") else text_of(cell).removesuffix("%")
        return round(cell * PER_CENT, 12) if isinstance(cell, Percent) else cell

    bare = replace(column, cells=[plain(cell) for cell in column.cells])
    values: list[float] = read_numbers([bare], [], options.decimal, table.delimiter)[0][0].tolist()
    lowest = min((v for v in values if v not in _MISSING_CODES and not math.isnan(v)), default=0)
    # Among deficits in millions, -999 is a figure like any other.
    if codes := [i for i, v in enumerate(values) if v in _MISSING_CODES and v < 3 * lowest]:
        warnings.append(
            f"{column.where(codes[0])}: {shown(column.cells[codes[0]])} is taken as a code for a "
            f"missing figure; the column has {len(codes):,} of these"
        )
        for i in codes:
            values[i] = math.nan
    return values


def _by_date(
    dates: list[date], values: list[float], column: Column, warnings: list[str]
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
        warnings.append(f"{column.place}: given twice, with no conflict: {listed(list(repeated))}")
    return {day: None if math.isnan(values[i]) else values[i] for day, i in sorted(first.items())}
