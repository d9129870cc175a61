"""A simulation's section on what falls due, today and at the horizon."""

from collections.abc import Iterator

from debtsim.reports.charts import chart_of
from debtsim.reports.document import RATE, SHARE, YEARS, Bars, Column, Parts, Table, Trace, percent
from debtsim.reports.kinds.portfolio import opening_debt, redemptions_chart
from debtsim.reports.kinds.run import Run
from debtsim.reports.tables import Entry
from debtsim.reports.wording import day
from debtsim.simulator.result import StrategyResult


def refinancing_parts(run: Run) -> Parts:
    result = run.result
    if result.assumptions is None:
        yield (
            "This run kept costs alone (detail: costs), so it has no redemption profile and no "
            "record of the economy."
        )
        return
    book = result.assumptions.portfolio
    if book.total:
        yield opening_debt(book, run.money_like(book.total))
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
        range(end.year + 1, end.year + 1 + length),
    )
    traces = [
        Trace(s.name, [*due, *[0.0] * length][:length], run.colour(s))
        for s, due in zip(run.drawn, profiles, strict=True)
    ]
    panels = [Bars(run.year_axis, years, y, [t], title=t.name, limits=(0, most)) for t in traces]
    note = "Means over the paths, at that day's prices and exchange rates."
    yield chart_of("closing-redemptions", f"What is left to repay after {day(end)}", panels, note)


def _closing_debt(run: Run) -> Table:
    money = run.money_like(max(run.baseline.debt.mean))

    def row(s: StrategyResult) -> Iterator[Entry]:
        own = s.refinancing
        assert own is not None
        yield Entry("Debt", s.debt.mean[-1], money)
        if s.debt_to_gdp:
            yield Entry("Debt", s.debt_to_gdp.mean[-1], percent(1, "of GDP"))
        yield Entry("Average maturity", own.average_maturity_years[-1], YEARS)
        yield Entry("Maturing within a year", own.share_maturing_within_year[-1], SHARE)
        yield Entry("Rate reset within a year", own.share_refixing_within_year[-1], SHARE)
        if s.foreign:
            yield Entry("In foreign currency", s.foreign.share_of_debt[-1], SHARE)

    return run.by_strategy(
        f"The debt on {day(run.result.years[-1].end)}", row, "Means over the paths."
    )


def _closing_flows(run: Run) -> Table:
    assert run.baseline.refinancing is not None
    money = run.money_like(max(map(abs, run.baseline.refinancing.gross_financing_needs)))

    def row(s: StrategyResult) -> Iterator[Entry]:
        assert s.refinancing is not None
        assert s.debt.cash is not None
        yield Entry("Gross needs", s.refinancing.gross_financing_needs[-1], money)
        if ratio := s.refinancing.gross_financing_needs_to_gdp:
            yield Entry("Gross needs", ratio[-1], percent(1, "of GDP"))
        yield Entry("Implied interest rate", s.refinancing.implied_interest_rate[-1], RATE)
        if s.interest_to_revenue:
            yield Entry("Interest", s.interest_to_revenue.mean[-1], percent(1, "of revenue"))
        if s.foreign:
            yield Entry("Foreign", s.foreign.share_of_debt_service[-1], percent(1, "of service"))
        yield Entry("Cash at its end", s.debt.cash[-1], money)

    note = (
        "Means over the paths. Gross needs are the cash deficit, redemptions and cash buybacks, "
        "with a bill counted once however often it is rolled over."
    )
    return run.by_strategy(f"Financing in {run.last_year}", row, note)
