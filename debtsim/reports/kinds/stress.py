"""The report of a stress test."""

from collections.abc import Iterator, Sequence

from debtsim.analyses.results import (
    ReverseResult,
    ScenarioResult,
    Stressed,
    StressResult,
    Unshocked,
)
from debtsim.reports.document import (
    MOST_DRAWN,
    Bars,
    Cell,
    Chart,
    Column,
    Document,
    Figure,
    Lines,
    Parts,
    Scale,
    Section,
    Table,
    Trace,
    with_error,
)
from debtsim.reports.kinds.caveats import caveat_sentences
from debtsim.reports.kinds.changes import CHANGES_NOTE
from debtsim.reports.kinds.request import request_parts, request_sheets
from debtsim.reports.kinds.shocks import (
    conditions,
    series_column,
    shock_words,
    shocks_words,
    size_scale,
)
from debtsim.reports.kinds.stress_finding import Stress, still_words, stress_finding
from debtsim.reports.notices.labels import shock_text
from debtsim.reports.wording import amount, counted, listed, named
from debtsim.simulator.request import SimulationRequest

_DEVIATIONS = Scale("standard deviations", 1)
_OUTCOMES = {"breaks": "breaks it", "broken_already": "broken already", "holds": "holds"}
_MOST_BARS = 10


def stress_document(result: StressResult, request: SimulationRequest | None) -> Document:
    run = Stress(result, request)
    first, *rest = stress_finding(run)
    tried = [counted(len(result.scenarios), "scenario")] * bool(result.scenarios)
    tried += [counted(len(result.reverse), "limit")] * bool(result.reverse)
    return Document(
        title="What would break the strategies",
        subtitle=run.subtitle(" of ".join(filter(None, ["A stress test", listed(tried)]))),
        finding=[first, *conditions(run, request), *rest[:1], *caveat_sentences(result), *rest[1:]],
        warnings=result.warnings,
        sections=[
            Section("Scenarios", list(_scenarios(run))),
            Section("Reverse stress", [_reverse_table(run, each) for each in result.reverse]),
            Section("The worst paths", list(_worst_paths(run))),
            Section("Assumptions", request_parts(request, run.names)),
        ],
        method=[
            *run.terms(run.risk),
            f"A scenario lays its shocks over every path, and has no probability. {CHANGES_NOTE}",
        ],
        strategies=run.names,
        sheets=lambda: [*_sheets(run), *request_sheets(request)],
    )


def _scenarios(run: Stress) -> Parts:
    for figure in ("cost", "risk") if run.by_harm else ():
        yield from _changes(run, figure)
    if run.by_harm and len(run.ends) - run.first_whole > 1:
        yield _course(run)
    yield run.standing(f"With {run.no_shock}")
    yield Table(
        "What each scenario is",
        [Column("Scenario"), Column("Shocks"), Column("Leaves still")],
        [[s.name, shocks_words(s.shocks, run, run.request), still_words(s)] for s in run.by_harm],
        most_on_page=len(run.by_harm),
    )


def _changes(run: Stress, figure: str) -> Parts:
    scale, shown = run.scale(figure), run.by_harm[:_MOST_BARS]
    if len(run.later) > 1:
        shown = shown[: len(run.later)]
    what = "mean yearly charges" if figure == "cost" else run.risk

    def change(scenario: ScenarioResult, place: int, ending: str = "") -> float:
        return float(getattr(scenario.strategies[place], f"{figure}_change{ending}"))

    traces = [
        Trace(name, [change(s, i) for s in shown])
        for i, name in zip(run.drawn, run.names, strict=True)
    ]
    figures = "; ".join(f"{s.name}, {amount(change(s, run.place), scale)}" for s in shown)
    yield Chart(
        f"{figure}-changes",
        f"How each scenario changes {figure}",
        f"The change in {what}. Under {run.own.name}: {figures}.",
        [
            Bars(
                Column("Scenario"),
                [s.name for s in shown],
                Column(f"Change in {what}", scale),
                traces,
            )
        ],
        f"These are the first {len(shown)} of the table's {len(run.by_harm)} scenarios."
        * (len(shown) < len(run.by_harm)),
    )
    yield Table(
        f"The change in {what}",
        [Column("Scenario"), *(column for name in run.names for column in with_error(name, scale))],
        [
            [s.name, *(change(s, i, end) for i in run.drawn for end in ("", "_se"))]
            for s in run.by_harm
        ],
        f"{run.later_note} Each change is followed by its Monte Carlo standard error.".lstrip()
        + " The workbook has every strategy." * (len(run.drawn) < len(run.strategies)),
        most_on_page=len(run.by_harm),
    )


