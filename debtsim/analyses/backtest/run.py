"""A backtest from request to result. What needs numba is imported when one is run."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

from debtsim.analyses.backtest.request import BacktestRequest, validate_backtest
from debtsim.analyses.backtest.result import BacktestResult
from debtsim.simulator.control import IsCancelled, Progress
from debtsim.simulator.errors import Cancelled

if TYPE_CHECKING:
    from debtsim.analyses.backtest.forecasts import Trial
    from debtsim.analyses.backtest.schedule import Schedule


def backtest(
    request: BacktestRequest | Mapping[str, Any],
    progress: Progress | None = None,
    cancelled: IsCancelled | None = None,
) -> BacktestResult:
    """Refits each family at past dates, and sets its forecasts beside what followed.

    `progress` is given the share done, and `cancelled` is asked whether to stop, which raises
    `Cancelled`. A bad request raises `InputError`, as does a history that no family can fit.
    """
    checked = validate_backtest(request)
    from debtsim.analyses.backtest.conclusions import conclude
    from debtsim.analyses.backtest.schedule import make_schedule

    schedule = make_schedule(checked)
    every = range(len(schedule.families) * len(schedule.origins))
    return conclude(schedule, run_trials(schedule, every, progress, cancelled))


def run_trials(
    schedule: "Schedule",
    numbers: Sequence[int],
    progress: Progress | None = None,
    cancelled: IsCancelled | None = None,
    threads: int | None = None,
) -> "list[Trial]":
    """Trials are numbered by origin, then by family. None depends on another."""
    from debtsim.analyses.backtest.forecasts import Forecaster

    def report(done: int, part: float) -> None:
        if progress:
            progress((done + part) / len(numbers))

    forecaster, trials = Forecaster(schedule, threads, cancelled), []
    for done, number in enumerate(numbers):
        if cancelled and cancelled():
            raise Cancelled("the run was cancelled")
        origin, family = divmod(number, len(schedule.families))
        trials.append(
            forecaster.trial(
                schedule.families[family], schedule.origins[origin], partial(report, done)
            )
        )
        report(done, 1.0)
    return trials
