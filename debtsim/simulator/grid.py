"""The economy's quarters, the ledger's calendar, and tenors."""

import calendar
import math
import re
from collections.abc import Sequence
from datetime import date
from functools import cached_property

import numpy as np

from debtsim.simulator.limits import TENOR_YEARS
from debtsim.simulator.numerics import Floats, Ints

# The economy always moves by quarters from `as_of`. The ledger does too, unless its `Grid` differs.
STEPS_PER_YEAR = 4
DT = 1 / STEPS_PER_YEAR
DAYS_PER_YEAR = 365.25
DAY_BEFORE_EPOCH = date(1969, 12, 31).toordinal()  # NumPy's dates count from the day after

_TENOR = re.compile(r"([0-9]{1,5}(?:\.[0-9]{1,6})?) ?([WMY])")
_PER_YEAR = {"W": 52, "M": 12, "Y": 1}


def tenor_years(tenor: str) -> float:
    """The length of a tenor such as `3M` or `10Y`."""
    match = _TENOR.fullmatch(tenor.strip().upper())
    if match is None:
        raise ValueError(f"expected a tenor such as 3M or 10Y, got {tenor[:40]!r}")
    return float(match[1]) / _PER_YEAR[match[2]]


def tenor_steps(tenor: str, per_year: int = STEPS_PER_YEAR) -> int:
    return round(tenor_years(tenor) * per_year)


def is_month_end(day: date) -> bool:
    return day.day >= 28 and day.day == calendar.monthrange(day.year, day.month)[1]


def add_months(start: date, months: int) -> date:
    """A month end stays a month end."""
    year, month = divmod(start.year * 12 + start.month - 1 + months, 12)
    last = calendar.monthrange(year, month + 1)[1]
    return date(year, month + 1, last if is_month_end(start) else min(start.day, last))


def by_year(listed: Sequence[float], years: int) -> Floats:
    """A list by year whose last entry repeats, as [year]."""
    return np.array(listed, float)[np.minimum(np.arange(years), len(listed) - 1)]


class Grid:
    """The ledger's dates t_0 to t_steps, and the years that they make up.

    With a fiscal year, dates are counted from its end. The first step and year may then be short.
    """

    def __init__(
        self,
        as_of: date,
        years: int,
        per_year: int = STEPS_PER_YEAR,
        fiscal_year_end: str | None = None,
    ) -> None:
        self.as_of, self.years, self.per_year, self.dt = as_of, years, per_year, 1 / per_year
        self._months = 12 // per_year
        self._anchor = as_of if fiscal_year_end is None else _last_end(as_of, fiscal_year_end)
        self._passed = sum(self._counted(j) <= as_of for j in range(1, per_year))
        self.steps = years * per_year - self._passed
        # [year + 1]: the step at which each year ends, after a 0 for the opening
        self.year_ends: Ints = np.maximum(np.arange(years + 1) * per_year - self._passed, 0)
        # [step]: its year, from 0, and its length in years. Step 0 has no length.
        self.year_of: Ints = np.maximum(np.arange(self.steps + 1) + self._passed - 1, 0) // per_year
        self.lengths: Floats = np.full(self.steps + 1, self.dt)
        start, end = self._counted(self._passed), self.date_at(1)
        first = (end - as_of) / (end - start)
        self.lengths[:2] = 0.0, self.dt * first
        self.times: Floats = np.maximum(np.arange(self.steps + 1) - 1 + first, 0.0) / per_year
        self.year_lengths: Floats = np.append(self.times[self.year_ends[1]], np.ones(years - 1))
        self.short_first_year = self._anchor != as_of
        self.is_quarters = per_year == STEPS_PER_YEAR and not self.short_first_year
        # [step]: how many of the economy's quarters have passed, and how many of them in full
        self.positions: Floats = np.round(self.times * STEPS_PER_YEAR, 12)
        self.quarter_of: Ints = self.positions.astype(np.int64)
        self.quarters = math.ceil(self.positions[-1])

    def _counted(self, steps: int) -> date:
        return add_months(self._anchor, steps * self._months)

    def date_at(self, step: int) -> date:
        """t_step, which may lie past the horizon."""
        return self._counted(self._passed + step) if step else self.as_of

    def year_end(self, year: int) -> date:
        """Of year 1, 2, ..., which may lie past the horizon. Year 0 ends at `as_of`."""
        return add_months(self._anchor, 12 * year) if year else self.as_of

    @cached_property
    def year_end_days(self) -> Ints:
        """The ordinals of the years' ends, from year 0 to the longest tenor past the horizon."""
        first, months = self._anchor, 12 * np.arange(self.years + TENOR_YEARS + 1)
        starts = np.datetime64(first, "M") + np.array([months, months + 1])
        before, last = starts.astype("datetime64[D]").astype(np.int64) + DAY_BEFORE_EPOCH
        days: Ints = np.minimum(before + (31 if is_month_end(first) else first.day), last)
        days[0] = self.as_of.toordinal()
        return days

    def days(self, steps: int) -> Ints:
        """The ordinals of t_0 to t_steps."""
        return np.array([self.date_at(k).toordinal() for k in range(steps + 1)], np.int64)

    def levels(self, yearly: Sequence[float]) -> Floats:
        """[step]: its year's entry in a list whose last entry repeats."""
        return by_year(yearly, self.years)[self.year_of]

    def flows(self, yearly: Sequence[float]) -> Floats:
        """[step]: its part of amounts for whole years. Step 0 has none."""
        return self.lengths * self.levels(yearly)


def _last_end(as_of: date, month_day: str) -> date:
    """The last fiscal year's end on or before `as_of`. February's 28th stands for its last day."""
    month, day = map(int, month_day.split("-"))
    known = date(2001, month, min(day, 28) if month == 2 else day)
    end = add_months(known, 12 * (as_of.year - known.year))
    return end if end <= as_of else add_months(end, -12)
