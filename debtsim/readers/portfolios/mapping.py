"""A column mapping: how to read a table of an unknown layout as a plain portfolio."""

from typing import Literal, Self

from pydantic import Field, model_validator

from debtsim.readers.documents import read_document
from debtsim.readers.options import RateUnit
from debtsim.readers.portfolios.conversion import AmountsIn
from debtsim.readers.portfolios.plain_header import NOT_OWED, ONCE_OWED, heading_has
from debtsim.readers.source import Source
from debtsim.readers.spellings import respelt
from debtsim.readers.tables.cells import listed, shown
from debtsim.readers.tables.headings import key, lacked
from debtsim.readers.tables.table import Table
from debtsim.simulator.errors import InputError, Problem
from debtsim.simulator.request import validate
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

    def missing_columns(self, header: list[str]) -> list[str]:
        present = {*map(key, header)}
        return [h for h in self.columns.headings().values() if key(h) not in present]

    def explain(self, rows: list[list[str]]) -> str:
        row = min(rows, key=lambda row: (len(self.missing_columns(row)), -len(row)), default=[])
        lacks = [lacked(name, row) for name in self.missing_columns(row)]
        return f"no row has all of the mapping's headings; the closest lacks {', '.join(lacks)}"

    def index(self, table: Table, warnings: list[str]) -> dict[str, int]:
        index = {}
        for field, heading in self.columns.headings().items():
            alike = [i for i, text in enumerate(table.header) if key(text) == key(heading)]
            index[field], *twins = [i for i in alike if table.header[i] == heading] or alike
            if twins:
                raise table.repeated_column(twins[0])
        others = set(range(len(table.header))) - {*index.values()}
        if unread := [shown(table.heading(i)) for i in sorted(others) if table.is_filled(i)]:
            warnings.append(
                f"{table.place}: columns not in the mapping, not read: {listed(unread)}"
            )
        if any(heading_has(clue, self.columns.amount) for clue in (NOT_OWED, ONCE_OWED)):
            warnings.append(
                f"{table.where(index['amount'])}: by its heading this is not the principal that "
                "is owed now; check the mapping's amount"
            )
        return index


def read_mapping(source: Source, encoding: str | None = None) -> ColumnMapping:
    """From YAML or JSON."""
    document = read_document(source, encoding, warnings=[])  # a wrong guess matches no heading
    try:
        return validate(ColumnMapping, respelt(document, ColumnMapping), root="mapping")
    except InputError as error:
        first, *more = (Problem(f"{source.name}, {where}", text) for where, text in error.problems)
        raise InputError(*first, more) from None
