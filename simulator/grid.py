"""The quarterly time grid, and tenors."""

import calendar
import re
from collections.abc import Sequence
from datetime import date

STEPS_PER_YEAR = 4
DT = 1 / STEPS_PER_YEAR
DAYS_PER_YEAR = 365.25

_TENOR = re.compile(r"([0-9]{1,5}(?:\.[0-9]{1,6})?) ?([WMY])")
_PER_YEAR = {"W": 52, "M": 12, "Y": 1}


def tenor_years(tenor: str) -> float:
    """The length of a tenor such as `3M` or `10Y`."""
    match = _TENOR.fullmatch(tenor.strip().upper())
    if match is None:
        raise ValueError(f"expected a tenor such as 3M or 10Y, got {tenor[:40]!r}")
    return float(match[1]) / _PER_YEAR[match[2]]


def tenor_steps(tenor: str) -> int:
    return round(tenor_years(tenor) * STEPS_PER_YEAR)


def step_date(as_of: date, step: int) -> date:
    """t_k: `as_of` plus 3k months. A month end stays a month end."""
    year, month = divmod(as_of.year * 12 + as_of.month - 1 + step * 12 // STEPS_PER_YEAR, 12)
    last = calendar.monthrange(year, month + 1)[1]
    month_end = as_of.day == calendar.monthrange(as_of.year, as_of.month)[1]
    return date(year, month + 1, last if month_end else min(as_of.day, last))


def by_step(yearly: Sequence[float], steps: int) -> list[float]:
    """Yearly amounts, the last repeating, as flows in steps 0..steps. Step 0 has none."""
    last = len(yearly) - 1
    return [0.0] + [DT * yearly[min(k // STEPS_PER_YEAR, last)] for k in range(steps)]
