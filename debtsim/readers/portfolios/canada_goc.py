"""The Bank of Canada's list of Government of Canada securities: Valet group GOC_OUTSTANDING.

A download holds a list for each of many days. Amounts are dollars, and coupons per cent.
"""

import re

from debtsim.readers.headings import key
from debtsim.readers.portfolios import listing
from debtsim.readers.portfolios.book import PortfolioReading
from debtsim.readers.tables.cells import is_missing
from debtsim.readers.tables.table import Table
from debtsim.simulator.request.fields import Kind

NAME = "Bank of Canada list of outstanding securities"

_HEADINGS = {
    "as_of": "DOM_DBT_AS_OF_DATE",
    "isin": "DOM_DBT_ISIN",
    "type": "DOM_DBT_INSTRUMENT_TYPE",
    "coupon": "DOM_DBT_COUPON_RATE",
    "maturity": "DOM_DBT_MATURITY_DATE",
    "amount": "DOM_DBT_OUTSTANDING_AMOUNT_INF_ADJ",
}
_OPTIONAL = {"issued": "DOM_DBT_ISSUE_DATE"}
_FIELDS = {key(heading): field for field, heading in (_HEADINGS | _OPTIONAL).items()}
_KINDS: dict[str, Kind] = {"bdfix": "fixed", "bdreal": "linked", "mmtbill": "bill"}
_TYPES = "BD-FIX, BD-REAL or MM-TBILL"
_BANK = listing.Publisher(NAME, "CAD", "one", lambda x: _KINDS.get(key(x)), _TYPES, has_uplift=True)


def _field(heading: str) -> str | None:
    # The groups of past years end each heading with the year.
    return _FIELDS.get(re.sub(r"20\d\d$", "", key(heading)))


def missing_columns(header: list[str]) -> list[str]:
    return listing.lacking(_HEADINGS, set(map(_field, header)))


def read(table: Table) -> PortfolioReading:
    index = table.index(_field)
    as_of, rows = listing.one_day(table, table.rows, index)
    body = listing.sort_rows(table, rows, index["isin"], index["amount"])
    # The Bank's subtotals have a type, but neither an ISIN nor a maturity.
    sums = [
        row
        for row in body.securities
        if all(is_missing(row.cells[index[field]]) for field in ("isin", "maturity"))
    ]
    summed = {row.number for row in sums}
    securities = [row for row in body.securities if row.number not in summed]
    body = body._replace(securities=securities, totals=sorted(body.totals + sums))
    return listing.read_listing(table, _BANK, listing.listing_of(table, index, body), as_of)
