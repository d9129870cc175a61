"""What was read from a portfolio or a curve file."""

import math
from collections.abc import Iterator

from rich.console import RenderableType

from debtsim.readers.curves.reader import CurveReading
from debtsim.readers.portfolios.reader import PortfolioReading
from debtsim.reports.terminal.cells import amounts, money_text, percent, prose, table_of, years_text
from debtsim.simulator.result import (
    PortfolioIndicators,
)

_MOST_YEARS_DUE = 10
_KINDS = {
    "bill": "bills",
    "fixed": "fixed bonds",
    "floating": "floaters",
    "linked": "linkers",
    "loan": "loans",
    "class": "classes by year",
}


def portfolio_view(
    reading: PortfolioReading, book: PortfolioIndicators
) -> Iterator[RenderableType]:
    amount = amounts(book.total)
    yield prose(f"Read as: {reading.layout}.")
    rows = [
        (_KINDS[kind], count, book.totals_by_kind[kind])
        for kind, count in book.counts_by_kind.items()
        if count
    ]
    rows.append(("total", sum(book.counts_by_kind.values()), book.total))
    yield from table_of(
        f"Debt on {reading.as_of}, in {money_text(reading.currency, reading.unit)}",
        ["Kind", "Lines", "Amount", "Share, %"],
        (
            [
                name,
                f"{count:,}",
                amount(total),
                percent(total / book.total if book.total else None, 1),
            ]
            for name, count, total in rows
        ),
    )
    others = [("Implied interest rate, %", book.implied_interest_rate, 2)]
    if book.foreign_totals:
        others.append(("In foreign currency, %", book.foreign_share, 1))
        others.append(
            ("Foreign, % of a year's debt service", book.foreign_share_of_debt_service, 1)
        )
    yield from table_of(
        "Indicators",
        ["Indicator", "Value"],
        [
            ["Average time to maturity, years", years_text(book.average_maturity_years)],
            ["Average time to refixing, years", years_text(book.average_refixing_years)],
            ["Maturing within a year", amount(book.maturing_within_year)],
            ["Maturing within a year, %", percent(book.share_maturing_within_year, 1)],
            ["Refixing within a year, %", percent(book.share_refixing_within_year, 1)],
            *(
                [name, percent(value, decimals)]
                for name, value, decimals in others
                if value is not None
            ),
            ["Cash", amount(book.cash)],
        ],
    )
    if due := book.redemption_profile:
        years = [(str(year), value) for year, value in enumerate(due[:_MOST_YEARS_DUE], 1)]
        if later := due[_MOST_YEARS_DUE:]:
            years.append((f"{_MOST_YEARS_DUE + 1} and later", sum(later)))
        yield from table_of(
            "Redemption profile",
            ["Year", "Principal due", "Share, %"],
            ([year, amount(value), percent(value / book.total, 1)] for year, value in years),
        )


def curve_view(reading: CurveReading) -> Iterator[RenderableType]:
    stated = " ".join(word for word in (reading.stated_compounding, reading.stated_type) if word)
    yield prose(
        f"The file says {stated} rates."
        if stated
        else "The file does not say whether its rates are zero or par."
    )
    pairs = [
        [tenor, percent(rate, 3)] for tenor, rate in zip(reading.tenors, reading.rates, strict=True)
    ]
    height = math.ceil(len(pairs) / (1 if len(pairs) <= 30 else 5))
    yield from table_of(
        f"Curve on {reading.date}, in per cent a year",
        ["Tenor", "Rate"] * math.ceil(len(pairs) / height),
        ([cell for pair in pairs[row::height] for cell in pair] for row in range(height)),
    )
