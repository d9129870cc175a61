"""Varies numbers of the request one at a time, on common paths."""

import itertools
from collections.abc import Iterator, Sequence
from typing import Literal, get_args

import numpy as np
from pydantic import BaseModel

from debtsim.analyses.analysis import Analysis
from debtsim.analyses.checks import check_few_strategies, check_measure, rivals_unused
from debtsim.analyses.knobs import Knob
from debtsim.analyses.readings import Reader, Reading
from debtsim.analyses.results import (
    Changed,
    CostAndRisk,
    Crossing,
    FieldSweep,
    SweepResult,
    SweepStep,
)
from debtsim.analyses.roots import crossing
from debtsim.analyses.usual_knobs import usual_knobs
from debtsim.analyses.words import display_of
from debtsim.simulator import limits
from debtsim.simulator.caveats import caveats_of
from debtsim.simulator.control import Runner
from debtsim.simulator.economy.scenarios import Economy
from debtsim.simulator.engine import warnings_of
from debtsim.simulator.errors import InputError
from debtsim.simulator.measures.errors import errors_needed, is_real
from debtsim.simulator.measures.estimate import Estimate
from debtsim.simulator.notices import Notice, notice
from debtsim.simulator.passes import Workload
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
        self._knobs = [self._checked(i, field) for i, field in enumerate(options.fields)]
        self._knobs = self._knobs or list(usual_knobs(self.request))
        self._left_out = [knob.field for knob, _ in self._knobs[limits.SWEEP_FIELDS :]]
        del self._knobs[limits.SWEEP_FIELDS :]
        if not self._knobs:
            raise InputError("sweep.fields", "required, since the model has no parameter to vary")
        self.tasks = len(self._knobs)
        self.effort = len(request.strategies) * sum(len(x) + 10 for _, x in self._knobs)

    def _checked(self, i: int, swept: SweptField) -> tuple[Knob, list[float]]:
        try:
            knob = Knob(self.request, swept.field)
        except ValueError as failure:
            raise InputError(f"sweep.fields[{i}].field", str(failure)) from None
        values = swept.values
        if swept.low is not None and swept.high is not None:
            even = np.linspace(swept.low, swept.high, swept.steps)
            even[1:-1] = even[1:-1].round() if knob.whole else even[1:-1]
            size = max(abs(swept.low), abs(swept.high))
            values = [float(f"{x:.12g}") * (abs(x) > 1e-14 * size) + 0.0 for x in even]
        try:
            for value in (min(values), max(values)):
                self._at(knob, value)
        except InputError as failure:
            raise InputError(f"sweep.fields[{i}]", str(failure).removeprefix("sweep: ")) from None
        return knob, values

    def _at(self, knob: Knob, value: float) -> SimulationRequest:
        try:
            request = knob.set_to(value)
            check_measure(self.options.risk, request, "sweep.risk")
        except InputError as failure:
            where, message = failure.problems[0]
            raise InputError("sweep", f"at {knob.field} = {value:g}, {where}: {message}") from None
        return request

    def work(self, tasks: Sequence[int], runner: Runner, workload: Workload) -> SweepPart:
        request, read = self.request, Reader(runner, workload)
        share = 1 / (1 + sum(len(self._knobs[task][1]) + 1 for task in tasks))
        base = read(request, self.options.risk, share)
        return SweepPart(
            strategies=[CostAndRisk(**each.fields()) for each in base],
            fields={task: self._swept(*self._knobs[task], base, read, share) for task in tasks},
            notices=warnings_of(request, Economy(request, 0)) if 0 in tasks else [],
        )

    def _swept(
        self, knob: Knob, values: list[float], base: list[Reading], read: Reader, share: float
    ) -> FieldSweep:
        tried = sorted({*values} if knob.base is None else {*values, knob.base})
        requests = {x: self.request if x == knob.base else self._at(knob, x) for x in tried}
        caveats = filter(None, map(caveats_of, requests.values()))
        unranked = {name for each in caveats for name in each.unranked}
        steps, kept = [], {}
        for value, request in requests.items():
            found = base if value == knob.base else read(request, self.options.risk, share)
            ranked = [each for each in found if each.name not in unranked]
            step = SweepStep(
                value=value,
                strategies=[Changed(**x.changes(y)) for x, y in zip(found, base, strict=True)],
                cheapest=min(ranked, key=lambda each: each.cost.value).name,
                safest=min(ranked, key=lambda each: each.risk.value).name,
            )
            if knob.is_budget_or_growth and request.gdp:
                [own] = read(request, _DEBT_RATIO, only=[request.baseline_strategy])
                step.final_debt_to_gdp = own.risk.value
            steps.append(step)
            kept[value] = [r._replace(cost=r.cost.pooled(), risk=r.risk.pooled()) for r in ranked]
        place = self.request.strategies.index(self.request.baseline_strategy)
        crossings = self._crossings(knob, kept, read)
        read.runner.advance(share)
        return FieldSweep(
            field=knob.field,
            display=knob.display(),
            base_value=knob.base,
            steps=steps,
            cost_swing=np.ptp([step.strategies[place].cost for step in steps]),
            risk_swing=np.ptp([step.strategies[place].risk for step in steps]),
            crossings=crossings,
        )

    def _crossings(
        self, knob: Knob, kept: dict[float, list[Reading]], read: Reader
    ) -> list[Crossing]:
        found = [x for figure in get_args(Figure) for x in _brackets(figure, kept)]
        found.sort(key=lambda each: (not each[0].clear, not each[0].changes_best))
        names = [strategy.name for strategy in self.request.strategies]
        for rough, low, high in found[:_MOST_LOCATED]:
            if not rough.clear:
                break
            pair = [names.index(rough.better_below), names.index(rough.better_above)]

            def gap(value: float, pair: list[int] = pair, figure: str = rough.figure) -> Estimate:
                request = self._at(knob, value)
                both = read(request, self.options.risk, only=[request.strategies[i] for i in pair])
                return getattr(both[0], figure) - getattr(both[1], figure)  # type: ignore[no-any-return]

            rough.value, rough.value_se = crossing(gap, low, high, knob.whole)
        return sorted((x for x, _, _ in found[:_MOST_CROSSINGS]), key=lambda x: (x.figure, x.value))

    def join(self, parts: Sequence[SweepPart]) -> SweepResult:
        by_task = {task: field for part in parts for task, field in part.fields.items()}
        fields = sorted((by_task[task] for task in sorted(by_task)), key=lambda f: -f.cost_swing)
        notices = parts[0].notices + rivals_unused(self.request)
        if others := self._left_out:
            notices.append(notice("too_many_to_sweep", "sweep", limit=self.tasks, others=others))
        if prices := [knob.display().label for knob, _ in self._knobs if knob.is_mean_price]:
            notices.append(notice("swept_mean_price", "sweep", swept=prices))
        if codes := sorted({code for knob, _ in self._knobs if (code := knob.parity_currency)}):
            notices.append(notice("swept_under_parity", "sweep", currencies=codes))
        idle = [display_of(field).label for field in fields if _changes_nothing(field)]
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
    figure: Figure, kept: dict[float, list[Reading]]
) -> Iterator[tuple[Crossing, float, float]]:
    """Each change of order, placed by a straight line between the two values that it lies in."""
    values, readings = list(kept), list(kept.values())
    table: list[list[Estimate]] = [[getattr(each, figure) for each in row] for row in readings]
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
                better_below=readings[0][first].name,
                better_above=readings[0][second].name,
                changes_best=bool(there.min() >= there[i] - _ROUNDING * abs(there[i])),
                clear=all(
                    any(is_real(gaps[k].value, gaps[k].error, needed, levels[k][i]) for k in run)
                    for run in (before, after)
                ),
            )
            yield rough, values[low], values[high]
