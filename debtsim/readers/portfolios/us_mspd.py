"""The US Treasury's Monthly Statement of the Public Debt, table III, as Fiscal Data gives it.

A security has a row for each time that it was issued, and its amount outstanding on one of them.
Subtotals and non-marketable debt share the table. Amounts are millions of dollars, rates per cent.
"""

import math
from collections import defaultdict
from dataclasses import replace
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
from debtsim.readers.portfolios.us_mspd_totals import Summary, reconcile
from debtsim.readers.tables.cells import Column, is_missing, listed, text_of
from debtsim.readers.tables.dates import is_date
from debtsim.readers.tables.rate_scale import published_scale, scaled
from debtsim.readers.tables.table import Row, Table
from debtsim.simulator.errors import InputError
from debtsim.simulator.grid import DAYS_PER_YEAR
from debtsim.simulator.request.fields import Kind

NAME = "US Monthly Statement of the Public Debt"

# Each column's heading in a download, and its name in the API.
_HEADINGS = {
    "record_date": ("Record Date", "record_date"),
    "type": ("Security Type Description", "security_type_desc"),
    "class": ("Security Class 1 Description", "security_class1_desc"),
    "name": ("Security Class 2 Description", "security_class2_desc"),
    "coupon": ("Interest Rate", "interest_rate_pct"),
    "yield": ("Yield", "yield_pct"),
    "issue_date": ("Issue Date", "issue_date"),
    "maturity": ("Maturity Date", "maturity_date"),
    "issued": ("Issued Amount (in Millions)", "issued_amt"),
    "amount": ("Outstanding Amount (in Millions)", "outstanding_amt"),
    "month_end": (
        "Current Month Outstanding Amount (in Millions)",
        "current_month_outstanding_amt",
    ),
}
_OPTIONAL = "month_end"  # where non-marketable debt has its amounts
_FIELDS = {key(heading): field for field, headings in _HEADINGS.items() for heading in headings}

# By the first word found in the class: "Floating Rate Notes" are not "Notes".
_KINDS: dict[str, Kind] = {
    "inflation": "linked",
    "floating": "floating",
    "bills": "bill",
    "notes": "fixed",
    "bonds": "fixed",
}
# A bill's discount is face × rate × days / 360, and the ledger accrues face × coupon × years.
_DISCOUNT_TO_COUPON = DAYS_PER_YEAR / 360


class _Line(NamedTuple):
    """A row of the statement. Missing numbers are NaN."""

    i: int
    type: str
    group: str
    name: str
    issue_date: date | None
    maturity: date | None
    issued: float
    amount: float
    month_end: float
    coupon: float
    auction_rate: float


def missing_columns(header: list[str]) -> list[str]:
    present = {_OPTIONAL, *(_FIELDS.get(key(heading)) for heading in header if heading)}
    return [headings[0] for field, headings in _HEADINGS.items() if field not in present]


def read(table: Table) -> PortfolioReading:
    agreed(
        table.place, "USD", table.options.currency and table.options.currency.upper(), "--currency"
    )
    agreed(table.place, "million", table.options.unit, "--unit")
    index = table.index(lambda heading: _FIELDS.get(key(heading)))
    as_of, rows = _one_statement(table, index)
    columns = {field: table.column(index.get(field), rows) for field in _HEADINGS}
    issues, summaries = _sort_lines(_lines(table, columns), columns)
    if not issues:
        raise InputError(table.place, f"expected marketable securities at {as_of}, found none")
    check_count(table.place, len(issues))

    securities = [_security(lines, columns) for lines in issues]
    if due := [security for security in securities if security["maturity"] <= as_of]:
        next_day = as_of + timedelta(1)
        table.warn(
            f"{sum(s['amount'] for s in due):,.0f} million was due by {as_of} but "
            f"is still outstanding, so is taken as due on {next_day}: "
            + listed([f"{s['name']} ({s['maturity']})" for s in due])
        )
        for security in due:
            security["maturity"] = next_day
    portfolio = build_portfolio(
        table.place,
        {"securities": securities},
        lambda _, i, field: columns.get(field, columns["yield"]).where(issues[i][0].i),
    )
    by_class: defaultdict[str, float] = defaultdict(float)
    for lines, security in zip(issues, securities, strict=True):
        by_class[lines[0].group] += security["amount"]
    for text in reconcile(by_class, summaries):
        table.warn(text)
    return PortfolioReading(NAME, as_of, "USD", "million", portfolio, table.warnings)


