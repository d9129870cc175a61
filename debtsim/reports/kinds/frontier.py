"""The report of a frontier."""

from collections.abc import Sequence

from debtsim.analyses.frontier_result import (
    FrontierPoint,
    FrontierResult,
    PlacedStrategy,
    Valued,
)
from debtsim.reports.document import (
    MOST_DRAWN,
    SHARE,
    Bars,
    Cell,
    Chart,
    Column,
    Document,
    Figure,
    Parts,
    Points,
    Scatter,
    Section,
    Table,
    Trace,
    with_error,
)
from debtsim.reports.kinds.frame import COST, HOW_TO_READ
from debtsim.reports.kinds.frontier_finding import (
    INDICATORS,
    Frontier,
    broken,
    frontier_finding,
)
from debtsim.reports.kinds.request import (
    RULES,
    request_parts,
    request_sheets,
    rule_of,
    weights_sheet,
)
from debtsim.reports.kinds.shocks import conditions
from debtsim.reports.wording import counted, day, heading
from debtsim.simulator.request import SimulationRequest

_ACROSS = 10


def frontier_document(result: FrontierResult, request: SimulationRequest | None) -> Document:
    run = Frontier(result)
    first, *rest = frontier_finding(run)
    assumed = [_bounds(result), *request_parts(request, [s.name for s in run.drawn])]
    strategies = [point.strategy for point in (*result.points, *(result.matches or {}).values())]
    return Document(
        title="The cheapest strategy at each level of risk",
        subtitle=run.subtitle(f"A frontier of {counted(len(result.points), 'point')}"),
        finding=[first, *conditions(run, request), *rest],
        warnings=result.warnings,
        sections=[
            Section("Cost and risk", [_chart(run), _savings(run), _points(run)]),
            Section(
                "What the points borrow",
                [*_weights(run, request), *_matches(run), _indicators(run)],
            ),
            Section("Assumptions", assumed),
        ],
        method=[
            *run.terms(run.risk),
            "The points were searched for on other paths than those that value them here, so the "
            "search's luck is not shown as a saving. A saving is measured at the strategy's own "
            "risk. For that, a figure at risk is averaged over the neighbouring paths, so a saving "
            "is steadier than the gap on the chart, and may differ from it.",
        ],
        strategies=[own.name for own in run.drawn],
        sheets=lambda: [
            weights_sheet(strategies, len(result.years), "Points"),
            *request_sheets(request),
        ],
    )


def _chart(run: Frontier) -> Chart:
    def group(name: str, members: Sequence[Valued], colour: int | None) -> Points:
        return Points(name, [m.risk for m in members], [m.cost for m in members], colour)

    points = run.result.points
    groups = [group("Frontier", points, MOST_DRAWN - 1)._replace(joined=True)]
    groups += (
        group(s.name + " (not ranked)" * (s.name in run.unranked), [s], i)._replace(
            x_margins=[run.margin * s.risk_se], y_margins=[run.margin * s.cost_se]
        )
        for i, s in enumerate(run.drawn)
    )
    drawn = {s.name for s in run.drawn}
    if rest := [s for s in run.result.strategies if s.name not in drawn]:
        groups.append(group(counted(len(rest), "other strategy", "other strategies"), rest, None))
    figures = "; ".join(f"{s.name} {run.figures(s)}" for s in (points[0], points[-1], *run.drawn))
    return Chart(
        "frontier",
        "The frontier, and the request's strategies",
        f"Cost against risk. {figures}.",
        [Scatter(Column(f"Risk: {run.risk}", run.risks), Column(COST, run.money), groups)],
        HOW_TO_READ,
    )


def _cost_and_risk(run: Frontier) -> list[Column]:
    return [*with_error("Cost", run.money), *with_error("Risk", run.risks)]


def _savings(run: Frontier) -> Table:
    def verdict(own: PlacedStrategy) -> str:
        saving = run.saving(own)
        words = "can be bettered" if saving > 0 else "beats it" if saving else "not clear"
        words = "safer than every point" if own.saving is None else words
        words = "not ranked" if own.name in run.unranked else words
        return words + f"; breaks the limit on {broken(own)}" * bool(own.breaks)

    listing = {s.name: s for s in (*run.drawn, *run.result.strategies)}
    return Table(
        "What each strategy could save in a year, at the same risk",
        [
            Column("Strategy"),
            *_cost_and_risk(run),
            *with_error("Saving", run.money),
            Column("Against the frontier"),
            Column("No riskier"),
        ],
        [
            [
                s.name,
                s.cost,
                s.cost_se,
                s.risk,
                s.risk_se,
                *([None] * 2 if s.name in run.unranked else [s.saving, s.saving_se]),
                verdict(s),
                s.point,
            ]
            for s in listing.values()
        ],
        "Each estimate is followed by its Monte Carlo standard error. The last column names the "
        "cheapest point with no more risk.",
        most_on_page=15,
    )


