"""The report of a stress test."""

from collections.abc import Iterable, Iterator

from debtsim.analyses.results import Breach, ReverseResult, Stressed, StressResult, Unshocked
from debtsim.reports.charts import chart_of
from debtsim.reports.document import (
    MOST_DRAWN,
    Bars,
    Chart,
    Column,
    Document,
    Lines,
    Parts,
    Scale,
    Table,
    Trace,
)
from debtsim.reports.document import Figure as Scaled
from debtsim.reports.kinds.caveats import caveat_sentences
from debtsim.reports.kinds.changes import CHANGES_NOTE, FIGURES, Figure, change_in
from debtsim.reports.kinds.outline import outlined
from debtsim.reports.kinds.shocks import (
    series_column,
    shock_words,
    shocks_words,
    size_scale,
    timing_words,
)
from debtsim.reports.kinds.stress_finding import Stress, stress_finding
from debtsim.reports.notices.labels import shock_text
from debtsim.reports.tables import Entry, Row, table_of, wide_tables
from debtsim.reports.wording import amount, counted, listed, named
from debtsim.simulator.request import SimulationRequest

_DEVIATIONS = Scale("standard deviations", 1)
_OUTCOMES = {"breaks": "breaks it", "broken_already": "broken already", "holds": "holds"}
_MOST_BARS, _MOST_STRATEGIES = 10, 48


def stress_document(result: StressResult, request: SimulationRequest | None) -> Document:
    run = Stress(result, request)
    first, *rest = stress_finding(run)
    tried = [counted(len(result.scenarios), "scenario")] * bool(result.scenarios)
    tried += [counted(len(result.reverse), "limit")] * bool(result.reverse)
    return outlined(
        run,
        title="What would break the strategies",
        subject=" of ".join(filter(None, ["A stress test", listed(tried)])),
        finding=[first, *rest[:1], *caveat_sentences(result), *rest[1:]],
        warnings=result.warnings,
        sections={
            "Scenarios": _scenarios(run),
            "Reverse stress": [_reverse_table(run, each) for each in result.reverse],
            "The worst paths": _worst_paths(run),
        },
        method=[
            *run.terms(run.risk),
            f"A scenario lays its shocks over every path, and has no probability. {CHANGES_NOTE}",
        ],
        drawn=run.names,
        sheets=lambda: _sheets(run),
    )


def _scenarios(run: Stress) -> Parts:
    for figure in FIGURES if run.by_harm else ():
        yield _changes_chart(run, figure)
        yield from _changes_tables(run, figure)
    if run.by_harm and len(run.ends) - run.first_whole > 1:
        yield _course(run)
    yield run.standing(f"With {run.no_shock}")
    rows = (
        [Entry("Scenario", s.name), Entry("Shocks", shocks_words(s.shocks, run))]
        for s in run.by_harm
    )
    yield table_of("What each scenario is", rows, is_detail=True)
    yield _left_still(run)


def _left_still(run: Stress) -> Table:
    alike: dict[str, list[str]] = {}
    for scenario in run.result.scenarios:
        if scenario.leaves_still is not None:  # release 0.1.0 kept none
            alike.setdefault(listed(scenario.leaves_still) or "nothing", []).append(scenario.name)
    rows: list[Row] = []
    for still, names in alike.items():
        twins = {f"{name}, later" for name in names} & {*names}
        own = (x + " (also later)" * (f"{x}, later" in twins) for x in names if x not in twins)
        rows.append([Entry("Scenarios", "; ".join(own)), Entry("Left still", still)])
    return table_of("What each scenario leaves still", rows)


def _changes_chart(run: Stress, figure: Figure) -> Chart:
    shown = (run.later if len(run.later) > 1 else run.by_harm)[:_MOST_BARS]
    traces = [
        Trace(name, [change_in(figure, s.strategies[i]).value for s in shown])
        for i, name in zip(run.drawn, run.names, strict=True)
    ]
    y = Column(f"Change in {run.words(figure)}", run.scale(figure))
    plot = Bars(Column("Scenario"), [s.name for s in shown], y, traces)
    cut = f"These are the first {len(shown)} of the table's {len(run.by_harm)} scenarios."
    note = cut * (len(shown) < len(run.by_harm))
    return chart_of(f"{figure}-changes", f"How each scenario changes {figure}", [plot], note)


