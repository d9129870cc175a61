"""Finding the one table in a file, under whatever titles and on whichever sheet."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from itertools import islice
from typing import NamedTuple

from debtsim.readers.options import ReadOptions
from debtsim.readers.source import Source
from debtsim.readers.tables import delimited, workbooks, xml_records
from debtsim.readers.tables.cells import Cell, Column, listed, shown, text_of
from debtsim.readers.tables.dates import read_dates
from debtsim.readers.tables.numerals import Floats, Rates, read_numbers
from debtsim.readers.tables.text import decode
from debtsim.simulator.errors import InputError

HEADER_ROWS = 100
COLUMNS = 2_000

IsHeader = Callable[[list[str]], bool]
# Given the rows that might have been the header, says what was wrong with them.
Explain = Callable[[list[list[str]]], str]


class Row(NamedTuple):
    number: int
    cells: list[Cell]

    @property
    def texts(self) -> list[str]:
        """The cells that hold something."""
        return [text for text in map(text_of, self.cells) if text]

    @property
    def pieces(self) -> list[str]:
        """The first cell, cut at every delimiter: a pasted line may use another one."""
        return re.split(r" ?[,;|] ?| ", self.texts[0])


@dataclass(frozen=True)
class Table:
    place: str
    """The file, and in a workbook the sheet."""
    titles: list[Row]
    header_row: int
    header: list[str]
    rows: list[Row]
    """Those below the header that hold something, padded to its width."""
    short_rows: frozenset[int]
    """Rows of a text file with fewer cells than the header."""
    delimiter: str | None
    """None in a workbook or XML."""
    options: ReadOptions
    warnings: list[str]
    """Its reader adds to them."""

    def column(self, index: int | None, rows: Sequence[Row], name: str = "") -> Column:
        """A column that the file lacks is blank, and goes by `name`."""
        numbers = [row.number for row in rows]
        if index is None:
            return Column(self.place, name, numbers, [""] * len(rows))
        return Column(self.place, self.heading(index), numbers, [row.cells[index] for row in rows])

    def heading(self, index: int) -> str:
        return self.header[index] or _letters(index)

    def where(self, index: int) -> str:
        return f"{self.place}, row {self.header_row}, column {self.heading(index)[:60]!r}"

    def is_filled(self, index: int) -> bool:
        return any(text_of(row.cells[index]) for row in self.rows)

    def index(self, field_of: Callable[[str], str | None]) -> dict[str, int]:
        """The column of each field that a heading names."""
        index: dict[str, int] = {}
        for i, heading in enumerate(self.header):
            if (field := field_of(heading)) and index.setdefault(field, i) != i:
                raise self.repeated_column(i)
        return index

    def only(self, columns: Iterable[int]) -> int:
        first, *twins = columns
        if twins:
            raise self.repeated_column(twins[0])
        return first

    def numbers(
        self, amounts: Sequence[Column], rates: Sequence[Column] = ()
    ) -> tuple[list[Floats], list[Rates]]:
        return read_numbers(amounts, rates, self.options.decimal, self.delimiter)

    def dates(
        self, past: Sequence[Column], future: Sequence[Column] = (), *, month_ends: bool = False
    ) -> list[list[date | None]]:
        order = self.options.date_order
        return read_dates(past, future, order, self.warnings, month_ends=month_ends)

    def quietly(self) -> "Table":
        """For a first look at cells that are read again, and warned of then."""
        return replace(self, warnings=[])

    def at(self, rows: Sequence[int] = ()) -> str:
        return f"{self.place}, row {listed(rows)}" if rows else self.place

    def warn(self, text: str, rows: Sequence[int] = ()) -> None:
        self.warnings.append(f"{self.at(rows)}: {text}")

    def skip(self, rows: Sequence[Row], reason: str) -> None:
        """Warns of rows that are not read, if there are any."""
        if quoted := [f"row {row.number} ({shown(', '.join(row.texts))})" for row in rows]:
            self.warn(f"not read, {reason}: {listed(quoted, 5)}")

    def short_among(self, rows: Sequence[Row], what: str) -> list[int]:
        """Where only spaces part the cells, there is no telling which one a short row lacks."""
        short = [row.number for row in rows if row.number in self.short_rows]
        if short and self.delimiter in delimited.SPACES:
            expected = f"expected {len(self.header)} cells, as in the header"
            raise InputError(self.at(short), f"{expected}; write NA for a missing {what}")
        return short

    def repeated_column(self, index: int) -> InputError:
        return InputError(self.where(index), "a second column of this name; expected one")

    def second_header(self, row: Row) -> InputError:
        """Files joined end to end may order their columns differently."""
        message = f"a second header, unlike the one in row {self.header_row}; expected one table"
        return InputError(self.at([row.number]), message)

    def unsplit(self, row: Row) -> InputError:
        message = f"expected separate cells, as in the header, got {shown(row.texts[0])} as one"
        return InputError(self.at([row.number]), message)


def find_table(
    source: Source, options: ReadOptions, is_header: IsHeader, explain: Explain
) -> Table:
    if workbooks.is_workbook(source):
        return _in_workbook(source, options, is_header, explain)
    text, guessed = decode(source, options.encoding)
    warnings = []
    if guessed:
        warnings.append(f"{guessed}: not UTF-8, so read as Windows-1252; --encoding names another")
    if xml_records.is_xml(text):
        records = xml_records.read_records(source.name, text)
        if _header_index(_head(records[:1]), is_header) is None:
            raise InputError(source.name, explain(_head(records[:HEADER_ROWS])))
        return _table(source.name, records, 0, None, is_header, options, warnings)
    # Counting delimiters is fooled by titles and decimal commas. The right one yields a header.
    seen = []
    for delimiter in delimited.DELIMITERS:
        head = _head(delimited.first_rows(text, delimiter, HEADER_ROWS))
        if (top := _header_index(head, is_header)) is not None:
            grid = delimited.all_rows(source.name, text, delimiter)
            return _table(source.name, grid, top, delimiter, is_header, options, warnings)
        if delimiter not in delimited.SPACES:
            seen += head
    raise InputError(source.name, explain(seen))


def _in_workbook(
    source: Source, options: ReadOptions, is_header: IsHeader, explain: Explain
) -> Table:
    book = workbooks.read_workbook(source, options.sheet)
    heads = {name: _head(grid[:HEADER_ROWS]) for name, grid in book.sheets.items()}
    tops = {name: _header_index(head, is_header) for name, head in heads.items()}
    found = [(name, top) for name, top in tops.items() if top is not None]
    if not found:
        raise InputError(source.name, explain([row for head in heads.values() for row in head]))
    if len(found) > 1:
        names = listed([repr(name) for name, _ in found])
        raise InputError(source.name, f"several sheets could be meant ({names}); give --sheet")
    name, top = found[0]
    warnings = []
    if options.sheet is None:
        # An empty sheet is no loss; one that is hidden was not opened, so it may be.
        if others := [repr(s) for s in book.names if s != name and book.sheets.get(s) != []]:
            warnings.append(f"{source.name}: read sheet {name!r} and not {listed(others)}")
    elif options.sheet.strip().casefold() != name.strip().casefold():
        warnings.append(f"{source.name}: no sheet {options.sheet!r}; read its only one, {name!r}")
    place = f"{source.name}, sheet {name!r}" if len(book.names) > 1 else source.name
    return _table(place, book.sheets[name], top, None, is_header, options, warnings)


def _head(grid: Sequence[Sequence[Cell]]) -> list[list[str]]:
    return [[text_of(cell)[:200] for cell in cells[:COLUMNS]] for cells in grid]


def _header_index(head: list[list[str]], is_header: IsHeader) -> int | None:
    return next((i for i, cells in enumerate(head) if len(cells) > 1 and is_header(cells)), None)


def _table(
    place: str,
    grid: Sequence[Sequence[Cell]],
    top: int,
    delimiter: str | None,
    is_header: IsHeader,
    options: ReadOptions,
    warnings: list[str],
) -> Table:
    header = [text_of(cell) for cell in grid[top]]
    # Of tables stacked in one file, a later one may have more columns.
    wider = islice((cells for cells in grid[top:] if len(cells) > len(header)), HEADER_ROWS)
    stacked = [len(cells) for cells in _head(list(wider)) if is_header(cells)]
    width = max(stacked, default=len(header))
    header += [""] * (width - len(header))
    if width > COLUMNS or width * len(grid) > delimited.CELLS:
        raise InputError(
            place,
            f"the table has {len(grid):,} rows of {width:,} columns; "
            f"the limits are {COLUMNS:,} columns and {delimited.CELLS:,} cells",
        )
    filled = [Row(n, list(cells)) for n, cells in enumerate(grid, 1) if any(map(text_of, cells))]
    titles = [row for row in filled if row.number <= top]
    # Printed reports repeat the header on each page.
    rows = [row for row in filled[len(titles) + 1 :] if row.cells != grid[top]]
    if not rows:
        raise InputError(f"{place}, row {top + 1}", "expected rows below this header, found none")
    _check_not_too_wide(place, rows, width)
    short = frozenset(row.number for row in rows if len(row.cells) < width)
    for row in rows:
        if len(row.cells) > width and not any(map(text_of, row.cells[:width])):
            row.cells[0] = " ".join(row.texts)  # a note beside the table
        row.cells[width:] = [""] * (width - len(row.cells))
    return Table(place, titles, top + 1, header, rows, short, delimiter, options, warnings)


def _check_not_too_wide(place: str, rows: list[Row], width: int) -> None:
    """An unquoted `1,250` shifts the cells after it, even if only a blank falls off the end."""
    usual = min((len(row.cells) for row in rows if len(row.cells) >= width), default=width)
    for row in rows:
        if len(row.cells) > usual or any(map(text_of, row.cells[width:])):
            if not any(text[0] in "-.0123456789" for text in row.texts):
                continue  # a note in prose
            raise InputError(
                f"{place}, row {row.number}",
                f"expected {width} cells, as in the header, got {len(row.cells)}; "
                "a number or name that holds the delimiter needs quotes around it",
            )


def _letters(index: int) -> str:
    """A column's name in a spreadsheet: A, B, ... AA."""
    return (_letters(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)
