"""Dates as people write them."""

import calendar
import re
from collections.abc import Sequence
from datetime import date, timedelta
from typing import NamedTuple

from debtsim.readers.headings import unaccented
from debtsim.readers.options import DateOrder
from debtsim.readers.tables.cells import Cell, Column, is_missing, shown, text_of
from debtsim.simulator.errors import InputError

# English, French, German, Spanish, Portuguese and Italian, without accents.
_MONTH_NAMES = [
    "january janvier januar enero janeiro gennaio",
    "february fevrier februar febrero fevereiro febbraio",
    "march mars marz marzo marco mrz",
    "april avril abril aprile",
    "may mai mayo maio maggio",
    "june juin juni junio junho giugno",
    "july juillet juli julio julho luglio",
    "august aout agosto",
    "september septembre septiembre setembro settembre",
    "october octobre oktober octubre outubro ottobre",
    "november novembre noviembre novembro",
    "december decembre dezember diciembre dezembro dicembre",
]
_MONTHS = {
    spelling: number
    for number, names in enumerate(_MONTH_NAMES, 1)
    for name in names.split()
    for spelling in (name, name[:3], name[:4])
    if spelling != "jui"  # juin or juillet
}
_TIME = re.compile(r"(?:t|,? )\d\d?:\d\d(?::\d\d(?:\.\d+)?)? ?(?:[ap]m)? ?(?:z|utc|[-+][\d:]+)?$")
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? ")

_YEAR, _ANY_YEAR = r"(?P<year>\d{4})", r"(?P<year>\d{4}|\d\d)"
_DAY, _NAME = r"(?P<day>\d\d?)(?:st|nd|rd|th|er)?", r"(?P<month>[a-z]{3,10})"
_MONTH, _GAP = r"(?P<month>\d\d?|[a-z]{3,10})", r"[-/., ]{1,2}"
_FORMS = [
    re.compile(form, re.ASCII)
    for form in [
        _YEAR + _GAP + _MONTH + _GAP + _DAY,
        _YEAR + r"(?P<month>\d\d)(?P<day>\d\d)?",
        r"(?P<first>\d\d?)" + _GAP + r"(?P<second>\d\d?)" + _GAP + _ANY_YEAR,
        f"{_DAY}(?:{_GAP})?{_NAME}(?:{_GAP})?{_ANY_YEAR}",
        _NAME + _GAP + _DAY + _GAP + _ANY_YEAR,
        _YEAR + "[-/m]" + _MONTH,
        _MONTH + "[-/ ]" + _YEAR,
        r"(?P<serial>[1-9]\d{4})",
    ]
]
_SERIAL_EPOCH = date(1899, 12, 30)
_YEARS = range(1800, 2700)


class _Reading(NamedTuple):
    ways: dict[DateOrder, date]
    """The date under each order that allows the text."""
    caveat: str = ""
    month_only: bool = False


def is_date(cell: Cell) -> bool:
    return bool(_read(text_of(cell), past=True).ways)


def full_dates(text: str) -> dict[DateOrder, date]:
    """The date under each order that allows the text, if it has a day and a four-digit year."""
    reading = _read(text_of(text), past=False)
    return {} if reading.caveat or reading.month_only else reading.ways


def read_dates(
    past: Sequence[Column],
    future: Sequence[Column],
    option: DateOrder | None,
    warnings: list[str],
    *,
    month_ends: bool = False,
) -> list[list[date | None]]:
    """The dates of each column, `past` then `future`, with None where a cell is missing.

    They are read together because any one may show whether the day or the month comes first.
    Past and future differ in the century of a two-digit year.
    """
    columns = [*past, *future]
    readings = [_distinct(column, k < len(past), month_ends) for k, column in enumerate(columns)]
    order = _order_shown(columns, readings) or option
    dates: list[list[date | None]] = []
    for column, distinct in zip(columns, readings, strict=True):
        by_cell, caveats = {}, {}
        for cell, (i, (ways, caveat, _)) in distinct.items():
            if order is None and ways["dmy"] != ways["mdy"]:
                raise InputError(
                    column.where(i),
                    f"{shown(cell)} is {ways['dmy']} with the day first and {ways['mdy']} with the "
                    "month first; give --date-order dmy or --date-order mdy",
                )
            by_cell[cell] = day = ways[order or "dmy"]
            if caveat and caveat not in caveats:
                caveats[caveat] = f"{column.where(i)}: {caveat}; {shown(cell)} is read as {day}"
        warnings += caveats.values()
        dates.append([by_cell.get(cell) for cell in column.cells])
    return dates


_Distinct = dict[Cell, tuple[int, _Reading]]


def _distinct(column: Column, past: bool, month_ends: bool) -> _Distinct:
    distinct: _Distinct = {}
    for i, cell in enumerate(column.cells):
        if cell not in distinct and not is_missing(cell):
            reading = _read(text_of(cell), past)
            if not reading.ways or (reading.month_only and not month_ends):
                raise column.error(i, "a date of the calendar, such as 2030-05-15")
            distinct[cell] = i, reading
    return distinct


def _order_shown(columns: list[Column], readings: list[_Distinct]) -> DateOrder | None:
    first: dict[DateOrder, tuple[Column, int]] = {}
    for column, distinct in zip(columns, readings, strict=True):
        for i, reading in distinct.values():
            if len(reading.ways) == 1:
                first.setdefault(next(iter(reading.ways)), (column, i))
    if len(first) > 1:
        (other, j), (column, i) = first.values()
        raise InputError(
            column.where(i),
            f"{shown(column.cells[i])} has day and month the other way round from "
            f"{shown(other.cells[j])} in row {other.rows[j]}; expected one order throughout",
        )
    return next(iter(first), None)


def _read(text: str, past: bool) -> _Reading:
    text = unaccented(text[:80], "NFD").lower().replace(" de ", " ")
    text = _TIME.sub("", _WEEKDAY.sub("", text)).removesuffix(".0")
    match = next(filter(None, (form.fullmatch(text) for form in _FORMS)), None)
    if match is None:
        return _Reading({})
    parts = match.groupdict()
    if "serial" in parts:
        day = _SERIAL_EPOCH + timedelta(int(parts["serial"]))
        return _Reading({"dmy": day, "mdy": day}, "dates are a spreadsheet's day numbers")
    year, caveat = int(parts["year"]), ""
    if len(parts["year"]) == 2:
        year += 1900 if past and 2000 + year > date.today().year + 1 else 2000
        caveat = "years have two digits"
    if "first" in parts:
        first, second = int(parts["first"]), int(parts["second"])
        dmy, mdy = _date(year, second, first), _date(year, first, second)
    else:
        month = int(parts["month"]) if parts["month"].isdigit() else _MONTHS.get(parts["month"], 0)
        dmy = mdy = _date(year, month, int(parts["day"]) if parts.get("day") else None)
    both: dict[DateOrder, date | None] = {"dmy": dmy, "mdy": mdy}
    ways = {order: day for order, day in both.items() if day}
    return _Reading(ways, caveat, month_only="first" not in parts and not parts.get("day"))


def _date(year: int, month: int, day: int | None) -> date | None:
    """With no day, the month's last."""
    if year not in _YEARS or not 1 <= month <= 12:
        return None
    last = calendar.monthrange(year, month)[1]
    day = last if day is None else day
    return date(year, month, day) if 1 <= day <= last else None
