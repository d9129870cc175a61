"""A frontier, a sweep or a stress test as a run: its tasks are dealt out among jobs."""

import json
from abc import abstractmethod
from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeVar

from debtsim.analyses.frontier_result import FrontierResult
from debtsim.analyses.results import StressResult, SweepResult
from debtsim.runs import examples
from debtsim.runs.run import Control, Json, Limits, require_alike
from debtsim.runs.simulation import SimulatedRun, check_size
from debtsim.simulator import __version__
from debtsim.simulator.errors import InputError
from debtsim.simulator.result import RunResult

if TYPE_CHECKING:
    from debtsim.analyses.analysis import Analysis

R = TypeVar("R", bound=RunResult)

# A job of a frontier first finds both ends, which takes as long as three points or so.
_TASKS_PER_JOB = 5


class AnalysisRun(SimulatedRun[R]):
    @abstractmethod
    def prepare(self) -> "Analysis[Any, R]":
        """It imports the analysis, and with it numba, which is slow."""

    @cached_property
    def _analysis(self) -> "Analysis[Any, R]":
        return self.prepare()

    def compute(self, control: Control) -> R:
        return self._analysis.run(*control)

    def split(self, limits: Limits) -> list[Json]:
        self.request, tasks = self._analysis.request, self._analysis.tasks
        check_size(self.request, limits)
        work = round(self._analysis.effort * self.request.paths * self.request.horizon_years)
        if work > limits.max_work:
            raise InputError(
                "paths",
                f"this would take about {work:,} paths × years × strategies; this server's limit "
                f"is {limits.max_work:,}",
            )
        jobs = -(-tasks // _TASKS_PER_JOB)
        return [{"tasks": list(range(i, tasks, jobs))} for i in range(jobs)]

    def work(self, share: Json, control: Control) -> str:
        part = self._analysis.run_part(share["tasks"], *control)
        return json.dumps([__version__, part.model_dump(mode="json")])

    def join(self, parts: Sequence[str]) -> R:
        versions, done = zip(*map(json.loads, parts), strict=True)
        require_alike(versions)
        return self._analysis.join([self._analysis.part.model_validate(each) for each in done])


class FrontierRun(AnalysisRun[FrontierResult]):
    """The cheapest strategy at each level of risk. Any simulation's body will do, and its
    `frontier` block holds the options."""

    result_type = FrontierResult
    example = examples.FRONTIER
    purpose = "The cheapest strategy at each level of risk, as the request's `frontier` block asks."

    def prepare(self) -> "Analysis[Any, FrontierResult]":
        from debtsim.analyses.frontier import Frontier

        return Frontier(self.request)


class SweepRun(AnalysisRun[SweepResult]):
    """Varies the numbers that the body's `sweep` block names, or else the model's main ones."""

    result_type = SweepResult
    example = examples.SWEEP
    purpose = "Varies the numbers that the request's `sweep` block names, on common paths."

    def prepare(self) -> "Analysis[Any, SweepResult]":
        from debtsim.analyses.sweep import Sweep

        return Sweep(self.request)


class StressRun(AnalysisRun[StressResult]):
    """Tries the shocks and limits of the body's `stress_test` block, or else a standard set."""

    result_type = StressResult
    example = examples.STRESS_TEST
    purpose = "Tries the shocks and the limits of the request's `stress_test` block."

    def prepare(self) -> "Analysis[Any, StressResult]":
        from debtsim.analyses.stress_test import StressTest

        return StressTest(self.request)
