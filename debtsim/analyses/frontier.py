"""The cheapest strategy at each level of risk.

Points are searched on paths of their own, and then valued on the request's. So luck in the search
is not reported as a saving, and a run of a point's strategy gives exactly its cost and risk.
"""

import itertools
import math
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
from pydantic import BaseModel

from debtsim.analyses import frontier_advice as advice
from debtsim.analyses.analysis import Analysis
from debtsim.analyses.checks import check_measure
from debtsim.analyses.evaluation import Evaluator, model_evaluators
from debtsim.analyses.frontier_result import (
    FrontierPoint,
    FrontierResult,
    PlacedStrategy,
    Valued,
)
from debtsim.analyses.indicators import NAMES, Bounds, read_indicators
from debtsim.analyses.saving import sag, saving
from debtsim.analyses.search import SAME_RISK, TOLERANCE, USUAL_PATHS, Search, Solution
from debtsim.analyses.space import Space
from debtsim.simulator.caveats import late_operations
from debtsim.simulator.control import Runner
from debtsim.simulator.engine import warnings_of
from debtsim.simulator.errors import InputError
from debtsim.simulator.ledger.issuance import issuance_weights, weight_per_issue
from debtsim.simulator.measures.estimate import Estimate
from debtsim.simulator.measures.paths import Paths
from debtsim.simulator.monte_carlo import Workload
from debtsim.simulator.notices import Notice, notice
from debtsim.simulator.request import SimulationRequest, Strategy
from debtsim.simulator.request.analyses import FrontierOptions
from debtsim.simulator.result import heading_of

# Cost rises steeply toward the safest point, so the levels of risk lie closer together there.
_SPACING = 1.5
_CORRECTIONS = 4
_MARGIN = 1e-5  # of scaled slack, which allows for the rounding of weights
_ROUNDING = 1e-10  # two risks closer than this share of them are equal
_ITERATIONS = 25  # of a usual search for one point
# The line between two points lies above the frontier, and so understates a saving. This many of the
# request's strategies have a point searched at their own risk, as many as a report draws.
_MATCHED = 7


class Candidate(BaseModel):
    """A strategy on the request's paths, with the parts of its errors."""

    strategy: Strategy
    figures: Valued
    cost_parts: list[float]
    smoothed_risk: float
    risk_parts: list[float]
    slack: list[list[float]]
    converged: bool = True

    @property
    def cost(self) -> Estimate:
        return Estimate(self.figures.cost, np.array(self.cost_parts))

    @property
    def risk(self) -> Estimate:
        """Smoothed, which `figures.risk` is not."""
        return Estimate(self.smoothed_risk, np.array(self.risk_parts))

    def shown(self) -> FrontierPoint:
        return FrontierPoint(**dict(self.figures), strategy=self.strategy)


