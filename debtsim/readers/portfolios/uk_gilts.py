"""The UK Debt Management Office's report D1A, Gilts in Issue. Amounts are millions of pounds.

As XML it is one list. As a workbook it is a title block above a table for each type of gilt, and
only the linkers' tables have a column with the uplift. A gilt's coupon is in its name.
"""

import re
import unicodedata
from dataclasses import replace
from datetime import date
from itertools import pairwise

from debtsim.readers.headings import UNITS, key, words
from debtsim.readers.portfolios import listing
from debtsim.readers.portfolios.book import PortfolioReading, figure
from debtsim.readers.tables.cells import Cell, Column, Percent, is_missing, text_of
from debtsim.readers.tables.dates import is_date
from debtsim.readers.tables.table import Row, Table
from debtsim.simulator.errors import InputError
from debtsim.simulator.limits import TENOR_YEARS
from debtsim.simulator.request.fields import UNIT_SIZE, Kind

NAME = "UK Debt Management Office report D1A"

_HEADINGS = {
    "name": "INSTRUMENT_NAME",
    "isin": "ISIN_CODE",
    "maturity": "REDEMPTION_DATE",
    "nominal": "TOTAL_AMOUNT_IN_ISSUE",
}
_PATTERNS = {
    "as_of": "closeofbusinessdate",
    "type": "instrumenttype",
    "name": r"instrumentname|(?:conventional|indexlinked|undated|rump|doubledated)\w*gilts\w*",
    "isin": "isincode",
    "maturity": "redemptiondate",
    "nominal": "totalamountinissue.*",
    "uplifted": "totalamountincluding.*uplift.*",
}
_COUPON = re.compile(
    r"(?P<whole>\d{1,2}(?:[.,]\d{1,4})?)?"
    r"(?: ?(?P<glyph>[¼½¾⅛⅜⅝⅞])|(?:^|[ -])(?P<over>[1357])[/⁄](?P<under>[248]))? ?%",
    re.ASCII,
)
_TYPES = "a conventional, index-linked, rump or undated gilt"
_BRACKETS = {"ultrashort", "short", "medium", "long", "ultralong"}
_DATED = re.compile(r"gilts in issue on (.+)", re.IGNORECASE)
_TOTAL = re.compile(r"total amount outstanding.*= ?\D?([\d,]{1,12}\.\d{1,6}) billion", re.I)


def _field(heading: str) -> str | None:
    text = key(heading)
    return next((name for name, form in _PATTERNS.items() if re.fullmatch(form, text)), None)


def missing_columns(header: list[str]) -> list[str]:
    return listing.lacking(_HEADINGS, set(map(_field, header)))


def _kind(text: str) -> Kind | None:
    if "indexlinked" in key(text):
        return "linked"
    return "fixed" if re.search("conventional|rump|undated|doubledated", key(text)) else None


def read(table: Table) -> PortfolioReading:
    gilts: list[dict[str, Cell]] = []
    numbers, totals, notes, as_of = [], [], [], None
    for part in _parts(table):
        index = part.index(_field)
        day, rows = listing.one_day(part, part.rows, index)
        as_of = as_of or day
        amount_at = index.get("uplifted", index["nominal"])
        body = listing.sort_rows(part, rows, index["isin"], amount_at)
        gilts += [_gilt(part, index, row) for row in body.securities]
        numbers += [row.number for row in body.securities]
        totals += [Row(row.number, [row.cells[amount_at]]) for row in body.totals]
        notes += [row for row in body.notes if key(" ".join(row.texts)) not in _BRACKETS]
        if {UNITS.get(word) for word in words(part.header[amount_at])} - {None, "million"}:
            raise InputError(part.where(amount_at), "expected amounts in millions of pounds")
    as_of = as_of or _title_date(table)
    headings = {_field(heading): heading for heading in table.header}

    def column(field: str, heading: str) -> Column:
        return Column(table.place, headings.get(heading, ""), numbers, [g[field] for g in gilts])

    names = column("name", "name")
    used = (_DATED, _TOTAL)
    found = listing.Listing(
        isin=column("isin", "isin"),
        name=names,
        type=column("type", "type" if "type" in headings else "name"),
        amount=column("amount", "uplifted" if "uplifted" in headings else "nominal"),
        coupon=replace(names, cells=[_coupon(names, i) for i in range(len(gilts))]),
        maturity=_dated(table, column("maturity", "maturity"), gilts, as_of or table.options.as_of),
        issued=replace(names, cells=[""] * len(gilts)),
        totals=replace(table.column(0, totals), heading=headings["nominal"]),
        notes=[r for r in table.titles if not any(_find(p, [r]) for p in used)] + notes,
    )
    office = listing.Publisher(NAME, "GBP", "million", _kind, _TYPES, has_uplift=True)
    reading = listing.read_listing(table, office, found, as_of)
    _check_total(table, sum(gilt.amount for gilt in reading.portfolio.securities))
    table.warn("the report lists gilts alone, so Treasury bills are left out")
    return reading


