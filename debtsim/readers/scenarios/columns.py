"""A scenario file's columns. Large files go through Arrow, and others through the table readers."""

import io
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from debtsim.readers.options import ReadOptions
from debtsim.readers.scenarios.headings import LABELS, explain, is_header, named_columns
from debtsim.readers.source import Source
from debtsim.readers.tables import delimited
from debtsim.readers.tables.cells import Column, listed, text_of
from debtsim.readers.tables.numerals import Rates
from debtsim.readers.tables.table import find_table
from debtsim.readers.tables.workbooks import is_workbook
from debtsim.simulator import limits
from debtsim.simulator.errors import InputError
from debtsim.simulator.numerics import Ints

# From this size, a CSV file is first tried as a program would have written it.
_LARGE_BYTES = 2**20


class Labels(NamedTuple):
    distinct: Column  # each label, where it first stands
    codes: Ints  # [row]: its place among those


class Columns(NamedTuple):
    """By their names in the documented format."""

    place: str
    rows: Ints  # as a spreadsheet numbers them
    headings: dict[str, str]
    labels: dict[str, Labels]
    numbers: dict[str, Rates]
    warnings: list[str]


def is_amount(name: str) -> bool:
    return name.endswith("balance") or "exchange" in name


def read_columns(source: Source, options: ReadOptions, curve_type: str | None) -> Columns:
    import pyarrow as pa

    is_parquet, size = source.data.startswith(b"PAR1"), len(source.data)
    if is_parquet or (size > _LARGE_BYTES and not is_workbook(source)):
        try:
            return _of_arrow(source, is_parquet, curve_type)
        except (pa.ArrowException, OSError, UnicodeError) as failure:
            if is_parquet or size > limits.FILE_BYTES:
                form = "Parquet" if is_parquet else "a file this large to be plain UTF-8 CSV"
                problem = f"expected {form}, with numbers alone as figures: {str(failure)[:200]}"
                raise InputError(source.name, problem) from None
    table = find_table(source, options, is_header, explain)
    named = named_columns(table.place, table.header, curve_type)
    # A note below the table has nothing after its first cell.
    table.skip([x for x in table.rows if not any(map(text_of, x.cells[1:]))], "with no figures")
    rows = [row for row in table.rows if any(map(text_of, row.cells[1:]))]
    table.short_among(rows, "figure")
    cells = {name: table.column(index, rows) for name, index in named.items()}
    amounts = {name: x for name, x in cells.items() if is_amount(name)}
    rates = {name: x for name, x in cells.items() if name not in (*LABELS, *amounts)}
    sums, read = table.numbers(list(amounts.values()), list(rates.values()))
    read += [Rates(values, np.zeros(len(rows), bool)) for values in sums]
    found = _columns(
        table.place,
        table.header,
        named,
        np.array([row.number for row in rows], np.int64),
        lambda name: np.array([text_of(cell) for cell in cells[name].cells], object),
        dict(zip([*rates, *amounts], read, strict=True)),
    )
    found.warnings.extend(table.warnings)
    return found


def _of_arrow(source: Source, is_parquet: bool, curve_type: str | None) -> Columns:
    import pyarrow as pa
    from pyarrow import csv, parquet

    if is_parquet:
        file = parquet.ParquetFile(pa.BufferReader(source.data))
        _check_size(source, file.metadata.num_rows * file.metadata.num_columns)
        table = file.read()
    else:
        _check_size(source, source.data.count(b","))
        table = csv.read_csv(io.BytesIO(source.data))
    if not is_header(table.column_names) or not len(table):
        raise pa.ArrowInvalid(explain())
    named = named_columns(source.name, table.column_names, curve_type)
    unmarked = np.zeros(len(table), bool)
    return _columns(
        source.name,
        table.column_names,
        named,
        np.arange(len(table)) + (1 if is_parquet else 2),
        lambda name: table[named[name]].cast(pa.string()).fill_null("").to_pandas(),
        {
            name: Rates(table[index].cast(pa.float64()).to_numpy(), unmarked)
            for name, index in named.items()
            if name not in LABELS
        },
    )


def _check_size(source: Source, cells: int) -> None:
    """Parquet may unpack to far more than its size, so an upload is held to any table's limit."""
    most = limits.SCENARIO_CELLS if source.limit > limits.FILE_BYTES else delimited.CELLS
    if cells > most:
        raise InputError(source.name, f"it has about {cells:,} cells; the limit is {most:,}")


def _columns(
    place: str,
    header: list[str],
    named: dict[str, int],
    rows: Ints,
    texts: Callable[[str], Any],
    numbers: dict[str, Rates],
) -> Columns:
    import pandas as pd

    headings, labels = {name: header[index] for name, index in named.items()}, {}
    for name in named.keys() & LABELS:
        codes, distinct = pd.factorize(texts(name))
        first = rows[np.unique(codes, return_index=True)[1]].tolist()
        labels[name] = Labels(Column(place, headings[name], first, list(distinct)), codes)
    unread = [repr(x[:60]) for i, x in enumerate(header) if x and i not in named.values()]
    warnings = [f"{place}: columns not read: {listed(unread)}"] if unread else []
    return Columns(place, rows, headings, labels, numbers, warnings)
