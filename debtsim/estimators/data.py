"""The two shapes that data take in a fit request: a dated series, and a history of curves."""

from datetime import date
from typing import Annotated, Self

import numpy as np
from pydantic import AfterValidator, Field, model_validator

from debtsim.estimators.periods import YEARS, Regular, last_day
from debtsim.simulator.numerics import Floats
from debtsim.simulator.request.curves import Compounding, RateType
from debtsim.simulator.request.fields import LARGEST_AMOUNT, Block, Date, FieldError, Label, Tenors

# The largest data accepted. `docs/fitting.md` lists them for users.
DATES = 50_000
CURVE_RATES = 2_000_000


def _ascending(dates: list[date]) -> list[date]:
    for i, day in enumerate(dates):
        if day.year not in YEARS:
            raise FieldError((i,), f"expected a year from {YEARS[0]} to {YEARS[-1]}, got {day}")
        if i and day <= dates[i - 1]:
            raise FieldError((i,), f"dates must increase, but {day} follows {dates[i - 1]}")
    return dates


Dates = Annotated[list[Date], Field(min_length=1, max_length=DATES), AfterValidator(_ascending)]
# Strict, so that `true` is no number without a Python call for each of a million cells.
Value = Annotated[float, Field(strict=True, ge=-LARGEST_AMOUNT, le=LARGEST_AMOUNT)]


class Series(Block):
    """Figures as they were published. Their frequency is that of the dates."""

    name: Label = ""
    """For messages and reports: the file and column, say."""
    dates: Dates
    """Ascending. Any day of a month or quarter stands for it."""
    values: list[Value | None] = Field(max_length=DATES)
    """Null for a gap."""

    @model_validator(mode="after")
    def _one_value_a_date(self) -> Self:
        if len(self.values) != len(self.dates):
            raise FieldError(
                ["values"],
                f"expected one for each of the {len(self.dates):,} dates, got {len(self.values):,}",
            )
        return self

    @classmethod
    def of(cls, name: str, regular: Regular) -> Self:
        """Dated by the periods' last days."""
        dates = [last_day(int(period), regular.months) for period in regular.periods]
        values = [None if np.isnan(value) else float(value) for value in regular.values]
        return cls(name=name, dates=dates, values=values)

    def array(self) -> Floats:
        return np.array(self.values, float)


class Curves(Block):
    """Yield curves as they were published, in fractions a year."""

    name: Label = ""
    dates: Dates
    tenors: Tenors
    rates: list[list[Value | None]] = Field(max_length=DATES)
    """A row for each date, with a rate for each tenor. Null for a gap."""
    type: RateType = "zero"
    compounding: Compounding = "continuous"

    @model_validator(mode="after")
    def _one_rate_a_date_and_tenor(self) -> Self:
        dates, tenors = len(self.dates), len(self.tenors)
        if dates * tenors > CURVE_RATES:
            raise FieldError(
                ["rates"], f"dates × tenors is {dates * tenors:,}; the limit is {CURVE_RATES:,}"
            )
        if len(self.rates) != dates:
            raise FieldError(
                ["rates"],
                f"expected a row for each of the {dates:,} dates, got {len(self.rates):,}",
            )
        for i, row in enumerate(self.rates):
            if len(row) != tenors:
                raise FieldError(
                    ["rates", i], f"expected a rate for each of the {tenors} tenors, got {len(row)}"
                )
        rates = self.array()
        if len(large := np.argwhere(np.abs(rates) >= 1)):
            i, j = large[0].tolist()
            raise FieldError(
                ["rates", i, j],
                f"expected a fraction smaller than 1, got {rates[i, j]:g}; "
                f"for {rates[i, j]:g}% write {rates[i, j] / 100:g}",
            )
        return self

    def array(self) -> Floats:
        return np.array(self.rates, float)
