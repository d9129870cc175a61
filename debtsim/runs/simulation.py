"""A simulation as a run, which is split by groups of strategies."""

import json
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, Self

from debtsim.runs import examples
from debtsim.runs.run import (
    Control,
    Json,
    Limits,
    R,
    Run,
    even_shares,
    require_alike,
    require_within,
)
from debtsim.simulator.caveats import caveats_of
from debtsim.simulator.distribution import kept_levels, tabulate
from debtsim.simulator.limits import COMPARED_STRATEGIES, LEAST_SOBOL_PATHS
from debtsim.simulator.numerics import Floats
from debtsim.simulator.request import SimulationRequest, validate
from debtsim.simulator.request.financing import Financing
from debtsim.simulator.result import SimulationResult

if TYPE_CHECKING:
    from sqlalchemy import Connection

    from debtsim.runs.references import Resolver
    from debtsim.simulator.measures.paths import Paths

# A result is stored, and sent, as one text.
MOST_STRATEGY_YEARS = 100_000


def check_size(request: Financing, limits: Limits) -> None:
    rows = len(request.strategies) * request.horizon_years
    work = rows * request.paths * request.runs
    require_within("paths", "paths × horizon_years × strategies", work, limits.max_work)
    require_within("strategies", "strategies × horizon_years", rows, MOST_STRATEGY_YEARS)


class SimulatedRun(Run[SimulationRequest, R]):
    """Any run on a simulation's request, which may have saved inputs and a refit."""

    request_type = SimulationRequest
    example = examples.SIMULATION

    @classmethod
    def submitted(cls, document: Json, resolver: "Resolver") -> Self:
        run = cls(resolver.simulation(document))
        run.request = run.request.seeded()
        return run

    def split(self, limits: Limits) -> list[Json]:
        check_size(self.request, limits)
        return super().split(limits)


class Simulation(SimulatedRun[SimulationResult]):
    """Checks a request, and queues it. The body is what `debtsim run` takes, in JSON or YAML.

    `{"saved": NAME}` can stand for the portfolio, a strategy, the model, one of its blocks, or the
    curve's `today`. A model of `{"refit": FIT}` is fitted first.
    """

    result_type = SimulationResult
    purpose = "Runs every strategy of `request` through the same simulated paths."

    def compute(self, control: Control) -> SimulationResult:
        # numba is slow to import, and neither bad input nor the API's process need wait for it.
        from debtsim.analyses import simulation

        progress, cancelled, threads = control
        return simulation.simulate(self.request, progress, cancelled, simulation.Workload(threads))

    def split(self, limits: Limits) -> list[Json]:
        request, count = self.request, len(self.request.strategies)
        if request.precision is None:
            check_size(request, limits)
        else:
            allowed = limits.max_work // (count * request.horizon_years * request.runs)
            request.max_paths = max(min(request.max_paths, allowed), LEAST_SOBOL_PATHS)
            check_size(request.model_copy(update={"paths": request.max_paths}), limits)
        # Ranks under rival models need all the strategies at once, and so does a common precision.
        together = request.runs > 1 or request.precision
        return even_shares(count, 1 if together else -(-count // limits.strategies_per_job))

    def work(self, share: Json, control: Control) -> str:
        from debtsim.analyses import simulation
        from debtsim.simulator.measures.gaps import ranked_figures

        everyone = self.request.strategies
        own = {strategy.name: strategy for strategy in everyone[share["first"] : share["last"]]}
        # Every group runs the baseline too, since differences from it are taken path by path.
        baseline = next(s for s in everyone if self.request.baseline in (None, s.name))
        group = {"strategies": [*(own | {baseline.name: baseline}).values()]}
        request = validate(
            SimulationRequest, dict(self.request) | group | {"baseline": baseline.name}
        )
        self._quantiles: dict[str, Floats] = {}
        # A job's own gaps are among its group alone, so it hands on what the run's are made of.
        ranked: dict[str, Any] = {}
        is_part, compared = len(own) < len(everyone), len(everyone) <= COMPARED_STRATEGIES

        def keep(paths: "Paths") -> None:
            if (name := paths.strategy.name) in own:
                if is_part and compared:
                    ranked[name] = {key: x.as_lists() for key, x in ranked_figures(paths).items()}
                charges = paths["debt_charges"][:, : paths.sample.paths]
                self._quantiles[name] = tabulate(charges, self._levels(paths.sample.paths))

        progress, cancelled, threads = control
        result = simulation.simulate(
            request, progress, cancelled, simulation.Workload(threads), keep
        )
        result.strategies = [strategy for strategy in result.strategies if strategy.name in own]
        if is_part:
            return json.dumps(result.model_dump(mode="json") | {"ranked": ranked})
        return result.model_dump_json()

    def join(self, parts: Sequence[str]) -> SimulationResult:
        from debtsim.simulator.measures.estimate import Estimate
        from debtsim.simulator.measures.gaps import gaps_among

        whole, *others = map(self.parsed, parts)
        require_alike(part.engine_version for part in (whole, *others))
        for other in others:
            whole.strategies += other.strategies
            whole.notices += [each for each in other.notices if each not in whole.notices]
            # A part that release 0.1.0 worked has its warnings as text.
            whole.warnings += [text for text in other.warnings if text not in whole.warnings]
        if others:
            ranked = {k: x for text in parts for k, x in json.loads(text).get("ranked", {}).items()}
            whole.caveats, whole.gaps = caveats_of(self.request), None
            if len(ranked) == len(whole.strategies):
                figures = {
                    s.name: {figure: Estimate.from_lists(x) for figure, x in ranked[s.name].items()}
                    for s in whole.strategies
                }
                whole.gaps = list(gaps_among(figures, whole.baseline))
        return whole

    def store(self, connection: "Connection", run_id: str, result: SimulationResult | None) -> None:
        from debtsim.storage import results

        results.add_distributions(connection, run_id, self._quantiles)
        if result:
            results.add_summaries(connection, run_id, result, self._levels(result.paths))

    def _levels(self, paths: int) -> Floats:
        rows = len(self.request.strategies) * self.request.horizon_years
        return kept_levels(paths, self.request.confidence, rows)


def warm_up() -> None:
    """Compiles or loads every kernel, so that no job has to."""
    few, sobol = {"paths": 200}, {"paths": LEAST_SOBOL_PATHS, "sampling": "sobol"}
    plain, whole_book = examples.SIMULATION, examples.WHOLE_BOOK
    for example in (plain | few, whole_book | few, plain | sobol):
        Simulation(example).work({"first": 0, "last": 2}, Control(threads=1))
