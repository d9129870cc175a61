"""Agence France Trésor's outstanding lines, whose terms are in their names, in French or English:
`OAT 2.50% 24 September 2026`, `OAT€i 0,10 % 1er mars 2029`, `BTF 14 octobre 2026`."""

import re
from dataclasses import replace

from debtsim.readers.headings import CURRENCIES, UNITS, key, words
from debtsim.readers.portfolios import listing
from debtsim.readers.portfolios.book import PortfolioReading
from debtsim.readers.tables.cells import Cell, Column, Percent, text_of
from debtsim.readers.tables.dates import is_date
from debtsim.readers.tables.table import Table
from debtsim.simulator.request.fields import Kind, Unit

NAME = "Agence France Trésor list of outstanding lines"

_HEADINGS = {"isin": "isin", "name": "line", "amount": "outstanding_eur"}
_SPELLINGS = {
    "isin": "isin isincode codeisin",
    "name": "line ligne libelle bond",
    "amount": "outstanding outstandingamount encours",
}
_FIELDS = {spelling: field for field, known in _SPELLINGS.items() for spelling in known.split()}
_LINE = re.compile(
    r"(?:green )?(?P<type>oat ?[€e]?i|oat|btan ?[€e]?i|btan|btf)(?: verte| green)? "
    r"(?:(?P<coupon>\d{1,2}(?:[.,]\d{1,6})?) ?% ?|(?P<zero>z[eé]ro[- ]coupon) )?(?P<day>\d.*)",
    re.IGNORECASE,
)
_EXAMPLE = "a line such as 'OAT 2.50% 24 September 2026', or an OATi, OAT€i, BTAN or BTF"


def _field(heading: str) -> str | None:
    bare = (w for w in words(heading) if w not in {*UNITS, *CURRENCIES, "in", "en"})
    return _FIELDS.get(key("".join(bare)))


def missing_columns(header: list[str]) -> list[str]:
    if any("maturity" in key(heading) or "coupon" in key(heading) for heading in header):
        return list(_HEADINGS.values())  # some other office's list, with terms of its own
    return listing.lacking(_HEADINGS, set(map(_field, header)))


def _kind(name: str) -> Kind | None:
    if (line := _LINE.fullmatch(name)) is None:
        return None
    family = line["type"].lower()
    return "bill" if family == "btf" else "linked" if family.endswith("i") else "fixed"


def _terms(names: Column) -> tuple[Column, Column]:
    """The coupons and the maturities."""
    coupons: list[Cell] = []
    days: list[Cell] = []
    for i, cell in enumerate(names.cells):
        line = _LINE.fullmatch(text_of(cell))
        rate = line and (line["coupon"] or (line["zero"] and "0"))
        if not line or not is_date(line["day"]) or not (rate or line["type"].lower() == "btf"):
            raise names.error(i, _EXAMPLE, "--mapping reads other layouts")
        coupons.append(Percent(round(float(rate.replace(",", ".")) / 100, 14)) if rate else "")
        days.append(line["day"])
    return replace(names, cells=coupons), replace(names, cells=days)


def read(table: Table) -> PortfolioReading:
    index = table.index(_field)
    body = listing.sort_rows(table, table.rows, index["isin"], index["amount"])
    cells = listing.listing_of(table, index, body)
    coupons, maturities = _terms(cells.name)
    cells = cells._replace(type=cells.name, coupon=coupons, maturity=maturities)
    heading = words(table.header[index["amount"]])
    in_euros = not CURRENCIES.keys().isdisjoint(heading) and UNITS.keys().isdisjoint(heading)
    unit: Unit | None = "one" if in_euros else None
    agency = listing.Publisher(NAME, "EUR", unit, _kind, _EXAMPLE, has_uplift=False)
    reading = listing.read_listing(table, agency, cells, None, index["amount"])
    kinds = {security.kind for security in reading.portfolio.securities}
    families = {"bill": "bills (BTF)", "linked": "linkers (OATi, OAT€i)"}
    if absent := [name for kind, name in families.items() if kind not in kinds]:
        table.warn(
            f"it has no {' or '.join(absent)}, which the agency lists apart; "
            "add their rows for the whole debt"
        )
    return reading
