"""The curves of a file, and the choice of one."""

from bisect import bisect_right
from dataclasses import dataclass
from datetime import date

import numpy as np

from debtsim.readers.tables.cells import listed
from debtsim.readers.tables.numerals import Floats
from debtsim.simulator.errors import InputError
from debtsim.simulator.request.curves import Compounding, RateType

STALE_DAYS = 35
# Real curves do not step this far between neighbouring tenors; a slip of the finger does.
_SPIKE = 0.03


@dataclass(frozen=True)
class CurveReading:
    date: date
    tenors: list[str]
    rates: list[float]
    """Fractions a year."""
    warnings: list[str]
    """The whole file's, then this date's."""
    stated_type: RateType | None
    stated_compounding: Compounding | None


@dataclass(frozen=True, eq=False)
class CurveHistory:
    name: str
    dates: list[date]
    """Ascending. Each has at least one rate."""
    tenors: list[str]
    rates: Floats
    """Dates × tenors, in fractions a year, with NaN for gaps."""
    warnings: list[str]
    stated_type: RateType | None
    stated_compounding: Compounding | None

    def on(self, day: date | None = None) -> CurveReading:
        """The last curve on or before `day`, or with no day the latest."""
        row = (len(self.dates) if day is None else bisect_right(self.dates, day)) - 1
        if row < 0:
            raise InputError(
                self.name,
                f"expected a curve on or before {day}, but the file runs from {self.dates[0]} "
                f"to {self.dates[-1]}",
            )
        found, quoted = self.dates[row], ~np.isnan(self.rates[row])
        names = np.array(self.tenors)
        tenors, rates = names[quoted].tolist(), self.rates[row, quoted]
        notes = []
        if day is not None and (age := (day - found).days) > STALE_DAYS:
            notes.append(f"the last curve on or before {day} is {age:,} days older, of {found}")
        if not quoted.all():
            notes.append(f"no rate on {found} for {listed(names[~quoted].tolist())}; left out")
        if (steps := np.abs(np.diff(rates)) > _SPIKE).any():
            i = int(steps.argmax())
            notes.append(
                f"on {found} the rate jumps from {rates[i]:.2%} at {tenors[i]} to "
                f"{rates[i + 1]:.2%} at {tenors[i + 1]}; check both"
            )
        warnings = self.warnings + [f"{self.name}: {note}" for note in notes]
        return CurveReading(
            found, tenors, rates.tolist(), warnings, self.stated_type, self.stated_compounding
        )
