"""A simulation as a run: planned into jobs by groups of strategies, performed, and joined again."""

import json
from typing import TYPE_CHECKING, Any

from sqlalchemy import Connection

from debtsim.reports.notices.results import worded
from debtsim.runs.references import Resolver
from debtsim.runs.saved import Document
from debtsim.simulator.caveats import caveats_of
from debtsim.simulator.distribution import kept_levels, tabulate
from debtsim.simulator.errors import InputError
from debtsim.simulator.limits import COMPARED_STRATEGIES, LEAST_SOBOL_PATHS
from debtsim.simulator.numerics import Floats
from debtsim.simulator.request import SimulationRequest, validate
from debtsim.simulator.request.financing import Financing
from debtsim.simulator.result import SimulationResult
from debtsim.storage import results, runs
from debtsim.storage.runs import Plan
from debtsim.workers.examples import SIMULATION, WHOLE_BOOK
from debtsim.workers.outputs import Assignment, Output, require_alike
from debtsim.workers.settings import Settings

if TYPE_CHECKING:
    from debtsim.simulator.measures.paths import Paths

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
    # numba is slow to import, and the API's process may not need it.
    from debtsim.simulator import engine
    from debtsim.simulator.measures.gaps import ranked_figures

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

    # A job's own gaps are among its group alone, so it hands on what the whole run's are made of.
    ranked: dict[str, Any] = {}
    is_part, compared = len(own) < len(everyone), len(everyone) <= COMPARED_STRATEGIES

    def keep(paths: "Paths") -> None:
        if (name := paths.strategy.name) in own:
            if is_part and compared:
                ranked[name] = {figure: x.as_lists() for figure, x in ranked_figures(paths).items()}
            count = paths.sample.paths
            quantiles[name] = tabulate(paths["debt_charges"][:, :count], levels(count))

    workload = engine.Workload(assignment.threads)
    result = engine.simulate(request, assignment.progress, assignment.cancelled, workload, keep)
    result.strategies = [strategy for strategy in result.strategies if strategy.name in own]

    def store(connection: Connection, run_id: str, outputs: list[str]) -> None:
        results.add_distributions(connection, run_id, quantiles)
        if outputs:
            whole = _joined(outputs, document)
            whole.warnings[:0] = runs.get(connection, run_id).warnings
            results.add_summaries(connection, run_id, whole, levels(whole.paths))
            results.succeed(connection, run_id, worded(whole))

    if not is_part:
        return Output(result.model_dump_json(), store)
    return Output(json.dumps(result.model_dump(mode="json") | {"ranked": ranked}), store)


def _joined(outputs: list[str], request: dict[str, Any]) -> SimulationResult:
    from debtsim.simulator.measures.estimate import Estimate
    from debtsim.simulator.measures.gaps import gaps_among

    whole, *others = map(SimulationResult.model_validate_json, outputs)
    require_alike(part.engine_version for part in (whole, *others))
    for other in others:
        whole.strategies += other.strategies
        whole.notices += [each for each in other.notices if each not in whole.notices]
    if others:
        ranked = {k: x for text in outputs for k, x in json.loads(text).get("ranked", {}).items()}
        whole.caveats, whole.gaps = caveats_of(validate(SimulationRequest, request)), None
        if len(ranked) == len(whole.strategies):
            figures = {
                s.name: {figure: Estimate.from_lists(x) for figure, x in ranked[s.name].items()}
                for s in whole.strategies
            }
            whole.gaps = list(gaps_among(figures, whole.baseline))
    return whole


def warm_up() -> None:
    """Compiles or loads every kernel, so that no job has to."""
    few, sobol = {"paths": 200}, {"paths": LEAST_SOBOL_PATHS, "sampling": "sobol"}
    for example in (SIMULATION | few, WHOLE_BOOK | few, SIMULATION | sobol):
        document = validate(SimulationRequest, example).model_dump_json()
        perform(Assignment(document, {"first": 0, "last": 2}, 1, lambda _: None, lambda: False))
