"""Nearby futures contracts: a row for each date, and a numbered column for each contract."""

import math
import re
from collections.abc import Sequence
from datetime import date
from typing import Literal

import numpy as np

from debtsim.estimators.futures import Futures
from debtsim.readers.headings import key
from debtsim.readers.options import NO_OPTIONS, ReadOptions
from debtsim.readers.series.dated_tables import (
    checked,
    data_name,
    date_columns_of,
    dated_rows,
    find_dated,
    one_by_date,
)
from debtsim.readers.series.expiries import days_by_calendar, is_expiry
from debtsim.readers.source import Source
from debtsim.readers.tables.cells import listed, shown
from debtsim.readers.tables.numerals import Floats
from debtsim.readers.tables.table import Row, Table
from debtsim.simulator.errors import InputError

_Role = Literal["prices", "days", "expiries"]
_Columns = dict[int, int]  # a contract's number, and its place in the table
_NUMBERED = re.compile(r"(\D*)(\d{1,3})(\D*)", re.ASCII)
_DAYS = re.compile("days|ttm|dtm|dte|timeto")
_NOT_A_PRICE = re.compile("vol|openint|^oi|oi$")


def read_futures(
    source: Source, options: ReadOptions = NO_OPTIONS, expiries: Source | None = None
) -> tuple[Futures, list[str]]:
    """The prices as published, oldest first, and any warnings.

    `expiries` is a calendar of last trading days. Without it, the table must give each contract's
    days to maturity or its expiry.
    """
    table = find_dated(source, options)
    if not (dated := date_columns_of(table)):
        raise InputError(table.place, "expected a column of dates, such as 2019-12-31")
    columns = _columns(table, dated)
    numbers = sorted(columns["prices"])
    rows, all_dates = dated_rows(table, dated, columns["prices"][numbers[0]])
    dates = sorted(set(all_dates))

    def by_date(role: _Role, figures: Sequence[Floats]) -> Floats:
        cells = [table.column(columns[role][n], rows) for n in numbers]
        merged = [
            list(one_by_date(table, column, all_dates, values.tolist()).values())
            for values, column in zip(figures, cells, strict=True)
        ]
        return np.array(merged, float).T

    wanted = [columns[role][n] for role in ("prices", "days") if columns[role] for n in numbers]
    cells = [table.column(i, rows) for i in wanted]
    figures, _ = table.numbers(cells)
    prices = by_date("prices", figures[: len(numbers)])
    if expiries is not None:
        days = days_by_calendar(
            expiries, options, dates, numbers, ~np.isnan(prices), table.warnings
        )
        if columns["days"] or columns["expiries"]:
            table.warn(f"its own maturities give way to {expiries.name}")
    elif columns["expiries"]:
        places = [columns["expiries"][n] for n in numbers]
        days = by_date("expiries", _days_to(table, rows, places, all_dates))
        if columns["days"]:
            stated = by_date("days", figures[len(numbers) :])
            if len(differ := np.argwhere(np.abs(stated - days) > 0)):
                table.warn(
                    f"days to maturity disagree with the dates of expiry, first on "
                    f"{dates[differ[0, 0]]}; the dates were used"
                )
            days = np.where(np.isnan(days), stated, days)
    elif columns["days"]:
        for column, values in zip(cells[len(numbers) :], figures[len(numbers) :], strict=True):
            if len(bad := np.flatnonzero((values < 0) | (values % 1 > 0))):
                raise column.error(int(bad[0]), "whole calendar days to maturity, 0 or more")
        days = by_date("days", figures[len(numbers) :])
        _check_calendar_days(table.place, dates, days)
    else:
        raise InputError(
            table.place,
            "it does not say when the contracts expire; give a calendar with --expiries, or add "
            "columns of calendar days to maturity, such as days_1, days_2",
        )
    fields = {
        "name": data_name(source.name),
        "dates": dates,
        "prices": [[None if math.isnan(p) else p for p in row] for row in prices.tolist()],
        "days": [[None if math.isnan(d) else int(d) for d in row] for row in days.tolist()],
    }
    return checked(Futures, fields, table.place), list(dict.fromkeys(table.warnings))


