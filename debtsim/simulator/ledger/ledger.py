"""The ledger, made ready for one request."""

import threading
from collections.abc import Callable, Sequence

import numpy as np

from debtsim.simulator.economy.economy import Economy
from debtsim.simulator.economy.priced import PricedScenarios
from debtsim.simulator.ledger import series
from debtsim.simulator.ledger.accounts import run_strategies
from debtsim.simulator.ledger.outcomes import Outcomes
from debtsim.simulator.ledger.plan import Planner
from debtsim.simulator.ledger.state import empty_state
from debtsim.simulator.ledger.tranches import tranches
from debtsim.simulator.numerics.lanes import LANES, aligned_empty
from debtsim.simulator.request import SimulationRequest, Strategy

# Fills in the outcomes of a group of strategies for a block of scenarios, given its first tile.
Accounts = Callable[[PricedScenarios, int, Outcomes], None]


class Ledger:
    def __init__(self, request: SimulationRequest, economy: Economy, *, whole: bool) -> None:
        """With `whole`, every series is kept path by path."""
        self.opening = tranches(economy.debt.portfolio, economy.grid, request.currency)
        self._planner, self._paths = Planner(request, economy, self.opening), request.paths
        self._memory, years = threading.local(), request.horizon_years
        names = [instrument.name for instrument in request.instruments]
        self.rows = series.series_rows(names, years, self._planner.later_years)
        self._size = self.rows["redemption_profile"].stop
        has_parts = request.model.currencies or any(s.operations for s in request.strategies)
        last_whole = "buyback_gain" if has_parts else "debt_years"
        if request.detail == "costs":
            self._size, last_whole = self.rows["debt"].stop, "debt_charges"
            self.rows = {name: at for name, at in self.rows.items() if at.stop <= self._size}
        self._whole = self._size if whole else self.rows[last_whole].stop
        if not has_parts:  # the charges are then all interest
            self.rows["interest"] = self.rows["debt_charges"]

    def empty_outcomes(self, strategies: int, tiles: int) -> Outcomes:
        return Outcomes(
            aligned_empty(strategies, self._whole, tiles * LANES),
            np.empty((strategies, tiles, self._size - self.rows["debt"].start, 3)),
        )

    def accounts(self, strategies: Sequence[Strategy]) -> Accounts:
        plan, memory = self._planner.plan(strategies), self._memory

        def run(scenarios: PricedScenarios, first_tile: int, out: Outcomes) -> None:
            if not hasattr(memory, "state"):
                memory.state = empty_state(plan, self._size)
            run_strategies(plan, scenarios, first_tile, self._paths, memory.state, out)

        return run
