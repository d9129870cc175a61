"""The dates of a series: days, months, quarters or years, in one column or two."""

import re
from dataclasses import replace
from datetime import date

from debtsim.estimators.periods import MONTH, QUARTER, YEARS, last_day, period_of, span
from debtsim.readers.options import DateOrder
from debtsim.readers.tables.cells import Cell, Column, text_of
from debtsim.readers.tables.dates import is_date, read_dates
from debtsim.simulator.errors import InputError

# T and K are the trimestre and the Kwartaal or kvartal.
_QUARTERS = [
    re.compile(form, re.ASCII)
    for form in (
        r"(?P<year>\d{4})[-/:. ]{0,3}[qtk] ?(?P<quarter>[1-4])",
        r"[qtk] ?(?P<quarter>[1-4])[-/:. ]{0,3}(?P<year>\d{4})",
        r"(?P<quarter>[1-4]) ?q[-/ ]?(?P<year>\d{4})",
    )
]


def quarter_end(cell: Cell) -> date | None:
    text = text_of(cell).lower()
    match = next(filter(None, (form.fullmatch(text) for form in _QUARTERS)), None)
    if match is None or int(match["year"]) not in YEARS:
        return None
    return last_day(4 * int(match["year"]) + int(match["quarter"]) - 1, QUARTER)


def is_year(cell: Cell) -> bool:
    text = text_of(cell)
    return bool(re.fullmatch("[0-9]{4}", text)) and int(text) in YEARS


def _as_day(cell: Cell) -> str:
    """In a form that `read_dates` knows."""
    if end := quarter_end(cell):
        return end.isoformat()
    if is_year(cell):
        return f"{text_of(cell)}-12-31"
    return re.sub(r"^(\d{4}) ?(?:[Mm](?=\d)| )(\w+)$", r"\1-\2", text_of(cell))


def is_period(cell: Cell) -> bool:
    return is_date(_as_day(cell))


def joined(year: Cell, part: Cell, quarters: bool) -> str:
    """One label from a column of years and a column of quarters or months."""
    text = text_of(part)
    return f"{text_of(year)}{'Q' if quarters and text.isdigit() else '-'}{text}"


def read_periods(column: Column, order: DateOrder | None, warnings: list[str]) -> list[date]:
    """A label with no day, such as 2019Q4, stands for its period's last."""
    days = replace(column, cells=[_as_day(cell) for cell in column.cells])
    order = order or _order_of_months(days)
    (found,) = read_dates([days], [], order, warnings, month_ends=True)
    for i, day in enumerate(found):
        if day is None or day.year not in YEARS:
            raise column.error(i, "the date of this figure")
    return [day for day in found if day]


def _order_of_months(column: Column) -> DateOrder | None:
    """1/1/1959, 2/1/1959 and so on for years are months, not each January's first days."""
    parts = [re.match(r"(\d\d?)[-/.](\d\d?)[-/.](\d+)", text_of(cell)) for cell in column.cells]
    numbers = [tuple(map(int, match.groups())) for match in parts if match]
    if len({year for _, _, year in numbers}) < 2:
        return None
    if all(first == 1 for first, _, _ in numbers):
        return "dmy"
    return "mdy" if all(second == 1 for _, second, _ in numbers) else None


def counted_from(first: str, count: int) -> list[date]:
    """Successive months or quarters, for a file with no dates."""
    try:
        start, end = span(first)
    except ValueError:
        start = end = date.min
    months = end.month - start.month + 1
    if start == end or months not in (MONTH, QUARTER):
        raise InputError(
            "--first", f"expected a month or a quarter, as 1948-01 or 1948Q1; got {first[:40]!r}"
        )
    opening = period_of(start, months)
    if (opening + count) * months // 12 > YEARS[-1]:
        raise InputError("--first", f"{count:,} rows from {first} run past the year {YEARS[-1]}")
    return [last_day(opening + i, months) for i in range(count)]
