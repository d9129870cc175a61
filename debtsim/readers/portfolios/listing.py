"""What debt offices' lists of securities share: a row for each ISIN, among totals and notes."""

import math
import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from datetime import date, timedelta
from typing import Any, NamedTuple

from debtsim.readers.headings import key
from debtsim.readers.portfolios.book import (
    PortfolioReading,
    agreed,
    build_portfolio,
    check_count,
    chosen_date,
)
from debtsim.readers.portfolios.own_holdings import as_amounts, less_own_column
from debtsim.readers.portfolios.settings import USUAL, Settings
from debtsim.readers.portfolios.totals import TOTAL, check_totals
from debtsim.readers.tables.cells import Column, is_missing, text_of
from debtsim.readers.tables.dates import is_date
from debtsim.readers.tables.rate_scale import published_scale, scaled
from debtsim.readers.tables.table import Row, Table
from debtsim.simulator.errors import InputError
from debtsim.simulator.request.fields import Kind, Unit

_ISIN = re.compile(r"[A-Z]{2}[A-Z0-9]{9}[0-9]", re.ASCII | re.IGNORECASE)
# A list of a weekend or holiday still shows what fell due on it.
_SETTLING = timedelta(5)

_Lines = dict[int, dict[str, Any]]  # the request's securities, by position in the list


class Sorted(NamedTuple):
    securities: list[Row]
    totals: list[Row]
    notes: list[Row]


class Publisher(NamedTuple):
    layout: str
    currency: str
    unit: Unit | None
    kind_of: Callable[[str], Kind | None]
    known_types: str
    has_uplift: bool


class Listing(NamedTuple):
    """A publisher's cells, a security to each position."""

    isin: Column
    name: Column
    type: Column
    amount: Column
    coupon: Column
    maturity: Column
    issued: Column
    totals: Column
    notes: Sequence[Row]
    own_holdings: Column | None = None


def listing_of(table: Table, index: Mapping[str, int], body: Sorted) -> Listing:
    """A security with no name goes by its ISIN."""
    places = {"name": index["isin"], **index}
    fields = ("isin", "name", "type", "amount", "coupon", "maturity", "issued")
    return Listing(
        **{field: table.column(places.get(field), body.securities) for field in fields},
        totals=table.column(index["amount"], body.totals),
        notes=table.titles + body.notes,
    )


def is_isin(cell: object) -> bool:
    return isinstance(cell, str) and bool(_ISIN.fullmatch(text_of(cell)))


def lacking(required: Mapping[str, str], present: set[str | None]) -> list[str]:
    return [heading for name, heading in required.items() if name not in present]


def sort_rows(table: Table, rows: Sequence[Row], isin_at: int, amount_at: int) -> Sorted:
    """A row with an amount is never a note: if it is no total, it must read as a security."""
    found = Sorted([], [], [])
    for row in rows:
        amount, texts = text_of(row.cells[amount_at]), row.texts
        if is_isin(row.cells[isin_at]):
            found.securities.append(row)
        elif any(is_isin(part.strip('"')) for part in re.split("[,;|\t]", str(row.cells[0]))[:50]):
            raise table.unsplit(row)
        elif any(map(is_isin, texts)):
            raise table.column(isin_at, [row]).error(0, "the row's ISIN", "its cells have shifted")
        elif key(text_of(row.cells[isin_at])) == key(table.header[isin_at]):
            if [*map(key, texts)] != [key(heading) for heading in table.header if heading]:
                raise table.second_header(row)
        elif "isin" in map(key, texts):
            raise table.second_header(row)
        elif not re.search(r"\d|^#", amount) or (len(texts) == 1 and amount[0].isalpha()):
            found.notes.append(row)
        elif any(map(TOTAL.search, texts)) or _only_figures(texts):
            found.totals.append(row)
        else:
            found.securities.append(row)
    return found


def _only_figures(texts: list[str]) -> bool:
    return all(re.fullmatch(r"[\d.,' ]+", text) for text in texts)


def one_day(
    table: Table, rows: Sequence[Row], index: Mapping[str, int]
) -> tuple[date | None, list[Row]]:
    """Where each row has the list's date: the day to read, and its rows with the undated ones."""
    if "as_of" not in index:
        return None, list(rows)
    dated = [
        row
        for row in rows
        if is_isin(row.cells[index["isin"]]) or is_date(row.cells[index["as_of"]])
    ]
    column = table.column(index["as_of"], dated)
    # The maturities show whether the day or the month comes first.
    shown = [row for row in dated if is_date(row.cells[index["maturity"]])]
    days, _ = table.quietly().dates([column], [table.column(index["maturity"], shown)])
    if None in days:
        raise column.error(days.index(None), "the date of the list")
    if not days:
        return None, list(rows)
    as_of = chosen_date(table.place, filter(None, days), table.options.as_of, table.warnings)
    others = {row.number for row, day in zip(dated, days, strict=True) if day != as_of}
    # A slip in one row's date, or a download cut short, would pass for a day's whole list.
    sizes = Counter(days)
    if len(sizes) > 1 and 2 * min(sizes.values()) < max(sizes.values()):
        odd = min(sizes, key=sizes.__getitem__)
        problem = (
            f"only {sizes[odd]} rows are of {odd}, against {max(sizes.values())} of another day"
        )
        if odd == as_of and table.options.as_of is None:
            raise InputError(column.where(days.index(odd)), f"{problem}; give --as-of")
        table.warnings.append(f"{column.where(days.index(odd))}: {problem}; check their date")
    return as_of, [row for row in rows if row.number not in others]


