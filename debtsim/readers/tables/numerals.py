"""Numbers as people write them: either decimal mark, grouped thousands, per cent signs."""

import math
import re
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from debtsim.readers.conventions import BASIS_POINTS, PER_CENT
from debtsim.readers.options import DecimalMark
from debtsim.readers.tables.cells import Cell, Column, Percent, is_missing, shown, text_of
from debtsim.simulator.errors import InputError

Floats = NDArray[np.float64]

# Far above any debt, and low enough that sums and products stay finite.
_LARGEST = 1e100


def _grammar(point: str, groupers: str) -> re.Pattern[str]:
    # Groups are of three digits, or in India of two before the last.
    grouped = (
        rf"[1-9]\d{{0,2}}(?:(?:[{groupers}]\d{{3}})+|(?:[{groupers}]\d\d)+[{groupers}]\d{{3}})"
    )
    return re.compile(
        rf"[-+]?(?:(?:{grouped}|\d+)(?:[{point}]\d*)?|[{point}]\d+)(?:e[-+]?\d+)?", re.ASCII
    )


_GRAMMARS: dict[DecimalMark, re.Pattern[str]] = {
    "point": _grammar(".", ", '’"),
    "comma": _grammar(",", ". '’"),
}
_TO_PLAIN = {"point": str.maketrans("", "", ", '’"), "comma": str.maketrans(",", ".", ". '’")}
# Other minus signs, and the full-width figures of East Asian keyboards.
_TO_ASCII = str.maketrans("−–－０１２３４５６７８９．，", "---0123456789.,")
_ONLY_POINT = re.compile(r"\d+\.(?:\d\d?|\d{4,})|(?:0|\d{4,})\.\d{3}", re.ASCII)
_RATE = re.compile(r"(.*?) ?(%|bps?)?")


class Rates(NamedTuple):
    values: Floats
    """NaN where missing."""
    marked: NDArray[np.bool_]
    """Cells that gave their own unit. These are fractions; the rest are as written."""


def read_numbers(
    amounts: Sequence[Column],
    rates: Sequence[Column],
    option: DecimalMark | None,
    delimiter: str | None,
) -> tuple[list[Floats], list[Rates]]:
    """All of a table's numbers, read together because any one may show the decimal mark."""
    marks = _Marks()
    read_rates = [_rates(column, marks) for column in rates]
    readings = [[_amount(column, i, marks) for i in range(len(column.cells))] for column in amounts]
    mark = marks.shown() or option
    read_amounts = []
    for column, both in zip(amounts, readings, strict=True):
        if mark is None:
            _check_unambiguous(column, both, delimiter)
        read_amounts.append(np.array([ways[mark or "point"] for ways in both], dtype=np.float64))
    return read_amounts, read_rates


def to_fractions(values: Floats, per: float) -> Floats:
    """Rounded, so that 4.1% is the 0.041 that would have been typed."""
    return np.round(values / per, 14)


_Ways = dict[DecimalMark, float]


class _Marks:
    """The first cell that can only be read with each decimal mark."""

    def __init__(self) -> None:
        self.first: dict[DecimalMark, tuple[Column, int]] = {}

    def note(self, mark: DecimalMark, column: Column, i: int) -> None:
        self.first.setdefault(mark, (column, i))

    def shown(self) -> DecimalMark | None:
        if len(self.first) > 1:
            (column, i), (other, j) = self.first["comma"], self.first["point"]
            raise InputError(
                column.where(i),
                f"{shown(column.cells[i])} needs a decimal comma, but {shown(other.cells[j])} in "
                f"row {other.rows[j]} needs a decimal point; expected one of them throughout",
            )
        return next(iter(self.first), None)


@lru_cache(maxsize=16_384)
def number_ways(text: str) -> _Ways:
    """The value under each decimal mark that allows the text."""
    if len(text) > 60:
        return {}
    if _ONLY_POINT.fullmatch(text):  # most figures, and far quicker
        return {"point": float(text)}
    text = text.translate(_TO_ASCII).lower()
    if text.startswith("(") and text.endswith(")"):  # an accountant's minus
        text = "-" + text[1:-1]
    elif text.endswith("-"):  # a ledger system's
        text = "-" + text[:-1]
    return {
        mark: value
        for mark, grammar in _GRAMMARS.items()
        if grammar.fullmatch(text)
        and abs(value := float(text.translate(_TO_PLAIN[mark]))) < _LARGEST
    }


def _amount(column: Column, i: int, marks: _Marks) -> _Ways:
    cell = column.cells[i]
    if is_missing(cell):
        return {"point": math.nan, "comma": math.nan}
    if isinstance(cell, str):
        ways = number_ways(text_of(cell))
    else:
        ways = {"point": cell, "comma": cell} if abs(cell) < _LARGEST else {}
    if not ways:
        raise column.error(i, "a number alone, with no currency or unit")
    if len(ways) == 1:
        marks.note(next(iter(ways)), column, i)
    return ways


def _check_unambiguous(column: Column, both: list[_Ways], delimiter: str | None) -> None:
    for i, ways in enumerate(both):
        point, comma = ways["point"], ways["comma"]
        # No convention that separates cells with commas groups thousands with points.
        if abs(point - comma) > 0 and not (delimiter == "," and abs(point) < abs(comma)):
            raise InputError(
                column.where(i),
                f"{shown(column.cells[i])} is {point:g} with a decimal point and {comma:g} with a "
                "decimal comma; give --decimal point or --decimal comma",
            )


def _rates(column: Column, marks: _Marks) -> Rates:
    marked = np.zeros(len(column.cells), dtype=np.bool_)
    if (values := _plain_rates(column, marks)) is not None:
        return Rates(values, marked)
    values = np.full(len(column.cells), np.nan)
    for i, cell in enumerate(column.cells):
        if not is_missing(cell):
            values[i], marked[i] = _rate(cell, column, i, marks)
    return Rates(values, marked)


def _plain_rates(column: Column, marks: _Marks) -> Floats | None:
    """The fast way through a column of plain decimals and blanks, if that is what it is."""
    cells = column.cells
    try:
        joined = "".join(cells)  # type: ignore[arg-type]
        values = np.array([float(cell or "nan") for cell in cells])
    except (TypeError, ValueError):
        return None
    if "_" in joined or (np.abs(values) >= _LARGEST).any():  # `float` takes more than is meant
        return None
    if "." in joined:
        marks.note("point", column, next(i for i, cell in enumerate(cells) if "." in str(cell)))
    return values


def _rate(cell: Cell, column: Column, i: int, marks: _Marks) -> tuple[float, bool]:
    if not isinstance(cell, str) and abs(cell) < _LARGEST:
        return cell, isinstance(cell, Percent)
    parts = _RATE.fullmatch(text_of(cell).lower())
    digits, sign = parts.groups() if parts else ("", None)
    ways = number_ways(digits := digits.translate(_TO_ASCII))
    # No rate runs to thousands, so whichever mark it holds is the decimal one.
    mark: DecimalMark = "comma" if "," in digits and "." not in digits else "point"
    if mark not in ways:
        raise column.error(i, "a rate such as 0.045 or 4.5%")
    if "," in digits or "." in digits:
        marks.note(mark, column, i)
    if sign is None:
        return ways[mark], False
    return round(ways[mark] / (PER_CENT if sign == "%" else BASIS_POINTS), 14), True
