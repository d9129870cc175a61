"""A plain portfolio's columns, and the words in them."""

import re
from collections.abc import Mapping
from dataclasses import replace

from debtsim.readers.headings import CURRENCIES, FILLERS, RATE_UNITS, UNITS, key, words
from debtsim.readers.portfolios import settings
from debtsim.readers.tables.cells import is_missing, text_of
from debtsim.readers.tables.table import Row, Table
from debtsim.simulator.errors import InputError
from debtsim.simulator.request.fields import suggest


def by_spelling(spellings: Mapping[str, str]) -> dict[str, str]:
    return {spelling: meant for meant, known in spellings.items() for spelling in known.split()}


CONSTANT_COLUMNS = ("as_of", "unit", "rate_unit")
_SPELLINGS = {
    "name": "name",
    "kind": "kind",
    "amount": "amount amountoutstanding outstandingamount",
    "uplift": "uplift inflationuplift inflationcompensation",
    "own_holdings": "ownholdings ownholding eigenbestand",
    "coupon": "coupon couponrate",
    "maturity": "maturity maturitydate",
    "spread": "spread",
    "currency": "currency ccy",
    "rate": "rate interestrate",
    "rate_type": "ratetype",
    "repayment": "repayment",
    "payments_per_year": "paymentsperyear",
    "first_repayment": "firstrepayment firstrepaymentdate",
    **{field: settings.SPELLINGS[field] for field in ("exchange_rate", *CONSTANT_COLUMNS)},
}
_FIELDS = by_spelling(_SPELLINGS)
_QUALIFIERS = {
    "amount": {*UNITS, *CURRENCIES},
    "uplift": {*UNITS, *CURRENCIES},
    "own_holdings": {*UNITS, *CURRENCIES, *RATE_UNITS},
    **{field: {*RATE_UNITS} for field in ("coupon", "rate", "spread")},
}
# Headings of figures that are no debt at all, and of a debt as it was or as it trades.
NOT_OWED = (
    r"%|\b(?:percent\w*|pct|share|weight|ratio|anteil|pourcent\w*|porcent\w*|change|price|count"
    r"|number|days|years|undisbursed|undrawn|cancell?ed|repaid|arrears|fees?)\b"
    r"|^(?:accrued )?interest\b"
)
ONCE_OWED = (
    r"\b(?:(?<!moneda )(?<!moeda )original(?! (?:cur|ccy))|initial|commit\w*|approved"
    r"|market value|previous)\b"
)

KINDS = {
    "bill": "bill bills tbill treasurybill",
    "fixed": "fixed fixedrate",
    "floating": "floating floatingrate floater frn",
    "linked": "linked linker indexlinked inflationlinked",
    "loan": "loan loans",
    "instalment": "instalment installment",
    "cash": "cash",
}
REPAYMENTS = {
    "equal_principal": "equalprincipal epp",
    "annuity": "annuity",
    "bullet": "bullet lumpsum",
    "schedule": "schedule",
}
RATE_TYPES = {
    "fixed": "fixed fix fixedrate",
    "floating": "floating floatingrate variable var variablerate",
    "administered": "administered",
}
_FREQUENCIES = {
    "1": "annual annually yearly",
    "2": "semiannual semiannually halfyearly",
    "4": "quarterly",
    "12": "monthly",
}


def heading_has(clue: str, heading: str) -> bool:
    return bool(re.search(clue, " ".join(words(heading))))


def frequency(text: str) -> int | None:
    """Payments a year, as a number or a word."""
    number = re.sub("[.,]0{1,2}$", "", text)
    count = number if number in _FREQUENCIES else by_spelling(_FREQUENCIES).get(key(text))
    return int(count) if count else None


def field_of(heading: str) -> str | None:
    """A heading with an unknown unit, such as `amount (crore)`, is no field's."""
    parts = words(heading)
    if field := _FIELDS.get("".join(parts)):
        return field
    for field, qualifiers in _QUALIFIERS.items():
        rest = "".join(word for word in parts if word not in qualifiers and word not in FILLERS)
        if _FIELDS.get(rest) == field:
            return field
        if field == "rate" and (later := re.fullmatch("rate(?:year)?([2-9]|[1-9][0-9])", rest)):
            return f"rate_{later[1]}"  # an administered loan's, in that year of the run
    return None


def with_units_row(table: Table, index: Mapping[str, int]) -> Table:
    """Joins a row of units below the header, such as `EUR bn` and `%`, to the headings."""
    first, header = table.rows[0], list(table.header)
    if any(re.search("[1-9]", text) for text in first.texts) or settings.setting_line(first):
        return table
    unread = list(first.cells)
    for field, i in index.items():
        said = {*words(text_of(first.cells[i]))}
        if field in _QUALIFIERS and said and said <= _QUALIFIERS[field] | FILLERS:
            header[i], unread[i] = f"{header[i]} {text_of(first.cells[i])}", ""
    if header == table.header:
        return table
    rest = [] if all(map(is_missing, unread)) else [Row(first.number, unread)]
    return replace(table, header=header, rows=rest + table.rows[1:])


def find_columns(table: Table) -> dict[str, int]:
    columns: dict[str, int] = {}
    for index, heading in enumerate(table.header):
        field = field_of(heading)
        if field in columns:
            raise InputError(table.where(index), f"a second column for {field}; expected one")
        if field is not None:
            columns[field] = index
        elif heading:
            known = suggest(heading, _SPELLINGS)
            table.warnings.append(f"{table.where(index)}: unknown column, not read; {known}")
        elif table.is_filled(index):
            table.warnings.append(f"{table.where(index)}: a column with no heading, not read")
    return columns
