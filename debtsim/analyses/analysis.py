"""What the analyses share: each is done in parts, which may be worked anywhere and then joined."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Generic, TypeVar

from pydantic import BaseModel

from debtsim.simulator.control import IsCancelled, Progress, Runner, running
from debtsim.simulator.monte_carlo import Workload
from debtsim.simulator.request import SimulationRequest
from debtsim.simulator.result import RunResult

P = TypeVar("P", bound=BaseModel)
R = TypeVar("R", bound=RunResult)


class Analysis(ABC, Generic[P, R]):
    """Making one checks the request. The result does not depend on how its tasks are shared out."""

    part: type[P]
    tasks: int
    # About how many times the whole of it runs a strategy over the request's paths.
    effort: float

    def __init__(self, request: SimulationRequest) -> None:
        self.request = request.seeded()

    @abstractmethod
    def work(self, tasks: Sequence[int], runner: Runner, workload: Workload) -> P:
        """Does some of the tasks, and takes the runner's progress from 0 to 1."""

    @abstractmethod
    def join(self, parts: Sequence[P]) -> R:
        """Quick. Among them the parts have done every task once, and the first did task 0."""

    def run(
        self,
        progress: Progress | None = None,
        cancelled: IsCancelled | None = None,
        threads: int | None = None,
    ) -> R:
        return self.join([self.run_part(range(self.tasks), progress, cancelled, threads)])

    def run_part(
        self,
        tasks: Sequence[int],
        progress: Progress | None,
        cancelled: IsCancelled | None,
        threads: int | None,
    ) -> P:
        with running(threads, progress, cancelled) as runner:
            return self.work(tasks, runner, Workload(threads))
