"""A backtest as a run: planned into jobs by origins, performed, and scored when all are in."""

import json

from sqlalchemy import Connection

from debtsim.analyses.backtest import validate_backtest
from debtsim.analyses.backtest.run import run_trials
from debtsim.readers.backtests import tidied
from debtsim.reports.notices.results import worded
from debtsim.runs.overrides import is_reference
from debtsim.runs.references import Resolver
from debtsim.runs.saved import Document
from debtsim.simulator import __version__
from debtsim.simulator.errors import InputError
from debtsim.storage import results, runs
from debtsim.storage.runs import Plan
from debtsim.workers.fits import saved_data
from debtsim.workers.outputs import Assignment, Output, require_alike
from debtsim.workers.settings import Settings

# Each job reads the whole history again, which costs about as much as one refit.
_REFITS_PER_JOB = 8


def plan(document: Document, resolver: Resolver, settings: Settings) -> Plan:
    from debtsim.analyses.backtest.schedule import make_schedule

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
    request = validate_backtest(document)
    schedule = make_schedule(request)
    count = len(schedule.origins) * len(schedule.families)
    work = count * schedule.paths * schedule.years * len(request.simulation.strategies)
    if work > settings.max_work:
        raise InputError(
            "paths",
            f"refits × paths × years × strategies is {work:,}; this server's limit is "
            f"{settings.max_work:,}",
        )
    request.seed, request.families = schedule.seed, schedule.families
    jobs = -(-count // _REFITS_PER_JOB)
    shares = [{"first": count * i // jobs, "last": count * (i + 1) // jobs} for i in range(jobs)]
    warnings = list(dict.fromkeys(resolver.warnings))
    return Plan(
        "backtest", request.model_dump_json(), shares, request.seed, resolver.inputs, warnings
    )


def perform(assignment: Assignment) -> Output:
    from debtsim.analyses.backtest.conclusions import conclude
    from debtsim.analyses.backtest.forecasts import Trial
    from debtsim.analyses.backtest.schedule import make_schedule

    schedule = make_schedule(validate_backtest(json.loads(assignment.request)))
    numbers = range(assignment.share["first"], assignment.share["last"])
    trials = run_trials(
        schedule, numbers, assignment.progress, assignment.cancelled, assignment.threads
    )

    def store(connection: Connection, run_id: str, outputs: list[str]) -> None:
        if not outputs:
            return
        parts = [json.loads(output) for output in outputs]
        require_alike(part["engine_version"] for part in parts)
        whole = conclude(schedule, [Trial(**trial) for part in parts for trial in part["trials"]])
        whole.warnings[:0] = runs.get(connection, run_id).warnings
        results.succeed(connection, run_id, worded(whole))

    done = [trial.model_dump(mode="json") for trial in trials]
    return Output(json.dumps({"engine_version": __version__, "trials": done}), store)
