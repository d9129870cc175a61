"""The kinds of run. Every command, route, client method, Python function and worker reads this.

Nothing heavy is imported here, so that `debtsim --help` is quick: an entry names its class.
"""

from pkgutil import resolve_name
from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    from debtsim.runs.run import Run


class Kind(NamedTuple):
    run: str
    """Its subclass of `Run`, as `module:name`."""
    function: str
    """The Python function, and the client's method."""
    command: str
    route: str
    """Under `/v1`."""
    summary: str
    """The command's help."""
    doing: str = "Working"
    """The label of its progress bar."""
    simulates: bool = True
    """It takes a simulation's request, and so that request's flags, saved inputs and refits."""

    def load(self) -> "type[Run[Any, Any]]":
        run: type[Run[Any, Any]] = resolve_name(self.run)
        return run


# By the name that stored runs and schedules know each by.
KINDS = {
    "simulation": Kind(
        "debtsim.runs.simulation:Simulation",
        function="simulate",
        command="run",
        route="simulations",
        summary="Simulate a request, and compare its strategies.",
        doing="Simulating",
    ),
    "frontier": Kind(
        "debtsim.runs.analyses:FrontierRun",
        function="frontier",
        command="frontier",
        route="frontiers",
        summary="Find the cheapest strategy at each level of risk.",
        doing="Searching",
    ),
    "sweep": Kind(
        "debtsim.runs.analyses:SweepRun",
        function="sweep",
        command="sweep",
        route="sweeps",
        summary="Vary the request's numbers, and see where the ranking of strategies changes.",
        doing="Sweeping",
    ),
    "stress_test": Kind(
        "debtsim.runs.analyses:StressRun",
        function="stress_test",
        command="stress",
        route="stress-tests",
        summary="Lay shocks over the same paths, and find the smallest that break a limit.",
        doing="Stressing",
    ),
    "backtest": Kind(
        "debtsim.runs.backtest:Backtest",
        function="backtest",
        command="backtest",
        route="backtests",
        summary="Refit at past dates, and see whether the bands would have held.",
        doing="Refitting and simulating",
        simulates=False,
    ),
    "fit": Kind(
        "debtsim.runs.fit:Fit",
        function="fit",
        command="fit",
        route="fits",
        summary="Fit one part of the model to data.",
        doing="Fitting",
        simulates=False,
    ),
}
