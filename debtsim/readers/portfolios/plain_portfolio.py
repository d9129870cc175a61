"""The plain portfolio: a row for each security or loan, with the request's own fields as columns.

A column mapping makes any other table of such rows into one.
"""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from debtsim.readers.column_mapping import ColumnMapping
from debtsim.readers.headings import key
from debtsim.readers.options import ReadOptions
from debtsim.readers.portfolios.book import PortfolioReading, agreed, build_portfolio
from debtsim.readers.portfolios.conversion import conversion_warnings, convert_back
from debtsim.readers.portfolios.mapping import mapped_columns
from debtsim.readers.portfolios.own_holdings import as_amounts, less_own_column
from debtsim.readers.portfolios.plain_header import (
    CONSTANT_COLUMNS,
    RATE_TYPES,
    REPAYMENTS,
    by_spelling,
    field_of,
    find_columns,
    frequency,
    with_units_row,
)
from debtsim.readers.portfolios.plain_lines import LOAN_TERMS, Lines, Values
from debtsim.readers.portfolios.plain_rows import check_thousands, sort_rows
from debtsim.readers.portfolios.settings import USUAL, Settings, read_currencies
from debtsim.readers.portfolios.totals import check_totals
from debtsim.readers.tables.cells import Column
from debtsim.readers.tables.rate_scale import portfolio_rates
from debtsim.readers.tables.table import Row, Table

NAME = "plain portfolio"
REQUIRED = ("kind", "amount", "maturity")

_RATES = ("coupon", "rate", "spread")
_AMOUNTS = ("amount", "uplift", "own_holdings")
_FIELDS = ("name", *_AMOUNTS, "currency", "maturity", *_RATES, *LOAN_TERMS)
_SETTINGS = (*USUAL, "rate_unit", "exchange_rate", "amounts_in")


def missing_columns(header: list[str]) -> list[str]:
    present = {field_of(heading) for heading in header if heading}
    return [field for field in REQUIRED if field not in present]


def read(table: Table) -> PortfolioReading:
    mapping = table.options.mapping
    index = mapped_columns(mapping, table) if mapping else find_columns(table)
    table = replace(with_units_row(table, index), options=_with_mapping(table))
    only_kind = mapping.kind if mapping else None
    body = sort_rows(table, index, _own(mapping, "kinds"), only_kind)
    check_thousands(table, index["amount"], body.holdings)
    rate_fields = [*_RATES, *(field for field in index if field[-1].isdigit())]
    columns = {
        field: table.column(index.get(field), body.holdings, field)
        for field in (*_FIELDS, *rate_fields)
    }
    codes = read_currencies(columns["currency"])
    settings = Settings(table, table.titles + body.notes, _SETTINGS)
    _add_columns(settings, table, index, body.holdings, codes)

    total_cells = table.column(index["amount"], body.totals)
    figures = [columns["amount"], columns["uplift"], as_amounts(columns["own_holdings"])]
    (amounts, uplifts, own, totals, *prices), read_rates = table.numbers(
        [*figures, total_cells, *settings.cells["exchange_rate"]],
        [columns[field] for field in rate_fields],
    )
    if (bad := ~(amounts >= 0)).any():
        raise columns["amount"].error(int(bad.argmax()), "an amount of 0 or more")
    owed = amounts + np.nan_to_num(uplifts)
    _check_kinds(columns["uplift"], owed != amounts, body.kinds, {"linked"})
    if "own_holdings" in index:
        held, issued = columns["own_holdings"], owed
        owed = less_own_column(table, issued, held, own)
        _check_kinds(held, owed != issued, body.kinds, {"bill", "fixed", "floating", "linked"})
    rates = portfolio_rates(
        {f: (columns[f], cells) for f, cells in zip(rate_fields, read_rates, strict=True)},
        settings.rate_unit(),
        table.options.rate_unit,
        table.warnings,
    )
    columns["first_repayment"].check_formulas()
    *stated, maturities, firsts = table.dates(
        settings.cells["as_of"], [columns["maturity"], columns["first_repayment"]]
    )
    as_of = settings.as_of(stated)
    # Cash and instalments need not repeat a currency that every other row has.
    said = [
        i for i, kind in enumerate(body.kinds) if codes[i] or kind not in ("cash", "instalment")
    ]
    money = settings.money(
        table.column(index.get("currency"), [body.holdings[i] for i in said]),
        [codes[i] for i in said],
        prices,
    )
    abroad = [None if code == money.home else code for code in codes]
    terms = _terms(columns, body.kinds, mapping) | {"first_repayment": firsts}
    lines = Lines(
        Values(columns, body.kinds, owed.tolist(), abroad, maturities, rates, terms), as_of
    )

    securities, loans = list(lines.securities.values()), list(lines.loans.values())
    table.warnings.extend(convert_back(table.place, securities + loans, money))
    fields = {
        "securities": securities,
        "loans": loans,
        "exchange_rates": money.rates,
        "cash": lines.cash,
    }
    portfolio = build_portfolio(table.place, fields, lines.where)
    for text, rows_of_it in lines.warned.items():
        table.warn(text, rows_of_it)
    _warn_of_repeats(table, body.holdings, lines.names)
    table.warnings.extend(conversion_warnings(table.place, portfolio, money))
    if mapping and mapping.repayment and loans:
        table.warn(
            f"where it names no repayment, a loan's is taken as "
            f"{mapping.repayment}, as the mapping says"
        )
    if body.totals:
        worth = np.array([money.worth(code) for code in abroad])
        worth[np.array(body.kinds) == "instalment"] = 0
        rows = columns["amount"].rows
        table.warnings.extend(check_totals(total_cells, totals, rows, body.kinds, amounts * worth))
    layout = "table with a column mapping" if mapping else NAME
    return PortfolioReading(layout, as_of, money.home, settings.unit(), portfolio, table.warnings)