def _points(run: Frontier) -> Table:
    points = run.result.points
    models = list(points[0].risk_by_model or {})
    return Table(
        "The points, from the safest to the cheapest",
        [
            Column("Point"),
            *_cost_and_risk(run),
            *(Column(f"Risk under {m}", run.risks) for m in models),
        ],
        [
            [p.name, p.cost, p.cost_se, p.risk, p.risk_se, *(p.risk_by_model or {}).values()]
            for p in points
        ],
        most_on_page=len(points),
    )


def _weights(run: Frontier, request: SimulationRequest | None) -> Parts:
    points = run.result.points
    weights = [point.strategy.yearly_weights(1) for point in points]
    names = [each.name for each in request.instruments] if request else []
    names = list(dict.fromkeys([*names, *(name for own in weights for name in own)]))
    shares = {name: [own.get(name, [0.0])[0] for own in weights] for name in names}
    used = [name for name in names if max(shares[name]) >= 5e-4]
    largest = sorted(used, key=lambda name: -max(shares[name]))[
        : MOST_DRAWN - (len(used) > MOST_DRAWN)
    ]
    traces = [Trace(name, shares[name]) for name in used if name in largest]
    if rest := [shares[name] for name in used if name not in largest]:
        traces.append(
            Trace(f"{len(rest)} other instruments", [sum(row) for row in zip(*rest, strict=True)])
        )
    note = RULES[run.result.options.rule]
    ends = (f"{points[i].name}: {_mix(points[i])}" for i in (0, -1))
    plot = Bars(
        Column("Point"), [p.name for p in points], Column("Weight", SHARE), traces, "stacked"
    )
    alt = f"The weights of each point. {'; '.join(ends)}."
    yield Chart("weights", "Weights, from the safest point to the cheapest", alt, [plot], note)
    for first in range(0, len(used), _ACROSS):
        some = used[first : first + _ACROSS]
        yield Table(
            "Weights" + ", continued" * bool(first),
            [Column("Point"), *(Column(name, SHARE) for name in some)],
            [[p.name, *(shares[name][i] for name in some)] for i, p in enumerate(points)],
            most_on_page=len(points),
        )
    if any(p.strategy.responds or p.strategy.amounts for p in points):
        rows = [[p.name, rule_of(p.strategy, request)] for p in points]
        yield Table(
            "How each point borrows",
            [Column("Point"), Column("Rule")],
            rows,
            most_on_page=len(points),
        )


def _matches(run: Frontier) -> Parts:
    if matches := run.result.matches:
        yield Table(
            "The points searched at each strategy's own risk",
            [Column("Point"), Column("At the risk of"), *_cost_and_risk(run), Column("Weights")],
            [
                [p.name, name, p.cost, p.cost_se, p.risk, p.risk_se, _mix(p)]
                for name, p in matches.items()
            ],
            "Their risks differ from the strategies' by chance, which a saving allows for.",
        )


def _mix(point: FrontierPoint) -> str:
    weights = point.strategy.yearly_weights(1)
    return ", ".join(f"{name} {row[0]:.1%}" for name, row in weights.items() if row[0] >= 5e-4)


def _indicators(run: Frontier) -> Table:
    rows: list[Valued] = [*run.result.points, *run.drawn]
    names = [name for name in rows[0].indicators if any(each.indicators[name] for each in rows)]
    return Table(
        f"The debt on {day(run.result.years[-1].end)}",
        [Column("Strategy"), *(INDICATORS.get(name, Column(heading(name))) for name in names)],
        [[each.name, *(each.indicators[name] for name in names)] for each in rows],
        "Means over the paths.",
        most_on_page=len(rows),
    )


def _bounds(result: FrontierResult) -> Table | str:
    given = result.options.constraints
    ranges = [(Column(f"Weight of {name}", SHARE), each) for name, each in given.weights.items()]
    ranges += (
        (column, each) for name, column in INDICATORS.items() if (each := getattr(given, name))
    )
    if not ranges:
        return "The search had no constraints on the weights or on the debt."
    rows: list[list[Cell]] = [
        [column.label, Figure(each.min, column.scale), Figure(each.max, column.scale)]
        for column, each in ranges
    ]
    when = (
        f"of year {given.from_year} and of each later one"
        if given.from_year
        else "of the last year"
    )
    return Table(
        "The constraints that every point meets",
        [Column("Constraint"), Column("At least"), Column("At most")],
        rows,
        f"Those on the debt are on means over the paths, at the end {when}.",
        most_on_page=len(rows),
    )
