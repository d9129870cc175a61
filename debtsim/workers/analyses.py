"""A frontier, a sweep or a stress test as a run: its tasks are dealt out among jobs."""

import json

from sqlalchemy import Connection

from debtsim.reports.notices.results import worded
from debtsim.runs.references import Resolver
from debtsim.runs.saved import Document
from debtsim.simulator import __version__
from debtsim.simulator.errors import InputError
from debtsim.simulator.request import SimulationRequest, validate
from debtsim.storage import results, runs
from debtsim.storage.runs import Plan, RunKind
from debtsim.workers.outputs import Assignment, Output, require_alike
from debtsim.workers.settings import Settings
from debtsim.workers.simulations import check_size

# A job of a frontier first finds both ends, which takes as long as three points or so.
_TASKS_PER_JOB = 5


def plan(kind: RunKind, document: Document, resolver: Resolver, settings: Settings) -> Plan:
    from debtsim.analyses.kinds import ANALYSES  # numba is slow to import

    analysis = ANALYSES[kind](validate(SimulationRequest, resolver.simulation(document)))
    request = analysis.request
    check_size(request, settings)
    work = round(analysis.effort * request.paths * request.horizon_years)
    if work > settings.max_work:
        raise InputError(
            "paths",
            f"this would take about {work:,} paths × years × strategies; this server's limit is "
            f"{settings.max_work:,}",
        )
    jobs = -(-analysis.tasks // _TASKS_PER_JOB)
    shares = [{"kind": kind, "tasks": list(range(i, analysis.tasks, jobs))} for i in range(jobs)]
    warnings = list(dict.fromkeys(resolver.warnings))
    return Plan(kind, request.model_dump_json(), shares, request.seed, resolver.inputs, warnings)


def perform(assignment: Assignment) -> Output:
    from debtsim.analyses.kinds import ANALYSES

    request, share = validate(SimulationRequest, json.loads(assignment.request)), assignment.share
    analysis = ANALYSES[share["kind"]](request)
    part = analysis.run_part(
        share["tasks"], assignment.progress, assignment.cancelled, assignment.threads
    )

    def store(connection: Connection, run_id: str, outputs: list[str]) -> None:
        if outputs:
            versions, parts = zip(*map(json.loads, outputs), strict=True)
            require_alike(versions)
            whole = analysis.join([analysis.part.model_validate(each) for each in parts])
            whole.warnings[:0] = runs.get(connection, run_id).warnings
            results.succeed(connection, run_id, worded(whole, request))

    return Output(json.dumps([__version__, part.model_dump(mode="json")]), store)
