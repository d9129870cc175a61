"""A long table as CSV, Parquet or a workbook, encoded a block of rows at a time."""

import codecs
import io
from collections.abc import Iterable, Iterator
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from debtsim.readers.tables import delimited, workbooks
from debtsim.reports.csv_tables import csv_cell
from debtsim.reports.files import AUTHOR, check_writable, write_whole
from debtsim.simulator.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

Blocks = Iterable["pd.DataFrame"]
StreamedFormat = Literal["csv", "parquet"]


def checked_table(path: Path, formats: tuple[str, ...]) -> str:
    """The format that the name asks for, or an `InputError` if it cannot be written there."""
    if (form := path.suffix.lower()[1:]) not in formats:
        raise InputError(str(path), f"expected its name to end in .{' or .'.join(formats)}")
    check_writable(path)
    return form


def write_table(path: Path, blocks: Blocks) -> None:
    form = checked_table(path, ("csv", "parquet", "xlsx"))
    write_whole(path, _workbook(path, blocks) if form == "xlsx" else encoded(blocks, form))


def encoded(blocks: Blocks, form: str) -> Iterator[bytes]:
    """The pieces of one file, from tables with the same columns."""
    import pyarrow as pa
    from pyarrow import csv, parquet

    sink, writer = io.BytesIO(), None
    if form == "csv":
        sink.write(codecs.BOM_UTF8)  # without the mark, Excel guesses a code page
    for block in blocks:
        table = pa.Table.from_pandas(_inert(block) if form == "csv" else block)
        if writer is None:
            writer = (csv.CSVWriter if form == "csv" else parquet.ParquetWriter)(sink, table.schema)
        writer.write_table(table)
        yield sink.getvalue()
        sink.seek(0)
        sink.truncate()
    assert writer is not None
    writer.close()
    yield sink.getvalue()


def _inert(block: "pd.DataFrame") -> "pd.DataFrame":
    """Only a strategy's name is a user's text."""
    if "strategy" not in block:
        return block
    names = block["strategy"]
    return block.assign(strategy=names.map({name: csv_cell(name) for name in names.unique()}))


def _workbook(path: Path, blocks: Blocks) -> bytes:
    """No larger than can be read again."""
    from xlsxwriter import Workbook

    kept, rows = [], 1
    for block in blocks:
        kept.append(block)
        if (rows := rows + len(block)) > min(delimited.ROWS, workbooks.CELLS // block.shape[1]):
            raise InputError(
                str(path),
                f"a workbook is limited to {delimited.ROWS:,} rows and {workbooks.CELLS:,} cells; "
                "ask for fewer --paths, or for CSV or Parquet",
            )
    sink = io.BytesIO()
    options = {"constant_memory": True, "strings_to_formulas": False}
    with Workbook(sink, options | {"default_date_format": "yyyy-mm-dd"}) as book:
        book.set_properties({"author": AUTHOR})
        sheet = book.add_worksheet()
        sheet.set_column(0, kept[0].shape[1] - 1, 14)
        sheet.freeze_panes(1, 0)
        for number, row in enumerate(chain([kept[0].columns], *(x.to_numpy(object) for x in kept))):
            sheet.write_row(number, 0, [None if cell != cell else cell for cell in row])
    return sink.getvalue()
