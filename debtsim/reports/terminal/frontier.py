"""A frontier as tables for a terminal."""

from collections.abc import Iterator

from rich.console import RenderableType

from debtsim.analyses.frontier_result import FrontierResult
from debtsim.reports.kinds.caveats import unranked
from debtsim.reports.terminal.cells import percent, prose, table_of, years_text
from debtsim.reports.terminal.cost_and_risk import (
    MOST_ROWS,
    formats_of,
    in_pieces,
    opening,
    with_error,
)


def frontier_view(result: FrontierResult) -> Iterator[RenderableType]:
    options, points, own = result.options, result.points, result.strategies[:MOST_ROWS]
    matches = result.matches or {}
    cost, risk = formats_of(options.risk, [*points, *own])
    yield from opening(result, options.risk, ", under the worst model" * options.worst_over_models)
    yield from table_of(
        "The frontier, from the safest to the cheapest, with the debt at the horizon",
        ["Point", "Cost", "Risk", "Average\nmaturity", "Refixing in\na year, %"],
        (
            [
                p.name,
                with_error(cost, p.cost, p.cost_se),
                with_error(risk, p.risk, p.risk_se),
                years_text(p.indicators["average_maturity_years"]),
                percent(p.indicators["share_refixing_within_year"], 1),
            ]
            for p in points
        ),
    )
    points = [*points, *matches.values()]
    weights = [{k: row[0] for k, row in p.strategy.yearly_weights(1).items()} for p in points]
    used = list(dict.fromkeys(name for row in weights for name in row if row[name] >= 5e-4))
    yield from in_pieces(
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
        ["Strategy", "Cost", "Risk", "Saving", "At its risk", "No riskier"],
        (
            [
                s.name,
                cost(s.cost),
                risk(s.risk),
                with_error(cost, s.saving, s.saving_se),
                matches[s.name].name if s.name in matches else "-",
                s.point or "-",
            ]
            for s in own
        ),
    )
    for s in own:
        if s.breaks:
            yield prose(f"{s.name} breaks {', '.join(s.breaks)}, which the points must meet.")
        if s.saving is None and s.name not in unranked(result):
            yield prose(f"{s.name} is safer than every point.")
    if options.tilts:
        yield prose("The points tilt these weights; --json has their whole strategies.")
