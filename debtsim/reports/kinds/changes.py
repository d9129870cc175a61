"""What the reports of sweeps and stress tests share: cost and risk, and changes in them."""

from debtsim.analyses.results import Changed, StressResult, SweepResult
from debtsim.reports.document import Cell, Column, Scale, Table, with_error
from debtsim.reports.kinds.caveats import unranked
from debtsim.reports.kinds.frame import Frame

CHANGES_NOTE = (
    "A change is taken path by path, on the same draws, so it is usually known better than either "
    "of the figures that it lies between."
)
_FIGURES = {
    "cost": "Cost",
    "risk": "Risk",
    "cost_change": "Change in cost",
    "risk_change": "Change in risk",
}


class Changes(Frame):
    def __init__(self, result: SweepResult | StressResult) -> None:
        self.strategies = strategies = result.strategies
        super().__init__(result, max(abs(each.cost) for each in strategies))
        self.risk, self.risks = self.measure(result.risk, [each.risk for each in strategies])
        names = [each.name for each in strategies]
        self.place, self.drawn = names.index(result.baseline), self.first_few(names, 6)
        self.names = [names[i] for i in self.drawn]
        self.ranked = [name for name in names if name not in unranked(result)]

    def scale(self, figure: str) -> Scale:
        return self.money if figure.startswith("cost") else self.risks

    def standing(self, title: str) -> Table:
        return Table(
            title,
            self.columns()[:5],
            [[s.name, s.cost, s.cost_se, s.risk, s.risk_se] for s in self.strategies],
            f"Cost is mean yearly charges, and risk the {self.risk}. Each is followed by its Monte "
            "Carlo standard error.",
            most_on_page=15,
        )

    def columns(self) -> list[Column]:
        pairs = (with_error(heading, self.scale(name)) for name, heading in _FIGURES.items())
        return [Column("Strategy"), *(column for pair in pairs for column in pair)]

    def cells(self, each: Changed) -> list[Cell]:
        return [each.name, *(getattr(each, name + end) for name in _FIGURES for end in ("", "_se"))]
