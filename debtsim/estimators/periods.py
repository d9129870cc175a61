"""Months and quarters as whole numbers, and the frequency of a list of dates."""

import calendar
import re
from collections.abc import Sequence
from datetime import date
from typing import Literal, NamedTuple, Self

import numpy as np

from debtsim.simulator.numerics import Floats, Ints

Frequency = Literal["daily", "weekly", "monthly", "quarterly", "annual"]
MONTH, QUARTER = 1, 3
MONTHS_IN: dict[Frequency, int] = {"monthly": MONTH, "quarterly": QUARTER, "annual": 12}
YEARS = range(1800, 2501)

_PERIOD = re.compile(r"(\d{4})(?:-?Q([1-4])|[-M](\d\d)(?:-(\d\d))?)?", re.ASCII)


def period_of(day: date, months: int) -> int:
    return (day.year * 12 + day.month - 1) // months


def periods_of(dates: Sequence[date], months: int) -> Ints:
    return np.array([period_of(day, months) for day in dates], np.int64)


def last_day(period: int, months: int) -> date:
    year, month = divmod((period + 1) * months - 1, 12)
    return date(year, month + 1, calendar.monthrange(year, month + 1)[1])


def label(period: int, months: int) -> str:
    year, part = divmod(period, 12 // months)
    return {MONTH: f"{year}-{part + 1:02}", QUARTER: f"{year}Q{part + 1}"}.get(months, f"{year}")


def span(text: str) -> tuple[date, date]:
    """The first and last day of `2019`, `2019Q4`, `2019-12` or `2019-12-31`."""
    match = _PERIOD.fullmatch(text.strip().upper())
    try:
        if match is None or int(match[1]) not in YEARS:
            raise ValueError
        quarter, month, day = (int(part) if part else None for part in match.groups()[1:])
        opening = 3 * quarter - 2 if quarter else (1 if month is None else month)
        first = date(int(match[1]), opening, 1 if day is None else day)
    except ValueError:
        raise ValueError(
            f"expected a date such as 2019, 2019Q4, 2019-12 or 2019-12-31, got {text[:40]!r}"
        ) from None
    months = QUARTER if quarter else (MONTH if month else 12)
    return first, first if day else last_day(period_of(first, months), months)


def frequency_of(dates: Sequence[date]) -> Frequency | None:
    """By the usual step between ascending dates. None if that is no known frequency."""
    if len(dates) < 2:
        return None
    steps = np.sort(np.diff([day.toordinal() for day in dates]))
    days = steps[(len(steps) - 1) // 2]
    ranges: dict[Frequency, tuple[int, int]] = {
        "daily": (1, 4),
        "weekly": (5, 9),
        "monthly": (25, 35),
        "quarterly": (85, 97),
        "annual": (360, 370),
    }
    return next((name for name, (low, high) in ranges.items() if low <= days <= high), None)


class Regular(NamedTuple):
    """A value, or NaN, for each of some successive periods."""

    first: int
    months: int
    values: Floats

    @property
    def periods(self) -> Ints:
        return self.first + np.arange(len(self.values))

    def label(self, i: int | np.intp) -> str:
        return label(int(self.periods[i]), self.months)

    def labels(self, chosen: Ints, most: int = 6) -> str:
        """The periods at these ascending places, with runs shortened, for a message."""
        runs = np.split(chosen, np.flatnonzero(np.diff(chosen) > 1) + 1)
        texts = [
            self.label(run[0]) + (f" to {self.label(run[-1])}" if len(run) > 1 else "")
            for run in runs[:most]
            if len(run)
        ]
        return ", ".join(texts) + (" and more" if len(runs) > most else "")

    def at(self, periods: Ints) -> Floats:
        """NaN for periods outside it."""
        places = periods - self.first
        inside = (places >= 0) & (places < len(self.values))
        values = np.full(len(periods), np.nan)
        values[inside] = self.values[places[inside]]
        return values

    def holding(self, values: Floats) -> Self:
        return self._replace(values=values)

    def changes(self) -> Self:
        """On the period before, so the first is a gap."""
        return self.holding(np.diff(self.values, prepend=np.nan))

    def trimmed(self) -> Self:
        """Without the gaps at either end."""
        known = np.flatnonzero(~np.isnan(self.values))
        start, end = (int(known[0]), int(known[-1]) + 1) if len(known) else (0, 0)
        return self._replace(first=self.first + start, values=self.values[start:end])
