"""The plain portfolio: a row for each security, with the request's own fields as columns."""

import math
import re
from collections import defaultdict
from datetime import date
from itertools import pairwise
from typing import Any, NamedTuple

from formats.book import PortfolioReading, agreed, build_portfolio, check_count
from formats.cells import Column, is_missing, listed, text_of
from formats.dates import is_date, read_dates
from formats.headings import key
from formats.numerals import Floats, read_numbers
from formats.options import ReadOptions
from formats.plain_header import (
    SETTINGS,
    Settings,
    constant,
    field_of,
    find_columns,
    is_comment,
    setting_line,
    with_units_row,
)
from formats.rate_scale import portfolio_rates
from formats.table import Row, Table
from formats.totals import check_totals
from simulator.errors import InputError
from simulator.grid import DAYS_PER_YEAR
from simulator.limits import TENOR_YEARS
from simulator.request.fields import nearest

NAME = "plain portfolio"
REQUIRED = ("kind", "amount", "maturity")

_SPELLINGS = {
    "bill": "bill bills tbill treasurybill",
    "fixed": "fixed fixedrate",
    "floating": "floating floatingrate floater frn",
    "linked": "linked linker indexlinked inflationlinked",
    "cash": "cash",
}
_KINDS = {spelling: kind for kind, known in _SPELLINGS.items() for spelling in known.split()}
_TOTAL = re.compile(r"\b(?:sub)?totals?\b|^sum\b", re.IGNORECASE)
_FAILED_FORMULA = re.compile(r"#N/A|#[A-Z/0]+[!?]")
_FIELDS = ("name", "kind", "amount", "coupon", "maturity", "spread")


class _Body(NamedTuple):
    holdings: list[Row]
    kinds: list[str]
    totals: list[Row]
    notes: list[Row]


def missing_columns(header: list[str]) -> list[str]:
    present = {field_of(heading) for heading in header if heading}
    return [field for field in REQUIRED if field not in present]


def read(table: Table, options: ReadOptions) -> PortfolioReading:
    table, warnings = with_units_row(table), list(table.warnings)
    index = find_columns(table, warnings)
    body = _sort_rows(table, index, warnings)
    _check_thousands(table, index["amount"], body.holdings)
    settings = _settings(table, index, body, warnings)
    columns = {field: table.column(index.get(field), body.holdings, field) for field in _FIELDS}
    total_cells = table.column(index["amount"], body.totals)

    (amounts, totals), (coupons, spreads) = read_numbers(
        [columns["amount"], total_cells],
        [columns["coupon"], columns["spread"]],
        options.decimal,
        table.delimiter,
    )
    if (bad := ~(amounts >= 0)).any():
        raise columns["amount"].error(int(bad.argmax()), "an amount of 0 or more")
    rates = portfolio_rates(
        table,
        (columns["coupon"], coupons),
        (columns["spread"], spreads),
        settings.rate_unit(),
        options.rate_unit,
        warnings,
    )
    as_of, maturities = _dates(settings, columns["maturity"], options, warnings)
    currency, where = settings.currency()
    currency = agreed(where, currency, options.currency and options.currency.upper(), "--currency")
    unit, where = settings.unit()
    unit = agreed(where, unit, options.unit, "--unit")

    lines = _lines(columns, body.kinds, amounts, maturities, *rates)
    live = [i for i, line in enumerate(lines) if line["kind"] != "cash" and line["amount"] > 0]
    _check_maturities(columns["maturity"], maturities, live, as_of, warnings)
    cash = sum(line["amount"] for line in lines if line["kind"] == "cash")
    portfolio = build_portfolio(
        table.place, [lines[i] for i in live], cash, lambda i, field: columns[field].where(live[i])
    )
    warnings += _doubts(table, body.holdings, lines)
    warnings += check_totals(total_cells, totals, columns["amount"].rows, body.kinds, amounts)
    return PortfolioReading(NAME, as_of, currency, unit, portfolio, warnings)


def _sort_rows(table: Table, index: dict[str, int], warnings: list[str]) -> _Body:
    body = _Body([], [], [], [])
    kind_at, amount_at, maturity_at = (index[field] for field in REQUIRED)
    labels = {0, kind_at, maturity_at, index.get("name", 0)}
    kinds = {
        cell: _KINDS.get(key(text_of(cell))) for cell in {r.cells[kind_at] for r in table.rows}
    }
    suspects = []
    for row in table.rows:
        cells = row.cells
        kind, dated = kinds[cells[kind_at]], not is_missing(cells[maturity_at])
        says_total = any(_TOTAL.search(str(cells[i])) for i in labels)
        # A line of cash has no maturity either, and may be called "total cash".
        complete = kind and (dated or (kind == "cash" and not (says_total and kind in body.kinds)))
        if says_total and not complete:
            body.totals.append(row)
        elif kind:
            body.holdings.append(row)
            body.kinds.append(kind)
            if (says_total and kind != "cash") or str(cells[0]).startswith("#"):
                suspects.append(row.number)
        elif not any(re.search(r"\d", text_of(cells[i])) for i in (amount_at, maturity_at)) or (
            len(row.texts) == 1 and row.texts[0][0] not in "-.0123456789"
        ):
            _check_note(table, row, amount_at)
            body.notes.append(row)
        else:
            close = nearest(text_of(cells[kind_at]), _SPELLINGS)
            raise table.column(kind_at, [row]).error(
                0,
                "bill, fixed, floating, linked or cash",
                f"did you mean {close}?" if close else "",
            )
    check_count(table.place, len(body.kinds) - body.kinds.count("cash"))
    if not body.holdings:
        raise InputError(table.place, "expected a row for each security below the header, got none")
    if suspects:
        warnings.append(
            f"{table.place}, row {listed(suspects)}: counted, though labelled like a total or a "
            "comment; delete the row if it is one"
        )
    return body


