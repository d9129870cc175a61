"""The columns and the years of a book that is kept as yearly principal and interest."""

import re
from collections.abc import Sequence
from datetime import date
from itertools import pairwise
from typing import NamedTuple

from debtsim.readers.headings import CURRENCIES, FILLERS, RATE_UNITS, UNITS, words
from debtsim.readers.portfolios.plain_header import by_spelling
from debtsim.readers.tables.cells import Column, text_of
from debtsim.readers.tables.dates import is_date
from debtsim.simulator.errors import InputError
from debtsim.simulator.grid import add_months

_FIELDS = by_spelling(
    {
        "name": "name class instrument instrumentname",
        "currency": "currency ccy",
        "rate_type": "ratetype fixvar interesttype",
        "spread": "spread",
        "flow": "flow cashflow",
        "amount": "amount outstanding total",
        "year": "year fiscalyear yearend",
        "principal": "principal principalpayments principalrepayments amortisation amortization",
        "interest": "interest interestpayments",
    }
)
FLOWS = ("principal", "interest")
_YEAR = re.compile(
    r"(?:fy ?)?(?:(\d{4})(?:\.0)?|(\d{4}) ?[-/–] ?(\d\d|\d{4}))|fy ?(\d\d)", re.ASCII
)


class Year(NamedTuple):
    end: int
    """The calendar year in which it ends, or for a bare year the one that it is named after."""
    is_split: bool = False
    """Written as 2025/26."""


def field_of(heading: str) -> str | None:
    units = {*UNITS, *CURRENCIES, *RATE_UNITS, *FILLERS}
    return _FIELDS.get("".join(word for word in words(heading) if word not in units))


def flow_of(text: str) -> str | None:
    return field if (field := field_of(text)) in FLOWS else None


def year_of(text: str) -> Year | None:
    if (match := _YEAR.fullmatch(text.lower())) is None:
        return None
    bare, start, end, short = match.groups()
    if start and int(end) not in (int(start) + 1, (int(start) + 1) % 100):
        return None
    year = Year(int(start) + 1, True) if start else Year(int(bare or f"20{short}"))
    return year if 1900 <= year.end <= 2600 else None


def is_year(text: str) -> bool:
    """A year's name, or the date on which it ends."""
    return year_of(text) is not None or (is_date(text) and not re.fullmatch(r"\d+(?:\.0)?", text))


def read_years(labels: Column, days: Sequence[date | None]) -> list[Year]:
    """`days` are the labels that are dates, and None for the rest."""
    years = []
    dated = [(i, day) for i, day in enumerate(days) if day]
    for (_, earlier), (i, day) in pairwise(dated):
        if day.month != earlier.month or abs(day.day - earlier.day) > 1:
            raise labels.error(i, f"a year that ends on the same day as {earlier}")
    for i, (cell, end) in enumerate(zip(labels.cells, days, strict=True)):
        if (year := Year(end.year) if end else year_of(text_of(cell))) is None:
            raise labels.error(i, "a year such as 2026, 2025/26 or 2026-06-30")
        years.append(year)
    return years


def first_year_end(
    where: str, year: Year, stated: date | None, as_of: date | None, warnings: list[str]
) -> date | None:
    """None leaves it to the run. Past years must not pass for coming ones."""
    remedy = "delete any year that is past, or give its last day as first_year_end,YYYY-MM-DD"
    if stated:
        calendar = (stated.month, stated.day) == (12, 31)
        # Some countries name a fiscal year after the calendar year in which it begins.
        if stated.year - year.end not in ((0,) if calendar or year.is_split else (0, 1)):
            raise InputError(where, f"expected the year that ends on first_year_end, {stated}")
        if as_of and not as_of < stated <= add_months(as_of, 12):
            raise InputError(
                where, f"expected a first year that ends within a year after {as_of}, got {stated}"
            )
        return stated
    if as_of is None:
        return None
    if year.end != as_of.year + 1:
        raise InputError(where, f"it is not clear that this year follows as_of, {as_of}; {remedy}")
    if (as_of.month, as_of.day) == (12, 31) and not year.is_split:
        return date(year.end, 12, 31)
    warnings.append(
        f"{where}: the first year is taken to end when the run's does, which is a year after as_of "
        "unless the request has fiscal_year_end; a first_year_end line settles it"
    )
    return None
