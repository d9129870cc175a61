"""Sweeps and stress tests as tables for a terminal."""

import textwrap
from collections.abc import Iterator

from rich.console import RenderableType

from debtsim.analyses.results import (
    Breach,
    FieldSweep,
    ReverseResult,
    StressResult,
    SweepResult,
)
from debtsim.reports.kinds.changes import Changes
from debtsim.reports.kinds.shocks import no_shock, series_column, timing_words
from debtsim.reports.kinds.stress_finding import Stress, still_words
from debtsim.reports.kinds.sweep_finding import (
    crossings_of,
    debt_ratios,
    label,
    range_words,
    value_words,
)
from debtsim.reports.notices.labels import display_of, measure_text, shock_text
from debtsim.reports.terminal.cells import amounts, percent, prose, table_of
from debtsim.reports.terminal.cost_and_risk import (
    MOST_ROWS,
    Shown,
    format_of,
    formats_of,
    in_pieces,
    opening,
    with_error,
)

_BAR = 7  # characters on each side of a tornado


def _standing(result: SweepResult | StressResult, title: str) -> list[RenderableType]:
    cost, risk = formats_of(result.risk, result.strategies)
    rows = (
        [s.name, with_error(cost, s.cost, s.cost_se), with_error(risk, s.risk, s.risk_se)]
        for s in result.strategies
    )
    return table_of(title, ["Strategy", "Cost", "Risk"], rows)


def sweep_view(result: SweepResult) -> Iterator[RenderableType]:
    cost, risk = formats_of(result.risk, result.strategies)
    run = Changes(result)
    yield from opening(result, result.risk)
    yield from _standing(result, "As the request stands")
    for figure, shown in (("cost", cost), ("risk", risk)):
        fields = sorted(result.fields, key=lambda f: -getattr(f, f"{figure}_swing"))
        ends = [
            [getattr(f.steps[end].strategies[run.place], f"{figure}_change") for end in (0, -1)]
            for f in fields
        ]
        widest = max(abs(x) for pair in ends for x in pair)
        yield from table_of(
            f"The change in the {figure} of {result.baseline}",
            ["Assumption", "At its\nlowest", "At its\nhighest", ""],
            (
                [
                    textwrap.fill(f"{label(f)}: {range_words(f)}", 44, subsequent_indent="  "),
                    *map(shown, pair),
                    _bar(*pair, widest=widest),
                ]
                for f, pair in zip(fields, ends, strict=True)
            ),
        )
    yield prose("L marks the change at the lowest value and H at the highest; a rise points right.")
    for text in debt_ratios(run, result):
        yield from (prose(""), prose(text))
    changes_of_rank = [text for field in result.fields for text in _crossings(run, field)]
    yield prose("")
    yield prose("Where the ranking changes", "bold")
    yield from map(prose, changes_of_rank[:MOST_ROWS] or ["Nowhere clearly, in these values."])
    if unclear := sum(not each.clear for field in result.fields for each in field.crossings):
        yield prose(f"Changes of place within Monte Carlo error: {unclear}. --json lists them.")


def _bar(low: float, high: float, *, widest: float) -> str:
    """Where both point the same way, the shorter goes in front."""
    cells = list(f"{'.' * _BAR}|{'.' * _BAR}")
    for change, mark in sorted([(low, "L"), (high, "H")], key=lambda each: -abs(each[0])):
        for k in range(1, round(_BAR * abs(change) / (widest or 1)) + 1):
            cells[_BAR + (k if change > 0 else -k)] = mark
    return "".join(cells)


def _crossings(run: Changes, field: FieldSweep) -> Iterator[str]:
    for each in (each for each in crossings_of(run, field) if each.clear):
        better, times = "cheaper" if each.figure == "cost" else "safer", display_of(field).times
        error = "" if each.value_se is None else f" (±{each.value_se * times:,.2g})"
        yield (
            f"- {label(field)} at {value_words(field, each.value)}{error}: {each.better_below} is "
            f"{better} below, and {each.better_above} above."
            + " They are the best two."
            * each.changes_best
        )


