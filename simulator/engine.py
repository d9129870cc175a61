"""A simulation from request to result: scenarios, then the ledger, then the measures.

Exact quantiles need all of a strategy's paths at once. So strategies are taken in groups whose
outcomes fit in memory, and each group passes over all the blocks of paths.
"""

import secrets
import threading
from collections import defaultdict
from collections.abc import Callable
from functools import partial
from typing import NamedTuple, TypeVar

from pydantic import BaseModel, ValidationError

from simulator import __version__
from simulator.advice import request_warnings
from simulator.control import IsCancelled, Progress, Runner, running
from simulator.economy.scenarios import Economy, Scenarios
from simulator.errors import InputError
from simulator.ledger.ledgers import Accounts, LadderLedger, Ledger, RollingLedger, needs_ladder
from simulator.ledger.outcomes import Outcomes
from simulator.ledger.profile import book_indicators
from simulator.ledger.tranches import tranches
from simulator.measures.details import Details
from simulator.measures.economy import YearlyEconomy, opening_curve
from simulator.measures.fields import Fields
from simulator.measures.strategy import cost_measures, total_charges
from simulator.numerics import Floats
from simulator.numerics.lanes import LANES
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
    grid = run.economy.grid
    years = [
        Year(year=y, start=grid.year_end(y - 1), end=grid.year_end(y))
        for y in range(1, grid.years + 1)
    ]
    if grid.short_first_year:
        years[0].part_of_year = float(grid.year_lengths[0])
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
        years=years,
        strategies=[results[strategy.name] for strategy in request.strategies],
        assumptions=assumptions,
        warnings=request_warnings(request, run.economy.opening_short_rates) + run.economy.warnings,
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
        grid = self.economy.grid
        self.parts = tranches(request.portfolio, grid, request.currency)
        self.tiles = -(-request.paths // LANES)
        self.yearly = YearlyEconomy(request, grid, self.tiles) if request.detail == "full" else None
        self._kept: Scenarios | None = None
        self._buffers = threading.local()

    def strategies(self, runner: Runner, strategies: list[Strategy]) -> dict[str, StrategyResult]:
        workload = self.workload
        fits = self.tiles * self.economy.bytes_per_tile <= workload.scenario_bytes
        room = workload.small_group_bytes if fits else workload.large_group_bytes
        groups = self._groups(strategies, room)
        passes = sum(map(len, groups.values()))
        keep = fits and passes > 1
        if keep:
            self._kept = self.economy.empty_scenarios(self.tiles)
        effort = 0.98 / (_DRAW_EFFORT * (1 if keep else passes) + 2 * len(strategies))

        results: dict[str, StrategyResult] = {}
        for ledger, own in groups.items():
            out = ledger.empty_outcomes(len(own[0]), self.tiles)
            for group in own:
                first, accounts = not results, ledger.accounts(group)
                runner.map(
                    partial(self._run_block, accounts, out, first),
                    range(0, self.tiles, workload.block_tiles),
                    effort * (len(group) + _DRAW_EFFORT * (first or not keep)),
                )
                if first:
                    self._baseline = total_charges(out.charges[0])
                measured = runner.map(
                    partial(self._measure, group, accounts, out),
                    range(len(group)),
                    effort * len(group),
                )
                results |= {result.name: result for result in measured}
        return results

    def _groups(self, strategies: list[Strategy], room: int) -> dict[Ledger, list[list[Strategy]]]:
        """Each ledger's groups, whose outcomes fit in `room` bytes. The first strategy leads."""
        on_ladder, by_kind = needs_ladder(self.request, self.economy), defaultdict(list)
        for strategy in strategies:
            by_kind[LadderLedger if on_ladder(strategy) else RollingLedger].append(strategy)
        groups: dict[Ledger, list[list[Strategy]]] = {}
        for kind, own in by_kind.items():
            ledger = kind(self.request, self.economy, self.parts)
            size = max(room // sum(x.nbytes for x in ledger.empty_outcomes(1, self.tiles)), 1)
            groups[ledger] = [own[i : i + size] for i in range(0, len(own), size)]
        return groups

    def assumptions(self, runner: Runner) -> Assumptions | None:
        if self.yearly is None:
            return None
        request, economy, names = self.request, self.economy, list(self.yearly.series)
        fields: Fields = defaultdict(dict)
        for name, summary in zip(names, runner.map(self.yearly.summary, names, 0.02), strict=True):
            field, _, currency = name.partition(".")
            fields[field] |= {currency: summary} if currency else summary
        book = book_indicators(
            request.portfolio,
            self.parts,
            economy.grid,
            request.currency,
            economy.opening_short_rates,
        )
        if revenue := request.opening_revenue:
            book.interest_to_revenue = (book.implied_interest_rate or 0.0) * book.total / revenue
        fields |= {"portfolio": book, "curve": opening_curve(economy)}
        return _finite(Assumptions, dict(fields), "the economy's figures")

    def _run_block(
        self, accounts: Accounts, out: Outcomes, first_pass: bool, first_tile: int
    ) -> None:
        economy, buffers, most = self.economy, self._buffers, self.workload.block_tiles
        if not hasattr(buffers, "cycle"):  # fresh memory for each block would cost page faults
            buffers.cycle = economy.empty_cycle(most)
            buffers.scenarios = economy.empty_scenarios(most)
        tiles = min(most, self.tiles - first_tile)
        store, start = (self._kept, first_tile) if self._kept else (buffers.scenarios, 0)
        scenarios = Scenarios._make(array[start : start + tiles] for array in store)
        if first_pass or not self._kept:
            cycle = buffers.cycle._make(array[:tiles] for array in buffers.cycle)
            cycle = economy.draw(first_tile * LANES, cycle, scenarios)
            if first_pass and self.yearly:
                self.yearly.record(first_tile, cycle, scenarios)
        accounts.run(scenarios, first_tile, out)

    def _measure(
        self, group: list[Strategy], accounts: Accounts, out: Outcomes, s: int
    ) -> StrategyResult:
        request, grid = self.request, self.economy.grid
        fields = {"name": group[s].name} | cost_measures(request, grid, out, s, self._baseline)
        if self.yearly:
            Details(request, grid, self.yearly).add(fields, group[s], accounts, out, s)
        if self.observer:
            self.observer(group[s].name, out.charges[s, :, : self.request.paths])
        return _finite(StrategyResult, fields, f"the debt of strategy {group[s].name!r}")