def _parts(table: Table) -> list[Table]:
    """The stacked tables, each under its own header."""
    rows = [Row(table.header_row, list(table.header)), *table.rows]
    tops = [i for i, row in enumerate(rows) if _is_header(row)]
    return [
        replace(
            table,
            header=[text_of(cell) for cell in rows[top].cells],
            header_row=rows[top].number,
            rows=rows[top + 1 : end],
        )
        for top, end in pairwise([*tops, len(rows)])
    ]


def _is_header(row: Row) -> bool:
    return not any(map(listing.is_isin, row.cells)) and not missing_columns(row.texts)


def _gilt(part: Table, index: dict[str, int], row: Row) -> dict[str, Cell]:
    gilt = {field: row.cells[i] for field, i in index.items()}
    gilt.setdefault("type", part.header[index["name"]])
    kind, name = _kind(text_of(gilt["type"])), text_of(gilt["name"])
    if kind == "fixed" and _kind(name) == "linked":
        raise part.column(index["name"], [row]).error(
            0, "a conventional gilt", "linkers need their own header, with the uplift"
        )
    uplifted = gilt.get("uplifted", "")
    if kind == "linked" and is_missing(uplifted):
        cells = part.column(index.get("uplifted"), [row], "Total Amount Including Uplift")
        raise cells.error(0, "this linker's amount with its uplift")
    return gilt | {"amount": gilt["nominal"] if is_missing(uplifted) else uplifted}


def _coupon(names: Column, i: int) -> Percent:
    match = _COUPON.match(text_of(names.cells[i]))
    if not match or match[0].strip() == "%" or int(match["over"] or 0) > int(match["under"] or 0):
        raise names.error(
            i,
            "a name that starts with the coupon, such as 4¼% or 0 1/8%",
            "if the fraction is garbled, give --encoding",
        )
    coupon = float((match["whole"] or "0").replace(",", "."))
    coupon += unicodedata.numeric(match["glyph"] or "0")
    coupon += int(match["over"] or 0) / int(match["under"] or 1)
    return Percent(round(coupon / 100, 14))


def _dated(
    table: Table, column: Column, gilts: list[dict[str, Cell]], as_of: date | None
) -> Column:
    """Perpetual gilts, the last redeemed in 2015, are given a maturity beyond any horizon."""
    cells, undated = list(column.cells), []
    for i, gilt in enumerate(gilts):
        if as_of and "undated" in key(text_of(gilt["type"])) and not is_date(cells[i]):
            cells[i] = f"{as_of.year + TENOR_YEARS}-12-31"
            undated.append(column.rows[i])
    if undated:
        table.warn(f"undated, and taken to mature in {TENOR_YEARS} years", undated)
    return replace(column, cells=cells)


def _find(pattern: re.Pattern[str], rows: list[Row]) -> tuple[Row, str] | None:
    matches = ((row, pattern.search(text[:300])) for row in rows for text in row.texts)
    return next(((row, match[1]) for row, match in matches if match), None)


def _title_date(table: Table) -> date | None:
    """The title's date. The "Data Date" beside it is only when the file was downloaded."""
    if (found := _find(_DATED, table.titles)) is None:
        return None
    column = Column(table.place, "title", [found[0].number], [found[1]])
    return table.quietly().dates([column])[0][0]


def _check_total(table: Table, read: float) -> None:
    if (found := _find(_TOTAL, table.titles)) is None:
        return
    row, text = found
    billion = UNIT_SIZE["billion"] / UNIT_SIZE["million"]
    total = float(text.replace(",", "")) * billion
    if abs(total - read) > 0.5001 * billion / 10 ** len(text.partition(".")[2]):
        table.warnings.append(
            f"{table.place}, row {row.number}: the total is {figure(total)} million, but the "
            f"gilts add up to {figure(read)}, a gap of {figure(abs(total - read))}; "
            "the rows are used"
        )
