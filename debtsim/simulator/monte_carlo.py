"""Runs strategies over a request's paths.

Exact quantiles need all of a strategy's paths at once. So strategies are taken in groups whose
outcomes fit in memory, and each group passes over all the blocks of paths.
"""

import math
import threading
from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import partial
from itertools import chain
from typing import NamedTuple, TypeVar

from debtsim.simulator.control import Runner
from debtsim.simulator.economy.economy import Economy
from debtsim.simulator.economy.priced import PricedScenarios
from debtsim.simulator.economy.signals import hedged
from debtsim.simulator.ledger.ledger import Accounts, Ledger
from debtsim.simulator.ledger.outcomes import Outcomes
from debtsim.simulator.measures.economy import YearlyEconomy
from debtsim.simulator.measures.errors import Sample
from debtsim.simulator.measures.paths import Paths, Setting
from debtsim.simulator.numerics.lanes import LANES
from debtsim.simulator.request import SimulationRequest, Strategy

R = TypeVar("R")
_MB = 2**20
_BLOCK_BYTES = 8 * _MB
# Drawing a path takes about as long as running this many strategies on it. It paces the progress.
_DRAW_EFFORT = 8
_GROUPS_A_THREAD = 4


class Workload(NamedTuple):
    """How the work is split. No figure in the result depends on it."""

    threads: int | None = None
    block_tiles: int = 10  # at most
    # Scenarios are kept for later groups if they fit in `scenario_bytes`; groups are then small,
    # to stay in the processor's cache. Otherwise groups are large, and each draws the same
    # scenarios again.
    scenario_bytes: int = 512 * _MB
    small_group_bytes: int = 20 * _MB
    large_group_bytes: int = 900 * _MB


