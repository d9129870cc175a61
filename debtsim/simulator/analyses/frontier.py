"""The cheapest strategy at each level of risk.

Points are searched on paths of their own, and then valued on the request's. So luck in the search
is not reported as a saving, and a run of a point's strategy gives exactly its cost and risk.
"""

import itertools
from collections.abc import Callable, Iterator, Sequence
from functools import partial

import numpy as np
from pydantic import BaseModel

from debtsim.simulator.advice import foresight_warnings
from debtsim.simulator.analyses.analysis import Analysis
from debtsim.simulator.analyses.checks import check_measure, rivals_unused
from debtsim.simulator.analyses.frontier_result import (
    FrontierPoint,
    FrontierResult,
    PlacedStrategy,
    Valued,
)
from debtsim.simulator.analyses.gauge import Gauge
from debtsim.simulator.analyses.indicators import NAMES, Bounds, read_indicators
from debtsim.simulator.analyses.search import TOLERANCE, USUAL_PATHS, Aim, Search, Solution
from debtsim.simulator.analyses.space import Space
from debtsim.simulator.control import Runner
from debtsim.simulator.economy.commodities import rival_price_warnings
from debtsim.simulator.engine import warnings_of
from debtsim.simulator.errors import InputError
from debtsim.simulator.grid import by_year
from debtsim.simulator.ledger.issuance import issuance_weights, weight_per_issue
from debtsim.simulator.measures.estimate import Estimate
from debtsim.simulator.passes import Booked, Workload
from debtsim.simulator.request import SimulationRequest, Strategy
from debtsim.simulator.request.analyses import FrontierOptions
from debtsim.simulator.result import heading_of

# Cost rises steeply toward the safest point, so the levels of risk lie closer together there.
_SPACING = 1.5
_CORRECTIONS = 4
_MARGIN = 1e-5  # of scaled slack, which allows for the rounding of weights
_ROUNDING = 1e-10  # two risks closer than this share of them are equal
_ITERATIONS = 25  # of a usual search for one point


class _Found(BaseModel):
    """A strategy on the request's paths, with the parts of its errors."""

    strategy: Strategy
    figures: Valued
    cost_parts: list[float]
    risk_parts: list[float]
    risk_grain: float
    risk_near: list[float]
    slack: list[list[float]]
    converged: bool = True

    @property
    def cost(self) -> Estimate:
        return Estimate(self.figures.cost, np.array(self.cost_parts))

    @property
    def risk(self) -> Estimate:
        parts, near = np.array(self.risk_parts), np.array(self.risk_near)
        return Estimate(self.figures.risk, parts, self.risk_grain, near)


class FrontierPart(BaseModel):
    points: dict[int, _Found]
    own: list[_Found]
    warnings: list[str]


