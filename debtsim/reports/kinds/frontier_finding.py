"""A frontier's finding, in plain words."""

from collections.abc import Iterator

from debtsim.analyses.frontier_result import FrontierResult, PlacedStrategy, Valued
from debtsim.reports.document import MOST_DRAWN, SHARE, YEARS, Column
from debtsim.reports.kinds.caveats import caveat_sentences, unranked
from debtsim.reports.kinds.frame import Frame
from debtsim.reports.wording import amount, listed, named
from debtsim.simulator.measures.errors import errors_needed, is_real
from debtsim.simulator.request import SimulationRequest

INDICATORS = {
    "average_maturity_years": Column("Average maturity", YEARS),
    "average_refixing_years": Column("Average time to a reset", YEARS),
    "share_maturing_within_year": Column("Maturing within a year", SHARE),
    "share_refixing_within_year": Column("Rate reset within a year", SHARE),
    "linked_share": Column("Inflation-linked", SHARE),
    "foreign_share": Column("In foreign currency", SHARE),
}


class Frontier(Frame):
    def __init__(self, result: FrontierResult, request: SimulationRequest | None) -> None:
        everyone: list[Valued] = [*result.points, *result.strategies]
        super().__init__(result, max(abs(each.cost) for each in everyone), request)
        self.result, self.everyone = result, everyone
        text, self.risks = self.measure(result.options.risk, [each.risk for each in everyone])
        self.risk = text + ", under the worst of the models" * result.options.worst_over_models
        places = self.first_few([s.name for s in result.strategies], MOST_DRAWN - 1)
        self.drawn = [result.strategies[i] for i in places]
        self.unranked = unranked(result)
        self.needed = errors_needed(result.replicates, len(result.strategies))

    def saving(self, own: PlacedStrategy) -> float:
        """Or 0, unless it is ranked and beyond Monte Carlo error."""
        gap = own.saving or 0.0
        clear = is_real(gap, own.saving_se or 0.0, self.needed, 100 * self.size)
        return gap * (clear and self.can_rank_risk and own.name not in self.unranked)

    def figures(self, each: Valued) -> str:
        cost, risk = amount(each.cost, self.money), amount(each.risk, self.risks)
        return f"costs {cost} a year at a risk of {risk}"


def frontier_finding(run: Frontier) -> Iterator[str]:
    result = run.result
    own = next(s for s in result.strategies if s.name == result.baseline)
    baseline, saving = f"the baseline, {named(own.name)}", run.saving(own)
    if not run.can_rank_risk:
        yield run.too_few
    elif own.name in run.unranked:
        yield f"The frontier cannot be ranked against {baseline}."
    elif own.saving is None:
        yield f"No point of the frontier has as low an estimate of risk as {baseline}."
    elif saving > 0 or (saving and own.breaks):  # or else the line between two points is to blame
        gap = f"{run.yearly(saving, own.cost)} {'less' if saving > 0 else 'more'}"
        yield f"At the same risk, the frontier costs {gap} than {baseline}."
    else:
        yield f"At the same risk, the search found nothing clearly cheaper than {baseline}."
    yield from _reservations(result)
    text = f"Risk here is the {run.risk}. The baseline {run.figures(own)}."
    if own.breaks:
        text += f" It breaks the limit on {broken(own)}, which the points must meet."
    point = next((p for p in result.points if p.name == own.point and p.cost < own.cost), None)
    if saving > 0 and (match := (result.matches or {}).get(own.name)):
        text += f" The point searched at that risk, {named(match.name)}, {run.figures(match)}."
    elif saving > 0 and point:
        text += f" The cheapest point with no more risk, {named(point.name)}, {run.figures(point)}."
    yield text
    safest, cheapest = result.points[0], result.points[-1]
    if safest is cheapest:
        yield f"The frontier has one point, which {run.figures(safest)}."
    else:
        # A result of release 0.1.0 has no paired error.
        gap_in_risk = result.risk_range or cheapest.risk - safest.risk
        error = result.risk_range_se or safest.risk_se + cheapest.risk_se
        apart = is_real(gap_in_risk, error, run.margin, cheapest.risk)
        yield (
            f"The safest point {run.figures(safest)}, and the cheapest {run.figures(cheapest)}."
            + " This run cannot tell that gap in risk from Monte Carlo error." * (not apart)
        )
    others = [s for s in result.strategies if s is not own and run.saving(s) > 0]
    if others := sorted(others, key=run.saving, reverse=True):
        savings = (f"{named(s.name)} by {amount(run.saving(s), run.money)}" for s in others[:3])
        yield f"At equal risk, the frontier undercuts {listed(savings)} a year."


def _reservations(result: FrontierResult) -> Iterator[str]:
    yield from caveat_sentences(result)
    for field, names in (result.unlike or {}).items():
        yield (
            f"The points take the baseline's {field.replace('_', ' ')}, unlike "
            f"{listed(map(named, names), 3)}, so the gap there is not from borrowing alone."
        )
    if piled := result.piled_into:
        yield (
            f"Some points borrow mostly by {listed(map(named, piled), 3)}, which the market is "
            "taken to absorb at any size. A real one may charge more."
        )


def broken(own: PlacedStrategy) -> str:
    return listed(
        INDICATORS[name].heading.lower() if name in INDICATORS else name for name in own.breaks
    )
