"""A simulation from request to result: scenarios, then the ledger, then the measures.

Exact quantiles need all of a strategy's paths at once. So strategies are taken in groups whose
outcomes fit in memory, and each group passes over all the blocks of paths.
"""

import secrets
import threading
from collections.abc import Callable
from functools import partial
from typing import NamedTuple, TypeVar

import numpy as np
from pydantic import BaseModel, ValidationError

from simulator import __version__
from simulator.advice import request_warnings
from simulator.control import IsCancelled, Progress, Runner, running
from simulator.economy.scenarios import Economy, Scenarios
from simulator.errors import InputError
from simulator.grid import STEPS_PER_YEAR, step_date
from simulator.ledger import indicators
from simulator.ledger.accounts import Outcomes, run_ledger
from simulator.ledger.issuance import Issuance, plan_issuance
from simulator.ledger.opening import opening_book
from simulator.ledger.profile import portfolio_indicators
from simulator.measures.economy import YearlyEconomy, opening_curve
from simulator.measures.fields import Fields
from simulator.measures.strategy import add_details, cost_measures, total_charges
from simulator.numerics import Floats
from simulator.numerics.lanes import LANES, aligned_empty
from simulator.request import SimulationRequest, Strategy
from simulator.result import Assumptions, SimulationResult, StrategyResult, Year

M = TypeVar("M", bound=BaseModel)
# Is shown each strategy's name and charges [year, path], on any thread. The array is then reused.
Observer = Callable[[str, Floats], None]
_MB = 2**20
# Drawing a path takes about as long as running this many strategies on it. It paces the progress.
_DRAW_EFFORT = 8


class Workload(NamedTuple):
    """How the work is split. No figure in the result depends on it."""

    threads: int | None = None
    block_tiles: int = 4
    # Scenarios are kept for later groups if they fit in `scenario_bytes`; groups are then small,
    # to stay in the processor's cache. Otherwise groups are large, and each draws the same
    # scenarios again.
    scenario_bytes: int = 512 * _MB
    small_group_bytes: int = 48 * _MB
    large_group_bytes: int = 900 * _MB


def simulate(
    request: SimulationRequest,
    progress: Progress | None = None,
    cancelled: IsCancelled | None = None,
    workload: Workload = Workload(),  # noqa: B008 (immutable)
    observer: Observer | None = None,
) -> SimulationResult:
    """Runs a validated request."""
    seed = secrets.randbits(32) if request.seed is None else request.seed
    baseline = request.baseline or request.strategies[0].name
    run = _Run(request, seed, workload, observer)
    with running(workload.threads, progress, cancelled) as runner:
        # The baseline goes first, since every other strategy is compared with it.
        results = run.strategies(
            runner, sorted(request.strategies, key=lambda s: s.name != baseline)
        )
        assumptions = run.assumptions(runner)
    ends = [step_date(request.as_of, k) for k in range(0, request.steps + 1, STEPS_PER_YEAR)]
    return SimulationResult(
        engine_version=__version__,
        currency=request.currency,
        unit=request.unit,
        as_of=request.as_of,
        paths=request.paths,
        seed=seed,
        confidence=request.confidence,
        basis=request.model.fiscal.basis,
        baseline=baseline,
        years=[Year(year=y, start=ends[y - 1], end=ends[y]) for y in range(1, len(ends))],
        strategies=[results[strategy.name] for strategy in request.strategies],
        assumptions=assumptions,
        warnings=request_warnings(request) + run.economy.curve.warnings,
    )


def _finite(model: type[M], fields: Fields, what: str) -> M:
    try:
        return model.model_validate(fields)
    except ValidationError as failure:
        if any(error["type"] != "finite_number" for error in failure.errors()):
            raise
        raise InputError(
            "model",
            f"{what} grew without bound on some paths; check that rates, growth and volatilities "
            "are fractions, or shorten horizon_years",
        ) from None


