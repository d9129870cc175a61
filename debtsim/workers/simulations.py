"""A simulation as a run: planned into jobs by groups of strategies, performed, and joined again."""

import json
from typing import Any

from sqlalchemy import Connection

from debtsim.simulator.distribution import kept_levels, tabulate
from debtsim.simulator.errors import InputError
from debtsim.simulator.limits import LEAST_SOBOL_PATHS
from debtsim.simulator.numerics import Floats
from debtsim.simulator.request import SimulationRequest, validate
from debtsim.simulator.request.financing import Financing
from debtsim.simulator.result import SimulationResult
from debtsim.storage import results, runs
from debtsim.storage.runs import Plan
from debtsim.workers.examples import SIMULATION, WHOLE_BOOK
from debtsim.workers.outputs import Assignment, Output, require_alike
from debtsim.workers.references import Resolver
from debtsim.workers.saved import Document
from debtsim.workers.settings import Settings

# A result is stored, and sent, as one text.
MOST_STRATEGY_YEARS = 100_000


def check_size(request: Financing, settings: Settings) -> None:
    rows = len(request.strategies) * request.horizon_years
    work = rows * request.paths * request.runs
    for field, product, size, limit in [
        ("paths", "paths × horizon_years × strategies", work, settings.max_work),
        ("strategies", "strategies × horizon_years", rows, MOST_STRATEGY_YEARS),
    ]:
        if size > limit:
            raise InputError(field, f"{product} is {size:,}; this server's limit is {limit:,}")


def plan(document: Document, resolver: Resolver, settings: Settings) -> Plan:
    request = validate(SimulationRequest, resolver.simulation(document)).seeded()
    count = len(request.strategies)
    if request.precision is None:
        check_size(request, settings)
    else:
        allowed = settings.max_work // (count * request.horizon_years * request.runs)
        request.max_paths = max(min(request.max_paths, allowed), LEAST_SOBOL_PATHS)
        check_size(request.model_copy(update={"paths": request.max_paths}), settings)
    # Ranks under rival models need all the strategies at once, and so does a common precision.
    jobs = 1 if request.runs > 1 or request.precision else -(-count // settings.strategies_per_job)
    shares = [{"first": count * i // jobs, "last": count * (i + 1) // jobs} for i in range(jobs)]
    warnings = list(dict.fromkeys(resolver.warnings))
    return Plan(
        "simulation", request.model_dump_json(), shares, request.seed, resolver.inputs, warnings
    )


def perform(assignment: Assignment) -> Output:
    from debtsim.simulator import (
        engine,  # numba is slow to import, and the API's process may not need it
    )

    document: dict[str, Any] = json.loads(assignment.request)
    everyone, share = document["strategies"], assignment.share
    own = {strategy["name"]: strategy for strategy in everyone[share["first"] : share["last"]]}
    # Every group runs the baseline too, since differences from it are taken path by path.
    baseline = next(s for s in everyone if document["baseline"] in (None, s["name"]))
    group = own | {baseline["name"]: baseline}
    request = validate(
        SimulationRequest,
        document | {"strategies": list(group.values()), "baseline": baseline["name"]},
    )
    quantiles: dict[str, Floats] = {}

    def levels(paths: int) -> Floats:
        return kept_levels(paths, request.confidence, len(everyone) * request.horizon_years)

    def keep(name: str, charges: Floats) -> None:
        if name in own:
            quantiles[name] = tabulate(charges, levels(charges.shape[1]))

    workload = engine.Workload(assignment.threads)
    result = engine.simulate(request, assignment.progress, assignment.cancelled, workload, keep)
    result.strategies = [strategy for strategy in result.strategies if strategy.name in own]

    def store(connection: Connection, run_id: str, outputs: list[str]) -> None:
        results.add_distributions(connection, run_id, quantiles)
        if outputs:
            whole = _joined(outputs)
            whole.warnings[:0] = runs.get(connection, run_id).warnings
            results.add_summaries(connection, run_id, whole, levels(whole.paths))
            results.succeed(connection, run_id, whole)

    return Output(result.model_dump_json(), store)


def _joined(outputs: list[str]) -> SimulationResult:
    whole, *others = map(SimulationResult.model_validate_json, outputs)
    require_alike(part.engine_version for part in (whole, *others))
    for other in others:
        whole.strategies += other.strategies
        whole.warnings += [text for text in other.warnings if text not in whole.warnings]
    return whole


def warm_up() -> None:
    """Compiles or loads every kernel, so that no job has to."""
    few, sobol = {"paths": 200}, {"paths": LEAST_SOBOL_PATHS, "sampling": "sobol"}
    for example in (SIMULATION | few, WHOLE_BOOK | few, SIMULATION | sobol):
        document = validate(SimulationRequest, example).model_dump_json()
        perform(Assignment(document, {"first": 0, "last": 2}, 1, lambda _: None, lambda: False))
