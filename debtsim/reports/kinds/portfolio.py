"""The report of a portfolio as it was read, and the parts of it that a simulation's shows too."""

from collections.abc import Iterator
from datetime import date

from debtsim.readers.portfolios.book import PortfolioReading
from debtsim.readers.portfolios.reader import indicators_of
from debtsim.reports.charts import chart_of
from debtsim.reports.document import (
    COUNT,
    RATE,
    SHARE,
    YEAR,
    YEARS,
    Bars,
    Cell,
    Chart,
    Column,
    Document,
    Part,
    Scale,
    Section,
    Table,
    Trace,
    figures_table,
    percent,
)
from debtsim.reports.wording import amount, counted, day, day_and_month, listed, money_scale
from debtsim.simulator.grid import add_months
from debtsim.simulator.request.portfolio import DebtClass, Loan
from debtsim.simulator.result import PortfolioIndicators

_KINDS = {
    "bill": "Bills",
    "fixed": "Fixed-rate bonds",
    "floating": "Floating-rate notes",
    "linked": "Inflation-linked bonds",
    "loan": "Loans",
    "class": "Classes of debt by year",
}


def portfolio_document(reading: PortfolioReading) -> Document:
    """Of one that is stated in full."""
    as_of, currency, unit = reading.as_of, reading.currency, reading.unit
    assert as_of is not None
    assert currency is not None
    assert unit is not None
    book = indicators_of(reading)
    money = money_scale(currency, unit, book.total)
    profile: list[Part] = []
    if due := book.redemption_profile:
        profile.append(redemptions_chart(book, as_of, add_months(as_of, 12), money))
        profile.append(_due(as_of, due, book.total, money))
    lines = _lines(reading, money_scale(currency, unit, book.total / 50))
    return Document(
        title="The debt portfolio",
        subtitle=f"On {day(as_of)}. Read as: {reading.layout}",
        finding=list(_finding(book, as_of, money)),
        warnings=reading.warnings,
        sections=[
            Section(
                "Composition", [_kinds(book, money), indicators_table("Indicators", book, money)]
            ),
            Section("Redemption profile", profile),
            Section("Lines of debt", [lines], is_detail=True),
        ],
    )


def _finding(book: PortfolioIndicators, as_of: date, money: Scale) -> Iterator[str]:
    maturity, maturing = book.average_maturity_years, book.share_maturing_within_year
    if maturity is None or maturing is None:
        yield f"On {day(as_of)} there is no debt outstanding."
        return
    yield (
        f"On {day(as_of)} the debt stands at {amount(book.total, money)}, with an average time to "
        f"maturity of {maturity:.1f} years."
    )
    yield (
        f"{amount(book.maturing_within_year, money)}, or {maturing:.1%}, falls due within a year. "
        f"The interest rate on {book.share_refixing_within_year:.1%} is set again in that time."
    )
    more = []
    if book.implied_interest_rate is not None:
        real = ", counting linked bonds at their real coupons" * bool(book.totals_by_kind["linked"])
        more.append(f"The debt pays {book.implied_interest_rate:.2%} on average{real}.")
    if book.foreign_totals:
        more.append(f"{book.foreign_share:.1%} of the debt is in foreign currency.")
    if more:
        yield " ".join(more)


def opening_debt(book: PortfolioIndicators, money: Scale) -> str:
    loans, classes = book.counts_by_kind.get("loan", 0), book.counts_by_kind.get("class", 0)
    counts = [
        (sum(book.counts_by_kind.values()) - loans - classes, "security", "securities"),
        (loans, "loan", "loans"),
        (classes, "class of debt", "classes of debt"),
    ]
    return (
        f"The opening debt is {amount(book.total, money)} in "
        f"{listed(counted(*each) for each in counts if each[0])}, with an average maturity of "
        f"{book.average_maturity_years or 0:.2f} years."
    ) + f" {book.foreign_share:.1%} is in foreign currency." * bool(book.foreign_totals)


def _kinds(book: PortfolioIndicators, money: Scale) -> Table:
    rows = [(_KINDS[k], n, book.totals_by_kind[k]) for k, n in book.counts_by_kind.items() if n]
    rows.append(("Total", sum(book.counts_by_kind.values()), book.total))
    return Table(
        "By kind",
        [Column("Kind"), Column("Lines", COUNT), Column("Amount", money), Column("Share", SHARE)],
        [[*row, row[2] / book.total if book.total else None] for row in rows],
    )


def indicators_table(title: str, book: PortfolioIndicators, money: Scale) -> Table:
    rows: list[tuple[str, float | None, Scale]] = [
        ("Debt", book.total, money),
        ("Cash", book.cash, money),
        ("Average time to maturity", book.average_maturity_years, YEARS),
        ("Average time to a reset of the rate", book.average_refixing_years, YEARS),
        ("Maturing within a year", book.share_maturing_within_year, SHARE),
        ("Rate reset within a year", book.share_refixing_within_year, SHARE),
        ("Implied interest rate", book.implied_interest_rate, RATE),
        ("Interest", book.interest_to_revenue, percent(1, "of revenue")),
    ]
    if book.foreign_totals:
        rows += ((f"Owed in {code}", total, money) for code, total in book.foreign_totals.items())
        rows.append(("In foreign currency", book.foreign_share, SHARE))
        rows.append(
            ("Foreign share of a year's service", book.foreign_share_of_debt_service, SHARE)
        )
    return figures_table(title, rows)


def redemptions_chart(
    book: PortfolioIndicators, as_of: date, first_end: date, money: Scale, short: bool = False
) -> Chart:
    due = book.redemption_profile
    years = [first_end.year + i for i in range(len(due))]
    x, y = Column(f"Year to {day_and_month(first_end)}", YEAR), Column("Principal due", money)
    note = "Before any new borrowing, at that day's prices and exchange rates."
    note += " The first year is a short one." * short
    plot = Bars(x, years, y, [Trace(y.heading, due)])
    return chart_of("redemptions", f"When the debt of {day(as_of)} falls due", [plot], note)


def _due(as_of: date, due: list[float], total: float, money: Scale) -> Table:
    later = sum(due[10:])
    return Table(
        "Principal due by year",
        [Column("Year to"), Column("Principal due", money), Column("Share", SHARE)],
        [[add_months(as_of, 12 * y), value, value / total] for y, value in enumerate(due, 1)],
        f"{amount(later, money)}, or {later / total:.1%}, falls due after ten years." * bool(later),
        most_on_page=10,
    )


def _lines(reading: PortfolioReading, money: Scale) -> Table:
    book = reading.portfolio
    sized: list[tuple[float, list[Cell]]] = []
    for field, i, line in book.lines():
        code = line.currency or reading.currency
        home = line.amount * (1 if code == reading.currency else book.exchange_rates[str(code)])
        terms: list[Cell]
        if isinstance(line, DebtClass):
            terms = [f"{line.rate_type} class", None, None, line.spread]
        elif isinstance(line, Loan):
            terms = [f"{line.rate_type} loan", line.maturity, line.rate, line.spread or None]
        else:
            terms = [line.kind, line.maturity, line.coupon, line.spread or None]
        sized.append((home, [line.name or f"{field}[{i}]", terms[0], code, home, *terms[1:]]))
    return Table(
        f"The {counted(len(sized), 'line')}, from the largest down",
        [
            *map(Column, ("Name", "Kind", "Owed in")),
            Column("Amount", money),
            Column("Maturity"),
            Column("Coupon or rate", percent(3)),
            Column("Spread", percent(3)),
        ],
        [row for _, row in sorted(sized, key=lambda pair: -pair[0])],
        most_on_page=25,
    )
