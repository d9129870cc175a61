"""Yield curves, with a row for each date and a column for each tenor, or a row for each tenor."""

import re
from collections.abc import Callable, Sequence
from datetime import date
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from debtsim.readers.conventions import PER_CENT
from debtsim.readers.curves import header as curve_header
from debtsim.readers.curves import listing as curve_listing
from debtsim.readers.curves import svensson
from debtsim.readers.curves.fractions import fraction_warnings
from debtsim.readers.curves.history import CurveHistory, CurveReading
from debtsim.readers.headings import RATE_UNITS, key
from debtsim.readers.options import NO_OPTIONS, ReadOptions
from debtsim.readers.source import Source
from debtsim.readers.tables.cells import Column, is_missing, listed, shown, text_of
from debtsim.readers.tables.dates import is_date
from debtsim.readers.tables.numerals import Floats, Rates
from debtsim.readers.tables.rate_scale import (
    DOUBTFUL,
    FLAGS,
    bare_sizes,
    flag_scale,
    named_scale,
    scaled,
)
from debtsim.readers.tables.table import Row, Table, find_table
from debtsim.simulator.errors import InputError
from debtsim.simulator.grid import tenor_years

__all__ = ["CurveHistory", "CurveReading", "read_curves"]

T = TypeVar("T")

_MISSING_CODES = [
    sign * code for sign in (-1, 1) for code in (99.9, 99.99, 999, 999.9, 999.99, 9999, 99999)
] + [-99]
_LOWEST_RATE = -0.08
_FIGURE = re.compile(r"[-+−\d.,]+ ?(?:%|bps?)?")


def read_curves(
    source: Source, options: ReadOptions = NO_OPTIONS, day: date | None = None
) -> CurveHistory:
    """`day` is the date of a lone curve that states none."""
    table = find_table(source, options, _is_header, curve_header.explain)
    if places := curve_listing.places(table.header):
        date_cells, columns, tenors, notes = _listed(table, places, day)
    else:
        read = _computed if svensson.is_header(table.header) else _quoted
        date_cells, columns, tenors, notes = read(table)
    (days,) = table.dates([date_cells], month_ends=True)
    if None in days:
        raise date_cells.error(days.index(None), "the date of these rates")
    rates = _fractions(table, columns, notes.scale)

    def conflict(row: int, column: int, earlier: str) -> InputError:
        message = (
            f"the rate differs from the one in {earlier}; expected one for each date and tenor"
        )
        return InputError(columns[column].where(row), message)

    names, by_tenor, repeated_tenors = _merge(
        tenors,
        rates.T,
        tenor_years,
        lambda i, j, row: conflict(row, j, f"column {columns[i].heading!r}, of the same tenor"),
    )
    dates, rates, repeated_dates = _merge(
        [each for each in days if each],
        by_tenor.T,
        date.toordinal,
        lambda i, j, k: conflict(
            j, tenors.index(names[k]), f"row {date_cells.rows[i]}, of the same date"
        ),
    )
    if repeated := [*repeated_tenors, *repeated_dates]:
        table.warn(f"given twice, with no conflict: {listed(repeated)}")
    quoted = np.flatnonzero(~np.isnan(rates).all(axis=1))
    if not len(quoted):
        raise InputError(table.place, "expected rates below the header, but every cell is blank")
    kept = [dates[row] for row in quoted]
    if blank := sorted({*dates} - {*kept}):
        table.warn(f"no rates on {listed(blank, 3)}; left out")
    history = CurveHistory(
        table.place, kept, names, rates[quoted], table.warnings, notes.type, notes.compounding
    )
    table.warnings.extend(fraction_warnings(history))
    return history


def _is_header(cells: list[str]) -> bool:
    return any(
        fits(cells) for fits in (svensson.is_header, curve_header.is_header, curve_listing.places)
    )


class _Cells(NamedTuple):
    dates: Column
    rates: list[Column]
    tenors: list[str]
    notes: curve_header.Notes


