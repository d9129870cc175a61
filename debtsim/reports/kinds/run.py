"""What the sections of a simulation's report share: its chosen strategies, and their fans."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property

from debtsim.reports.charts import bands, chart_of, on_one_scale
from debtsim.reports.document import MOST_DRAWN, Chart, Column, Lines, Table, Trace
from debtsim.reports.evidence import Estimate, Ranking
from debtsim.reports.kinds.caveats import unranked
from debtsim.reports.kinds.frame import Frame
from debtsim.reports.tables import Entry, table_of
from debtsim.simulator.errors import InputError
from debtsim.simulator.request import SimulationRequest
from debtsim.simulator.request.fields import suggest
from debtsim.simulator.result import Average, Fan, RankedFigure, SimulationResult, StrategyResult

_DRAWN_OF_MANY = 6
FAN_NOTE = "The thick line is the mean. Half of the paths are in the inner band, 90% in the outer."


def cost_of(strategy: StrategyResult) -> float:
    return strategy.horizon.mean_yearly_charges


def risk_of(strategy: StrategyResult) -> float:
    return strategy.debt_charges.cost_at_risk[-1]


def measured(figure: RankedFigure, strategy: StrategyResult) -> Estimate:
    """Cost is the difference from the baseline, whose error is the paired one."""
    own, charges = strategy.horizon, strategy.debt_charges
    interest, budget = strategy.interest or charges, strategy.budget
    match figure:
        case "cost":
            pair = own.difference_from_baseline, own.difference_from_baseline_se
        case "interest":
            pair = own.mean_yearly_interest or 0.0, own.mean_yearly_interest_se or 0.0
        case "cost_at_risk":
            pair = charges.cost_at_risk[-1], charges.cost_at_risk_se[-1]
        case "interest_at_risk":
            pair = interest.cost_at_risk[-1], interest.cost_at_risk_se[-1]
        case "conditional_cost_volatility":
            pair = own.conditional_cost_volatility or 0.0, own.conditional_cost_volatility_se or 0.0
        case "deficit_at_risk":
            assert budget is not None
            pair = -budget.budget_at_risk[-1], budget.budget_at_risk_se[-1]
    return Estimate(strategy.name, *pair)


def varies(fan: Fan) -> bool:
    edges = zip(fan.quantiles["p05"], fan.quantiles["p95"], fan.mean, fan.mean_se, strict=True)
    return any(max(high - low, error) > 1e-9 * abs(mean) for low, high, mean, error in edges)


class Run(Frame):
    def __init__(
        self,
        result: SimulationResult,
        request: SimulationRequest | None = None,
        chosen: Sequence[str] = (),
    ) -> None:
        super().__init__(result, max(abs(cost_of(s)) for s in result.strategies), request)
        self.result = result
        self.by_name = {strategy.name: strategy for strategy in result.strategies}
        for name in chosen:
            if name not in self.by_name:
                hint = suggest(name, self.by_name)
                raise InputError("strategy", f"this run has no strategy {name[:60]!r}; {hint}")
        self.baseline = self.by_name[result.baseline]
        self.ranked = [s for s in result.strategies if s.name not in unranked(result)]
        self.is_several = len(self.ranked) > 1
        self.is_many = len(result.strategies) > MOST_DRAWN
        self.drawn = [self.by_name[name] for name in dict.fromkeys(chosen or self._notable())]
        # The rows that a page has room for in its lesser tables.
        self.few = len(self.drawn) if len(result.strategies) > 15 else 15
        self.has_surprise = self.baseline.horizon.conditional_cost_volatility is not None
        self.is_random = any(varies(strategy.debt_charges) for strategy in result.strategies)

    def ranking(self, figure: RankedFigure) -> Ranking:
        estimates = [measured(figure, s) for s in self.ranked]
        return Ranking(estimates, self.result.replicates, self.size, self.result.gaps_in(figure))

    def colour(self, strategy: StrategyResult) -> int:
        """Among few strategies, each keeps its colour whichever are drawn."""
        among = self.drawn if self.is_many else self.result.strategies
        return [each.name for each in among].index(strategy.name)

    @cached_property
    def listed(self) -> list[StrategyResult]:
        """The order of tables: the request's, or among many, those drawn and then the cheapest."""
        if not self.is_many:
            return self.result.strategies
        names = [s.name for s in (*self.drawn, *sorted(self.result.strategies, key=cost_of))]
        return [self.by_name[name] for name in dict.fromkeys(names)]

    def fan(self, title: str, fan: Average, y: Column, colour: int = 0, first: int = 0) -> Lines:
        mean, edges = Trace("Mean", fan.mean[first:], colour), []
        if isinstance(fan, Fan) and varies(fan):
            edges = bands({level: values[first:] for level, values in fan.quantiles.items()})
        return Lines(self.year_axis, self.ends[first:], y, [mean], edges, title)

    def fans(
        self,
        name: str,
        title: str,
        y: Column,
        of: Callable[[StrategyResult], Average | None],
        first: int = 0,
    ) -> Iterator[Chart]:
        """A panel for each strategy drawn that has the series, unless there is but one year."""
        panels = [
            self.fan(s.name, fan, y, self.colour(s), first) for s in self.drawn if (fan := of(s))
        ]
        note = [FAN_NOTE] * any(panel.bands for panel in panels)
        note += ["The panels share one scale."] * (len(panels) > 1)
        note += ["The short first year is left out."] * first
        if panels and len(self.ends) - first > 1:
            yield chart_of(name, title, on_one_scale(panels), " ".join(note))

    def estimate(self, heading: str, value: float | None, error: float | None) -> Entry:
        """An amount, with no error if every path is the same."""
        return Entry(heading, value, self.money, error if self.is_random else None)

    def by_strategy(
        self,
        title: str,
        row: Callable[[StrategyResult], Iterable[Entry]],
        note: str = "",
        most: int = 0,
        is_detail: bool = False,
    ) -> Table:
        """Without the strategies whose rows are empty."""
        rows = ([Entry("Strategy", s.name), *own] for s in self.listed if (own := [*row(s)]))
        return table_of(title, rows, note, most or self.few, is_detail)

    def by_year(self, title: str, row: Callable[[int], Iterable[Entry]], note: str = "") -> Table:
        years = enumerate(self.result.years)
        return table_of(title, ([Entry("Year to", year.end), *row(y)] for y, year in years), note)

    def _notable(self) -> list[str]:
        everyone = self.result.strategies
        if not self.is_many:
            return [strategy.name for strategy in everyone]
        efficient: list[StrategyResult] = []
        for strategy in sorted(everyone, key=cost_of):
            if not efficient or risk_of(strategy) < risk_of(efficient[-1]):
                efficient.append(strategy)
        steadiest = min(everyone, key=lambda s: s.horizon.conditional_cost_volatility or 0)
        ends = [self.baseline, efficient[0], efficient[-1], steadiest, max(everyone, key=cost_of)]
        between = [efficient[len(efficient) * i // 3] for i in (1, 2)]
        return list(dict.fromkeys(s.name for s in (*ends, *between)))[:_DRAWN_OF_MANY]
