"""The Python functions that simulate a request, once or many times."""

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any

from debtsim.analyses.frontier_result import FrontierResult
from debtsim.analyses.results import StressResult, SweepResult
from debtsim.reports.notices.results import worded
from debtsim.simulator.request import SimulationRequest, validate
from debtsim.simulator.result import SimulationResult

if TYPE_CHECKING:
    import pandas as pd


def simulate(
    request: SimulationRequest | Mapping[str, Any],
    *,
    progress: Callable[[float], None] | None = None,
    cancelled: Callable[[], bool] | None = None,
    threads: int | None = None,
) -> SimulationResult:
    """Runs every strategy of `request` through the same simulated paths.

    Between blocks of paths, `progress` is given the share done, and `cancelled` is asked whether to
    stop, which raises `Cancelled`. Both are called on the caller's thread. `threads` defaults to
    all cores and does not change the result. A bad request raises `InputError`.
    """
    checked = validate(SimulationRequest, request)
    # numba is slow to import, and bad input need not wait for it.
    from debtsim.simulator import engine

    return worded(engine.simulate(checked, progress, cancelled, engine.Workload(threads)), checked)


def paths(request: SimulationRequest | Mapping[str, Any]) -> "pd.DataFrame":
    """The series behind `simulate(request)`, with a row for each `strategy`, `path` and `year`.

    They are those of the request's own `model`. The table's `attrs["seed"]` is the request's, or
    the one that was drawn for want of it. A table that would be too large raises `InputError`.
    """
    import pandas as pd

    from debtsim.simulator.path_tables import PathTables

    tables = PathTables(validate(SimulationRequest, request))
    whole = pd.concat(tables, ignore_index=True)
    whole.attrs["seed"] = tables.request.seed
    return whole


def frontier(
    request: SimulationRequest | Mapping[str, Any],
    *,
    progress: Callable[[float], None] | None = None,
    cancelled: Callable[[], bool] | None = None,
    threads: int | None = None,
) -> FrontierResult:
    """The cheapest strategy at each level of risk, as the request's `frontier` block asks.

    The arguments are those of `simulate`, here and in `sweep` and `stress_test`.
    """
    from debtsim.analyses.frontier import Frontier

    checked = validate(SimulationRequest, request)
    return worded(Frontier(checked).run(progress, cancelled, threads), checked)


def sweep(
    request: SimulationRequest | Mapping[str, Any],
    *,
    progress: Callable[[float], None] | None = None,
    cancelled: Callable[[], bool] | None = None,
    threads: int | None = None,
) -> SweepResult:
    """Varies the numbers that the request's `sweep` block names, on common paths."""
    from debtsim.analyses.sweep import Sweep

    checked = validate(SimulationRequest, request)
    return worded(Sweep(checked).run(progress, cancelled, threads), checked)


def stress_test(
    request: SimulationRequest | Mapping[str, Any],
    *,
    progress: Callable[[float], None] | None = None,
    cancelled: Callable[[], bool] | None = None,
    threads: int | None = None,
) -> StressResult:
    """Tries the shocks and the limits of the request's `stress_test` block."""
    from debtsim.analyses.stress_test import StressTest

    checked = validate(SimulationRequest, request)
    return worded(StressTest(checked).run(progress, cancelled, threads), checked)