def _changes_tables(run: Stress, figure: Figure) -> Iterator[Table]:
    names = [each.name for each in run.strategies]
    places = run.first_few(names, _MOST_STRATEGIES)
    note = run.later_note * (figure == "cost")
    note += " The workbook has every strategy." * (len(places) < len(names))
    rows = [
        [
            Entry("Scenario", s.name),
            *(run.change(names[i], s.strategies[i], figure) for i in places),
        ]
        for s in run.by_harm
    ]
    return wide_tables(f"The change in {run.words(figure)}", rows, note, across=6)


def _course(run: Stress) -> Chart:
    first, shown = run.first_whole, (run.later or run.at_once)[:4]
    traces = [Trace(s.name, s.strategies[run.place].mean_charges[first:]) for s in shown]
    traces.append(Trace(run.no_shock.capitalize(), run.own.mean_charges[first:], MOST_DRAWN - 1))
    which = "later scenarios" if run.later else "scenarios"
    title = f"Mean charges under {named(run.own.name)}, in the {which} that cost most"
    plot = Lines(run.year_axis, run.ends[first:], Column("Charges", run.money), traces)
    note = "The short first year is left out." * first
    return chart_of("charges", title, [plot], note)


def _reverse_table(run: Stress, reverse: ReverseResult) -> Table:
    (what, scale), shock = run.limit(reverse), reverse.shock
    limit = amount(reverse.limit.value, scale)
    kind = shock_text(shock, directed=True) + timing_words(shock) + "," * bool(shock.start)

    def row(own: Breach) -> Row:
        return [
            Entry("Strategy", own.name),
            Entry("Outcome", _OUTCOMES[own.outcome]),
            Entry("Size of shock", own.size, size_scale(shock, run), own.size_se),
            Entry(f"With {run.no_shock}", own.unshocked, scale),
            Entry("With it", own.reached, scale, own.reached_se),
        ]

    return table_of(
        f"The smallest {kind} that takes the {what} to {limit}",
        map(row, reverse.strategies),
        f"The largest tried was {shock_words(shock, run)}. Where the limit holds, the last figure "
        "is with that.",
        most=15,
    )


def _drivers(
    run: Stress, strategies: Iterable[Unshocked], most: int | None = None
) -> Iterator[Row]:
    for own in strategies:
        for each in own.worst_paths[:most]:
            column = series_column(each.name, run, abs(each.worst))
            yield [
                Entry("Strategy", own.name),
                Entry("Figure", column.label),
                Entry("Worst paths", Scaled(each.worst, column.scale)),
                Entry("All paths", Scaled(each.usual, column.scale)),
                Entry("Gap", each.standard_deviations, _DEVIATIONS),
            ]


def _worst_paths(run: Stress) -> Parts:
    title = f"What the worst {run.tail} of paths have in common"
    if drivers := run.own.worst_paths[:_MOST_BARS]:
        names = [series_column(each.name, run, 1.0).heading for each in drivers]
        y = Column("Their average less that of all paths", _DEVIATIONS)
        plot = Bars(
            Column("Figure"), names, y, [Trace("Gap", [d.standard_deviations for d in drivers])]
        )
        note = f"With {run.no_shock}. Paths are ranked by the figure behind the {run.risk}."
        yield chart_of("worst-paths", f"{title}, under {named(run.own.name)}", [plot], note)
    yield table_of("Averages over the years", _drivers(run, [run.own]), is_detail=True)
    note = "Averages over the years, of the three most unusual figures under each strategy."
    yield table_of(title, _drivers(run, run.result.strategies, 3), note, most=24)


def _sheets(run: Stress) -> Iterator[Table]:
    result = run.result
    rows = (
        [Entry("Scenario", s.name), *run.row(each)]
        for s in result.scenarios
        for each in s.strategies
    )
    yield table_of("Scenarios by strategy", rows, f"Risk is the {run.risk}.")
    cases: list[tuple[str, Unshocked | Stressed]]
    cases = [(run.no_shock.capitalize(), each) for each in result.strategies]
    cases += (
        (scenario.name, each) for scenario in result.scenarios for each in scenario.strategies
    )
    columns = [*map(Column, ("Scenario", "Strategy", "Year to"))]
    columns += [Column("Mean charges", run.money), Column("Mean debt", run.money)]
    yearly = [
        (name, each.name, year.end, each.mean_charges[y], each.mean_debt[y])
        for name, each in cases
        for y, year in enumerate(result.years)
    ]
    yield Table("Scenarios by year", columns, yearly, run.short_note)
    yield table_of("Worst paths by strategy", _drivers(run, result.strategies))
