"""Named shocks on the request's paths, and the smallest shocks that break stated limits."""

from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager
from dataclasses import replace
from functools import partial

import numpy as np
from pydantic import BaseModel

from debtsim.analyses.analysis import Analysis
from debtsim.analyses.checks import check_few_strategies, check_measure, rivals_unused
from debtsim.analyses.evaluation import CostRisk, Evaluate, Evaluator, evaluate
from debtsim.analyses.left_still import left_still, sample_of
from debtsim.analyses.results import (
    Breach,
    ReverseResult,
    ScenarioResult,
    Stressed,
    StressResult,
    Unshocked,
)
from debtsim.analyses.roots import crossing
from debtsim.analyses.standard_shocks import standard_scenarios
from debtsim.analyses.worst_paths import drivers
from debtsim.simulator import limits
from debtsim.simulator.advice import shock_warnings
from debtsim.simulator.control import Runner
from debtsim.simulator.engine import warnings_of
from debtsim.simulator.errors import InputError, restated
from debtsim.simulator.measures.estimate import Estimate
from debtsim.simulator.measures.paths import Paths
from debtsim.simulator.monte_carlo import Workload
from debtsim.simulator.notices import Notice, notice
from debtsim.simulator.request import SimulationRequest, Strategy
from debtsim.simulator.request.analyses import ReverseStress, StressOptions
from debtsim.simulator.request.explain import dotted
from debtsim.simulator.request.fields import FieldError
from debtsim.simulator.request.shock_checks import check_shocks
from debtsim.simulator.request.stress import AnyShock
from debtsim.simulator.result import heading_of

# A measure need not rise steadily with the size, so the first breach is sought on this many steps.
_SCAN = 8


def _blaming(field: str) -> AbstractContextManager[None]:
    """The ledger knows a scenario's shocks only as the request's."""
    return restated(lambda where, message: (field if where == "shocks" else where, message))


def _is_rounding(change: float, figure: float) -> bool:
    return abs(change) <= 1e-12 * abs(figure)


class StressPart(BaseModel):
    strategies: list[Unshocked]
    scenarios: dict[int, ScenarioResult]
    reverse: dict[int, ReverseResult]
    notices: list[Notice]


