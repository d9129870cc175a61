"""What a plain portfolio says about itself: its columns, date, currency and units."""

import re
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

from formats.cells import Column, is_missing, shown, text_of
from formats.headings import CURRENCIES, RATE_UNITS, UNITS, key, words
from formats.table import Row, Table
from simulator.errors import InputError
from simulator.request.fields import Unit, suggest

T = TypeVar("T")

_SPELLINGS = {
    "name": "name",
    "kind": "kind",
    "amount": "amount amountoutstanding outstandingamount",
    "coupon": "coupon couponrate",
    "maturity": "maturity maturitydate",
    "spread": "spread",
    "as_of": "asof asofdate asat",
    "currency": "currency ccy",
    "unit": "unit units",
    "rate_unit": "rateunit rateunits",
}
_FIELDS = {spelling: field for field, known in _SPELLINGS.items() for spelling in known.split()}
SETTINGS = ("as_of", "currency", "unit", "rate_unit")
_QUALIFIERS = {"amount": {*UNITS, *CURRENCIES}, "coupon": {*RATE_UNITS}, "spread": {*RATE_UNITS}}
_FILLERS = {"in", "of"}


def field_of(heading: str) -> str | None:
    """A heading with an unknown unit, such as `amount (crore)`, is no field's."""
    parts = words(heading)
    if field := _FIELDS.get("".join(parts)):
        return field
    for field, qualifiers in _QUALIFIERS.items():
        rest = [word for word in parts if word not in qualifiers and word not in _FILLERS]
        if _FIELDS.get("".join(rest)) == field:
            return field
    return None


def with_units_row(table: Table) -> Table:
    """Joins a row of units below the header, such as `EUR bn` and `%`, to the headings."""
    first, header = table.rows[0], list(table.header)
    if any(re.search("[1-9]", text) for text in first.texts) or setting_line(table, first):
        return table
    unread = list(first.cells)
    for i, cell in enumerate(first.cells):
        field, joined = field_of(header[i]), f"{header[i]} {text_of(cell)}"
        if field in _QUALIFIERS and words(text_of(cell)) and field_of(joined) == field:
            header[i], unread[i] = joined, ""
    if header == table.header:
        return table
    rest = [] if all(map(is_missing, unread)) else [Row(first.number, unread)]
    return replace(table, header=header, rows=rest + table.rows[1:])


def find_columns(table: Table, warnings: list[str]) -> dict[str, int]:
    columns: dict[str, int] = {}
    for index, heading in enumerate(table.header):
        field = field_of(heading)
        if field in columns:
            raise InputError(table.where(index), f"a second column for {field}; expected one")
        if field is not None:
            columns[field] = index
        elif heading:
            known = suggest(heading, _SPELLINGS)
            warnings.append(f"{table.where(index)}: unknown column, not read; {known}")
        elif table.is_filled(index):
            warnings.append(f"{table.where(index)}: a column with no heading, not read")
    return columns


def is_comment(row: Row) -> bool:
    return row.texts[0].startswith("#")


def setting_line(table: Table, row: Row) -> tuple[str, Column] | None:
    """A line such as `unit,million` or `As of: 31 August 2023`, as its field and value."""
    first, *rest = row.texts
    if ":" in first.rstrip(":") or "=" in first:
        first, value = re.split("[:=]", first, maxsplit=1)
        rest.insert(0, value.strip())
    elif is_comment(row):
        return None  # a line that was commented out
    field = _FIELDS.get(key(first))
    if field not in SETTINGS or not any(rest):
        return None
    return field, Column(table.place, field, [row.number], [", ".join(filter(None, rest))])


class Settings:
    """The cells that state each setting: lines of their own, constant columns and headings."""

    def __init__(self) -> None:
        self.cells: defaultdict[str, list[Column]] = defaultdict(list)

    def add_heading(self, table: Table, index: int) -> None:
        heading = table.header[index]
        for word in words(heading):
            if word in UNITS or word in CURRENCIES:
                field = "unit" if word in UNITS else "currency"
                self.cells[field].append(Column(table.place, heading, [table.header_row], [word]))

    def currency(self) -> tuple[str | None, str]:
        # `unit: EUR millions` names the currency too.
        named = [
            Column(column.place, column.heading, [column.rows[i]], [word])
            for column in self.cells["unit"]
            for cell, i in _distinct(column).items()
            for word in words(cell)
            if word in CURRENCIES
        ]
        return _one(self.cells["currency"] + named, _currency, "a three-letter code such as USD")

    def unit(self) -> tuple[Unit | None, str]:
        return _one(self.cells["unit"], _unit, "one, thousand, million or billion")

    def rate_unit(self) -> float | None:
        """What a bare rate is divided by."""
        return _one(self.cells["rate_unit"], _rate_unit, "percent or fraction")[0]


def _currency(text: str) -> str | None:
    return text.upper() if re.fullmatch("[A-Za-z]{3}", text) else CURRENCIES.get(text)


def _unit(text: str) -> Unit | None:
    return UNITS.get("".join(w for w in words(text) if w not in CURRENCIES and w not in _FILLERS))


def _rate_unit(text: str) -> float | None:
    return RATE_UNITS.get(key(text))


def _distinct(column: Column) -> dict[str, int]:
    first: dict[str, int] = {}
    for i, cell in enumerate(column.cells):
        if not is_missing(cell):
            first.setdefault(text_of(cell), i)
    return first


def _one(
    columns: list[Column], parse: Callable[[str], T | None], expected: str
) -> tuple[T | None, str]:
    values = []
    for column in columns:
        for text, i in _distinct(column).items():
            if (value := parse(text)) is None:
                raise column.error(i, expected)
            values.append((value, column, i))
    return constant(values)


def constant(values: list[tuple[T, Column, int]]) -> tuple[T | None, str]:
    """The value that all these cells give, and where the first is."""
    if not values:
        return None, ""
    first, origin, j = values[0]
    for value, column, i in values:
        if value != first:
            same = f"{shown(origin.cells[j])} as in row {origin.rows[j]}"
            raise column.error(i, same, "a portfolio has one date, one currency and one unit")
    return first, origin.where(j)
