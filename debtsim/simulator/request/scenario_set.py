"""The economy's paths as someone has given them, by column, path and date."""

import base64
import re
from itertools import pairwise
from typing import Annotated, Any, Self

import numpy as np
from pydantic import BeforeValidator, Field, PlainSerializer, model_validator

from debtsim.simulator import limits
from debtsim.simulator.grid import tenor_years
from debtsim.simulator.numerics import Floats
from debtsim.simulator.request.fields import HIGHEST_RATE, Block, Date, FieldError, Name, Unit
from debtsim.simulator.request.stochastic_curve import Compounding

GROWTHS = ("real_growth", "nominal_growth")
BALANCES = tuple(f"{x}_balance{of}" for x in ("primary", "overall") for of in ("", "_to_gdp"))
# Each is at a yearly rate over the period that ends at its date, so the first date needs none.
FLOWS = (*GROWTHS, "inflation", *BALANCES)
SIGNALS = ("recession", "recession_probability")
CURVE = re.compile(r"(?:(real|[A-Z]{3})_)?(par|zero)_([0-9]{1,4}(?:\.[0-9]{1,6})?[WMY])")
EXCHANGE = re.compile(r"(?:expected_)?exchange_rate_([A-Z]{3})")
_YEARS_BETWEEN_PAYMENTS = {"annual": 1, "semiannual": 0.5, "quarterly": 0.25, "monthly": 1 / 12}
_LONGEST_PERIOD = 372  # days: a year, between dates that may avoid weekends


def _decoded(value: Any) -> Any:
    return base64.b64decode(value, validate=True) if isinstance(value, str) else value


Packed = Annotated[
    bytes,
    BeforeValidator(_decoded, json_schema_input_type=str),
    PlainSerializer(lambda data: base64.b64encode(data).decode(), str, when_used="json"),
]


class ScenarioSet(Block):
    """What a scenario file holds. Its paths are equally likely, and its rates are fractions."""

    name: Name
    dates: list[Date] = Field(min_length=2)
    columns: list[Name] = Field(max_length=limits.CURVE_TENORS)
    compounding: Compounding
    """Of the curves."""
    unit: Unit | None = None
    """Of a balance that is an amount. By default the request's."""
    figures: Packed = Field(min_length=1, repr=False)
    """Little-endian doubles by column, path and date, in base64."""

    @property
    def paths(self) -> int:
        return len(self.figures) // (8 * len(self.columns) * len(self.dates))

    def series(self, column: str) -> Floats:
        """[path, date]"""
        whole = np.frombuffer(self.figures, "<f8").reshape(len(self.columns), -1, len(self.dates))
        found: Floats = whole[self.columns.index(column)]
        return found

    def among(self, names: tuple[str, ...]) -> str | None:
        return next((name for name in names if name in self.columns), None)

    def curve(self, which: str | None) -> dict[float, str]:
        """The columns of the home curve, the `real` one or a currency's, by rising tenor."""
        found = [x for x in map(CURVE.fullmatch, self.columns) if x and x[1] == which]
        return dict(sorted((tenor_years(x[3]), x[0]) for x in found))

    def continuous(self, column: str, rates: Floats) -> Floats:
        """A curve's `rates` compounded continuously. A bill at par pays simple interest."""
        period = _YEARS_BETWEEN_PAYMENTS.get(self.compounding, 0.0)
        if "par_" in column:
            period = min(period, tenor_years(column.rpartition("_")[2]))
        return np.log1p(period * rates) / period if period else rates

    @model_validator(mode="after")
    def _columns_are_known(self) -> Self:
        curves = [x for x in map(CURVE.fullmatch, self.columns) if x]
        for name in self.columns:
            if not (name in FLOWS + SIGNALS or CURVE.fullmatch(name) or EXCHANGE.fullmatch(name)):
                raise FieldError(["columns"], f"unknown column {name!r}")
        for which in {x[1] for x in curves}:
            own = [x for x in curves if x[1] == which]
            if len({x[2] for x in own}) > 1 or len(self.curve(which).keys() - {0}) < len(own):
                names = ", ".join(x[0] for x in own)
                raise ValueError(f"expected one type of rate, at different tenors; got {names}")
        for choices in (GROWTHS, BALANCES):
            if len(given := [name for name in self.columns if name in choices]) > 1:
                raise ValueError(f"expected just one of the columns {', '.join(given)}")
        if not self.curve(None):
            raise ValueError("no home curve; expected columns such as par_3M and par_10Y")
        if not self.among(BALANCES):
            raise ValueError(f"no fiscal balance; expected one of {', '.join(BALANCES)}")
        return self

    @model_validator(mode="after")
    def _dates_have_no_gap(self) -> Self:
        """Periods may lengthen for good, as from quarters to years, but not just once."""
        days = [(later - earlier).days for earlier, later in pairwise(self.dates)]
        if min(days) <= 0:
            raise FieldError(["dates"], "expected them to increase")
        for i, length in enumerate(days):
            beside = [
                days[j] for j in (i - 1, i + 1) if 0 < j < len(days)
            ]  # the first may be short
            if length > min(1.5 * max(beside, default=length), _LONGEST_PERIOD):
                raise ValueError(
                    f"a gap: no rows between {self.dates[i]} and {self.dates[i + 1]}; expected "
                    "dates at regular periods of at most a year"
                )
        return self

    @model_validator(mode="after")
    def _figures_are_possible(self) -> Self:
        if len(self.figures) % (8 * len(self.columns) * len(self.dates)):
            raise FieldError(["figures"], "expected one for each column, path and date")
        for name in self.columns:
            values, (low, high, expected) = self.series(name), _range_of(name)
            if not low <= values.min() <= values.max() <= high:
                path, day = np.argwhere(~((low <= values) & (values <= high)))[0]
                raise ValueError(
                    f"{name} is {values[path, day]:g} on {self.dates[day]}, on path {path + 1} "
                    f"in the file's order; expected {expected}"
                )
        return self


def _range_of(column: str) -> tuple[float, float, str]:
    if column in SIGNALS:
        return 0.0, 1.0, "a figure from 0 to 1"
    if EXCHANGE.fullmatch(column):
        return 1e-30, 1e30, "more than 0"
    if column.endswith("balance"):
        return -1e30, 1e30, "an amount"
    high = 1 if column.endswith("gdp") else HIGHEST_RATE if CURVE.fullmatch(column) else 1000
    return -0.999, high, f"a fraction between -1 and {high}; check the rates' unit"
