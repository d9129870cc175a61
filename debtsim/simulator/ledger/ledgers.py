"""The two ledgers behind one face, and which of them a strategy needs.

They keep the same accounts. The rolling one is several times as fast, but holds only bullet
instruments in home currency, issued in fixed shares at the ends of whole quarters.
"""

import threading
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from debtsim.simulator.economy.scenarios import Economy, Scenarios
from debtsim.simulator.grid import STEPS_PER_YEAR, tenor_years
from debtsim.simulator.ledger.accounts import run_ledger
from debtsim.simulator.ledger.indicators import FIRST_SHARE, REMAINDER
from debtsim.simulator.ledger.issuance import plan_issuance
from debtsim.simulator.ledger.ladder import run_ladder
from debtsim.simulator.ledger.ladder_indicators import FIRST_ISSUED
from debtsim.simulator.ledger.ladder_plan import LadderPlanner
from debtsim.simulator.ledger.ladder_state import empty_state
from debtsim.simulator.ledger.opening import opening_book
from debtsim.simulator.ledger.outcomes import BUYBACK_GAIN, YEAR_END_DEBT, Outcomes
from debtsim.simulator.ledger.profile import redemptions
from debtsim.simulator.ledger.tranches import Tranche
from debtsim.simulator.numerics import Floats
from debtsim.simulator.numerics.lanes import LANES, aligned_empty
from debtsim.simulator.request import Instrument, SimulationRequest, Strategy


class Accounts(NamedTuple):
    """A ledger, made ready for one group of strategies."""

    # Fills in the outcomes for a block of scenarios, given its first tile.
    run: Callable[[Scenarios, int, Outcomes], None]
    # A strategy's mean gross issuance and its error, each [instrument, year], from its place and
    # the means and errors of its indicators.
    issuance: Callable[[int, Floats, Floats], tuple[Floats, Floats]]


def needs_ladder(request: SimulationRequest, economy: Economy) -> Callable[[Strategy], bool]:
    """The answer for one strategy does not depend on the others, so nor does its rounding."""
    always = (
        not economy.grid.is_quarters
        or bool(economy.foreign)
        or bool(economy.overlay.shocked_floaters)
        or any(shock.kind == "closed_market" and shock.size for shock in request.shocks)
        or any(map(_has_own_terms, request.instruments))
    )
    return lambda s: always or s.weights_change or s.responds or bool(s.cash_buffer or s.operations)


def _has_own_terms(instrument: Instrument) -> bool:
    impact = instrument.price_impact
    limited = instrument.cap is not None or any(instrument.floor or [])
    return instrument.kind == "loan" or limited or bool(impact and impact.slope)


class Ledger:
    """What the two share: the shapes of their outcomes."""

    figures: int
    more_indicators: int

    def __init__(self, request: SimulationRequest, economy: Economy, parts: list[Tranche]) -> None:
        self._request, self._later = request, 0
        if request.detail == "full":
            grid = economy.grid
            old = (np.flatnonzero(redemptions(x, x.amount, grid, grid.years)) + 1 for x in parts)
            longest = max(tenor_years(each.tenor) for each in request.instruments)
            self._later = int(np.concatenate([*old, [np.ceil(longest)]]).max())

    def empty_outcomes(self, strategies: int, tiles: int) -> Outcomes:
        request, padded = self._request, tiles * LANES
        years, full = request.horizon_years, request.detail == "full"
        rows = FIRST_SHARE + len(request.instruments) + self.more_indicators if full else 1
        indicators = aligned_empty(strategies, tiles, years, rows, 3)
        indicators.fill(0.0)
        return Outcomes(
            charges=aligned_empty(strategies, years, padded),
            figures=aligned_empty(strategies, self.figures if full else 0, years, padded),
            net_debt=aligned_empty(strategies, padded),
            indicators=indicators,
            later=np.empty((strategies, tiles, self._later, 1, 3)),
        )

    def accounts(self, strategies: Sequence[Strategy]) -> Accounts:
        raise NotImplementedError


class RollingLedger(Ledger):
    figures, more_indicators = YEAR_END_DEBT + 1, 0

    def __init__(self, request: SimulationRequest, economy: Economy, parts: list[Tranche]) -> None:
        super().__init__(request, economy, parts)
        self._grid, short_rate = economy.grid, economy.opening_short_rates[None]
        self._book = opening_book(parts, request.portfolio.cash, self._grid, None, short_rate)

    def accounts(self, strategies: Sequence[Strategy]) -> Accounts:
        request = self._request
        plan = plan_issuance(request.instruments, strategies, self._grid)
        primary = request.model.fiscal.basis == "primary"

        def run(scenarios: Scenarios, first_tile: int, out: Outcomes) -> None:
            run_ledger(self._book, plan, primary, scenarios, first_tile, request.paths, out)

        def issuance(s: int, mean: Floats, error: Floats) -> tuple[Floats, Floats]:
            planned, shares = plan.planned[s, 1:], plan.shares[s]
            yearly = planned.reshape(-1, STEPS_PER_YEAR, len(shares)).sum(axis=1).T
            return yearly + np.outer(shares, mean[REMAINDER]), np.outer(shares, error[REMAINDER])

        return Accounts(run, issuance)


class LadderLedger(Ledger):
    figures = BUYBACK_GAIN + 1

    def __init__(self, request: SimulationRequest, economy: Economy, parts: list[Tranche]) -> None:
        super().__init__(request, economy, parts)
        self.more_indicators = FIRST_ISSUED + len(request.instruments)
        self._planner, self._memory = LadderPlanner(request, economy, parts), threading.local()

    def accounts(self, strategies: Sequence[Strategy]) -> Accounts:
        ladder, memory, request = self._planner.plan(strategies), self._memory, self._request
        first_issued = FIRST_SHARE + len(request.instruments) + FIRST_ISSUED

        def run(scenarios: Scenarios, first_tile: int, out: Outcomes) -> None:
            if not hasattr(memory, "state"):
                memory.state = empty_state(ladder)
            run_ladder(ladder, scenarios, first_tile, request.paths, memory.state, out)

        return Accounts(run, lambda _, mean, error: (mean[first_issued:], error[first_issued:]))