class _Run:
    def __init__(
        self, request: SimulationRequest, seed: int, workload: Workload, observer: Observer | None
    ) -> None:
        self.request, self.workload, self.observer = request, workload, observer
        self.economy = Economy(request, seed)
        self.book = opening_book(request.portfolio, request.as_of, request.steps)
        self.tiles = -(-request.paths // LANES)
        self.yearly = YearlyEconomy(request, self.tiles) if request.detail == "full" else None
        self._kept: Scenarios | None = None
        self._buffers = threading.local()

    def strategies(self, runner: Runner, strategies: list[Strategy]) -> dict[str, StrategyResult]:
        request, workload = self.request, self.workload
        fits = self.tiles * self.economy.bytes_per_tile <= workload.scenario_bytes
        room = workload.small_group_bytes if fits else workload.large_group_bytes
        size = max(room // sum(array.nbytes for array in self._empty_outcomes(1)), 1)
        groups = [strategies[i : i + size] for i in range(0, len(strategies), size)]
        keep = fits and len(groups) > 1
        if keep:
            self._kept = self.economy.empty_scenarios(self.tiles)
        effort = 0.98 / (_DRAW_EFFORT * (1 if keep else len(groups)) + 2 * len(strategies))

        out = self._empty_outcomes(len(groups[0]))
        results: dict[str, StrategyResult] = {}
        for group in groups:
            first = group is groups[0]
            plan = plan_issuance(request.instruments, group, request.steps)
            runner.map(
                partial(self._run_block, plan, out, first),
                range(0, self.tiles, workload.block_tiles),
                effort * (len(group) + _DRAW_EFFORT * (first or not keep)),
            )
            if first:
                self._baseline = total_charges(out.charges[0])
            measured = runner.map(
                partial(self._measure, group, plan, out), range(len(group)), effort * len(group)
            )
            results |= {result.name: result for result in measured}
        return results

    def assumptions(self, runner: Runner) -> Assumptions | None:
        if self.yearly is None:
            return None
        names = list(self.yearly.series)
        fields: Fields = dict(zip(names, runner.map(self.yearly.summary, names, 0.02), strict=True))
        fields["portfolio"] = portfolio_indicators(self.request.portfolio, self.request.as_of)
        fields["curve"] = opening_curve(self.economy)
        return _finite(Assumptions, fields, "the economy's figures")

    def _empty_outcomes(self, strategies: int) -> Outcomes:
        years, padded = self.request.horizon_years, self.tiles * LANES
        rows = indicators.FIRST_SHARE + len(self.request.instruments) if self.yearly else 1
        return Outcomes(
            charges=aligned_empty(strategies, years, padded),
            debt=aligned_empty(strategies, years if self.yearly else 0, padded),
            net_debt=aligned_empty(strategies, padded),
            indicators=np.empty((strategies, self.tiles, years, rows, 3)),
        )

    def _run_block(self, plan: Issuance, out: Outcomes, first_pass: bool, first_tile: int) -> None:
        economy, buffers, most = self.economy, self._buffers, self.workload.block_tiles
        if not hasattr(buffers, "cycle"):  # fresh memory for each block would cost page faults
            buffers.cycle = economy.empty_cycle(most)
            buffers.scenarios = economy.empty_scenarios(most)
        tiles = min(most, self.tiles - first_tile)
        store, start = (self._kept, first_tile) if self._kept else (buffers.scenarios, 0)
        scenarios = Scenarios._make(array[start : start + tiles] for array in store)
        if first_pass or not self._kept:
            cycle = buffers.cycle._make(array[:tiles] for array in buffers.cycle)
            economy.draw(first_tile * LANES, cycle, scenarios)
            if first_pass and self.yearly:
                self.yearly.record(first_tile, cycle, scenarios)
        primary = self.request.model.fiscal.basis == "primary"
        run_ledger(self.book, plan, primary, scenarios, first_tile, self.request.paths, out)

    def _measure(
        self, group: list[Strategy], plan: Issuance, out: Outcomes, s: int
    ) -> StrategyResult:
        fields = {"name": group[s].name} | cost_measures(self.request, out, s, self._baseline)
        if self.yearly:
            add_details(fields, self.request, out, s, plan, self.yearly)
        if self.observer:
            self.observer(group[s].name, out.charges[s, :, : self.request.paths])
        return _finite(StrategyResult, fields, f"the debt of strategy {group[s].name!r}")