def read_listing(
    table: Table, publisher: Publisher, listing: Listing, day: date | None, *headings: int
) -> PortfolioReading:
    """`day` is the list's own date. The `headings` of some columns may name a unit or currency."""
    check_count(table.place, len(listing.name.cells))
    settings = Settings(table, listing.notes, USUAL)
    for index in headings:
        settings.add_heading(table, index)
    held = listing.own_holdings
    (amounts, totals, *own), (rates,) = table.numbers(
        [listing.amount, listing.totals, *([as_amounts(held)] if held else [])], [listing.coupon]
    )
    owed = less_own_column(table, amounts, held, own[0]) if held else amounts
    per = published_scale(listing.coupon, rates, table.options.rate_unit, table.warnings)
    coupons = scaled(rates, per).tolist()
    *stated, issued, maturities = table.dates(
        [*settings.cells["as_of"], listing.issued], [listing.maturity]
    )
    own_date, where = settings.one_date("as_of", stated)
    if own_date and day and own_date != day:
        raise InputError(where, f"expected the list's own date, {day}, got {own_date}")
    own_date = own_date or day
    as_of = agreed(where or table.place, own_date, table.options.as_of, "--as-of")
    currency = agreed(table.place, publisher.currency, settings.currency(), "--currency")
    unit = agreed(table.place, publisher.unit, settings.unit(), "--unit")

    lines: _Lines = {}
    spent = []
    for i, amount in enumerate(amounts.tolist()):
        kind = publisher.kind_of(text_of(listing.type.cells[i]))
        maturity, start = maturities[i], issued[i]
        idle = bool(as_of and ((maturity and maturity <= as_of) or (start and start > as_of)))
        if amount == 0 or (math.isnan(amount) and (idle or (kind is None and maturity))):
            spent.append(listing.amount.rows[i])
            continue
        if not amount > 0:
            raise listing.amount.error(i, "the amount outstanding, 0 or more")
        if kind is None:
            raise listing.type.error(i, publisher.known_types, "--mapping reads other layouts")
        if maturity is None:
            raise listing.maturity.error(i, "the date when it matures")
        if kind != "bill" and math.isnan(coupons[i]):
            raise listing.coupon.error(i, "its coupon")
        # A bill is sold at a discount: its coupon of 0 is not its cost.
        coupon = None if kind == "bill" and not abs(coupons[i]) > 0 else coupons[i]
        lines[i] = {
            "name": text_of(listing.name.cells[i]),
            "kind": kind,
            "amount": float(owed[i]),
            "maturity": maturity,
            "coupon": coupon,
        }
    if not lines:
        raise InputError(table.place, "expected securities with an amount outstanding, found none")
    if spent:
        table.warn("left out, as nothing is outstanding", spent)
    _drop_repeats(table, listing.isin, lines)
    if as_of:
        _check_due(table, listing.maturity, lines, as_of, _SETTLING if own_date else None)
    if not publisher.has_uplift and (n := sum(s["kind"] == "linked" for s in lines.values())):
        table.warn(
            f"{n} inflation-linked securities are listed without their uplift, "
            "so the debt and its charges are understated by it"
        )

    rows = [listing.amount.rows[i] for i in lines]
    kinds = [security["kind"] for security in lines.values()]
    table.warnings.extend(check_totals(listing.totals, totals, rows, kinds, amounts[list(lines)]))
    live = [i for i in lines if owed[i]]
    columns = {"amount": listing.amount, "coupon": listing.coupon, "maturity": listing.maturity}
    portfolio = build_portfolio(
        table.place,
        {"securities": [lines[i] for i in live]},
        lambda _, i, name: columns.get(name, listing.type).where(live[i]),
    )
    return PortfolioReading(publisher.layout, as_of, currency, unit, portfolio, table.warnings)


def _drop_repeats(table: Table, isin: Column, lines: _Lines) -> None:
    first: dict[str, int] = {}
    repeats = []
    for i in list(lines):
        if is_missing(isin.cells[i]):
            continue
        j = first.setdefault(text_of(isin.cells[i]).upper(), i)
        if j != i and lines.pop(i) != lines[j]:
            raise InputError(
                isin.where(i), f"row {isin.rows[j]} has this ISIN too, with other figures"
            )
        if j != i:
            repeats.append(isin.rows[i])
    if repeats:
        table.warn("left out, as it repeats another", repeats)


def _check_due(
    table: Table, column: Column, lines: _Lines, as_of: date, grace: timedelta | None
) -> None:
    due = [i for i, line in lines.items() if line["maturity"] <= as_of]
    for i in due:
        if grace is None or lines[i]["maturity"] < as_of - grace:
            raise InputError(
                column.where(i),
                f"this security has already matured, on {lines[i]['maturity']}; "
                f"expected a date after as_of, {as_of}",
            )
        lines[i]["maturity"] = as_of + timedelta(1)
    if due:
        table.warn(
            f"due by {as_of} but still outstanding, so taken as due the next day",
            [column.rows[i] for i in due],
        )