def has_maturities(source: Source, options: ReadOptions) -> bool:
    """Whether it has columns such as `days_1` or `expiry_1`, which no file of yields has."""
    try:
        header = find_dated(source, options).header
    except InputError:
        return False
    matches = (_NUMBERED.fullmatch(key(heading)) for heading in header)
    stems = (match[1] + match[3] for match in matches if match and match[1])
    return any(_DAYS.search(stem) or is_expiry(stem) for stem in stems)


def _columns(table: Table, dated: list[int]) -> dict[_Role, _Columns]:
    found: dict[_Role, _Columns] = {"prices": {}, "days": {}, "expiries": {}}
    stems: dict[_Role, str] = {}
    unread = []
    for i, heading in enumerate(table.header):
        if i in dated or not (heading or table.is_filled(i)):
            continue
        match = _NUMBERED.fullmatch(key(heading)) if table.is_filled(i) else None
        if match is None or _NOT_A_PRICE.search(stem := match[1] + match[3]) or not int(match[2]):
            unread.append(shown(table.heading(i)))
            continue
        role: _Role = "days" if _DAYS.search(stem) else "expiries" if is_expiry(stem) else "prices"
        if stems.setdefault(role, stem) != stem:
            other = shown(table.heading(next(iter(found[role].values()))))
            raise InputError(
                table.where(i),
                f"this is named unlike {other}; expected one commodity's {role}, in columns that "
                "differ only in their number",
            )
        if found[role].setdefault(int(match[2]), i) != i:
            raise table.repeated_column(i)
    if not found["prices"]:
        raise InputError(
            table.place,
            "expected a numbered column of prices for each nearby contract, such as CL01, CL02 or "
            f"price_1, price_2; got {listed(unread) or 'none'}",
        )
    for role in ("days", "expiries"):
        if found[role] and (lacking := sorted(found["prices"].keys() - found[role].keys())):
            raise InputError(table.place, f"no column of {role} for contract {listed(lacking)}")
    if lacking := sorted({*found["days"], *found["expiries"]} - found["prices"].keys()):
        table.warn(f"no prices for contract {listed(lacking)}")
    if unread:
        table.warn(f"not read, being no contract's price: {listed(unread)}")
    return found


def _days_to(table: Table, rows: list[Row], places: list[int], dates: list[date]) -> list[Floats]:
    columns = [table.column(i, rows) for i in places]
    found = []
    for column, ends in zip(columns, table.dates(columns), strict=True):
        days = np.array([e and (e - d).days for d, e in zip(dates, ends, strict=True)], float)
        if len(past := np.flatnonzero(days < 0)):
            raise column.error(int(past[0]), f"an expiry on or after {dates[past[0]]}")
        found.append(days)
    return found


def _check_calendar_days(place: str, dates: list[date], days: Floats) -> None:
    """Counted in trading days, months or not at all, maturities would be silently wrong."""
    steps = np.diff([day.toordinal() for day in dates])
    ends = np.cumsum([0, *steps])[:, None] + days
    # Over a weekend or longer, most contracts should be found again with the same expiry.
    spans = [i for i in np.flatnonzero(steps > 2) if not np.isnan(ends[i : i + 2]).all(1).any()]
    lost = [i for i in spans if not np.isin(ends[i + 1], ends[i]).any()]
    if days.shape[1] > 1 and 2 * len(lost) > len(spans):
        i = lost[0]
        raise InputError(
            place,
            f"expected calendar days to maturity, but from {dates[i]} to {dates[i + 1]} they do "
            f"not fall by {steps[i]}; for trading days or months, give --expiries instead",
        )
