"""What the user can say about a file that the file does not say itself."""

from dataclasses import dataclass
from datetime import date
from typing import TYPE_CHECKING, Literal

from debtsim.readers.conventions import RateUnit as RateUnit
from debtsim.simulator.errors import InputError

if TYPE_CHECKING:
    from debtsim.readers.column_mapping import ColumnMapping

DateOrder = Literal["dmy", "mdy"]
DecimalMark = Literal["point", "comma"]
TenorUnit = Literal["months", "years"]

_OF_BOOK = ("as_of", "currency", "unit", "bill_rate", "own_holdings", "mapping")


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
    own_holdings: float | None = None
    mapping: "ColumnMapping | None" = None

    def check_portfolio(self, given: object) -> None:
        """Refuses those that describe a portfolio file, if none is `given`."""
        flags = [f"--{name.replace('_', '-')}" for name in _OF_BOOK if vars(self)[name] is not None]
        if given is None and flags:
            verb = "describe" if flags[1:] else "describes"
            raise InputError("--portfolio", f"required: {', '.join(flags)} {verb} that file")


NO_OPTIONS = ReadOptions()
