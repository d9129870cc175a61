"""Tables made row by row, so that a figure stands beside its heading and its scale."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from debtsim.reports.document import PLAIN, Cell, Column, Scale, Table, with_error


class Entry(NamedTuple):
    heading: str
    value: Cell
    scale: Scale = PLAIN
    error: float | None = None
    is_detail: bool = False


Row = Sequence[Entry]


def table_of(
    title: str, rows: Iterable[Row], note: str = "", most: int = 0, is_detail: bool = False
) -> Table:
    """The rows have the same headings. A column with no value in any row is left out.

    A page shows the first `most` rows, or by default all.
    """
    columns: list[Column] = []
    cells: list[list[Cell]] = []
    for entries in zip(*rows, strict=True):
        if all(entry.value is None for entry in entries):
            continue
        first = entries[0]
        figure, error = with_error(first.heading, first.scale, first.is_detail)
        columns.append(figure)
        cells.append([entry.value for entry in entries])
        if any(entry.error is not None for entry in entries):
            columns.append(error)
            cells.append([entry.error for entry in entries])
    body = [list(row) for row in zip(*cells, strict=True)]
    return Table(title, columns, body, note.strip(), most or len(body), is_detail)


def wide_tables(title: str, rows: Sequence[Row], note: str, across: int) -> Iterator[Table]:
    """So many columns to a table, each after the first column."""
    for first in range(1, len(rows[0]), across):
        pieces = ([row[0], *row[first : first + across]] for row in rows)
        yield table_of(title + ", continued" * (first > 1), pieces, note * (first == 1))