def _one_statement(table: Table, index: dict[str, int]) -> tuple[date, list[Row]]:
    """The record date to use, and its rows."""
    rows: dict[tuple[object, ...], Row] = {}
    notes, repeats = [], []
    for row in table.rows:
        if is_missing(row.cells[index["class"]]) and not is_date(row.cells[index["record_date"]]):
            notes.append(row)
        elif row.number in table.short_rows and not any(row.cells[index["amount"] + 1 :]):
            raise InputError(
                f"{table.place}, row {row.number}",
                f"expected {len(table.header)} cells, as in the header; is the file cut short?",
            )
        elif rows.setdefault(tuple(row.cells), row) is not row:  # pages of the API can overlap
            repeats.append(row)
    table.skip(table.titles + notes, "being no part of the statement")
    table.skip(repeats, "being the same as an earlier row")
    column = table.column(index["record_date"], list(rows.values()))
    (days,) = table.quietly().dates([column])
    if None in days:
        raise column.error(days.index(None), "the statement's date")
    if not days:
        raise InputError(table.place, "expected rows of the statement below the header, found none")
    as_of = chosen_date(table.place, filter(None, days), table.options.as_of, table.warnings)
    return as_of, [row for row, day in zip(rows.values(), days, strict=True) if day == as_of]


def _lines(table: Table, columns: dict[str, Column]) -> list[_Line]:
    labels = [map(text_of, columns[field].cells) for field in ("type", "class", "name")]
    # The record date, a month end, always shows the order of day and month.
    past = [columns["record_date"], columns["issue_date"]]
    _, *dates = table.dates(past, [columns["maturity"]])
    amounts, rates = table.numbers(
        [_without_stars(columns[field]) for field in ("issued", "amount", "month_end")],
        [columns["coupon"], columns["yield"]],
    )
    per = published_scale(columns["coupon"], rates[0], table.options.rate_unit, table.warnings)
    fractions = [scaled(rate, per) for rate in rates]
    numbers = [array.tolist() for array in amounts + fractions]
    return [_Line(i, *cells) for i, cells in enumerate(zip(*labels, *dates, *numbers, strict=True))]


def _without_stars(column: Column) -> Column:
    """The Treasury writes `*` for an amount too small to show."""
    return replace(column, cells=["0" if text_of(cell) == "*" else cell for cell in column.cells])


def _kind(group: str) -> Kind | None:
    return next((kind for word, kind in _KINDS.items() if word in group.casefold()), None)


def _sort_lines(
    lines: list[_Line], columns: dict[str, Column]
) -> tuple[list[list[_Line]], list[Summary]]:
    """Each security's lines, by maturity and with the first issue first; and all other lines."""
    issues: defaultdict[tuple[date, str], list[_Line]] = defaultdict(list)
    summaries = []
    for line in lines:
        group, name = line.group.casefold(), line.name.casefold()
        marketable = not key(line.type).startswith("non")
        # A subtotal's label names the Treasury, where a security's is its CUSIP.
        is_total = "total" in group or "total" in name or "treasury" in name
        if not marketable or "financing bank" in group or is_total:
            amount = line.month_end if math.isnan(line.amount) else line.amount
            summaries.append(Summary(marketable, line.group, line.name, amount))
        elif _kind(group) is None:
            raise columns["class"].error(line.i, "bills, notes, bonds, TIPS or floating rate notes")
        elif line.maturity is None:
            raise columns["maturity"].error(line.i, f"the date when {line.name} matures")
        else:
            issues[line.maturity, line.name].append(line)
    ordered = [
        sorted(issues[security], key=lambda line: line.issue_date or date.max)
        for security in sorted(issues)
    ]
    return ordered, summaries


def _security(lines: list[_Line], columns: dict[str, Column]) -> dict[str, Any]:
    first, kind = lines[0], _kind(lines[0].group)

    def required(line: _Line, field: str, value: float, what: str) -> float:
        if math.isnan(value):
            raise columns[field].error(line.i, f"{what} of {line.name}")
        return value

    stated = [line.amount for line in lines if not math.isnan(line.amount)]
    amount = required(first, "amount", sum(stated or [math.nan]), "the amount outstanding")
    security = {"name": first.name, "kind": kind, "amount": amount, "maturity": first.maturity}
    if kind == "floating":
        # The first auction sets the spread. Reopenings show their discount margins.
        if undated := [line for line in lines if line.issue_date is None and len(lines) > 1]:
            raise columns["issue_date"].error(undated[0].i, "the date of issue")
        return security | {"spread": required(first, "yield", first.auction_rate, "the spread")}
    if kind == "bill":
        issued = discount = 0.0
        for line in lines:
            if not line.issued > 0:
                raise columns["issued"].error(line.i, f"the amount of {line.name} issued")
            issued += line.issued
            discount += line.issued * required(
                line, "yield", line.auction_rate, "the discount rate"
            )
        return security | {"coupon": discount / issued * _DISCOUNT_TO_COUPON}
    coupon = required(first, "coupon", first.coupon, "the interest rate")
    for line in lines:
        if abs(line.coupon - coupon) > 0:
            raise columns["coupon"].error(
                line.i, f"{coupon * 100:g}, as at {line.name}'s first issue"
            )
    return security | {"coupon": coupon}