def _quoted(table: Table) -> _Cells:
    tenors = curve_header.tenor_columns(table)
    date_index = curve_header.date_column(table.header)
    rows, remarks = _sort_rows(table, date_index, list(tenors))
    notes = _notes(table, list(tenors), remarks)
    columns = [table.column(index, rows) for index in tenors]
    return _Cells(table.column(date_index, rows), columns, list(tenors.values()), notes)


def _listed(table: Table, places: curve_listing.Places, day: date | None) -> _Cells:
    dates, columns, tenors, remarks = curve_listing.read_listing(table, places)
    table.skip(remarks, "having no tenor")
    if unread := [i for i in range(len(table.header)) if i not in places and table.is_filled(i)]:
        names = listed([table.heading(i) for i in unread])
        table.warn(f"columns not read, having no heading: {names}")
    if dates is None:
        if day is None:
            remedy = "add a column `date`, or to `debtsim curve` give --date"
            raise InputError(table.place, f"it has no date; {remedy}")
        table.warn(f"it has no date column, so it is taken as of {day}")
        dates = Column(table.place, "date", [table.header_row], [day.isoformat()])
    return _Cells(dates, columns, tenors, _notes(table, [places.rate], remarks))


def _notes(table: Table, rates: list[int], remarks: list[Row]) -> curve_header.Notes:
    """What the titles, the remarks and the headings of the columns of `rates` say."""
    lines = [" ".join(row.texts) for row in table.titles + remarks]
    notes = curve_header.read_notes(table, lines, [table.header[i] for i in rates])
    return notes._replace(scale=_headed_scale(table, rates, remarks) or notes.scale)


def _computed(table: Table) -> _Cells:
    date_index = svensson.date_column(table.header) or 0
    parameters = list(svensson.parameter_columns(table).values())
    rows, _ = _sort_rows(table, date_index, parameters)
    dates = table.column(date_index, rows)
    rates = svensson.zero_rates(table, rows)
    # A fit to short bonds alone can run wild at 30 years, which is no reason to refuse the file.
    if (wild := (rates >= PER_CENT) | (rates < _LOWEST_RATE * PER_CENT)).any():
        numbers = [dates.rows[i] for i in np.flatnonzero(wild.any(axis=1)).tolist()]
        table.warn(
            f"the parameters give rates outside {_LOWEST_RATE:.0%} to 100%, which are left out",
            numbers,
        )
    columns = [
        Column(table.place, f"{tenor}, computed", dates.rows, cells)
        for tenor, cells in zip(
            svensson.TENORS,
            np.where(wild | np.isnan(rates), "", rates.astype(object)).T.tolist(),
            strict=True,
        )
    ]
    notes = curve_header.Notes("zero", "continuous", None)
    return _Cells(dates, columns, svensson.TENORS, notes)


def _sort_rows(table: Table, date_index: int, tenors: list[int]) -> tuple[list[Row], list[Row]]:
    """The dated rows, and the remarks among them: sources, units, averages."""
    rows, remarks = [], []
    for row in table.rows:
        label = text_of(row.cells[date_index])
        if label[:1].isdigit() and is_date(label):
            rows.append(row)
        elif re.match(r"(?i)[#%]|(?:total|sum|average|mean|min|max|median|source|note)", label):
            remarks.append(row)
        elif is_date(label) or any(_is_figure(row, index) for index in tenors):
            rows.append(row)  # if the date is bad, reading it says so
        elif _is_other_header([*map(text_of, row.cells)], table.header):
            raise table.second_header(row)
        elif is_date(row.pieces[0]) and _FIGURE.fullmatch("".join(row.pieces[1:2])):
            raise table.unsplit(row)
        else:
            remarks.append(row)
    table.skip(remarks, "having no date")
    if not rows:
        raise InputError(table.place, "expected a row for each date below the header, found none")
    if short := table.short_among(rows, "rate"):
        table.warn("fewer cells than the header; the last are taken as missing", short)
    return rows, remarks


def _is_other_header(cells: list[str], header: list[str]) -> bool:
    if svensson.is_header(cells):
        return [*map(key, cells)] != [*map(key, header)]
    return curve_header.is_other_header(cells, header)