def _course(run: Stress) -> Chart:
    first, shown = run.first_whole, (run.later or run.at_once)[:4]
    traces = [Trace(s.name, s.strategies[run.place].mean_charges[first:]) for s in shown]
    traces.append(Trace(run.no_shock.capitalize(), run.own.mean_charges[first:], MOST_DRAWN - 1))
    figures = "; ".join(f"{t.name}, {amount(t.values[-1] or 0.0, run.money)}" for t in traces)
    which = "later scenarios" if run.later else "scenarios"
    title = f"Mean charges under {named(run.own.name)}, in the {which} that cost most"
    plot = Lines(run.year_axis, run.ends[first:], Column("Charges", run.money), traces)
    note = "The short first year is left out." * first
    return Chart("charges", title, f"{title}. In {run.ends[-1]}: {figures}.", [plot], note)


def _reverse_table(run: Stress, reverse: ReverseResult) -> Table:
    (what, scale), shock = run.limit(reverse), reverse.shock
    limit = amount(reverse.limit.value, scale)
    return Table(
        f"The smallest {shock_text(shock, directed=True)} that takes the {what} to {limit}",
        [
            *map(Column, ("Strategy", "Outcome")),
            *with_error("Size of shock", size_scale(shock, run, run.request)),
            Column(f"With {run.no_shock}", scale),
            *with_error("With it", scale),
        ],
        [
            [b.name, _OUTCOMES[b.outcome], b.size, b.size_se, b.unshocked, b.reached, b.reached_se]
            for b in reverse.strategies
        ],
        f"The largest tried was {shock_words(shock, run, run.request)}. Where the limit holds, the "
        "last figure is with that.",
        most_on_page=15,
    )


def _driver_rows(run: Stress, place: int) -> Iterator[list[Cell]]:
    for each in run.result.strategies[place].worst_paths:
        column = series_column(each.name, run, abs(each.worst))
        worst, usual = (Figure(value, column.scale) for value in (each.worst, each.usual))
        yield [column.label, worst, usual, each.standard_deviations]


_DRIVER_COLUMNS = [*map(Column, ("Figure", "Worst paths", "All paths")), Column("Gap", _DEVIATIONS)]


def _worst_paths(run: Stress) -> Parts:
    if not (drivers := run.own.worst_paths[:_MOST_BARS]):
        return
    names = [series_column(each.name, run, 1.0).heading for each in drivers]
    gaps = [each.standard_deviations for each in drivers]
    title = f"What the worst {run.tail} of paths have in common, under {named(run.own.name)}"
    figures = "; ".join(f"{name}, {gap:+.1f}" for name, gap in zip(names, gaps, strict=True))
    y = Column("Their average less that of all paths", _DEVIATIONS)
    yield Chart(
        "worst-paths",
        title,
        f"{title}, in standard deviations: {figures}.",
        [Bars(Column("Figure"), names, y, [Trace("Gap", gaps)])],
        f"With {run.no_shock}. Paths are ranked by the figure behind the {run.risk}.",
    )
    yield Table("Averages over the years", _DRIVER_COLUMNS, list(_driver_rows(run, run.place)))


def _sheets(run: Stress) -> Iterator[Table]:
    result = run.result
    yield Table(
        "Scenarios by strategy",
        [Column("Scenario"), *run.columns()],
        [[s.name, *run.cells(each)] for s in result.scenarios for each in s.strategies],
        f"Risk is the {run.risk}.",
    )
    cases: list[tuple[str, Sequence[Unshocked | Stressed]]] = [
        (run.no_shock.capitalize(), result.strategies)
    ]
    cases += ((scenario.name, scenario.strategies) for scenario in result.scenarios)
    yield Table(
        "Scenarios by year",
        [
            *map(Column, ("Scenario", "Strategy", "Year to")),
            Column("Mean charges", run.money),
            Column("Mean debt", run.money),
        ],
        [
            [name, each.name, year.end, charges, debt]
            for name, strategies in cases
            for each in strategies
            for year, charges, debt in zip(
                result.years, each.mean_charges, each.mean_debt, strict=True
            )
        ],
        run.short_note,
    )
    yield Table(
        "Worst paths by strategy",
        [Column("Strategy"), *_DRIVER_COLUMNS],
        [[s.name, *row] for i, s in enumerate(result.strategies) for row in _driver_rows(run, i)],
    )
