"""Passes strategies over a request's paths.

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
from debtsim.simulator.economy.scenarios import Economy, Scenarios
from debtsim.simulator.economy.signals import hedged
from debtsim.simulator.ledger.ledgers import (
    Accounts,
    LadderLedger,
    Ledger,
    RollingLedger,
    needs_ladder,
)
from debtsim.simulator.ledger.outcomes import Outcomes
from debtsim.simulator.ledger.tranches import tranches
from debtsim.simulator.measures.economy import YearlyEconomy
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
    small_group_bytes: int = 16 * _MB
    large_group_bytes: int = 900 * _MB


class Booked(NamedTuple):
    """A strategy that has met every path: row `place` of `out`, which is then used again."""

    strategy: Strategy
    accounts: Accounts
    out: Outcomes
    place: int
    programme: int | None  # of hedging


class Passes:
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
        self.parts = tranches(self.economy.debt.portfolio, self.economy.grid, request.currency)
        self._tiles = -(-request.paths // LANES)
        self.yearly = YearlyEconomy(request, self.economy, self._tiles) if yearly else None
        self._fits = self._tiles * self.economy.bytes_per_tile <= workload.scenario_bytes
        self._on_ladder = needs_ladder(request, self.economy)
        self._ledgers: dict[type[Ledger], tuple[Ledger, int]] = {}
        self._outcomes: dict[Ledger, Outcomes] = {}
        self._kept: Scenarios | None = None
        self._drawn, self._buffers = False, threading.local()

    def run(
        self,
        runner: Runner,
        strategies: Sequence[Strategy],
        measure: Callable[[Booked], R],
        share: float,
        leader: Callable[[Booked], None] = lambda _: None,
    ) -> list[R]:
        """What `measure` makes of each, on any thread. `leader` sees the first before it does."""
        groups = self._groups(strategies)
        passes = sum(map(len, groups.values()))
        if self._fits and not self._drawn and (passes > 1 or self._repeated):
            self._kept = self.economy.empty_scenarios(self._tiles)
        draws = (not self._drawn) if self._kept else passes
        effort = share / (_DRAW_EFFORT * draws + 2 * len(strategies))

        def measured(ledger: Ledger, group: list[int]) -> list[R]:
            """A whole group on one thread, over the scenarios that were kept."""
            chosen, out = [strategies[i] for i in group], self._threads_room(ledger, len(group))
            accounts, programme = ledger.accounts(chosen), commodities.programme_of(chosen[0])
            self._run_block(accounts, programme, out, self._tiles, 0)
            return [measure(Booked(x, accounts, out, s, programme)) for s, x in enumerate(chosen)]

        results: dict[int, R] = {}
        commodities = self.economy.commodities
        for ledger, own in groups.items():
            # Threads that share a group wait for each other twice, and then for the GIL. So where
            # there are groups enough they share only the first, which draws and leads.
            shared = 1 if self._kept and len(own) > _GROUPS_A_THREAD * runner.threads else len(own)
            out = self._room_for(ledger, max(map(len, own)))
            for group in own[:shared]:
                accounts = ledger.accounts([strategies[i] for i in group])
                programme = commodities.programme_of(strategies[group[0]])
                drawing = not (self._drawn and self._kept)
                tiles = self._block_tiles(runner.threads, None if drawing else len(group))
                runner.map(
                    partial(self._run_block, accounts, programme, out, tiles),
                    range(0, self._tiles, tiles),
                    effort * (len(group) + _DRAW_EFFORT * drawing),
                )
                self._drawn = True
                booked = [
                    Booked(strategies[i], accounts, out, s, programme) for s, i in enumerate(group)
                ]
                if not results:
                    leader(booked[0])
                results |= zip(group, runner.map(measure, booked, effort * len(group)), strict=True)
            rest = own[shared:]
            found = runner.map(partial(measured, ledger), rest, 2 * effort * sum(map(len, rest)))
            results |= zip(chain(*rest), chain(*found), strict=True)
        return [results[i] for i in range(len(strategies))]

    def _groups(self, strategies: Sequence[Strategy]) -> dict[Ledger, list[list[int]]]:
        """Each ledger's groups, as places among the strategies. A group hedges in one way, and
        the first strategy leads."""
        workload, by_kind = self._workload, defaultdict(list)
        room = workload.small_group_bytes if self._fits else workload.large_group_bytes
        for i, strategy in enumerate(strategies):
            ledger_kind = LadderLedger if self._on_ladder(strategy) else RollingLedger
            by_kind[ledger_kind, self.economy.commodities.programme_of(strategy)].append(i)
        groups: dict[Ledger, list[list[int]]] = defaultdict(list)
        for (kind, _), own in by_kind.items():
            if kind not in self._ledgers:
                ledger: Ledger = kind(self.request, self.economy, self.parts)
                each = self._tiles * sum(x.nbytes for x in ledger.empty_outcomes(1, 1))
                self._ledgers[kind] = ledger, max(room // each, 1)
            ledger, size = self._ledgers[kind]
            groups[ledger] += [own[i : i + size] for i in range(0, len(own), size)]
        return groups

    def _block_tiles(self, threads: int, strategies: int | None) -> int:
        """For drawing, or for so many `strategies` alone. Each thread gets as many blocks."""
        most = min(self._workload.block_tiles, max(_BLOCK_BYTES // self.economy.bytes_per_tile, 1))
        if strategies:  # with nothing to draw, small blocks would spend their time on the GIL
            most *= max(12 // strategies, 1)
        return math.ceil(self._tiles / (threads * math.ceil(self._tiles / (threads * most))))

    def _room_for(self, ledger: Ledger, strategies: int) -> Outcomes:
        out = self._outcomes.get(ledger)
        if out is None or len(out.charges) < strategies:
            out = ledger.empty_outcomes(strategies, self._tiles)
        if self._repeated and self._fits:  # fresh memory for each run would cost page faults
            self._outcomes[ledger] = out
        return out

    def _threads_room(self, ledger: Ledger, strategies: int) -> Outcomes:
        rooms = vars(self._buffers).setdefault("outcomes", {})
        if ledger not in rooms or len(rooms[ledger].charges) < strategies:
            rooms[ledger] = ledger.empty_outcomes(strategies, self._tiles)
        out: Outcomes = rooms[ledger]
        return out

    def _run_block(
        self, accounts: Accounts, programme: int | None, out: Outcomes, most: int, first_tile: int
    ) -> None:
        economy, buffers, tiles = self.economy, self._buffers, min(most, self._tiles - first_tile)
        drawing = not (self._drawn and self._kept)
        if drawing and not hasattr(buffers, "cycle"):
            buffers.cycle = economy.empty_cycle(most)
            buffers.scenarios = economy.empty_scenarios(most)
        store, start = (self._kept, first_tile) if self._kept else (buffers.scenarios, 0)
        scenarios = Scenarios._make(array[start : start + tiles] for array in store)
        if drawing:
            cycle = buffers.cycle._make(array[:tiles] for array in buffers.cycle)
            cycle = economy.draw(first_tile * LANES, cycle, scenarios)
            if self.yearly and not self._drawn:
                self.yearly.record(first_tile, cycle, scenarios)
        accounts.run(hedged(economy.grid, scenarios, programme), first_tile, out)
