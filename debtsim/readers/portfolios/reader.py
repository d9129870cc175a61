"""A portfolio file in any known layout, recognised by its header, or in another with a mapping."""

import json
from functools import partial
from typing import Any, NoReturn, Protocol

from debtsim.readers.headings import lacked
from debtsim.readers.options import NO_OPTIONS, ReadOptions
from debtsim.readers.portfolios import (
    canada_goc,
    france_aft,
    germany_finanzagentur,
    plain_portfolio,
    uk_gilts,
    us_mspd,
    yearly_portfolio,
)
from debtsim.readers.portfolios.book import PortfolioReading, is_unrated
from debtsim.readers.portfolios.mapping import explain_unmatched, unmatched
from debtsim.readers.portfolios.mapping_guess import Guess, guess_mapping
from debtsim.readers.portfolios.own_holdings import deduct_own_share
from debtsim.readers.portfolios.unrated_bills import rate_bills
from debtsim.readers.source import Source
from debtsim.readers.tables.cells import listed, shown
from debtsim.readers.tables.table import Table, find_table
from debtsim.simulator.errors import InputError
from debtsim.simulator.result import PortfolioIndicators

__all__ = ["SAVING_HINT", "PortfolioReading", "indicators_of", "read_portfolio", "stated_in_full"]

SAVING_HINT = " (`debtsim portfolio FILE --save-mapping NEW.yaml` writes it to a file)"


class UnknownLayout(InputError):
    guess: Guess | None = None  # a column mapping that may read it


class _Layout(Protocol):
    """A module that reads one."""

    NAME: str

    def missing_columns(self, header: list[str]) -> list[str]: ...
    def read(self, table: Table) -> PortfolioReading: ...


_LAYOUTS: list[_Layout] = [
    plain_portfolio,
    us_mspd,
    uk_gilts,
    canada_goc,
    germany_finanzagentur,
    france_aft,
    yearly_portfolio,
]


def read_portfolio(source: Source, options: ReadOptions = NO_OPTIONS) -> PortfolioReading:
    if mapping := options.mapping:
        explain = partial(explain_unmatched, mapping)
        table = find_table(source, options, lambda row: not unmatched(mapping, row), explain)
    else:
        refuse = partial(_unknown_layout, source, options)
        table = find_table(source, options, lambda row: _layout(row) is not None, refuse)
    layout = plain_portfolio if mapping else _layout(table.header)
    assert layout is not None
    reading = layout.read(table)
    reading.warnings.extend(deduct_own_share(table.place, reading.portfolio, options.own_holdings))
    securities = [vars(security) for security in reading.portfolio.securities]
    reading.warnings.extend(rate_bills(table.place, securities, options.bill_rate))
    return reading


def stated_in_full(source: Source, reading: PortfolioReading) -> dict[str, Any]:
    """The date, currency and unit, where there is no request to supply those that are lacking."""
    stated = {"as_of": reading.as_of, "currency": reading.currency, "unit": reading.unit}
    if lacking := [name for name, value in stated.items() if value is None]:
        needed = ", ".join("--" + name.replace("_", "-") for name in lacking)
        if reading.unit is None and reading.likely_unit:
            needed += f" (by the size of the debt, {reading.likely_unit})"
        raise InputError(source.name, f"it does not state its {', '.join(lacking)}; give {needed}")
    book = reading.portfolio
    used = {line.currency for _, _, line in book.lines() if line.currency}
    if unpriced := sorted(used - {reading.currency} - book.exchange_rates.keys()):
        raise InputError(
            source.name,
            f"it has debt in {listed(unpriced)} but no exchange rate; add a line with "
            f"exchange_rate, {unpriced[0]} and what one {unpriced[0]} costs in {reading.currency}",
        )
    return stated


def indicators_of(reading: PortfolioReading) -> PortfolioIndicators:
    """Of one that is stated in full. Its interest is not known while a bill has no rate."""
    from debtsim.simulator.ledger.profile import portfolio_indicators

    assert reading.as_of is not None
    found = portfolio_indicators(reading.portfolio, reading.as_of, reading.currency)
    if any(is_unrated(vars(security)) for security in reading.portfolio.securities):
        unknown = ["interest_within_year", "implied_interest_rate"]
        unknown += ["foreign_share_of_debt_service"] * bool(found.foreign_totals)
        return found.model_copy(update=dict.fromkeys(unknown))
    return found


def _layout(header: list[str]) -> _Layout | None:
    return next((layout for layout in _LAYOUTS if not layout.missing_columns(header)), None)


def _explain(rows: list[list[str]]) -> str:
    def closeness(pair: tuple[_Layout, list[str]]) -> tuple[int, int]:
        layout, row = pair
        return len(layout.missing_columns([])) - len(layout.missing_columns(row)), sum(
            map(bool, row)
        )

    # Cells of data can pass for years, so the yearly form would always seem close.
    pairs = [(layout, row) for row in rows for layout in _LAYOUTS[:-1] if any(row)]
    if not pairs:
        return "no known layout"
    layout, row = max(pairs, key=closeness)
    if closeness((layout, row))[0] < len(layout.missing_columns(row)):
        layout = _LAYOUTS[0]
    lacks = [lacked(name, row) for name in layout.missing_columns(row)]
    headings = listed([shown(cell) for cell in row if cell])
    lacking = ", ".join(lacks)
    return (
        f"no known layout. For the layout {layout.NAME!r}, the row with {headings} lacks {lacking}"
    )


def _unknown_layout(source: Source, options: ReadOptions, rows: list[list[str]]) -> NoReturn:
    remedy = "Any table with amounts and maturities can be read with --mapping"
    if guess := guess_mapping(source, options):
        mapping = json.dumps(guess, ensure_ascii=False)
        remedy = (
            f"Check this mapping, fill any null and give it as --mapping{SAVING_HINT}: {mapping}"
        )
    error = UnknownLayout(source.name, f"{_explain(rows)}. {remedy}")
    error.guess = guess
    raise error