def _is_figure(row: Row, index: int) -> bool:
    cell = row.cells[index]
    return not is_missing(cell) and bool(_FIGURE.fullmatch(text_of(cell)))


def _headed_scale(table: Table, tenors: list[int], remarks: list[Row]) -> float | None:
    """The unit in the tenors' headings, or in a row of units below them."""
    scales = {named_scale(table.header[i]) for i in tenors}
    scales |= {RATE_UNITS.get(key(text_of(row.cells[i]))) for row in remarks for i in tenors}
    scales.discard(None)
    if len(scales) > 1:
        raise InputError(
            f"{table.place}, row {table.header_row}", "expected one unit for all rates"
        )
    return next(iter(scales), None)


def _fractions(table: Table, columns: list[Column], stated: float | None) -> Floats:
    """Rows × columns."""
    _, read = table.numbers([], columns)
    rates = Rates(*(np.column_stack(part) for part in zip(*read, strict=True)))

    def first(chosen: NDArray[np.bool_]) -> tuple[Column, int]:
        row, column = divmod(int(chosen.argmax()), len(columns))
        return columns[column], row

    # Codes go first, or one of them would make the whole file per cent.
    if (codes := np.isin(rates.values, _MISSING_CODES)).any():
        column, row = first(codes)
        table.warnings.append(
            f"{column.where(row)}: {shown(column.cells[row])} is taken as a code for a missing "
            f"rate; the file has {codes.sum():,} of these"
        )
        rates.values[codes] = np.nan
    sizes = bare_sizes(rates)
    column, row = first(sizes == sizes.max())
    per = _scale(table, column, row, rates, stated)
    fractions = scaled(rates, per)
    if (absurd := ((fractions >= 1) & ~rates.marked) | (fractions < _LOWEST_RATE)).any():
        column, row = first(absurd)
        expected = f"a rate from {_LOWEST_RATE:.0%} to below 100%, or a higher one with its % sign"
        raise column.error(row, expected, "leave the cell blank if it is missing")
    return fractions


def _scale(table: Table, column: Column, row: int, rates: Rates, stated: float | None) -> float:
    """What the bare rates are divided by. `column` and `row` hold the largest of them."""
    sizes, where, cell = bare_sizes(rates), column.where(row), shown(column.cells[row])
    largest, option = sizes.max(), table.options.rate_unit
    if largest == 0:
        return 1.0
    if stated is None and largest >= 1:
        if option != "percent" and np.median(sizes[sizes > 0]) < DOUBTFUL:
            table.warnings.append(
                f"{where}: {cell} makes the whole file per cent, but most rates are the size of "
                "fractions; correct it if they are, or else give --rate-unit percent"
            )
        return PER_CENT
    per = stated or flag_scale(option)
    if per is not None:
        return per
    if largest >= DOUBTFUL and rates.marked.any() and table.delimiter:
        return PER_CENT
    if largest >= DOUBTFUL or rates.marked.any():
        raise InputError(where, f"{cell} could be {largest:g}% or {largest * 100:g}%; give {FLAGS}")
    table.warn(
        f"every rate is below {DOUBTFUL}, so they are read as fractions, the "
        f"largest being {largest:.2%}; give {FLAGS} to settle it"
    )
    return 1.0


def _merge(
    labels: Sequence[T],
    rates: Floats,
    order: Callable[[T], float],
    conflict: Callable[[int, int, int], InputError],
) -> tuple[list[T], Floats, list[T]]:
    """Sorts rows by label and joins those that share one. Also gives the labels that repeat."""
    rates = rates.copy()
    first: dict[T, int] = {}
    repeated: dict[T, None] = {}
    for j, label in enumerate(labels):
        if (i := first.setdefault(label, j)) != j:
            if (differs := np.abs(rates[i] - rates[j]) > 0).any():
                raise conflict(i, j, int(differs.argmax()))
            rates[i] = np.fmax(rates[i], rates[j])
            repeated[label] = None
    ordered = sorted(first, key=order)
    return ordered, rates[[first[label] for label in ordered]], list(repeated)
