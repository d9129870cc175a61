"""What the reports of sweeps and stress tests share: cost and risk, and changes in them."""

from typing import Literal

from debtsim.analyses.results import Changed, CostAndRisk, StressResult, SweepResult
from debtsim.reports.document import Scale, Table
from debtsim.reports.evidence import Estimate
from debtsim.reports.kinds.caveats import unranked
from debtsim.reports.kinds.frame import Frame
from debtsim.reports.tables import Entry, Row, table_of
from debtsim.simulator.request import SimulationRequest

CHANGES_NOTE = (
    "A change is taken path by path, on the same draws, so it is usually known better than either "
    "of the figures that it lies between."
)
Figure = Literal["cost", "risk"]
FIGURES: tuple[Figure, ...] = ("cost", "risk")


def change_in(figure: Figure, own: Changed) -> Estimate:
    if figure == "cost":
        return Estimate(own.name, own.cost_change, own.cost_change_se)
    return Estimate(own.name, own.risk_change, own.risk_change_se)


class Changes(Frame):
    def __init__(
        self, result: SweepResult | StressResult, request: SimulationRequest | None
    ) -> None:
        self.strategies = strategies = result.strategies
        super().__init__(result, max(abs(each.cost) for each in strategies), request)
        self.risk, self.risks = self.measure(result.risk, [each.risk for each in strategies])
        names = [each.name for each in strategies]
        self.place, self.drawn = names.index(result.baseline), self.first_few(names, 6)
        self.names = [names[i] for i in self.drawn]
        self.ranked = [name for name in names if name not in unranked(result)]

    def scale(self, figure: Figure) -> Scale:
        return self.money if figure == "cost" else self.risks

    def words(self, figure: Figure) -> str:
        return "mean yearly charges" if figure == "cost" else self.risk

    def standing(self, title: str) -> Table:
        note = f"Cost is mean yearly charges, and risk the {self.risk}."
        return table_of(title, map(self._levels, self.strategies), note, most=15)

    def _levels(self, own: CostAndRisk) -> Row:
        cost = Entry("Cost", own.cost, self.money, own.cost_se)
        return [Entry("Strategy", own.name), cost, Entry("Risk", own.risk, self.risks, own.risk_se)]

    def row(self, own: Changed) -> Row:
        changes = (self.change(f"Change in {figure}", own, figure) for figure in FIGURES)
        return [*self._levels(own), *changes]

    def change(self, heading: str, own: Changed, figure: Figure) -> Entry:
        _, value, error = change_in(figure, own)
        return Entry(heading, value, self.scale(figure), error)
