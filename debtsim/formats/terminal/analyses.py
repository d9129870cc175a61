"""Frontiers, sweeps and stress tests as tables for a terminal."""

from collections.abc import Callable, Iterator, Sequence

from rich.console import RenderableType

from debtsim.formats.reports.kinds.frame import Frame
from debtsim.formats.reports.kinds.shocks import conditions, no_shock, series_column, timing_words
from debtsim.formats.terminal.cells import amounts, money_text, percent, prose, table_of, years_text
from debtsim.simulator.analyses.results import (
    Breach,
    CostAndRisk,
    FieldSweep,
    FrontierResult,
    ReverseResult,
    StressResult,
    SweepResult,
)
from debtsim.simulator.analyses.words import measure_text, shock_text
from debtsim.simulator.request.analyses import Measure
from debtsim.simulator.result import RunResult

# Beyond these a table stops being readable, and `--json` has everything.
_MOST_ROWS = 50
_COLUMNS = 7
_BAR = 14  # characters on each side of a tornado

Shown = Callable[[float | None], str]


def _format(measure: Measure, figures: Sequence[float]) -> Shown:
    return (lambda x: percent(x, 3)) if measure.scale == "gdp" else amounts(max(map(abs, figures)))


def _formats(measure: Measure, rows: Sequence[CostAndRisk]) -> tuple[Shown, Shown]:
    return amounts(max(abs(x.cost) for x in rows)), _format(measure, [x.risk for x in rows])


def _with_error(shown: Shown, value: float | None, error: float | None) -> str:
    return shown(value) + ("" if value is None or error is None else f" ±{shown(error)}")


def _named(result: RunResult, measure: Measure) -> str:
    text = measure_text(measure, result.confidence, len(result.years))
    return text + ", in per cent of GDP" * (measure.scale == "gdp")


def _opening(result: RunResult, measure: Measure, more: str = "") -> Iterator[RenderableType]:
    yield prose(
        f"From {result.as_of} to {result.years[-1].end}, on {result.paths:,} paths with seed "
        f"{result.seed}. Cost is mean yearly charges, and risk is {_named(result, measure)}{more}. "
        f"Amounts are in {money_text(result.currency, result.unit)}; ± is one Monte Carlo standard "
        "error."
    )
    for text in conditions(Frame(result, 1.0), None):
        yield prose(text, "bold")


def _in_pieces(
    title: str, headings: Sequence[str], rows: Sequence[Sequence[str]], columns: int = _COLUMNS
) -> Iterator[RenderableType]:
    """A wide table as several, each with the first column."""
    for first in range(1, len(headings), columns):
        heads, *body = ([row[0], *row[first : first + columns]] for row in (headings, *rows))
        yield from table_of(title + ", continued" * (first > 1), heads, body)


def _standing(result: SweepResult | StressResult, title: str) -> list[RenderableType]:
    cost, risk = _formats(result.risk, result.strategies)
    rows = (
        [s.name, _with_error(cost, s.cost, s.cost_se), _with_error(risk, s.risk, s.risk_se)]
        for s in result.strategies
    )
    return table_of(title, ["Strategy", "Cost", "Risk"], rows)


def frontier_view(result: FrontierResult) -> Iterator[RenderableType]:
    options, points, own = result.options, result.points, result.strategies[:_MOST_ROWS]
    cost, risk = _formats(options.risk, [*points, *own])
    yield from _opening(result, options.risk, ", under the worst model" * options.worst_over_models)
    yield from table_of(
        "The frontier, from the safest to the cheapest, with the debt at the horizon",
        ["Point", "Cost", "Risk", "Average\nmaturity", "Refixing in\na year, %"],
        (
            [
                p.name,
                _with_error(cost, p.cost, p.cost_se),
                _with_error(risk, p.risk, p.risk_se),
                years_text(p.indicators["average_maturity_years"]),
                percent(p.indicators["share_refixing_within_year"], 1),
            ]
            for p in points
        ),
    )
    weights = [{k: row[0] for k, row in p.strategy.yearly_weights(1).items()} for p in points]
    used = list(dict.fromkeys(name for row in weights for name in row if row[name] >= 5e-4))
    yield from _in_pieces(
        f"Their weights, in per cent, as {options.rule}",
        ["Point", *used],
        [
            [p.name, *(percent(row.get(name), 1) for name in used)]
            for p, row in zip(points, weights, strict=True)
        ],
        columns=9,
    )
    yield from table_of(
        "The request's strategies, and what each could save in a year at the same risk",
        ["Strategy", "Cost", "Risk", "Saving", "No riskier"],
        (
            [
                s.name,
                cost(s.cost),
                risk(s.risk),
                _with_error(cost, s.saving, s.saving_se),
                s.point or "-",
            ]
            for s in own
        ),
    )
    for s in own:
        if s.breaks:
            yield prose(f"{s.name} breaks {', '.join(s.breaks)}, which the points must meet.")
        if s.saving is None:
            yield prose(f"{s.name} is safer than every point.")
    if options.tilts:
        yield prose("The points tilt these weights; --json has their whole strategies.")


def sweep_view(result: SweepResult) -> Iterator[RenderableType]:
    cost, risk = _formats(result.risk, result.strategies)
    place = [s.name for s in result.strategies].index(result.baseline)
    yield from _opening(result, result.risk)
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
    yield from map(prose, changes_of_rank[:_MOST_ROWS] or ["Nowhere clearly, in these values."])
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
    cost, risk = _formats(result.risk, result.strategies)
    yield from _opening(result, result.risk)
    yield from _standing(result, f"With {no_shock(result)}")
    for figure, shown in (("cost", cost), ("risk", risk)) if result.scenarios else ():
        yield from _in_pieces(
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
    shown = _format(limit, [limit.value, *(each.reached for each in reverse.strategies)])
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