class Frontier(Analysis[FrontierPart, FrontierResult]):
    """A task is a point. Each part finds both ends for itself, and so the same levels of risk."""

    part = FrontierPart

    def __init__(self, request: SimulationRequest) -> None:
        super().__init__(request)
        self.options = options = request.frontier or FrontierOptions()
        if options.worst_over_models and not request.models:
            raise InputError("models", "required by frontier.worst_over_models")
        if "deficit_to_gdp" in options.tilts and request.gdp is None:
            raise InputError("gdp", "required by a tilt on deficit_to_gdp")
        self._models = request.model_names[: None if options.worst_over_models else 1]
        for name in self._models:
            check_measure(options.risk, request.under(name), "frontier.risk")
        self._space, self._bounds = Space(request, options), Bounds(request, options.constraints)
        self.tasks = options.points
        searched = (options.search_paths or min(request.paths, USUAL_PATHS)) / request.paths
        passes = self.tasks * (1 + _ITERATIONS * (self._space.size + 2) * searched)
        self.effort = len(self._models) * (passes + len(request.strategies))

    def work(self, tasks: Sequence[int], runner: Runner, workload: Workload) -> FrontierPart:
        request, space = self.request, self._space
        own = request.strategies if 0 in tasks else []
        search = Search(request, self.options, space, self._bounds, runner, workload)
        valued = request.model_copy(update={"strategies": [*own, space.watching()]})
        gauges = [
            Gauge(valued.under(name), self.options.risk, workload, full=not i, repeated=True)
            for i, name in enumerate(self._models)
        ]
        value, share = partial(self._value, gauges, runner), 1 / (len(tasks) + 3)
        safest, cheapest = search.ends()
        runner.advance(2 * share)
        points = {}
        for task in tasks:
            along = (task / (self.tasks - 1)) ** _SPACING
            level = safest.risk + along * (cheapest.risk - safest.risk)
            if along in (0, 1):
                found = cheapest if along else safest
            elif cheapest.risk - safest.risk > 1e-4:
                found = search.best(
                    safest.point + along * (cheapest.point - safest.point), Aim(1, 0, level)
                )
            else:
                continue
            points[task] = self._held(search, found, value)
            runner.advance(share)
        economy = gauges[0].passes.economy
        return FrontierPart(points=points, own=value(own), warnings=warnings_of(request, economy))

    def _held(
        self, search: Search, found: Solution, value: Callable[[Sequence[Strategy]], list[_Found]]
    ) -> _Found:
        """Indicators differ a little between sets of paths; a bound is moved by what is seen."""
        bounds = self._bounds
        half_widths = np.array([bound.width / bound.scale / 2 for bound in bounds.all])
        margin = np.minimum(_MARGIN, half_widths)[:, None]
        for attempt in range(_CORRECTIONS + 1):
            [point] = value([self._space.rounded(found.point)])
            if not self._broken(point) or attempt == _CORRECTIONS:
                break
            gap = found.slack.reshape(len(margin), -1) - np.array(point.slack)
            found = search.solve(found.point, found.aim, (gap + margin).ravel())
        point.converged = found.converged
        return point

    def _broken(self, found: _Found) -> list[str]:
        """Where min is max, a bound cannot be met more nearly than weights are rounded."""
        broken = [
            bound.name
            for bound, slack in zip(self._bounds.all, found.slack, strict=True)
            if min(slack) < (-10 * TOLERANCE if bound.width < _MARGIN * bound.scale else -1e-12)
        ]
        return list(dict.fromkeys(broken))

    def _value(
        self, gauges: list[Gauge], runner: Runner, strategies: Sequence[Strategy]
    ) -> list[_Found]:
        if not strategies:
            return []
        own, *rivals = gauges

        def risk(gauge: Gauge, booked: Booked) -> tuple[Estimate, float]:
            estimate = gauge.read(booked)
            return estimate.pooled(), estimate.error

        others = [g.passes.run(runner, strategies, partial(risk, g), 0.0) for g in rivals]
        places = {id(strategy): i for i, strategy in enumerate(strategies)}

        def read(booked: Booked) -> _Found:
            cost, indicators = own.cost(booked), read_indicators(own.request, booked)
            risks = [risk(own, booked), *(other[places[id(booked.strategy)]] for other in others)]
            worst, error = max(risks, key=lambda each: each[0].value)
            by_model = {name: x.value for name, (x, _) in zip(self._models, risks, strict=True)}
            last = np.ma.masked_invalid(indicators[:, -1]).tolist()
            figures = Valued(
                name=booked.strategy.name,
                cost=cost.value,
                cost_se=cost.error,
                risk=worst.value,
                risk_se=error,
                risk_by_model=by_model if rivals else None,
                indicators=dict(zip(NAMES, last, strict=True)),
            )
            return _Found(
                strategy=booked.strategy,
                figures=figures,
                cost_parts=cost.pooled().parts.tolist(),
                risk_parts=worst.parts.tolist(),
                risk_grain=worst.grain,
                risk_near=worst.near.tolist(),
                slack=self._bounds.slack(indicators).tolist(),
            )

        return own.passes.run(runner, strategies, read, 0.0)

    def join(self, parts: Sequence[FrontierPart]) -> FrontierResult:
        by_task = {task: point for part in parts for task, point in part.points.items()}
        found = [by_task[task] for task in sorted(by_task)]
        allowed = [point for point in found if not self._broken(point)]
        if not allowed:
            raise InputError(
                "frontier.constraints",
                f"{', '.join(self._broken(found[0]))} can only just hold on the search's paths, "
                "and not on the request's; loosen the constraints a little",
            )
        points = _undominated(allowed)
        taken = {strategy.name for strategy in self.request.strategies}
        names = (name for n in itertools.count(1) if (name := f"frontier {n}") not in taken)
        for point, name in zip(points, names, strict=False):
            point.strategy.name = point.figures.name = name
        return FrontierResult(
            **heading_of(self.request),
            options=self.options,
            points=[FrontierPoint(**dict(p.figures), strategy=p.strategy) for p in points],
            strategies=[self._placed(own, points) for own in parts[0].own],
            warnings=[*parts[0].warnings, *self._warnings(points, len(found) - len(allowed))],
        )

    def _placed(self, own: _Found, points: list[_Found]) -> PlacedStrategy:
        risks = [point.figures.risk for point in points]
        place = int(np.searchsorted(risks, _at_most(own), side="right")) - 1
        saved = saving(own, points[place : place + 2]) if place >= 0 else None
        return PlacedStrategy(
            **dict(own.figures),
            saving=saved and saved.value,
            saving_se=saved and saved.error,
            point=points[place].figures.name if saved else None,
            breaks=[*self._weights_broken(own.strategy), *self._broken(own)],
        )

    def _weights_broken(self, strategy: Strategy) -> list[str]:
        """Its weights are put in the frontier's terms. Auction sizes have no such weights."""
        if strategy.rule == "auction_sizes":
            return []
        request, per_year = self.request, self.request.steps_per_year
        [issued] = issuance_weights(
            request.instruments, [strategy], per_year, request.horizon_years
        )
        weights = issued * weight_per_issue(request.instruments, [self._space.watching()], per_year)
        return self._space.broken_by(weights / weights.sum(axis=1, keepdims=True))

    def _warnings(self, points: list[_Found], broken: int) -> Iterator[str]:
        request, options = self.request, self.options
        if not options.worst_over_models:
            yield from rivals_unused(request, " See frontier.worst_over_models.")
        else:
            yield from rival_price_warnings(request)
        yield from self._unlike_the_points()
        yield from foresight_warnings(request, options.tilts, "frontier.tilts")
        weight, name = max(self._unlimited_weights(points), default=(0.0, ""))
        if weight > max(0.6, 1.5 / len(request.instruments)):
            yield (
                f"frontier: a point puts {weight:.0%} in {name!r}, which the market is taken to "
                "absorb at any size. Give instruments a price_impact or a cap, or bound their "
                "weights, before taking the points as advice."
            )
        if broken:
            yield f"frontier: {broken} points broke a constraint on the request's paths; left out."
        if rough := [point.figures.name for point in points if not point.converged]:
            yield (
                f"frontier: the search for {', '.join(rough)} stopped before it settled. Their "
                "figures are right, but a slightly better strategy may exist."
            )
        if len(points) == 1:
            yield "frontier: one strategy is both the cheapest and the safest, so it has one point."

    def _unlike_the_points(self) -> Iterator[str]:
        request, baseline = self.request, self.request.baseline_strategy
        policies: dict[str, Callable[[Strategy], object]] = {
            "hedges": request.hedges_of,
            "cash_buffer": lambda s: by_year(
                s.cash_buffer or [0.0], request.horizon_years
            ).tolist(),
        }
        for field, policy in policies.items():
            if names := [repr(s.name) for s in request.strategies if policy(s) != policy(baseline)]:
                more = f" and {len(names) - 5:,} more" * (len(names) > 5)
                yield (
                    f"frontier: the points take the {field} of the baseline, {baseline.name!r}, "
                    f"unlike {', '.join(names[:5])}{more}. A gap from the frontier is then not "
                    "from borrowing alone; to see that, make such a strategy the baseline."
                )

    def _unlimited_weights(self, points: list[_Found]) -> Iterator[tuple[float, str]]:
        for each, high in zip(self.request.instruments, self._space.high, strict=True):
            if high == 1 and not (each.price_impact or each.cap):
                for point in points:
                    yield point.strategy.yearly_weights(1).get(each.name, [0.0])[0], each.name


def _at_most(found: _Found) -> float:
    """The highest risk that is no more than its own, but for rounding."""
    return found.figures.risk + _ROUNDING * abs(found.figures.risk)


def _undominated(found: list[_Found]) -> list[_Found]:
    """By rising risk, and so by falling cost."""
    kept: list[_Found] = []
    for point in sorted(found, key=lambda p: (p.figures.risk, p.figures.cost)):
        if not kept or point.figures.cost < kept[-1].figures.cost - 1e-7 * abs(point.figures.cost):
            if kept and point.figures.risk <= _at_most(kept[-1]):
                kept.pop()
            kept.append(point)
    return kept


def saving(own: _Found, around: list[_Found]) -> Estimate:
    """Against the line between two points, whose error includes that of where `own` lies on it."""
    if len(around) == 1:
        return own.cost - around[0].cost
    first, second = around
    run, rise = second.risk - first.risk, second.cost - first.cost
    along = float((own.risk.value - first.risk.value) / run.value)
    off_line = own.risk - (first.risk + run * along)
    return own.cost - (first.cost + rise * along) - off_line * float(rise.value / run.value)