def _check_kinds(
    column: Column, filled: NDArray[np.bool_], kinds: list[str], allowed: set[str]
) -> None:
    for i in np.flatnonzero(filled).tolist():
        if kinds[i] not in allowed:
            raise column.error(i, f"nothing for a line of kind {kinds[i]}")


def _own(mapping: ColumnMapping | None, field: str) -> dict[str, str]:
    return {key(word): meant for word, meant in getattr(mapping, field, {}).items()}


def _add_columns(
    settings: Settings,
    table: Table,
    index: Mapping[str, int],
    rows: list[Row],
    codes: list[str | None],
) -> None:
    known = {
        *codes,
        table.options.currency,
        *(cell for each in settings.cells["currency"] for cell in each.distinct()),
    }
    for field in _AMOUNTS:
        if field in index:
            settings.add_heading(table, index[field], known)
    for field in CONSTANT_COLUMNS:
        if field in index:
            settings.cells[field].append(table.column(index[field], rows))
    if "exchange_rate" in index:
        settings.add_prices(table.column(index["exchange_rate"], rows), codes)


def _with_mapping(table: Table) -> ReadOptions:
    """A mapping is about this file alone, so its word on rates outranks the shared flag."""
    place, options = table.place, table.options
    if (mapping := options.mapping) is None:
        return options
    given = options.currency and options.currency.upper()
    return replace(
        options,
        currency=agreed(f"{place}'s mapping", mapping.currency, given, "--currency"),
        unit=agreed(f"{place}'s mapping", mapping.unit, options.unit, "--unit"),
        rate_unit=mapping.rate_unit or options.rate_unit,
    )


def _terms(
    columns: Mapping[str, Column], kinds: list[str], mapping: ColumnMapping | None
) -> dict[str, list[Any]]:
    def read_words(field: str, usual: Mapping[str, str], own: dict[str, str]) -> list[str | None]:
        known = by_spelling(usual) | own
        expected = f"one of {', '.join(usual)}"
        return columns[field].parsed(lambda text: known.get(key(text)), expected)

    stated = read_words("repayment", REPAYMENTS, _own(mapping, "repayments"))
    usual = {"loan": mapping and mapping.repayment}
    return {
        "rate_type": read_words("rate_type", RATE_TYPES, _own(mapping, "rate_types")),
        "repayment": [word or usual.get(kind) for word, kind in zip(stated, kinds, strict=True)],
        "payments_per_year": columns["payments_per_year"].parsed(frequency, "1, 2, 4 or 12"),
    }


def _warn_of_repeats(table: Table, rows: list[Row], names: list[str]) -> None:
    first: dict[tuple[object, ...], Row] = {}
    counts = Counter(names)
    again = [
        row.number
        for row, name in zip(rows, names, strict=True)
        if name and counts[name] > 1 and first.setdefault(tuple(row.cells), row) is not row
    ]
    if again:
        table.warn("the same as an earlier row; both are counted", again)
