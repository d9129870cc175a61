"""A table's cells as rounded text."""

from datetime import date
from typing import NamedTuple

from debtsim.reports.document import Cell, Column, Figure, Table
from debtsim.reports.wording import all_shortened, printable


class Shown(NamedTuple):
    text: str
    style: str
    span: int = 1
    unit: str = ""


def cut_note(table: Table) -> str:
    """Its note, and whether rows are left out."""
    shown, count = table.most_on_page, len(table.rows)
    cut = f" These are the first {shown} of {count:,} rows; the workbook has them all."
    return (table.note + cut * (count > shown)).strip()


def text_cells(table: Table) -> dict[str, object]:
    """With each unit in its heading, and each error in its figure's cell."""
    headings, rows = grid(table)
    joined: list[list[str]] = []
    for row in rows:
        joined.append([])
        for cell in row:
            before = joined[-1].pop() if cell.style == "error" else ""
            joined[-1].append(printable(f"{before} {cell.text}".strip()))
    labels = [", ".join(filter(None, (each.text, each.unit))) for each in headings]
    return {"title": table.title, "note": cut_note(table), "headings": labels, "rows": joined}


def grid(table: Table) -> tuple[list[Shown], list[list[Shown]]]:
    """The headings and the rows. An error stands under its figure's heading."""
    rows, columns = table.rows[: table.most_on_page], table.columns
    styles = [_style(column, [row[i] for row in rows]) for i, column in enumerate(columns)]
    short = all_shortened([column.heading for column in columns], 48)
    headings = [
        Shown(short[i], styles[i], 1 + (styles[i + 1 : i + 2] == ["error"]), column.scale.unit)
        for i, column in enumerate(columns)
        if not column.is_error
    ]
    return headings, [
        [Shown(_text(cell, c), style) for cell, c, style in zip(row, columns, styles, strict=True)]
        for row in rows
    ]


def _style(column: Column, cells: list[Cell]) -> str:
    if column.is_error:
        return "error"
    if any(isinstance(cell, int | float | Figure) for cell in cells) or column.scale.unit:
        return "number"
    if any(isinstance(cell, date) for cell in cells):
        return "date"
    return "long" if any(len(str(cell)) > 24 for cell in cells) else "text"


def _text(cell: Cell, column: Column) -> str:
    value, scale = cell if isinstance(cell, Figure) else (cell, column.scale)
    if value is None:
        return "" if column.is_error else "–"
    if isinstance(value, str | date):
        return str(value)
    return f"±{scale.small(value)}" if column.is_error else scale.text(value)
