"""A column mapping: how to read a table of an unknown layout as a plain portfolio."""

from typing import Literal, Self

from pydantic import Field, model_validator

from debtsim.readers.conventions import AmountsIn, RateUnit
from debtsim.readers.headings import key
from debtsim.simulator.request.fields import (
    Block,
    Currency,
    FieldError,
    Kind,
    LoanRate,
    Name,
    Repayment,
    Unit,
)
from debtsim.simulator.request.versioned import Versioned

RowKind = Literal[Kind, "loan", "instalment", "cash"]
_MOST_WORDS = 500


class Columns(Block):
    """The file's heading for each column of the plain portfolio."""

    name: Name | None = None
    kind: Name | None = None
    amount: Name
    uplift: Name | None = None
    own_holdings: Name | None = None
    currency: Name | None = None
    coupon: Name | None = None
    maturity: Name
    spread: Name | None = None
    rate: Name | None = None
    rate_type: Name | None = None
    repayment: Name | None = None
    payments_per_year: Name | None = None
    first_repayment: Name | None = None
    exchange_rate: Name | None = None
    as_of: Name | None = None

    def headings(self) -> dict[str, str]:
        return {field: heading for field, heading in self if heading is not None}

    @model_validator(mode="after")
    def _each_heading_once(self) -> Self:
        first: dict[str, str] = {}
        for field, heading in self.headings().items():
            if (other := first.setdefault(key(heading), field)) != field:
                raise FieldError([field], f"{heading!r} is already the column for {other}")
        return self


class ColumnMapping(Versioned, Block):
    """It holds nothing that changes from month to month, so it can be kept."""

    kept_as = "mapping"

    columns: Columns
    kind: RowKind | None = None
    """The kind of every row, where no column gives it."""
    kinds: dict[Name, RowKind] = Field(default={}, max_length=_MOST_WORDS)
    """What the file's own words in the `kind` column mean."""
    rate_types: dict[Name, LoanRate] = Field(default={}, max_length=_MOST_WORDS)
    repayment: Repayment | None = None
    """That of every loan for which no column gives one."""
    repayments: dict[Name, Repayment] = Field(default={}, max_length=_MOST_WORDS)
    currency: Currency | None = None
    unit: Unit | None = None
    rate_unit: RateUnit | None = None
    amounts_in: AmountsIn | None = None
    """Whether foreign lines' amounts are converted already. By default as the heading says."""

    @model_validator(mode="after")
    def _says_what_each_row_is(self) -> Self:
        if (self.kind is None) == (self.columns.kind is None):
            raise FieldError(["kind"], "expected either this, for every row, or columns.kind")
        for field in ("kinds", "rate_types", "repayments"):
            meanings: dict[str, str] = {}
            for word, meant in getattr(self, field).items():
                if meanings.setdefault(key(word), meant) != meant:
                    raise FieldError([field, word], "another spelling of this has another meaning")
        return self
