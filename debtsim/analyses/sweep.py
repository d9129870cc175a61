"""Varies numbers of the request one at a time, on common paths."""

import itertools
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Literal, get_args

import numpy as np
from pydantic import BaseModel

from debtsim.analyses.analysis import Analysis
from debtsim.analyses.checks import check_few_strategies, check_measure, rivals_unused
from debtsim.analyses.default_sweep import default_sweep
from debtsim.analyses.evaluation import CostRisk, Evaluate, evaluate
from debtsim.analyses.parameters import Parameter
from debtsim.analyses.results import (
    Changed,
    CostAndRisk,
    Crossing,
    FieldSweep,
    SweepResult,
    SweepStep,
)
from debtsim.analyses.roots import crossing
from debtsim.simulator import limits
from debtsim.simulator.caveats import caveats_of
from debtsim.simulator.control import Runner
from debtsim.simulator.economy.economy import Economy
from debtsim.simulator.engine import warnings_of
from debtsim.simulator.errors import InputError
from debtsim.simulator.measures.errors import errors_needed, is_real
from debtsim.simulator.measures.estimate import Estimate
from debtsim.simulator.monte_carlo import Workload
from debtsim.simulator.notices import Notice, notice
from debtsim.simulator.request import SimulationRequest
from debtsim.simulator.request.analyses import Measure, SweepOptions, SweptField
from debtsim.simulator.result import heading_of

Figure = Literal["cost", "risk"]
# Of one field's crossings, so many are located by simulation, and so many are given at all.
_MOST_LOCATED, _MOST_CROSSINGS = 12, 200
_ROUNDING = 1e-9  # two figures closer than this share of them are equal
_DEBT_RATIO = Measure(measure="mean_debt", scale="gdp")


class SweepPart(BaseModel):
    strategies: list[CostAndRisk]
    fields: dict[int, FieldSweep]
    notices: list[Notice]


class Sweep(Analysis[SweepPart, SweepResult]):
    """A task is a field."""

    part = SweepPart

    def __init__(self, request: SimulationRequest) -> None:
        super().__init__(request)
        self.options = options = request.sweep or SweepOptions()
        check_few_strategies(request, "a sweep")
        check_measure(options.risk, request, "sweep.risk")
        asked = [self._checked(i, field) for i, field in enumerate(options.fields)]
        self._values = dict(asked or default_sweep(self.request))
        self._parameters = list(self._values)[: limits.SWEEP_FIELDS]
        if not self._parameters:
            raise InputError("sweep.fields", "required, since the model has no parameter to vary")
        self.tasks = len(self._parameters)
        runs = sum(len(self._values[each]) + 10 for each in self._parameters)
        self.effort = len(request.strategies) * runs

    def _checked(self, i: int, swept: SweptField) -> tuple[Parameter, list[float]]:
        try:
            parameter = Parameter(self.request, swept.field)
        except ValueError as failure:
            raise InputError(f"sweep.fields[{i}].field", str(failure)) from None
        values = swept.values
        if swept.low is not None and swept.high is not None:
            even = np.linspace(swept.low, swept.high, swept.steps)
            even[1:-1] = even[1:-1].round() if parameter.whole else even[1:-1]
            size = max(abs(swept.low), abs(swept.high))
            values = [float(f"{x:.12g}") * (abs(x) > 1e-14 * size) + 0.0 for x in even]
        try:
            for value in (min(values), max(values)):
                self._at(parameter, value)
        except InputError as failure:
            raise InputError(f"sweep.fields[{i}]", str(failure).removeprefix("sweep: ")) from None
        return parameter, values

    def _at(self, parameter: Parameter, value: float) -> SimulationRequest:
        try:
            request = parameter.set_to(value)
            check_measure(self.options.risk, request, "sweep.risk")
        except InputError as failure:
            where, message = failure.problems[0]
            raise InputError(
                "sweep", f"at {parameter.field} = {value:g}, {where}: {message}"
            ) from None
        return request

    def work(self, tasks: Sequence[int], runner: Runner, workload: Workload) -> SweepPart:
        request, run = self.request, partial(evaluate, runner, workload)
        share = 1 / (1 + sum(len(self._values[self._parameters[task]]) + 1 for task in tasks))
        base = run(request, self.options.risk, share)
        fields = {}
        for task in tasks:
            fields[task] = self._swept(self._parameters[task], base, run, share)
            runner.advance(share)
        return SweepPart(
            strategies=[CostAndRisk(**each.fields()) for each in base],
            fields=fields,
            notices=warnings_of(request, Economy(request, 0)) if 0 in tasks else [],
        )

    def _swept(
        self, parameter: Parameter, base: list[CostRisk], run: Evaluate, share: float
    ) -> FieldSweep:
        own_value, values = parameter.base, self._values[parameter]
        tried = sorted({*values} if own_value is None else {*values, own_value})
        requests = {x: self.request if x == own_value else self._at(parameter, x) for x in tried}
        caveats = filter(None, map(caveats_of, requests.values()))
        unranked = {name for each in caveats for name in each.unranked}
        steps, kept = [], {}
        for value, request in requests.items():
            found = base if value == parameter.base else run(request, self.options.risk, share)
            ranked = [each for each in found if each.name not in unranked]
            step = SweepStep(
                value=value,
                strategies=[Changed(**x.changes(y)) for x, y in zip(found, base, strict=True)],
                cheapest=min(ranked, key=lambda each: each.cost.value).name,
                safest=min(ranked, key=lambda each: each.risk.value).name,
            )
            if parameter.is_budget_or_growth and request.gdp:
                [own] = run(request, _DEBT_RATIO, only=[request.baseline_strategy])
                step.final_debt_to_gdp = own.risk.value
            steps.append(step)
            kept[value] = [r._replace(cost=r.cost.pooled(), risk=r.risk.pooled()) for r in ranked]
        place = self.request.strategies.index(self.request.baseline_strategy)
        crossings = self._crossings(parameter, kept, run)
        return FieldSweep(
            field=parameter.field,
            base_value=parameter.base,
            steps=steps,
            cost_swing=np.ptp([step.strategies[place].cost for step in steps]),
            risk_swing=np.ptp([step.strategies[place].risk for step in steps]),
            crossings=crossings,
        )

    def _crossings(
        self, parameter: Parameter, kept: dict[float, list[CostRisk]], run: Evaluate
    ) -> list[Crossing]:
        found = [x for figure in get_args(Figure) for x in _brackets(figure, kept)]
        found.sort(key=lambda each: (not each[0].clear, not each[0].changes_best))
        names = [strategy.name for strategy in self.request.strategies]
        for rough, low, high in found[:_MOST_LOCATED]:
            if not rough.clear:
                break
            pair = [names.index(rough.better_below), names.index(rough.better_above)]

            def gap(value: float, pair: list[int] = pair, figure: str = rough.figure) -> Estimate:
                request = self._at(parameter, value)
                both = run(request, self.options.risk, only=[request.strategies[i] for i in pair])
                return getattr(both[0], figure) - getattr(both[1], figure)  # type: ignore[no-any-return]

            rough.value, rough.value_se = crossing(gap, low, high, parameter.whole)
        return sorted((x for x, _, _ in found[:_MOST_CROSSINGS]), key=lambda x: (x.figure, x.value))

    def join(self, parts: Sequence[SweepPart]) -> SweepResult:
        by_task = {task: field for part in parts for task, field in part.fields.items()}
        fields = sorted((by_task[task] for task in sorted(by_task)), key=lambda f: -f.cost_swing)
        notices = parts[0].notices + rivals_unused(self.request)
        if others := [each.field for each in self._values][self.tasks :]:
            notices.append(notice("too_many_to_sweep", "sweep", limit=self.tasks, others=others))
        if prices := [each.field for each in self._parameters if each.is_mean_price]:
            notices.append(notice("swept_mean_price", "sweep", swept=prices))
        if codes := sorted({code for each in self._parameters if (code := each.parity_currency)}):
            notices.append(notice("swept_under_parity", "sweep", currencies=codes))
        idle = [field.field for field in fields if _changes_nothing(field)]
        if idle and self.options.fields:
            notices.append(notice("swept_without_effect", "sweep", swept=idle))
        return SweepResult(
            **heading_of(self.request),
            risk=self.options.risk,
            strategies=parts[0].strategies,
            fields=fields,
            notices=notices,
        )