def stress_view(result: StressResult) -> Iterator[RenderableType]:
    cost, risk = formats_of(result.risk, result.strategies)
    yield from opening(result, result.risk)
    yield from _standing(result, f"With {no_shock(result)}")
    run = Stress(result, None)
    for when, scenarios in ((f"strike {run.when}", run.later), ("start today", run.at_once)):
        for figure, shown in (("cost", cost), ("risk", risk)) if scenarios else ():
            yield from in_pieces(
                f"The change in {figure} from shocks that {when}",
                [
                    "Scenario",
                    *(textwrap.fill(s.name, 9, break_long_words=False) for s in result.strategies),
                ],
                [
                    [each.name, *(shown(getattr(s, f"{figure}_change")) for s in each.strategies)]
                    for each in scenarios
                ],
                columns=4,
            )
        if scenarios and (note := run.later_note if scenarios is run.later else run.at_once_note):
            yield prose(note)
    yield from _left_still(run)
    for reverse in result.reverse:
        yield from _reverse(result, reverse)
    if any(isinstance(reverse.shock.size, float) for reverse in result.reverse):
        yield prose("Sizes are as a request takes them: 0.01 is 1%, or one point.")
    rows = [
        [
            s.name * (not i),
            series_column(d.name, run, 1.0).heading,
            *map(_level(d.name), (d.worst, d.usual)),
            f"{d.standard_deviations:+.1f}",
        ]
        for s in result.strategies
        for i, d in enumerate(s.worst_paths[:3])
    ]
    if rows:
        yield from table_of(
            f"What the worst {100 * (1 - result.confidence):.3g}% of paths have in common, on "
            "average over the years",
            ["Strategy", "", "Worst\npaths", "All\npaths", "Standard\ndeviations"],
            rows,
        )


def _left_still(run: Stress) -> Iterator[RenderableType]:
    alike: dict[str, list[str]] = {}
    for scenario in run.result.scenarios:
        if words := still_words(scenario):
            alike.setdefault(words, []).append(scenario.name)
    if alike:
        yield from (prose(""), prose("What each scenario leaves still", "bold"))
    for words, names in alike.items():
        twins = {f"{name}, later" for name in names} & {*names}
        own = (x + " (also later)" * (f"{x}, later" in twins) for x in names if x not in twins)
        yield prose(f"- {'; '.join(own)}. Still: {words}.")


def _level(name: str) -> Shown:
    if name.partition(".")[0] in ("fiscal_balance", "gdp", "exchange_rates", "commodity_prices"):
        return lambda value: amounts(value or 0.0)(value)
    return lambda value: f"{percent(value)}%"


def _reverse(result: StressResult, reverse: ReverseResult) -> list[RenderableType]:
    limit = reverse.limit
    shown = format_of(limit, [limit.value, *(each.reached for each in reverse.strategies)])
    unit = " quarter(s)" * isinstance(reverse.shock.size, int)

    def size(breach: Breach) -> str:
        if breach.outcome == "breaks":
            error = "" if breach.size_se is None else f" ±{breach.size_se:,.2g}"
            return f"{breach.size:,.4g}{error}{unit}"
        held = f"holds at {reverse.shock.size:,g}{unit}"
        return held if breach.outcome == "holds" else "broken already"

    shock = shock_text(reverse.shock, directed=True) + timing_words(reverse.shock)
    return table_of(
        f"The smallest {shock}{',' * bool(reverse.shock.start)} that takes "
        f"{measure_text(limit, result.confidence, len(result.years))} to {shown(limit.value)}"
        + "% of GDP"
        * (limit.scale == "gdp"),
        ["Strategy", "Size", f"With {no_shock(result)}", "With it"],
        ([b.name, size(b), shown(b.unshocked), shown(b.reached)] for b in reverse.strategies),
    )
