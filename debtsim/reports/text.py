"""A document as text for a terminal: its finding, and then the parts that are not detail."""

import textwrap
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest

from rich.cells import cell_len

from debtsim.reports.document import Document, Table
from debtsim.reports.grid import cut_note, grid
from debtsim.reports.wording import printable

WIDTH = 80
_GAP = "  "
# A terminal scrolls, so it has room for more rows than a printed page.
_LEAST_ROWS = 50
# Words wrap no narrower than this; the table is cut into pieces instead.
_NARROWEST = 20
# So that figures can be pasted into a spreadsheet, and every code page can show them.
_PLAIN = str.maketrans({"\N{MINUS SIGN}": "-", "\N{NO-BREAK SPACE}": " "})

Block = tuple[str, bool]
"""Some lines, and whether they are bold."""


def text_of(document: Document, warnings: bool = False) -> str:
    blocks = [text for text, _ in _blocks(document)]
    if warnings and document.warnings:
        blocks += ["", *(_filled(f"Warning: {warning}") for warning in document.warnings)]
    return "\n".join(blocks).translate(_PLAIN)


def print_document(document: Document) -> None:
    """To standard output, without the warnings, which a command sends to standard error."""
    from rich.console import Console

    console = Console()
    for text, is_bold in _blocks(document):
        console.out(text.translate(_PLAIN), style="bold" * is_bold, highlight=False)


def _blocks(document: Document) -> Iterator[Block]:
    yield _filled(document.title), True
    yield _filled(f"{document.subtitle}. {document.legend}"), False
    for i, sentence in enumerate(document.finding):
        yield "\n" + _filled(sentence), not i
    for part in document.brief():
        if isinstance(part, str):
            yield "\n" + _filled(part), False
        elif isinstance(part, Table):
            yield from _table(part)


def _wrapped(text: str, width: int) -> list[str]:
    """Never inside a figure."""
    return textwrap.wrap(text, width, break_long_words=False) or [""]


def _filled(text: str) -> str:
    return "\n".join(_wrapped(printable(text), WIDTH))


def _widest(texts: Sequence[str]) -> int:
    return max(map(cell_len, texts), default=0)


@dataclass
class _Column:
    heading: str
    unit: str
    cells: list[str]
    is_figures: bool
    width: int = 0

    def __post_init__(self) -> None:
        self.width = self.width_at(WIDTH)

    def headings(self, width: int) -> list[str]:
        """Over three lines at most, where that takes no more than a narrow column."""
        while len(lines := _wrapped(self.heading, width)) > 3 and width < _NARROWEST:
            width += 1
        return [*lines, *_wrapped(self.unit, max(width, 8)) * bool(self.unit)]

    def lines(self, cell: str, width: int) -> list[str]:
        if self.is_figures or cell_len(cell) <= width:
            return [cell]
        return textwrap.wrap(cell, width, subsequent_indent=" ")

    def width_at(self, most: int) -> int:
        body = _widest([line for cell in self.cells for line in self.lines(cell, most)])
        return max(body, _widest(self.headings(max(body, 1))))

    def padded(self, text: str) -> str:
        space = " " * (self.width - cell_len(text))
        return space + text if self.is_figures else text + space


def _columns(table: Table) -> list[_Column]:
    """Each error joins its figure, so that both line up."""
    headings, rows = grid(table)
    names = iter(headings)
    columns: list[_Column] = []
    for column, cells in zip(table.columns, zip(*rows, strict=True), strict=True):
        texts = ["-" if cell.text == "–" else printable(cell.text) for cell in cells]
        name = None if column.is_error else printable(next(names).text)
        if column.is_detail:
            continue
        if name is not None:
            is_figures = cells[0].style == "number" and bool(columns)
            columns.append(_Column(name, printable(column.unit), texts, is_figures))
        elif width := _widest(texts):
            pairs = zip(columns[-1].cells, texts, strict=True)
            columns[-1] = replace(columns[-1], cells=[f"{a} {b:{width}}" for a, b in pairs])
    return columns


def _table(table: Table) -> Iterator[Block]:
    table = replace(table, most_on_page=max(table.most_on_page, _LEAST_ROWS))
    columns, title = _columns(table), table.title
    # The title says once what would widen several columns.
    units = Counter(column.unit for column in columns if column.is_figures)
    unit, uses = (*units.most_common(1), ("", 0))[0]
    if uses > 1 and "" not in units and (len(units) == 1 or not unit.startswith("%")):
        title += f" ({'amounts in ' * (len(units) > 1)}{unit})"
        columns = [replace(c, unit="") if c.unit == unit else c for c in columns]
    for i, piece in enumerate(_pieces(columns)):
        yield "\n" + _filled(f"{table.title}, continued" if i else title), True
        yield "\n".join(_lines(piece)), False
    if note := cut_note(table):
        yield _filled(note), False


def _span(widths: Sequence[int]) -> int:
    return sum(widths) + len(_GAP) * (len(widths) - 1)


def _pieces(columns: list[_Column]) -> Iterator[list[_Column]]:
    """A table that is too wide becomes several, each with the first column."""
    first, *rest = columns
    piece = [first]
    for column in rest:
        if piece[1:] and _span([c.width_at(_NARROWEST) for c in (*piece, column)]) > WIDTH:
            yield piece
            piece = [first]
        piece.append(column)
    yield piece


def _lines(columns: list[_Column]) -> Iterator[str]:
    """Columns of words wrap until the table fits."""
    for most in range(WIDTH, _NARROWEST - 1, -1):
        if _span(widths := [column.width_at(most) for column in columns]) <= WIDTH:
            break
    for column, width in zip(columns, widths, strict=True):
        column.width = width

    def line(texts: Sequence[str]) -> str:
        return _GAP.join(map(_Column.padded, columns, texts)).rstrip()

    upwards = zip_longest(*(c.headings(c.width)[::-1] for c in columns), fillvalue="")
    yield from map(line, reversed(list(upwards)))
    yield "-" * _span(widths)
    for row in zip(*(column.cells for column in columns), strict=True):
        cells = (c.lines(cell, c.width) for c, cell in zip(columns, row, strict=True))
        yield from map(line, zip_longest(*cells, fillvalue=""))