def _changes_nothing(field: FieldSweep) -> bool:
    return all(
        abs(each.cost_change) <= _ROUNDING * abs(each.cost)
        and abs(each.risk_change) <= _ROUNDING * abs(each.risk)
        for step in field.steps
        for each in step.strategies
    )


def _brackets(
    figure: Figure, kept: dict[float, list[CostRisk]]
) -> Iterator[tuple[Crossing, float, float]]:
    """Each change of order, placed by a straight line between the two values that it lies in."""
    values, rows = list(kept), list(kept.values())
    table: list[list[Estimate]] = [[getattr(each, figure) for each in row] for row in rows]
    levels = np.array([[each.value for each in row] for row in table])
    for i, j in itertools.combinations(range(levels.shape[1]), 2):
        gaps = [row[i] - row[j] for row in table]
        apart = [k for k, gap in enumerate(gaps) if abs(gap.value) > _ROUNDING * abs(levels[k, i])]
        above = [gap.value > 0 for gap in gaps]
        runs = [list(run) for _, run in itertools.groupby(apart, above.__getitem__)]
        for before, after in itertools.pairwise(runs):
            low, high = before[-1], after[0]
            along = gaps[low].value / (gaps[low].value - gaps[high].value)
            there = levels[low] + along * (levels[high] - levels[low])
            first, second = (i, j) if gaps[low].value < 0 else (j, i)
            needed = errors_needed(gaps[low].parts.shape[-1])
            rough = Crossing(
                figure=figure,
                value=values[low] + along * (values[high] - values[low]),
                value_se=None,
                better_below=rows[0][first].name,
                better_above=rows[0][second].name,
                changes_best=bool(there.min() >= there[i] - _ROUNDING * abs(there[i])),
                clear=all(
                    any(is_real(gaps[k].value, gaps[k].error, needed, levels[k][i]) for k in run)
                    for run in (before, after)
                ),
            )
            yield rough, values[low], values[high]