class FrontierPart(BaseModel):
    points: dict[int, Candidate]
    own: list[Candidate]
    matches: dict[str, Candidate]
    notices: list[Notice]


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
        ordered = sorted(request.strategies, key=lambda s: s is not request.baseline_strategy)
        self._matched = [s for s in ordered[:_MATCHED] if not late_operations(request, s)]
        searches = self.tasks + len(self._matched)
        passes = searches * (1 + _ITERATIONS * (self._space.size + 2) * searched)
        self.effort = len(self._models) * (passes + len(request.strategies))

    def work(self, tasks: Sequence[int], runner: Runner, workload: Workload) -> FrontierPart:
        request, space = self.request, self._space
        own = request.strategies if 0 in tasks else []
        search = Search(request, self.options, space, self._bounds, self._matched, runner, workload)
        valued = request.model_copy(update={"strategies": [*own, space.watching()]})
        evaluators = model_evaluators(valued, self.options, workload, full=True)
        safest, cheapest = search.ends()
        value, span = partial(self._value, evaluators, runner), cheapest.risk - safest.risk
        levels = search.levels(self._matched if own else [])
        share = 1 / (len(tasks) + len(levels) + 3)
        runner.advance(2 * share)

        def point_at(along: float) -> Candidate | None:
            found = {0.0: safest, 1.0: cheapest}.get(along)
            if 0 < along < 1 and span > SAME_RISK:
                found = search.between(safest, cheapest, along)
            runner.advance(share)
            return found and self._held(search, found, value)

        points = {task: point_at((task / (self.tasks - 1)) ** _SPACING) for task in tasks}
        matches = {
            strategy.name: point_at((level - safest.risk) / span)
            for strategy, level in zip(self._matched, levels, strict=False)
            if safest.risk < level < cheapest.risk
        }
        return FrontierPart(
            points={task: point for task, point in points.items() if point},
            matches={name: match for name, match in matches.items() if match},
            own=value(own),
            notices=warnings_of(request, evaluators[0].monte_carlo.economy),
        )

    def _held(
        self,
        search: Search,
        found: Solution,
        value: Callable[[Sequence[Strategy]], list[Candidate]],
    ) -> Candidate:
        """Indicators differ a little between sets of paths; a bound is moved by what is seen."""
        bounds = self._bounds
        half_widths = np.array([bound.width / bound.scale / 2 for bound in bounds.all])
        margin = np.minimum(_MARGIN, half_widths)[:, None]
        for attempt in range(_CORRECTIONS + 1):
            [point] = value([self._space.rounded(found.point)])
            if not self._broken(point) or attempt == _CORRECTIONS:
                break
            gap = found.slack.reshape(len(margin), -1) - np.array(point.slack)
            before, found = found, search.solve(found.point, found.goal, (gap + margin).ravel())
            if np.array_equal(found.point, before.point):
                break
        point.converged = found.converged
        return point

    def _broken(self, found: Candidate) -> list[str]:
        """Where min is max, a bound cannot be met more nearly than weights are rounded."""
        broken = [
            bound.name
            for bound, slack in zip(self._bounds.all, found.slack, strict=True)
            if min(slack) < (-10 * TOLERANCE if bound.width < _MARGIN * bound.scale else -1e-12)
        ]
        return list(dict.fromkeys(broken))

    def _value(
        self, evaluators: list[Evaluator], runner: Runner, strategies: Sequence[Strategy]
    ) -> list[Candidate]:
        if not strategies:
            return []
        own, *rivals = evaluators

        def risk(evaluator: Evaluator, paths: Paths) -> tuple[float, float, Estimate]:
            estimate = evaluator.risk(paths)
            return estimate.value, estimate.error, evaluator.smoothed_risk(paths).pooled()

        others = [g.monte_carlo.run(runner, strategies, partial(risk, g), 0.0) for g in rivals]
        places = {id(strategy): i for i, strategy in enumerate(strategies)}

        def read(paths: Paths) -> Candidate:
            cost, indicators = own.cost(paths), read_indicators(paths)
            risks = [risk(own, paths), *(other[places[id(paths.strategy)]] for other in others)]
            worst, error, _ = max(risks, key=lambda each: each[0])
            smoothed = max((each[2] for each in risks), key=lambda each: each.value)
            by_model = {name: each[0] for name, each in zip(self._models, risks, strict=True)}
            last = np.ma.masked_invalid(indicators[:, -1]).tolist()
            figures = Valued(
                name=paths.strategy.name,
                cost=cost.value,
                cost_se=cost.error,
                risk=worst,
                risk_se=error,
                risk_by_model=by_model if rivals else None,
                indicators=dict(zip(NAMES, last, strict=True)),
            )
            return Candidate(
                strategy=paths.strategy,
                figures=figures,
                cost_parts=cost.pooled().parts.tolist(),
                smoothed_risk=smoothed.value,
                risk_parts=smoothed.parts.tolist(),
                slack=self._bounds.slack(indicators).tolist(),
            )

        return own.monte_carlo.run(runner, strategies, read, 0.0)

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
        points = _undominated(allowed, _risk)
        matches = {name: x for name, x in parts[0].matches.items() if not self._broken(x)}
        line = _undominated([*allowed, *matches.values()], _smoothed_risk)
        taken = {strategy.name for strategy in self.request.strategies}
        for word, group in (("frontier", points), ("match", matches.values())):
            names = (name for n in itertools.count(1) if (name := f"{word} {n}") not in taken)
            for point, name in zip(group, names, strict=False):
                point.strategy.name = point.figures.name = name
        request, strategies = self.request, [point.strategy for point in points]
        result = FrontierResult(
            **heading_of(request) | {"caveats": advice.caveats_beside(request, strategies)},
            options=self.options,
            points=[point.shown() for point in points],
            strategies=[self._placed(own, points, line) for own in parts[0].own],
            matches={name: match.shown() for name, match in matches.items()} or None,
            **(points[-1].risk - points[0].risk).fields("risk_range"),
            unlike=advice.unlike_the_points(request) or None,
            piled_into=advice.piled_into(request, self._space, strategies) or None,
            notices=parts[0].notices,
        )
        broken = list(filter(None, map(self._broken, found)))
        result.notices += advice.frontier_warnings(request, result)
        if request.model.kind == "file":
            result.notices.append(notice("searched_in_sample", "frontier"))
        result.notices += advice.too_few(self.tasks, len(found), broken, len(points))
        if rough := [point.figures.name for point in points if not point.converged]:
            result.notices.append(notice("search_not_converged", "frontier", points=rough))
        return result

    def _placed(
        self, own: Candidate, points: list[Candidate], line: list[Candidate]
    ) -> PlacedStrategy:
        saved, safer = None, []
        ranked = not late_operations(self.request, own.strategy)
        if ranked and _no_more(line[0].smoothed_risk, own.smoothed_risk):
            saved = saving(own, line)
            safer = [
                point.figures.name
                for point in points
                if all(_no_more(risk(point), risk(own)) for risk in (_risk, _smoothed_risk))
            ]
        return PlacedStrategy(
            **dict(own.figures),
            saving=saved and saved.value,
            saving_se=saved and math.hypot(saved.error, sag(own, line)),
            point=safer[-1] if safer else None,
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


def _risk(found: Candidate) -> float:
    return found.figures.risk


def _smoothed_risk(found: Candidate) -> float:
    return found.smoothed_risk


def _no_more(risk: float, other: float) -> bool:
    return risk <= other + _ROUNDING * abs(other)


def _undominated(found: list[Candidate], risk: Callable[[Candidate], float]) -> list[Candidate]:
    """By rising risk, and so by falling cost."""
    kept: list[Candidate] = []
    for point in sorted(found, key=lambda p: (risk(p), p.figures.cost)):
        if not kept or point.figures.cost < kept[-1].figures.cost - 1e-7 * abs(point.figures.cost):
            if kept and _no_more(risk(point), risk(kept[-1])):
                kept.pop()
            kept.append(point)
    return kept
