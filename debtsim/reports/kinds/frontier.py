"""The report of a frontier."""

from collections.abc import Iterator

from debtsim.analyses.frontier_result import FrontierPoint, FrontierResult, PlacedStrategy, Valued
from debtsim.reports.charts import chart_of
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
    Table,
    Trace,
)
from debtsim.reports.kinds.frame import Placed
from debtsim.reports.kinds.frontier_finding import INDICATORS, Frontier, broken, frontier_finding
from debtsim.reports.kinds.outline import outlined
from debtsim.reports.kinds.request import RULES, rules_table, weights_sheet
from debtsim.reports.tables import Entry, Row, table_of, wide_tables
from debtsim.reports.wording import counted, day, heading
from debtsim.simulator.request import SimulationRequest


def frontier_document(result: FrontierResult, request: SimulationRequest | None) -> Document:
    run = Frontier(result, request)
    strategies = [point.strategy for point in (*result.points, *(result.matches or {}).values())]
    return outlined(
        run,
        title="The cheapest strategy at each level of risk",
        subject=f"A frontier of {counted(len(result.points), 'point')}",
        finding=frontier_finding(run),
        warnings=result.warnings,
        sections={
            "Cost and risk": [_chart(run), _savings(run), _points(run)],
            "What the points borrow": [*_weights(run), _matches(run), _indicators(run)],
        },
        assumed=[_bounds(result)],
        method=[
            *run.terms(run.risk),
            "The points were searched for on other paths than those that value them here, so the "
            "search's luck is not shown as a saving. A saving is measured at the strategy's own "
            "risk. For that, a figure at risk is averaged over the neighbouring paths, so a saving "
            "is steadier than the gap on the chart, and may differ from it.",
        ],
        drawn=[own.name for own in run.drawn],
        sheets=lambda: [weights_sheet(strategies, len(result.years), "Points")],
    )


def _chart(run: Frontier) -> Chart:
    def name(own: PlacedStrategy) -> str:
        return own.name + " (not ranked)" * (own.name in run.unranked)

    placed = [Placed(name(s), s.cost, s.cost_se, s.risk, s.risk_se) for s in run.result.strategies]
    risks, costs = zip(*((point.risk, point.cost) for point in run.result.points), strict=True)
    line = Points("Frontier", risks, costs, MOST_DRAWN - 1, joined=True)
    title, axis = "The frontier, and the request's strategies", f"Risk: {run.risk}"
    colours = {name(s): i for i, s in enumerate(run.drawn)}
    return run.against_cost("frontier", title, Column(axis, run.risks), placed, colours, line)


def _valued(run: Frontier, heading: str, own: Valued) -> Iterator[Entry]:
    yield Entry(heading, own.name)
    yield Entry("Cost", own.cost, run.money, own.cost_se)
    yield Entry("Risk", own.risk, run.risks, own.risk_se)


def _indicator(name: str, own: Valued) -> Entry:
    column = INDICATORS.get(name, Column(heading(name)))
    return Entry(column.heading, own.indicators[name], column.scale)


def _savings(run: Frontier) -> Table:
    def row(own: PlacedStrategy) -> Row:
        saving, is_ranked = run.saving(own), own.name not in run.unranked
        words = "can be bettered" if saving > 0 else "beats it" if saving else "not clear"
        words = "safer than every point" if own.saving is None else words
        words = words if is_ranked else "not ranked"
        words += f"; breaks the limit on {broken(own)}" * bool(own.breaks)
        gap, error = (own.saving, own.saving_se) if is_ranked else (None, None)
        return [
            *_valued(run, "Strategy", own),
            Entry("Saving", gap, run.money, error),
            Entry("Against the frontier", words),
            Entry("No riskier", own.point or "none"),
        ]

    listing = {s.name: s for s in (*run.drawn, *run.result.strategies)}
    title = "What each strategy could save in a year, at the same risk"
    note = "The last column names the cheapest point with no more risk."
    return table_of(title, map(row, listing.values()), note, most=15)


def _points(run: Frontier) -> Table:
    def row(point: FrontierPoint) -> Row:
        models = (point.risk_by_model or {}).items()
        return [
            *_valued(run, "Point", point),
            *(Entry(f"Risk under {m}", risk, run.risks, is_detail=True) for m, risk in models),
            _indicator("average_maturity_years", point),
            _indicator("share_refixing_within_year", point),
        ]

    note = f"The maturity and the share are of the debt on {day(run.result.years[-1].end)}."
    return table_of(
        "The points, from the safest to the cheapest", map(row, run.result.points), note
    )


def _weights(run: Frontier) -> Parts:
    points, request = run.result.points, run.request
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
    plot = Bars(
        Column("Point"), [p.name for p in points], Column("Weight", SHARE), traces, "stacked"
    )
    yield chart_of("weights", "Weights, from the safest point to the cheapest", [plot], note)
    note += " The points tilt them, as a report sets out." * bool(run.result.options.tilts)
    rows = [
        [Entry("Point", p.name), *(Entry(name, shares[name][i], SHARE) for name in used)]
        for i, p in enumerate(points)
    ]
    yield from wide_tables("Weights", rows, note, across=10)
    if any(p.strategy.responds or p.strategy.amounts for p in points):
        yield rules_table("Point", [point.strategy for point in points], request)


def _matches(run: Frontier) -> Table:
    rows = (
        [
            *_valued(run, "Point", point),
            Entry("At the risk of", name),
            Entry("Weights", _mix(point)),
        ]
        for name, point in (run.result.matches or {}).items()
    )
    note = "Their risks differ from the strategies' by chance, which a saving allows for."
    return table_of("The points searched at each strategy's own risk", rows, note)


def _mix(point: FrontierPoint) -> str:
    weights = point.strategy.yearly_weights(1)
    return ", ".join(
        f"{name}\N{NO-BREAK SPACE}{row[0]:.1%}" for name, row in weights.items() if row[0] >= 5e-4
    )


def _indicators(run: Frontier) -> Table:
    valued: list[Valued] = [*run.result.points, *run.drawn]
    names = [name for name in valued[0].indicators if any(each.indicators[name] for each in valued)]
    rows = (
        [Entry("Strategy", each.name), *(_indicator(name, each) for name in names)]
        for each in valued
    )
    title = f"The debt on {day(run.result.years[-1].end)}"
    return table_of(title, rows, "Means over the paths.", is_detail=True)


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
