"""What the sections of a simulation's report share: its chosen strategies, and their fans."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property

from debtsim.reports.document import MOST_DRAWN, Band, Column, Lines, Trace
from debtsim.reports.evidence import Estimate, Ranking
from debtsim.reports.kinds.caveats import unranked
from debtsim.reports.kinds.frame import Frame
from debtsim.simulator.errors import InputError
from debtsim.simulator.request.fields import suggest
from debtsim.simulator.result import Average, Fan, RankedFigure, SimulationResult, StrategyResult

_DRAWN_OF_MANY = 6
FAN_NOTE = "The thick line is the mean. Half of the paths are in the inner band, 90% in the outer."


def cost_of(strategy: StrategyResult) -> float:
    return strategy.horizon.mean_yearly_charges


def risk_of(strategy: StrategyResult) -> float:
    return strategy.debt_charges.cost_at_risk[-1]


def varies(fan: Fan) -> bool:
    edges = zip(fan.quantiles["p05"], fan.quantiles["p95"], fan.mean, fan.mean_se, strict=True)
    return any(max(high - low, error) > 1e-9 * abs(mean) for low, high, mean, error in edges)


def bands(quantiles: dict[str, list[float]]) -> list[Band]:
    def edge(level: int) -> Trace:
        return Trace(f"{level}th percentile", quantiles[f"p{level:02}"])

    return [Band("90% of paths", edge(5), edge(95)), Band("Half of paths", edge(25), edge(75))]


def on_one_scale(panels: Sequence[Lines]) -> list[Lines]:
    traces = [t for p in panels for t in (*p.traces, *(e for b in p.bands for e in b[1:]))]
    values = [value for trace in traces for value in trace.values if value is not None]
    return [replace(panel, limits=(min(values), max(values))) for panel in panels]


class Run(Frame):
    def __init__(self, result: SimulationResult, chosen: Sequence[str] = ()) -> None:
        super().__init__(result, max(abs(cost_of(strategy)) for strategy in result.strategies))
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
        self.is_random = any(varies(strategy.debt_charges) for strategy in result.strategies)

    def ranking(
        self, figure: RankedFigure, of: Callable[[StrategyResult], tuple[float, float]]
    ) -> Ranking:
        """`of` gives a strategy's figure and its error."""
        estimates = [Estimate(s.name, *of(s)) for s in self.ranked]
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
