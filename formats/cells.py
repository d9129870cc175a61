"""Cells, and the places that messages name."""

from collections.abc import Sequence
from dataclasses import dataclass

from simulator.errors import InputError


class Percent(float):
    """A workbook's number that is displayed in per cent. Its value is the fraction."""


# Text files hold only text. Workbooks hold numbers too; their dates arrive as ISO text.
Cell = str | float

_MISSING = frozenset(
    ["", "null", "none", "nan", "na", "n/a", "n.a.", "#n/a", "nd", "-", "--", "–", "—", ".", "..."]
) | {"..", "…", "\\n", "<na>", "nat"}


def text_of(cell: Cell) -> str:
    """The cell on one line, without padding."""
    if isinstance(cell, str):
        return " ".join(cell.replace("\u200b", "").split())
    return f"{cell:.15g}"


def is_missing(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.strip().casefold() in _MISSING


def shown(cell: Cell) -> str:
    text = text_of(cell)
    return repr(text[:57] + "..." if len(text) > 60 else text) if text else "nothing"


def listed(items: Sequence[object], most: int = 8) -> str:
    more = f" and {len(items) - most:,} more" if len(items) > most else ""
    return ", ".join(map(str, items[:most])) + more


@dataclass(frozen=True)
class Column:
    """Some cells of one column, each with its row as a spreadsheet numbers it."""

    place: str
    heading: str
    rows: Sequence[int]
    cells: Sequence[Cell]

    def where(self, i: int) -> str:
        return f"{self.place}, row {self.rows[i]}, column {self.heading[:60]!r}"

    def error(self, i: int, expected: str, remedy: str = "") -> InputError:
        message = f"expected {expected}, got {shown(self.cells[i])}"
        return InputError(self.where(i), f"{message}; {remedy}" if remedy else message)
