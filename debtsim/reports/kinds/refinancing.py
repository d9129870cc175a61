"""A simulation's section on what falls due, today and at the horizon."""

from debtsim.reports.document import (
    RATE,
    SHARE,
    YEARS,
    Bars,
    Cell,
    Chart,
    Column,
    Parts,
    Section,
    Table,
    Trace,
    percent,
)
from debtsim.reports.kinds.portfolio import redemptions_chart
from debtsim.reports.kinds.run import Run
from debtsim.reports.wording import amount, day
from debtsim.simulator.result import StrategyResult


def refinancing_section(run: Run) -> Section:
    return Section("Redemption profile", list(_parts(run)))


def _parts(run: Run) -> Parts:
    result = run.result
    if result.assumptions is None:
        yield (
            "This run kept costs alone (detail: costs), so it has no redemption profile and no "
            "record of the economy."
        )
        return
    book = result.assumptions.portfolio
    if due := book.redemption_profile:
        money, short = run.money_like(max(due)), bool(run.first_whole)
        yield redemptions_chart(book, result.as_of, result.years[0].end, money, short)
    yield from _closing_profiles(run)
    yield _closing_debt(run)
    yield _closing_flows(run)


def _closing_profiles(run: Run) -> Parts:
    profiles = [s.redemption_profile.mean if s.redemption_profile else [] for s in run.drawn]
    length = max((i for due in profiles for i, value in enumerate(due, 1) if value), default=0)
    if not length:
        return
    most, end = max(max(due, default=0.0) for due in profiles), run.result.years[-1].end
    y, years = (
        Column("Principal due", run.money_like(most)),
        [end.year + 1 + i for i in range(length)],
    )
    pairs = [
        (s, [*due, *[0.0] * length][:length]) for s, due in zip(run.drawn, profiles, strict=True)
    ]
    panels = [
        Bars(
            run.year_axis,
            years,
            y,
            [Trace(y.heading, due, run.colour(s))],
            title=s.name,
            limits=(0, most),
        )
        for s, due in pairs
    ]
    figures = "; ".join(f"{s.name}, {amount(due[0], y.scale)}" for s, due in pairs)
    yield Chart(
        "closing-redemptions",
        f"What is left to repay after {day(end)}",
        f"Principal due in each year after {day(end)}. In the first of them: {figures}.",
        panels,
        "Means over the paths, at that day's prices and exchange rates.",
    )


def _closing_debt(run: Run) -> Table:
    first = run.baseline

    def row(s: StrategyResult) -> list[Cell]:
        assert s.refinancing is not None
        return [
            s.name,
            s.debt.mean[-1],
            *([s.debt_to_gdp.mean[-1]] if s.debt_to_gdp else []),
            s.refinancing.average_maturity_years[-1],
            s.refinancing.share_maturing_within_year[-1],
            s.refinancing.share_refixing_within_year[-1],
            *([s.foreign.share_of_debt[-1]] if s.foreign else []),
        ]

    return Table(
        f"The debt on {day(run.result.years[-1].end)}",
        [
            Column("Strategy"),
            Column("Debt", run.money_like(max(first.debt.mean))),
            *[Column("Debt", percent(1, "of GDP"))] * bool(first.debt_to_gdp),
            Column("Average maturity", YEARS),
            Column("Maturing within a year", SHARE),
            Column("Rate reset within a year", SHARE),
            *[Column("In foreign currency", SHARE)] * bool(first.foreign),
        ],
        [row(s) for s in run.listed],
        "Means over the paths.",
        most_on_page=run.few,
    )


def _closing_flows(run: Run) -> Table:
    first = run.baseline
    assert first.refinancing is not None
    with_gdp = first.refinancing.gross_financing_needs_to_gdp is not None

    def row(s: StrategyResult) -> list[Cell]:
        assert s.refinancing is not None
        assert s.debt.cash is not None
        return [
            s.name,
            s.refinancing.gross_financing_needs[-1],
            *(s.refinancing.gross_financing_needs_to_gdp or [])[-1:],
            s.refinancing.implied_interest_rate[-1],
            *([s.interest_to_revenue.mean[-1]] if s.interest_to_revenue else []),
            s.debt.cash[-1],
        ]

    money = run.money_like(max(map(abs, first.refinancing.gross_financing_needs)))
    return Table(
        f"Financing in {run.last_year}",
        [
            Column("Strategy"),
            Column("Gross needs", money),
            *[Column("Gross needs", percent(1, "of GDP"))] * with_gdp,
            Column("Implied interest rate", RATE),
            *[Column("Interest", percent(1, "of revenue"))] * bool(first.interest_to_revenue),
            Column("Cash at its end", money),
        ],
        [row(s) for s in run.listed],
        "Means over the paths. Gross needs are the cash deficit, redemptions and cash buybacks, "
        "with a bill counted once however often it is rolled over.",
        most_on_page=run.few,
    )
