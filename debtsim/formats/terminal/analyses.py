"""Sweeps and stress tests as tables for a terminal."""

from collections.abc import Iterator, Sequence

from rich.console import RenderableType

from debtsim.formats.reports.kinds.frame import Frame
from debtsim.formats.reports.kinds.shocks import no_shock, series_column, timing_words
from debtsim.formats.terminal.cells import amounts, percent, prose, table_of
from debtsim.formats.terminal.cost_and_risk import (
    MOST_ROWS,
    Shown,
    format_of,
    formats_of,
    in_pieces,
    opening,
    with_error,
)
from debtsim.simulator.analyses.results import (
    Breach,
    FieldSweep,
    ReverseResult,
    StressResult,
    SweepResult,
)
from debtsim.simulator.analyses.words import measure_text, shock_text

_BAR = 14  # characters on each side of a tornado


def _standing(result: SweepResult | StressResult, title: str) -> list[RenderableType]:
    cost, risk = formats_of(result.risk, result.strategies)
    rows = (
        [s.name, with_error(cost, s.cost, s.cost_se), with_error(risk, s.risk, s.risk_se)]
        for s in result.strategies
    )
    return table_of(title, ["Strategy", "Cost", "Risk"], rows)


def sweep_view(result: SweepResult) -> Iterator[RenderableType]:
    cost, risk = formats_of(result.risk, result.strategies)
    place = [s.name for s in result.strategies].index(result.baseline)
    yield from opening(result, result.risk)
    yield from _standing(result, "As the request stands")
    for figure, shown in (("cost", cost), ("risk", risk)):
        changes = {
            field.field: [getattr(s.strategies[place], f"{figure}_change") for s in field.steps]
            for field in sorted(result.fields, key=lambda f: -getattr(f, f"{figure}_swing"))
        }
        widest = max(abs(x) for row in changes.values() for x in row)
        yield from table_of(
            f"How far the {figure} of {result.baseline} moves",
            ["Field", "Down", "", "Up"],
            (
                [
                    name.removeprefix("model."),
                    shown(min(*row, 0)),
                    _bar(row, widest),
                    shown(max(*row, 0)),
                ]
                for name, row in changes.items()
            ),
        )
    yield from table_of(
        "The values tried",
        ["Field", "Lowest", "Request's", "Highest"],
        (
            [f.field, *map(_number, (f.steps[0].value, f.base_value, f.steps[-1].value))]
            for f in result.fields
        ),
    )
    changes_of_rank = [text for field in result.fields for text in _crossings(field)]
    yield prose("")
    yield prose("Where the ranking changes", "bold")
    yield from map(prose, changes_of_rank[:MOST_ROWS] or ["Nowhere clearly, in these values."])
    if unclear := sum(not each.clear for field in result.fields for each in field.crossings):
        yield prose(f"Changes of place within Monte Carlo error: {unclear}. --json lists them.")


def _number(value: float | None) -> str:
    return "-" if value is None else f"{value:,.6g}"


def _bar(changes: Sequence[float], widest: float) -> str:
    down, up = (round(_BAR * abs(end(*changes, 0)) / (widest or 1)) for end in (min, max))
    return f"{'#' * down:.>{_BAR}}|{'#' * up:.<{_BAR}}"


def _crossings(field: FieldSweep) -> Iterator[str]:
    for each in (each for each in field.crossings if each.clear):
        better = "cheaper" if each.figure == "cost" else "safer"
        error = "" if each.value_se is None else f" ±{each.value_se:,.2g}"
        yield (
            f"- {field.field} = {each.value:,.4g}{error}: {each.better_below} is {better} below, "
            f"and {each.better_above} above." + " They are the best two." * each.changes_best
        )


def stress_view(result: StressResult) -> Iterator[RenderableType]:
    cost, risk = formats_of(result.risk, result.strategies)
    yield from opening(result, result.risk)
    yield from _standing(result, f"With {no_shock(result)}")
    for figure, shown in (("cost", cost), ("risk", risk)) if result.scenarios else ():
        yield from in_pieces(
            f"The change in {figure}",
            ["Scenario", *(s.name for s in result.strategies)],
            [
                [each.name, *(shown(getattr(s, f"{figure}_change")) for s in each.strategies)]
                for each in result.scenarios
            ],
            columns=4,
        )
    for reverse in result.reverse:
        yield from _reverse(result, reverse)
    if any(isinstance(reverse.shock.size, float) for reverse in result.reverse):
        yield prose("Sizes are as a request takes them: 0.01 is 1%, or one point.")
    frame = Frame(result, 1.0)
    rows = [
        [
            s.name * (not i),
            series_column(d.name, frame, 1.0).heading,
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
