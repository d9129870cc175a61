"""What the user can say about a file that the file does not say itself."""

from dataclasses import dataclass
from datetime import date
from typing import TYPE_CHECKING, Literal

if TYPE_CHECKING:
    from debtsim.formats.portfolios.mapping import ColumnMapping

RateUnit = Literal["percent", "fraction"]
DateOrder = Literal["dmy", "mdy"]
DecimalMark = Literal["point", "comma"]
TenorUnit = Literal["months", "years"]


@dataclass(frozen=True)
class ReadOptions:
    """`as_of`, `currency` and `unit` must agree with the file. The rest yield to it, since one
    set of options serves both the portfolio and the curve of a run."""

    as_of: date | None = None
    currency: str | None = None
    # The request's `Unit`, spelt out because importing it would load pydantic and NumPy.
    unit: Literal["one", "thousand", "million", "billion"] | None = None
    rate_unit: RateUnit | None = None
    date_order: DateOrder | None = None
    decimal: DecimalMark | None = None
    sheet: str | None = None
    encoding: str | None = None
    tenor_unit: TenorUnit | None = None
    bill_rate: float | None = None
    mapping: "ColumnMapping | None" = None


NO_OPTIONS = ReadOptions()
