"""One series from a table with a row for each date."""

from debtsim.estimators.data import Series
from debtsim.readers.headings import key
from debtsim.readers.options import NO_OPTIONS, ReadOptions
from debtsim.readers.series import dates as series_dates
from debtsim.readers.series.dated_tables import (
    data_name,
    date_columns_of,
    dated_rows,
    figures_of,
    find_dated,
    mostly_figures,
    one_by_date,
    printable,
)
from debtsim.readers.source import Source
from debtsim.readers.tables.cells import listed, shown, text_of
from debtsim.readers.tables.table import Table
from debtsim.simulator.errors import InputError
from debtsim.simulator.request import validate
from debtsim.simulator.request.fields import nearest

# In files that put codes, units and flags beside each figure.
_VALUE_KEYS = {"value", "obsvalue"}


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
    table = find_dated(source, options)
    date_columns = date_columns_of(table)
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
        rows, dates = dated_rows(table, date_columns, index)
    else:
        rows = table.rows
        if rows[-1].number - rows[0].number >= len(rows):
            raise InputError(
                table.place, "with no dates, an empty row is ambiguous; write NA in it"
            )
        dates = series_dates.counted_from(first, len(rows))
    cells = table.column(index, rows)
    by_date = one_by_date(table, cells, dates, figures_of(table, cells))
    if all(value is None for value in by_date.values()):
        raise InputError(table.where(index), "expected figures, but every cell is blank")
    name = f"{data_name(source.name)}, column {printable(table.heading(index))[:90]}"
    fields = {"name": name, "dates": list(by_date), "values": list(by_date.values())}
    try:
        return validate(Series, fields), table.warnings
    except InputError as error:
        raise InputError(table.place, str(error).splitlines()[0]) from None


def _value_column(table: Table, date_columns: list[int], wanted: str | None) -> int:
    others = [i for i in range(len(table.header)) if i not in date_columns]
    figures = [i for i in others if mostly_figures([row.cells[i] for row in table.rows])]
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
