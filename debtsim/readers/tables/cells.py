"""Cells, and the places that messages name."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeVar

from debtsim.simulator.errors import InputError

T = TypeVar("T")

FAILED_FORMULA = re.compile(r"#N/A|#[A-Z/0]+[!?]")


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


def is_percent(cell: Cell) -> bool:
    return isinstance(cell, Percent) or text_of(cell).endswith("%")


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

    def distinct(self) -> dict[str, int]:
        """Each text that is not a missing value, and where it first stands."""
        first: dict[str, int] = {}
        places = dict(zip(reversed(self.cells), range(len(self.cells))[::-1], strict=True))
        for cell, i in sorted(places.items(), key=lambda item: item[1]):
            if not is_missing(cell):
                first.setdefault(text_of(cell), i)
        return first

    def parsed(self, parse: Callable[[str], T | None], expected: str) -> list[T | None]:
        """For a column of a few words, with None where a cell is missing."""
        self.check_formulas()
        values = {}
        for text, i in self.distinct().items():
            if (value := parse(text)) is None:
                raise self.error(i, expected)
            values[text] = value
        by_cell = {cell: values.get(text_of(cell)) for cell in set(self.cells)}
        return [by_cell[cell] for cell in self.cells]

    def check_formulas(self) -> None:
        """Where a blank has a meaning of its own, a look-up that failed must not pass for one."""
        if "#N/A" in self.cells:
            raise self.error(self.cells.index("#N/A"), "a value or a blank", "mend the formula")

    def error(self, i: int, expected: str, remedy: str = "") -> InputError:
        message = f"expected {expected}, got {shown(self.cells[i])}"
        return InputError(self.where(i), f"{message}; {remedy}" if remedy else message)
