"""The report of a frontier."""

from collections.abc import Iterator, Sequence

from formats.reports.document import (
    MOST_DRAWN,
    SHARE,
    YEARS,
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
from formats.reports.evidence import errors_needed, is_clear
from formats.reports.kinds.frame import COST, HOW_TO_READ, Frame
from formats.reports.kinds.request import (
    RULES,
    request_parts,
    request_sheets,
    rule_of,
    weights_sheet,
)
from formats.reports.kinds.shocks import conditions
from formats.reports.wording import amount, counted, day, heading, listed, named
from simulator.analyses.results import FrontierResult, PlacedStrategy, Valued
from simulator.request import SimulationRequest

_INDICATORS = {
    "average_maturity_years": Column("Average maturity", YEARS),
    "average_refixing_years": Column("Average time to a reset", YEARS),
    "share_maturing_within_year": Column("Maturing within a year", SHARE),
    "share_refixing_within_year": Column("Rate reset within a year", SHARE),
    "linked_share": Column("Inflation-linked", SHARE),
    "foreign_share": Column("In foreign currency", SHARE),
}
_ACROSS = 10


class _Frontier(Frame):
    def __init__(self, result: FrontierResult) -> None:
        everyone: list[Valued] = [*result.points, *result.strategies]
        super().__init__(result, max(abs(each.cost) for each in everyone))
        self.result, self.everyone = result, everyone
        text, self.risks = self.measure(result.options.risk, [each.risk for each in everyone])
        self.risk = text + ", under the worst of the models" * result.options.worst_over_models
        places = self.first_few([s.name for s in result.strategies], MOST_DRAWN - 1)
        self.drawn = [result.strategies[i] for i in places]
        self.needed = errors_needed(result.paths, len(result.strategies))

    def saving(self, own: PlacedStrategy) -> float:
        """Or 0, unless it is beyond Monte Carlo error."""
        gap = own.saving or 0.0
        return gap * is_clear(gap, own.saving_se or 0.0, self.needed, 100 * self.size)

    def figures(self, each: Valued) -> str:
        cost, risk = amount(each.cost, self.money), amount(each.risk, self.risks)
        return f"costs {cost} a year at a risk of {risk}"


def frontier_document(result: FrontierResult, request: SimulationRequest | None) -> Document:
    run = _Frontier(result)
    first, *rest = _finding(run)
    assumed = [_bounds(result), *request_parts(request, [s.name for s in run.drawn])]
    strategies = [point.strategy for point in result.points]
    return Document(
        title="The cheapest strategy at each level of risk",
        subtitle=run.subtitle(f"A frontier of {counted(len(result.points), 'point')}"),
        finding=[first, *conditions(run, request), *rest],
        warnings=result.warnings,
        sections=[
            Section("Cost and risk", [_chart(run), _savings(run), _points(run)]),
            Section("What the points borrow", [*_weights(run, request), _indicators(run)]),
            Section("Assumptions", assumed),
        ],
        method=[
            *run.terms(run.risk),
            "The points were searched for on other paths than those that value them here, so the "
            "search's luck is not shown as a saving. A saving is measured against the straight "
            "line between the two nearest points.",
        ],
        strategies=[own.name for own in run.drawn],
        sheets=lambda: [
            weights_sheet(strategies, len(result.years), "Points"),
            *request_sheets(request),
        ],
    )


def _finding(run: _Frontier) -> Iterator[str]:
    result = run.result
    own = next(s for s in result.strategies if s.name == result.baseline)
    baseline, saving = f"the baseline, {named(own.name)}", run.saving(own)
    if own.saving is None:
        yield f"No point of the frontier has as low an estimate of risk as {baseline}."
    elif saving:
        gap = f"{run.yearly(saving, own.cost)} {'less' if saving > 0 else 'more'}"
        yield f"At the same risk, the frontier costs {gap} than {baseline}."
    else:
        yield f"At the same risk, the search found nothing clearly cheaper than {baseline}."
    text = f"Risk here is the {run.risk}. The baseline {run.figures(own)}."
    if own.breaks:
        text += f" It breaks the limit on {_broken(own)}, which the points must meet."
    if saving > 0 and (point := next((p for p in result.points if p.name == own.point), None)):
        text += f" The cheapest point with no more risk, {named(point.name)}, {run.figures(point)}."
    yield text
    safest, cheapest = result.points[0], result.points[-1]
    if safest is cheapest:
        yield f"The frontier has one point, which {run.figures(safest)}."
    else:
        errors = safest.risk_se + cheapest.risk_se
        apart = is_clear(safest.risk - cheapest.risk, errors, run.margin, cheapest.risk)
        yield (
            f"The safest point {run.figures(safest)}, and the cheapest {run.figures(cheapest)}."
            + " This run cannot tell that gap in risk from Monte Carlo error." * (not apart)
        )
    others = [s for s in result.strategies if s is not own and run.saving(s) > 0]
    if others := sorted(others, key=run.saving, reverse=True):
        savings = (f"{named(s.name)} by {amount(run.saving(s), run.money)}" for s in others[:3])
        yield f"At equal risk, the frontier undercuts {listed(savings)} a year."


def _broken(own: PlacedStrategy) -> str:
    return listed(
        _INDICATORS[name].heading.lower() if name in _INDICATORS else name for name in own.breaks
    )


def _chart(run: _Frontier) -> Chart:
    def group(name: str, members: Sequence[Valued], colour: int | None) -> Points:
        return Points(name, [m.risk for m in members], [m.cost for m in members], colour)

    points = run.result.points
    groups = [group("Frontier", points, MOST_DRAWN - 1)._replace(joined=True)]
    groups += (
        group(s.name, [s], i)._replace(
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


def _cost_and_risk(run: _Frontier) -> list[Column]:
    return [*with_error("Cost", run.money), *with_error("Risk", run.risks)]


def _savings(run: _Frontier) -> Table:
    def verdict(own: PlacedStrategy) -> str:
        saving = run.saving(own)
        words = "can be bettered" if saving > 0 else "beats it" if saving else "not clear"
        words = "safer than every point" if own.saving is None else words
        return words + f"; breaks the limit on {_broken(own)}" * bool(own.breaks)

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
                s.saving,
                s.saving_se,
                verdict(s),
                s.point,
            ]
            for s in listing.values()
        ],
        "Each estimate is followed by its Monte Carlo standard error. The last column names the "
        "cheapest point with no more risk.",
        most_on_page=15,
    )


def _points(run: _Frontier) -> Table:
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


def _weights(run: _Frontier, request: SimulationRequest | None) -> Parts:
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
    ends = (
        f"{points[i].name}: "
        + ", ".join(f"{n} {shares[n][i]:.0%}" for n in used if shares[n][i] >= 0.005)
        for i in (0, -1)
    )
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


def _indicators(run: _Frontier) -> Table:
    rows: list[Valued] = [*run.result.points, *run.drawn]
    names = [name for name in rows[0].indicators if any(each.indicators[name] for each in rows)]
    return Table(
        f"The debt on {day(run.result.years[-1].end)}",
        [Column("Strategy"), *(_INDICATORS.get(name, Column(heading(name))) for name in names)],
        [[each.name, *(each.indicators[name] for name in names)] for each in rows],
        "Means over the paths.",
        most_on_page=len(rows),
    )


def _bounds(result: FrontierResult) -> Table | str:
    given = result.options.constraints
    ranges = [(Column(f"Weight of {name}", SHARE), each) for name, each in given.weights.items()]
    ranges += (
        (column, each) for name, column in _INDICATORS.items() if (each := getattr(given, name))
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
