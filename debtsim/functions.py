"""The Python function of each kind of run, and `paths`."""

from collections.abc import Mapping
from functools import cache
from typing import TYPE_CHECKING, Any, Protocol, TypeVar

from debtsim.analyses.frontier_result import FrontierResult
from debtsim.analyses.results import StressResult, SweepResult
from debtsim.runs.registry import KINDS
from debtsim.runs.run import Control
from debtsim.simulator.control import IsCancelled, Progress
from debtsim.simulator.request import SimulationRequest, validate
from debtsim.simulator.result import SimulationResult

if TYPE_CHECKING:
    import pandas as pd


R = TypeVar("R", covariant=True)

_ARGUMENTS = """\
Between blocks of paths, `progress` is given the share done, and `cancelled` is asked whether to
stop, which raises `Cancelled`. Both are called on the caller's thread. `threads` defaults to
all cores and does not change the result. A bad request raises `InputError`."""


class Function(Protocol[R]):
    def __call__(
        self,
        request: SimulationRequest | Mapping[str, Any],
        *,
        progress: Progress | None = None,
        cancelled: IsCancelled | None = None,
        threads: int | None = None,
    ) -> R: ...


@cache
def function_of(kind: str) -> Function[Any]:
    entry, run = KINDS[kind], KINDS[kind].load()

    def function(
        request: Any,
        *,
        progress: Progress | None = None,
        cancelled: IsCancelled | None = None,
        threads: int | None = None,
    ) -> Any:
        return run(request).whole(Control(progress, cancelled, threads))

    function.__module__, function.__doc__ = (
        "debtsim",
        f"{run.purpose or entry.summary}\n\n{_ARGUMENTS}",
    )
    function.__name__ = function.__qualname__ = entry.function
    function.__annotations__["request"] = run.request_type | Mapping[str, Any]
    function.__annotations__["return"] = run.result_type
    return function


def paths(request: SimulationRequest | Mapping[str, Any]) -> "pd.DataFrame":
    """The series behind `simulate(request)`, with a row for each `strategy`, `path` and `year`.

    They are those of the request's own `model`. The table's `attrs["seed"]` is the request's, or
    the one that was drawn for want of it. A table that would be too large raises `InputError`.
    """
    import pandas as pd

    from debtsim.simulator.path_tables import PathTables

    checked, result = validate(SimulationRequest, request).seeded(), None
    if checked.precision is not None:  # a run finds the number of paths
        own = checked.under(checked.model_names[0])
        result = simulate(own.model_copy(update={"detail": "costs"}))
    tables = PathTables(checked, result)
    whole = pd.concat(tables, ignore_index=True)
    whole.attrs["seed"] = tables.request.seed
    return whole


simulate: Function[SimulationResult] = function_of("simulation")
frontier: Function[FrontierResult] = function_of("frontier")
sweep: Function[SweepResult] = function_of("sweep")
stress_test: Function[StressResult] = function_of("stress_test")
