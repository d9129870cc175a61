"""A document as text for a terminal: its finding, and then the parts that are not detail."""

import math
import textwrap
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import chain, zip_longest
from typing import NamedTuple

from rich.cells import cell_len

from debtsim.reports.document import Document, Table
from debtsim.reports.grid import cut_note, grid
from debtsim.reports.wording import printable

WIDTH = 80
_GAP = "  "
_BAR = 7  # characters on each side of a tornado
# A terminal scrolls, so it has room for more rows than a printed page.
_LEAST_ROWS = 50
# Words wrap no narrower than this; the table is cut into pieces instead.
_NARROWEST = 16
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


def _wrapped(text: str, width: int, hyphens: bool = False) -> list[str]:
    return textwrap.wrap(text, width, break_long_words=False, break_on_hyphens=hyphens) or [""]


def _filled(text: str) -> str:
    return "\n".join(_wrapped(printable(text), WIDTH))


def _widest(texts: Iterable[str]) -> int:
    return max(map(cell_len, texts), default=0)


class _Fit(NamedTuple):
    """How tightly a table is set."""

    heading_lines: int
    words: int
    """The width at which a cell of words wraps."""


# From the roomiest. A table that fits none of them is cut into pieces.
_FITS = [_Fit(2, WIDTH), *(_Fit(3, words) for words in range(WIDTH, _NARROWEST - 1, -2))]


class _Column(NamedTuple):
    heading: str
    unit: str
    cells: list[str]
    is_figures: bool

    def lines(self, fit: _Fit) -> list[list[str]]:
        """Those of its heading and then of each cell, all of one width."""
        cells = [
            [cell]
            if self.is_figures or cell_len(cell) <= fit.words
            else textwrap.wrap(cell, fit.words, subsequent_indent=" ")
            for cell in self.cells
        ]
        width, is_tight = max(_widest(chain(*cells)), 1), fit.heading_lines > 2
        while (
            len(top := _wrapped(self.heading, width, is_tight)) > fit.heading_lines
            and width < _NARROWEST
        ):
            width += 1
        if self.unit:
            top += _wrapped(self.unit, max(_widest(top), width) if is_tight else _NARROWEST)
        width = _widest(chain(top, *cells))
        return [[self._padded(line, width) for line in each] for each in (top, *cells)]

    def _padded(self, text: str, width: int) -> str:
        space = " " * (width - cell_len(text))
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
            columns[-1] = columns[-1]._replace(cells=[f"{a} {b:{width}}" for a, b in pairs])
    if changes := table.tornado[: len(rows)]:
        widest = max(map(abs, chain(*table.tornado))) or 1.0
        bars = [_bar(low / widest, high / widest) for low, high in changes]
        columns.append(_Column("", "", bars, False))
    return columns


def _bar(low: float, high: float) -> str:
    """Each is from -1 to 1. Where both point the same way, the shorter goes in front."""
    cells = list(f"{'.' * _BAR}|{'.' * _BAR}")
    for change, mark in sorted([(low, "L"), (high, "H")], key=lambda each: -abs(each[0])):
        for k in range(1, round(_BAR * abs(change)) + 1):
            cells[_BAR + (k if change > 0 else -k)] = mark
    return "".join(cells)


def _table(table: Table) -> Iterator[Block]:
    table = replace(table, most_on_page=max(table.most_on_page, _LEAST_ROWS))
    columns, title = _columns(table), table.title
    # The title says once what would widen several columns.
    units = Counter(column.unit for column in columns if column.is_figures)
    unit, uses = (*units.most_common(1), ("", 0))[0]
    if uses > 1 and "" not in units and (len(units) == 1 or not unit.startswith("%")):
        title += f" ({'amounts in ' * (len(units) > 1)}{unit})"
        columns = [c._replace(unit="") if c.unit == unit else c for c in columns]
    for i, piece in enumerate(_pieces(_folded(columns))):
        yield "\n" + _filled(f"{table.title}, continued" if i else title), True
        fitting = (fit for fit in _FITS if _widest(_lines(piece, fit)) <= WIDTH)
        yield "\n".join(_lines(piece, next(fitting, _FITS[-1]))), False
    key = "L marks the change at the lowest value and H at the highest; a rise points right. "
    if note := key * bool(table.tornado) + cut_note(table):
        yield _filled(note), False


def _folded(columns: list[_Column]) -> list[_Column]:
    """A long list of pairs, such as a curve's rates, runs down the screen several times."""
    count = len(columns[0].cells)
    if len(columns) != 2 or count <= _LEAST_ROWS:
        return columns
    folds = max(WIDTH // (_widest(_lines(columns, _FITS[0])) + len(_GAP)), 1)
    height = math.ceil(count / folds)
    return [
        column._replace(cells=[*column.cells, *[""] * height][top : top + height])
        for top in range(0, count, height)
        for column in columns
    ]


def _pieces(columns: list[_Column]) -> Iterator[list[_Column]]:
    """A table that is too wide becomes several, each with the first column."""
    first, *rest = columns
    piece = [first]
    for column in rest:
        if piece[1:] and _widest(_lines([*piece, column], _FITS[-1])) > WIDTH:
            yield piece
            piece = [first]
        piece.append(column)
    yield piece


def _lines(columns: list[_Column], fit: _Fit) -> list[str]:
    headings, *rows = zip(*(column.lines(fit) for column in columns), strict=True)
    blanks = [" " * cell_len(heading[0]) for heading in headings]

    def joined(cells: Sequence[list[str]]) -> Iterator[str]:
        for line in zip_longest(*cells):
            yield _GAP.join(
                text or blank for text, blank in zip(line, blanks, strict=True)
            ).rstrip()

    upwards = list(joined([heading[::-1] for heading in headings]))
    return [*upwards[::-1], "-" * len(_GAP.join(blanks)), *chain(*map(joined, rows))]
