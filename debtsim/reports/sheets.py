"""Writing down a worksheet. Text is only ever written as text, and numbers in full."""

import math
from datetime import date
from functools import cache
from itertools import pairwise
from typing import Any

from debtsim.reports.document import Cell, Column, Figure, Scale, Table, decimals_for
from debtsim.reports.wording import printable

_NAVY = "#12436D"
_WRAPPED = {"text_wrap": True, "valign": "top"}
_STYLES: dict[str, dict[str, Any]] = {
    "title": {"bold": True, "font_size": 16, "font_color": _NAVY} | _WRAPPED,
    "heading": {"bold": True, "font_size": 12} | _WRAPPED,
    "text": _WRAPPED,
    "note": {"font_color": "#52606D"} | _WRAPPED,
    "warning": {"bg_color": "#FFF2CC", "font_color": "#7C2D12"} | _WRAPPED,
    "column": {
        "bold": True,
        "font_color": "#FFFFFF",
        "bg_color": _NAVY,
        "text_wrap": True,
        "left": 1,
        "left_color": "#FFFFFF",
    },
    "number": {"valign": "top"},
}
# In letters. A paragraph runs across the first column and seven others.
_FIRST, _OTHER, _SPAN = 30, 15, 7
# The points of height that fit on a printed page, at that width.
_PAGE = 1080


class Styles:
    def __init__(self, book: Any) -> None:
        self.book, self.made = book, dict[object, Any]()
        self.number = cache(self._number)

    def _number(self, scale: Scale, places: int, left: bool) -> Any:
        return self.get("number", num_format=number_format(scale, places), **_aligned(left, 0))

    def get(self, name: str, **more: Any) -> Any:
        if (key := (name, *more.items())) not in self.made:
            self.made[key] = self.book.add_format(_STYLES[name] | more)
        return self.made[key]


def stored(value: float, scale: Scale) -> float:
    """A percentage stays a fraction, as spreadsheets have it."""
    return value if scale.is_percent else value * scale.times


def number_format(scale: Scale, places: int) -> str:
    whole = "#,##0" if scale.separator else "0"
    return whole + ("." + "0" * places) * bool(places) + "%" * scale.is_percent


class Sheet:
    def __init__(self, cells: Any, styles: Styles) -> None:
        self.cells, self.styles, self.row = cells, styles, 0
        self.blocks: list[int] = []
        """The rows before which a page may end."""
        self.heights: dict[int, float] = {}
        cells.hide_gridlines(2)
        cells.set_column(0, 0, _FIRST)
        cells.set_column(1, 250, _OTHER)
        cells.set_paper(9)  # A4
        cells.fit_to_pages(1, 0)
        cells.set_footer("&L&A&RPage &P of &N")

    def text(
        self, column: int, text: str, style: str = "text", unit: str = "", **more: Any
    ) -> None:
        text = "\n".join(filter(None, (printable(text), unit)))
        # The prefix keeps it text when someone edits the cell, too.
        formula_like = text.lstrip().startswith(("=", "+", "-", "@"))
        form = self.styles.get(style, quote_prefix=formula_like, **more)
        if text.startswith("<r>") and text.endswith("</r>"):  # XlsxWriter would take it for XML
            self.cells.write_rich_string(self.row, column, text[0], text[1], text[2:], form)
        else:
            self.cells.write_string(self.row, column, text, form)

    def paragraph(self, text: str, style: str = "text") -> None:
        size = _STYLES[style].get("font_size", 11)
        self.cells.merge_range(self.row, 0, self.row, _SPAN, "", self.styles.get(style))
        self.text(0, text, style)
        letters = (_FIRST + _SPAN * _OTHER) * 11 / size
        self._next_row(math.ceil(len(text) / letters) * (size + 4) + 4)

    def caption(self, title: str, note: str) -> None:
        self.row += 1
        self.blocks.append(self.row)
        self.paragraph(title, "heading")
        if note:
            self.paragraph(note, "note")

    def table(self, table: Table) -> int:
        """Gives the row of its headings."""
        self.caption(table.title, table.note)
        top, first = self.row, table.rows[0] if table.rows else [""] * len(table.columns)
        last = len(table.columns) - 1
        # Sentences in a last column run on to the edge of the page.
        runs_on = 0 < last < _SPAN and any(len(str(row[last])) > 40 for row in table.rows)
        widths = [_FIRST, *[_OTHER] * last]
        widths[last] += runs_on * (_SPAN - last) * _OTHER

        def start_row(style: str) -> None:
            if runs_on:
                self.cells.merge_range(self.row, last, self.row, _SPAN, "", self.styles.get(style))

        start_row("column")
        for i, column in enumerate(table.columns):
            left = not i or (isinstance(first[i], str) and not column.scale.unit)
            self.text(i, column.heading, "column", column.unit, **_aligned(left, i))
        self._next_row(
            _height([column.heading for column in table.columns], widths, 1.2)
            + _height([column.unit for column in table.columns], widths)
        )
        for row in table.rows:
            start_row("text")
            for i, cell in enumerate(row):
                self._cell(i, cell, table.columns[i])
            self._next_row(_height([cell if isinstance(cell, str) else "" for cell in row], widths))
        return top

    def detail(self, table: Table) -> None:
        """A sheet that is all one table, to sort and to filter."""
        self.row = -1
        top = self.table(table)
        self.cells.freeze_panes(top + 1, 1)
        self.cells.autofilter(top, 0, self.row - 1, len(table.columns) - 1)
        self.cells.repeat_rows(top)
        self.cells.set_landscape()
        self.cells.fit_to_pages(math.ceil(len(table.columns) / 16), 0)

    def break_pages(self) -> None:
        """So that no chart is printed in two halves."""
        breaks, used = [], 0.0
        for start, end in pairwise([0, *self.blocks, self.row]):
            height = sum(self.heights.get(row, 15) for row in range(start, end))
            if used + height > _PAGE and used > _PAGE / 5:
                breaks.append(start)
                used = 0.0
            used += height
        self.cells.set_h_pagebreaks(breaks)

    def _next_row(self, height: float) -> None:
        if height > 15:
            self.heights[self.row] = min(height, 409)  # the most that Excel allows
            self.cells.set_row(self.row, self.heights[self.row])
        self.row += 1

    def _cell(self, i: int, cell: Cell, column: Column) -> None:
        value, scale = cell if isinstance(cell, Figure) else (cell, column.scale)
        if isinstance(value, date) and value.year > 1900:  # Excel's calendar starts there
            form = self.styles.get("number", num_format="yyyy-mm-dd", **_aligned(not i, i))
            self.cells.write_datetime(self.row, i, value, form)
        elif isinstance(value, str | date):
            self.text(i, str(value), **_aligned(not (i and scale.unit), i))
        elif value is not None:
            places = scale.places(value)
            if column.is_error:
                places = max(places, decimals_for(value * scale.times, 1))
            form = self.styles.number(scale, places, not i)
            self.cells.write_number(self.row, i, stored(value, scale), form)


def _aligned(left: bool, column: int) -> dict[str, Any]:
    return {"align": "left", "indent": int(column > 0)} if left else {"align": "right"}


def _height(texts: list[str], widths: list[int], slack: float = 1.1) -> int:
    lines = (math.ceil(len(t) * slack / width) for t, width in zip(texts, widths, strict=True))
    return 15 * max(lines)