class StressTest(Analysis[StressPart, StressResult]):
    """Task 0 is the request as it stands; the scenarios and the reverse stresses follow."""

    part = StressPart

    def __init__(self, request: SimulationRequest) -> None:
        super().__init__(request)
        self.options = options = request.stress_test or StressOptions()
        check_few_strategies(request, "a stress test")
        check_measure(options.risk, request, "stress_test.risk")
        given = options.scenarios
        self._scenarios = standard_scenarios(request) if given is None else given
        for i, scenario in enumerate(given or []):
            self._check(scenario.shocks, f"stress_test.scenarios[{i}].shocks", listed=True)
        for i, reverse in enumerate(options.reverse):
            self._check([reverse.shock], f"stress_test.reverse[{i}].shock", listed=False)
            check_measure(reverse.limit, request, f"stress_test.reverse[{i}].limit")
        self.tasks = 1 + len(self._scenarios) + len(options.reverse)
        self.effort = len(request.strategies) * (self.tasks + 100 * len(options.reverse))

    def _check(self, shocks: list[AnyShock], field: str, listed: bool) -> None:
        if len(shocks) + len(self.request.shocks) > limits.SHOCKS:
            raise InputError(field, f"with the request's own, there are over {limits.SHOCKS}")
        try:
            check_shocks(shocks, self.request)
        except FieldError as failure:
            path = dotted(["", *failure.path[0 if listed else 1 :]])
            raise InputError(
                field + ("" if listed else ".") + path.lstrip("."), str(failure)
            ) from None

    def _under(self, shocks: list[AnyShock]) -> SimulationRequest:
        return self.request.model_copy(update={"shocks": [*self.request.shocks, *shocks]})

    def work(self, tasks: Sequence[int], runner: Runner, workload: Workload) -> StressPart:
        run = partial(evaluate, runner, workload)
        risk, count = self.options.risk, len(self._scenarios)
        scenarios = [task - 1 for task in tasks if 0 < task <= count]
        reverse = [task - 1 - count for task in tasks if task > count]
        share = 1 / (1 + len(scenarios) + 2 * _SCAN * len(reverse))
        evaluator = Evaluator(self.request, risk, workload, full=0 in tasks)

        def unshocked(paths: Paths) -> tuple[CostRisk, Unshocked | None]:
            found = evaluator.cost_and_risk(paths)
            if 0 not in tasks:
                return found, None
            worst = drivers(evaluator, *evaluator.risk_with_losses(paths)[1:])
            return found, Unshocked(**found.fields(), **found.yearly, worst_paths=worst)

        base = evaluator.monte_carlo.run(runner, self.request.strategies, unshocked, share)
        part = StressPart(
            strategies=[shown for _, shown in base if shown],
            scenarios={},
            reverse={},
            notices=warnings_of(self.request, evaluator.monte_carlo.economy),
        )
        for i in reverse:
            with _blaming(f"stress_test.reverse[{i}].shock"):
                part.reverse[i] = self._reverse(self.options.reverse[i], runner, run, share)
        calm = sample_of(self.request) if scenarios else {}
        for i in scenarios:
            name, shocks = self._scenarios[i].name, self._scenarios[i].shocks
            with _blaming(f"stress_test.scenarios[{i}].shocks"):
                pairs = zip(run(self._under(shocks), risk, share), base, strict=True)
            stressed = [Stressed(**now.changes(then), **now.yearly) for now, (then, _) in pairs]
            part.scenarios[i] = ScenarioResult(
                name=name,
                shocks=shocks,
                strategies=stressed,
                leaves_still=left_still(calm, sample_of(self._under(shocks))),
            )
        return part

    def _reverse(
        self, asked: ReverseStress, runner: Runner, run: Evaluate, share: float
    ) -> ReverseResult:
        shock, limit, whole = asked.shock, asked.limit, isinstance(asked.shock.size, int)

        def measured(size: float, *only: Strategy) -> list[Estimate]:
            sized = shock.model_copy(update={"size": int(size) if whole else size})
            return [each.risk for each in run(self._under([sized]), limit, only=only)]

        def excess(strategy: Strategy, size: float) -> Estimate:
            [found] = measured(size, strategy)
            return replace(found, value=found.value - limit.value)

        sizes = np.linspace(0, shock.size, _SCAN + 1)
        scan = {}
        for size in dict.fromkeys((sizes.round() if whole else sizes).tolist()):
            scan[size] = [(each.value, each.error) for each in measured(size)]
        runner.advance(_SCAN * share)
        breaches, tried = [], list(scan)
        for s, strategy in enumerate(self.request.strategies):
            first = next((k for k, x in enumerate(tried) if scan[x][s][0] >= limit.value), None)
            reached, error = scan[tried[-1 if first is None else first]][s]
            breach = Breach(
                name=strategy.name,
                outcome="holds" if first is None else "breaks" if first else "broken_already",
                size=None if first is None else 0.0,
                size_se=None,
                unshocked=scan[0.0][s][0],
                reached=reached,
                reached_se=error,
            )
            if first:
                bracket = tried[first - 1], tried[first]
                breach.size, breach.size_se = crossing(partial(excess, strategy), *bracket, whole)
                [found] = measured(breach.size, strategy)
                breach.reached, breach.reached_se = found.value, found.error
            breaches.append(breach)
            runner.advance(_SCAN * share / len(self.request.strategies))
        return ReverseResult(shock=shock, limit=limit, strategies=breaches)

    def join(self, parts: Sequence[StressPart]) -> StressResult:
        scenarios = {i: each for part in parts for i, each in part.scenarios.items()}
        reverse = {i: each for part in parts for i, each in part.reverse.items()}
        return StressResult(
            **heading_of(self.request),
            risk=self.options.risk,
            strategies=parts[0].strategies,
            scenarios=[scenarios[i] for i in sorted(scenarios)],
            reverse=[reverse[i] for i in sorted(reverse)],
            notices=[
                *parts[0].notices,
                *rivals_unused(self.request),
                *self._warnings(scenarios, reverse),
            ],
        )

    def _warnings(
        self, scenarios: dict[int, ScenarioResult], reversed_: dict[int, ReverseResult]
    ) -> Iterator[Notice]:
        for i, scenario in enumerate(self.options.scenarios or []):
            field = f"stress_test.scenarios[{i}].shocks"
            yield from (said := list(shock_warnings(scenario.shocks, self.request.grid(), field)))
            idle = all(
                _is_rounding(s.cost_change, s.cost) and _is_rounding(s.risk_change, s.risk)
                for s in scenarios[i].strategies
            )
            if idle and not said and any(shock.size for shock in scenario.shocks):
                yield notice("shock_without_effect", field)
        for i in sorted(reversed_):
            if all(
                b.outcome == "holds" and _is_rounding(b.reached - b.unshocked, b.reached)
                for b in reversed_[i].strategies
            ):
                yield notice("limit_not_tested", f"stress_test.reverse[{i}].shock")
        kinds = {shock.kind for scenario in self._scenarios for shock in scenario.shocks}
        kinds |= {reverse.shock.kind for reverse in self.options.reverse}
        if "closed_market" in kinds and not any(x.price_impact for x in self.request.instruments):
            yield notice("closure_costs_nothing", "stress_test")