class MonteCarlo:
    """A request's paths, over which any strategies can be run."""

    def __init__(
        self,
        request: SimulationRequest,
        seed: int,
        workload: Workload,
        *,
        yearly: bool,
        repeated: bool = False,
    ) -> None:
        """With `yearly` the economy's figures are recorded. `repeated` expects many runs."""
        self.request, self._workload, self._repeated = request, workload, repeated
        self.economy = Economy(request, seed)
        self.ledger = Ledger(request, self.economy, whole=False)
        self.sample = Sample(request.paths, request.replicate_paths, request.confidence)
        self._tiles = -(-request.paths // LANES)
        self.yearly = YearlyEconomy(request, self.economy, self._tiles) if yearly else None
        series = self.yearly.series if self.yearly else {}
        self._setting = Setting(request, self.economy.grid, self.sample, self.ledger.rows, series)
        self._fits = self._tiles * self.economy.bytes_per_tile <= workload.scenario_bytes
        self._outcomes: Outcomes | None = None
        self._kept: PricedScenarios | None = None
        self._drawn, self._buffers = False, threading.local()

    def run(
        self,
        runner: Runner,
        strategies: Sequence[Strategy],
        measure: Callable[[Paths], R],
        share: float,
        leader: Callable[[Paths], None] = lambda _: None,
    ) -> list[R]:
        """What `measure` makes of each, on any thread. `leader` sees the first before it does."""
        groups = self._groups(strategies)
        if self._fits and not self._drawn and (len(groups) > 1 or self._repeated):
            self._kept = self.economy.empty_scenarios(self._tiles)
        draws = (not self._drawn) if self._kept else len(groups)
        effort = share / (_DRAW_EFFORT * draws + 2 * len(strategies))

        def measured(group: list[int]) -> list[R]:
            """A whole group on one thread, over the scenarios that were kept."""
            chosen, out = [strategies[i] for i in group], self._threads_room(len(group))
            self._run_block(chosen[0], self.ledger.accounts(chosen), out, self._tiles, 0)
            return [measure(paths) for paths in self._paths(chosen, out)]

        # Threads that share a group wait for each other twice, and then for the GIL. So where
        # there are groups enough they share only the first, which draws and leads.
        shared = (
            1 if self._kept and len(groups) > _GROUPS_A_THREAD * runner.threads else len(groups)
        )
        out, results = self._room_for(max(map(len, groups[:shared]))), list[R]()
        for group in groups[:shared]:
            chosen, drawing = [strategies[i] for i in group], not (self._drawn and self._kept)
            tiles = self._block_tiles(runner.threads, None if drawing else len(group))
            runner.map(
                partial(self._run_block, chosen[0], self.ledger.accounts(chosen), out, tiles),
                range(0, self._tiles, tiles),
                effort * (len(group) + _DRAW_EFFORT * drawing),
            )
            self._drawn, paths = True, self._paths(chosen, out)
            if not results:
                leader(paths[0])
            results += runner.map(measure, paths, effort * len(group))
        rest = groups[shared:]
        results += chain(*runner.map(measured, rest, 2 * effort * sum(map(len, rest))))
        in_order = dict(zip(chain(*groups), results, strict=True))
        return [in_order[i] for i in range(len(strategies))]

    def _paths(self, group: list[Strategy], out: Outcomes) -> list[Paths]:
        programme = self.economy.commodities.programme_of(group[0])
        hedges = self.yearly.hedges[programme] if self.yearly and programme is not None else None
        return [Paths(self._setting, strategy, out, s, hedges) for s, strategy in enumerate(group)]

    def _groups(self, strategies: Sequence[Strategy]) -> list[list[int]]:
        """As places among the strategies. A group hedges in one way, and the first one leads."""
        workload, by_programme = self._workload, defaultdict(list)
        room = workload.small_group_bytes if self._fits else workload.large_group_bytes
        each = self._tiles * sum(array.nbytes for array in self.ledger.empty_outcomes(1, 1))
        size = max(room // each, 1)
        for i, strategy in enumerate(strategies):
            by_programme[self.economy.commodities.programme_of(strategy)].append(i)
        return [
            own[i : i + size] for own in by_programme.values() for i in range(0, len(own), size)
        ]

    def _block_tiles(self, threads: int, strategies: int | None) -> int:
        """For drawing, or for so many `strategies` alone. Each thread gets as many blocks."""
        most = min(self._workload.block_tiles, max(_BLOCK_BYTES // self.economy.bytes_per_tile, 1))
        if strategies:  # with nothing to draw, small blocks would spend their time on the GIL
            most *= max(12 // strategies, 1)
        return math.ceil(self._tiles / (threads * math.ceil(self._tiles / (threads * most))))

    def _room_for(self, strategies: int) -> Outcomes:
        out = self._outcomes
        if out is None or len(out.whole) < strategies:
            out = self.ledger.empty_outcomes(strategies, self._tiles)
        if self._repeated and self._fits:  # fresh memory for each run would cost page faults
            self._outcomes = out
        return out

    def _threads_room(self, strategies: int) -> Outcomes:
        out: Outcomes | None = getattr(self._buffers, "outcomes", None)
        if out is None or len(out.whole) < strategies:
            out = self._buffers.outcomes = self.ledger.empty_outcomes(strategies, self._tiles)
        return out

    def _run_block(
        self, leader: Strategy, accounts: Accounts, out: Outcomes, most: int, first_tile: int
    ) -> None:
        economy, buffers, tiles = self.economy, self._buffers, min(most, self._tiles - first_tile)
        drawing = not (self._drawn and self._kept)
        if drawing and not hasattr(buffers, "scenarios"):
            buffers.scenarios = economy.empty_scenarios(most)
        store, start = (self._kept, first_tile) if self._kept else (buffers.scenarios, 0)
        scenarios = PricedScenarios._make(array[start : start + tiles] for array in store)
        if drawing:
            drawn = economy.draw(first_tile * LANES, scenarios)
            if self.yearly and not self._drawn:
                self.yearly.record(first_tile, drawn, scenarios)
        programme = economy.commodities.programme_of(leader)
        accounts(hedged(economy.grid, scenarios, programme), first_tile, out)