def _check_note(table: Table, row: Row, amount_at: int) -> None:
    """Refuses a row that would be skipped as a note, though the figures depend on it."""
    cells = [text_of(cell) for cell in row.cells]
    if not missing_columns(cells) and [*map(key, cells)] != [*map(key, table.header)]:
        raise table.second_header(row)
    if _FAILED_FORMULA.fullmatch(cells[amount_at]):
        raise table.column(amount_at, [row]).error(0, "an amount", "mend the formula")
    pieces = [] if is_comment(row) else row.pieces
    for i, (kind, amount) in enumerate(pairwise(pieces[:50])):
        if key(kind) in _KINDS and amount[:1].isdigit() and any(map(is_date, pieces[i + 2 :])):
            raise table.unsplit(row)


def _check_thousands(table: Table, index: int, rows: list[Row]) -> None:
    """An unquoted `2,000` in a row with cells to spare reads as 2, with a rate of 000."""
    if table.delimiter != ",":
        return
    for row in rows:
        if re.fullmatch(r"\d{1,3},0\d\d(?:\.\d+)?", ",".join(map(text_of, row.cells[index:][:2]))):
            raise table.column(index, [row]).error(
                0, "the whole amount", "a number that holds a comma needs quotes around it"
            )


def _settings(table: Table, index: dict[str, int], body: _Body, warnings: list[str]) -> Settings:
    settings, unread = Settings(), []
    for row in table.titles + body.notes:
        if line := setting_line(table, row):
            settings.cells[line[0]].append(line[1])
        elif not is_comment(row) and not row.texts[0].startswith("sep="):
            unread.append(row)
    warnings += table.skipped(unread, "being neither a security nor a setting")
    settings.add_heading(table, index["amount"])
    for field in SETTINGS:
        if field in index:
            settings.cells[field].append(table.column(index[field], body.holdings))
    return settings


def _dates(
    settings: Settings, maturity: Column, options: ReadOptions, warnings: list[str]
) -> tuple[date | None, list[date | None]]:
    columns = settings.cells["as_of"]
    *stated, maturities = read_dates(columns, [maturity], options.date_order, warnings)
    as_of, where = constant(
        [
            (day, column, i)
            for column, days in zip(columns, stated, strict=True)
            for i, day in enumerate(days)
            if day
        ]
    )
    return agreed(where, as_of, options.as_of, "--as-of"), maturities


def _lines(
    columns: dict[str, Column],
    kinds: list[str],
    amounts: Floats,
    maturities: list[date | None],
    coupons: Floats,
    spreads: Floats,
) -> list[dict[str, Any]]:
    """Each row as a request would give it: a blank rate is left out."""
    names = map(text_of, columns["name"].cells)
    lines: list[dict[str, Any]] = [
        {"name": name, "kind": kind, "amount": amount, "maturity": maturity}
        for name, kind, amount, maturity in zip(
            names, kinds, amounts.tolist(), maturities, strict=True
        )
    ]
    for field, rates in [("coupon", coupons), ("spread", spreads)]:
        for line, rate in zip(lines, rates.tolist(), strict=True):
            if not math.isnan(rate):
                line[field] = rate
    return lines


def _check_maturities(
    column: Column,
    maturities: list[date | None],
    live: list[int],
    as_of: date | None,
    warnings: list[str],
) -> None:
    distant = []
    for i in live:
        maturity = maturities[i]
        if maturity is None:
            raise column.error(i, "a date such as 2030-05-15")
        if as_of and maturity <= as_of:
            raise InputError(
                column.where(i),
                f"this security has already matured, on {maturity}; "
                f"expected a date after as_of, {as_of}",
            )
        if as_of and (maturity - as_of).days > TENOR_YEARS * DAYS_PER_YEAR:
            distant.append(column.rows[i])
    if distant:
        warnings.append(
            f"{column.place}, row {listed(distant)}: matures in over {TENOR_YEARS} years; "
            "check the year"
        )


def _doubts(table: Table, rows: list[Row], lines: list[dict[str, Any]]) -> list[str]:
    doubts: defaultdict[str, list[int]] = defaultdict(list)
    seen = set()
    for row, line in zip(rows, lines, strict=True):
        if line["kind"] == "cash":
            if line["maturity"] or line.get("coupon") or line.get("spread"):
                doubts["cash earns the short rate; its rate and date are unused"].append(row.number)
        elif line["amount"] == 0:
            doubts["left out, as nothing is outstanding"].append(row.number)
        elif line["kind"] == "floating" and "spread" not in line:
            doubts["a floater with no spread; taken as 0"].append(row.number)
        if line["name"] and tuple(row.cells) in seen:
            doubts["the same as an earlier row; both are counted"].append(row.number)
        seen.add(tuple(row.cells))
    return [f"{table.place}, row {listed(numbers)}: {text}" for text, numbers in doubts.items()]
