"""The Finanzagentur's list of federal securities, with a column of nominal amounts for each date.

Matured lines stay, at 0 or blank. In the agency's workbook a type heads its block of rows. The
amounts are those issued, which include what the agency keeps for its market operations.
"""

import re
from dataclasses import replace

from debtsim.readers.headings import key
from debtsim.readers.portfolios import listing
from debtsim.readers.portfolios.book import PortfolioReading, chosen_date, figure
from debtsim.readers.tables.cells import Column, is_missing, text_of
from debtsim.readers.tables.dates import is_date
from debtsim.readers.tables.table import Row, Table
from debtsim.simulator.errors import InputError
from debtsim.simulator.request.fields import UNIT_SIZE, Kind

NAME = "Finanzagentur list of federal securities"

_HEADINGS = {"type": "type", "isin": "isin", "coupon": "coupon", "maturity": "maturity"}
_SPELLINGS = {
    "type": "type securitytype typeofsecurity wertpapierart",
    "isin": "isin",
    "coupon": "coupon kupon",
    "issued": "issuedate issuancedate laufzeitab",
    "maturity": "maturity maturitydate falligkeit",
}
_FIELDS = {spelling: field for field, known in _SPELLINGS.items() for spelling in known.split()}
# The first that matches. Strips, floaters and foreign bonds must not pass for plain ones.
_KINDS: list[tuple[str, Kind | None]] = [
    ("strip|dollar|usd|fremdwahrung|foreign|floating|variab|savings|financingpaper", None),
    ("inflation", "linked"),
    ("discountpaper|bubill|unverzinslich", "bill"),
    ("federal|bundesanleihe|bundesobligation|bundesschatzanweisung|grunebundes", "fixed"),
]
_TYPES = "Federal bonds or notes, inflation-linked bonds or Treasury discount paper"
# In euros, the federal debt has been within these bounds since the list began.
_PLAUSIBLE = (1e11, 1e14)
_OWN = re.compile("(?:ownholdings?|eigenbestande?)(.*)")


def _field(heading: str) -> str | None:
    return _FIELDS.get(key(heading))


def _day(heading: str) -> str | None:
    text = re.sub(r"(?i)^nominal[-_ ]*", "", heading)
    return text if is_date(text) or is_date(text := text.replace("_", "-")) else None


def missing_columns(header: list[str]) -> list[str]:
    dated = [] if any(map(_day, header)) else ["nominal_YYYY-MM-DD"]
    return listing.lacking(_HEADINGS, set(map(_field, header))) + dated


def _kind(text: str) -> Kind | None:
    return next((kind for pattern, kind in _KINDS if re.search(pattern, key(text))), None)


def read(table: Table) -> PortfolioReading:
    index = table.index(_field)
    dated = {i: day for i, heading in enumerate(table.header) if (day := _day(heading))}
    heads = Column(table.place, "nominal", [table.header_row] * len(dated), list(dated.values()))
    due = [row for row in table.rows if is_date(row.cells[index["maturity"]])]
    maturities = table.column(index["maturity"], due)
    days, _ = table.quietly().dates([heads], [maturities], month_ends=True)
    as_of = chosen_date(table.place, filter(None, days), table.options.as_of, table.warnings)
    amount_at = table.only(i for i, day in zip(dated, days, strict=True) if day == as_of)
    own_at = _own_column(table, dated[amount_at], len(dated) > 1)

    # Promissory notes are loans, listed by year with no coupon.
    loans = [row for row in table.rows if text_of(row.cells[index["isin"]]).startswith("SSD ")]
    apart = {row.number for row in loans}
    rows = [row for row in table.rows if row.number not in apart]
    body = listing.sort_rows(table, rows, index["isin"], amount_at)
    found = listing.listing_of(table, index | {"amount": amount_at}, body)._replace(
        type=_types(table, index["type"], body.securities),
        own_holdings=None if own_at is None else table.column(own_at, body.securities),
    )
    if own_at is None and table.options.own_holdings is None:
        table.warn(
            "its amounts include the Finanzagentur's own holdings, 10 to 13% of "
            "them since 2020, which overstates the debt, its redemptions and its charges; give "
            "their share (--own-holdings), or add a column own_holdings"
        )
    if loans:
        cells = table.column(amount_at, loans)
        (amounts, _), _ = table.numbers([cells, found.amount], [found.coupon])
        size = figure(float(amounts[amounts > 0].sum()))
        table.warn(f"promissory notes of {size} are left out, as they have no terms", cells.rows)
    agency = listing.Publisher(NAME, "EUR", None, _kind, _TYPES, has_uplift=False)
    reading = listing.read_listing(table, agency, found, as_of)
    total = sum(security.amount for security in reading.portfolio.securities)
    low, high = _PLAUSIBLE
    likely = next((unit for unit, size in UNIT_SIZE.items() if low <= total * size < high), None)
    return replace(reading, likely_unit=likely)


def _own_column(table: Table, day: str, several_days: bool) -> int | None:
    """The column of own holdings for `day`, if there is one. Its heading may add a date and %."""
    found = []
    for i, heading in enumerate(table.header):
        if not (own := _OWN.fullmatch(key(heading))):
            continue
        rest = re.sub("(?:in)?(?:%|percent|pct)", "", own[1])
        if rest == key(day) or not (rest or several_days):
            found.append(i)
        elif not rest or rest not in (key(_day(other) or "") for other in table.header):
            raise InputError(
                table.where(i),
                f"expected a heading with the date of its amounts, such as 'own_holdings {day}', "
                "and then % for shares; amounts are in the list's own unit",
            )
    return table.only(found) if found else None


def _types(table: Table, index: int, rows: list[Row]) -> Column:
    column = table.column(index, rows)
    if 2 * sum(map(is_missing, column.cells)) < len(rows):
        return column  # each row has its own, so a blank is a slip
    heading, last = {}, ""
    for row in table.rows:
        heading[row.number] = last = text_of(row.cells[index]) or last
    return replace(column, cells=[heading[row.number] for row in rows])
