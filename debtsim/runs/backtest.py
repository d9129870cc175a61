"""A backtest as a run: split by origins, and scored when all are in."""

import json
from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Self

from debtsim.analyses.backtest import BacktestRequest, BacktestResult, backtest, validate_backtest
from debtsim.analyses.backtest.run import run_trials
from debtsim.runs import examples
from debtsim.runs.overrides import is_reference
from debtsim.runs.run import Control, Json, Limits, Run, even_shares, require_alike, require_within
from debtsim.simulator import __version__
from debtsim.simulator.errors import InputError

if TYPE_CHECKING:
    from debtsim.analyses.backtest.schedule import Schedule
    from debtsim.runs.references import Resolver

# Each job reads the whole history again, which costs about as much as one refit.
_REFITS_PER_JOB = 8


class Backtest(Run[BacktestRequest, BacktestResult]):
    """Refits the curve at past dates, and scores its forecasts against what followed.

    `{"saved": NAME}` can stand for the curves, and within `simulation` as in a simulation.
    """

    request_type = BacktestRequest
    result_type = BacktestResult
    example = examples.BACKTEST

    def __init__(self, request: object) -> None:
        self.request = validate_backtest(request)

    @classmethod
    def submitted(cls, document: Json, resolver: "Resolver") -> Self:
        from debtsim.readers.backtests import tidied
        from debtsim.runs.saved_fits import saved_data

        document = tidied(document)
        if isinstance(name := document.get("curves"), str):
            raise InputError("curves", f"expected a mapping, such as {{saved: {name[:60]!r}}}")
        if is_reference(document.get("curves")):
            document["curves"] = saved_data("curves", "curves", document["curves"], resolver)
        if isinstance(document.get("simulation"), dict):
            try:
                document["simulation"] = resolver.simulation(document["simulation"])
            except InputError as error:
                raise error.within("simulation") from None
        return cls(document)

    @cached_property
    def _schedule(self) -> "Schedule":
        from debtsim.analyses.backtest.schedule import make_schedule

        return make_schedule(self.request)

    def compute(self, control: Control) -> BacktestResult:
        return backtest(self.request, control.progress, control.cancelled)

    def split(self, limits: Limits) -> list[Json]:
        request, schedule = self.request, self._schedule
        count = len(schedule.origins) * len(schedule.families)
        work = count * schedule.paths * schedule.years * len(request.simulation.strategies)
        require_within("paths", "refits × paths × years × strategies", work, limits.max_work)
        request.seed, request.families = schedule.seed, schedule.families
        return even_shares(count, -(-count // _REFITS_PER_JOB))

    def work(self, share: Json, control: Control) -> str:
        trials = run_trials(self._schedule, range(share["first"], share["last"]), *control)
        done = [trial.model_dump(mode="json") for trial in trials]
        return json.dumps({"engine_version": __version__, "trials": done})

    def join(self, parts: Sequence[str]) -> BacktestResult:
        from debtsim.analyses.backtest.conclusions import conclude
        from debtsim.analyses.backtest.forecasts import Trial

        done = list(map(json.loads, parts))
        require_alike(part["engine_version"] for part in done)
        return conclude(self._schedule, [Trial(**each) for part in done for each in part["trials"]])
