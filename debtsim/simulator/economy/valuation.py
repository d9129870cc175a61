"""The model prices at which strategies buy opening securities back.

A price is the present value of just the flows that the ledger would go on to book, so a buyback
moves cost through time and creates none.
"""

from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from debtsim.simulator.economy.stress import Overlay
from debtsim.simulator.grid import Grid
from debtsim.simulator.limits import TENOR_YEARS
from debtsim.simulator.numerics import Floats, Ints
from debtsim.simulator.request import Operation, Portfolio, Security, SimulationRequest
from debtsim.simulator.request.plans import operation_step, securities_by_name
from debtsim.simulator.scenarios.protocol import Curve

# A security is priced on a curve that reaches the first of these, in years, that it needs. The
# reach moves the curve's rounding, so it must not depend on what other strategies buy.
_REACHES = (10, 30, 50, TENOR_YEARS)


class Purchase(NamedTuple):
    security: str
    step: int
    spread: float


class _Group(NamedTuple):
    currency: str | None
    rows: list[int]  # the purchases' places among the prices
    steps: Ints
    flows: Floats  # [calm or in stress, purchase, term from 0]


class Valuation:
    def __init__(
        self, request: SimulationRequest, portfolio: Portfolio, grid: Grid, overlay: Overlay
    ) -> None:
        self._grid, self._groups = grid, []
        operations = [each for strategy in request.strategies for each in strategy.operations]
        self.securities = securities_by_name(portfolio) if operations else {}
        purchases = dict.fromkeys(map(self._purchase, operations))
        self._rows = {purchase: row for row, purchase in enumerate(purchases)}
        self.count = len(purchases)
        if not purchases:
            return
        days = grid.days((TENOR_YEARS + 1) * grid.per_year)
        members: dict[tuple[str | None, int], dict[Purchase, Floats]] = defaultdict(dict)
        for purchase in purchases:
            [security] = self.securities[purchase.security]
            currency, step = request.foreign(security.currency), purchase.step
            spread = purchase.spread + overlay.spread()[step]
            spreads = (spread, spread + overlay.stress_spread())
            flows = np.array([_flows(security, each, days[step:], grid.dt) for each in spreads])
            last = flows.shape[1] - 1
            tau = grid.dt * np.arange(last + 1)
            flows *= np.exp(-tau * overlay.rate_shift(currency, tau)[step])
            flows[1] *= np.exp(-tau * overlay.stress_shift(currency, tau))
            terms = next(n for years in _REACHES if (n := years * grid.per_year) >= last)
            members[currency, terms][purchase] = np.pad(flows, ((0, 0), (0, terms - last)))
        for (currency, _), group in members.items():
            steps = np.array([purchase.step for purchase in group], np.int64)
            rows = [self._rows[purchase] for purchase in group]
            self._groups.append(_Group(currency, rows, steps, np.stack(list(group.values()), 1)))

    def _purchase(self, operation: Operation) -> Purchase:
        step = operation_step(self._grid, operation.date)
        return Purchase(operation.security, step, operation.spread)

    def locate(self, operation: Operation) -> tuple[int, int]:
        """Its step, and its row of the prices."""
        purchase = self._purchase(operation)
        return purchase.step, self._rows[purchase]

    def price(
        self, curves: Mapping[str | None, Curve], stressed: Floats | None, out: Floats
    ) -> None:
        """Fills `out` [tile, purchase, lane] with prices for each unit of principal."""
        for currency, rows, steps, flows in self._groups:
            out[:, rows] = curves[currency].value(steps, flows[0])
            if stressed is not None:
                prices = curves[currency].value(steps, flows[1])
                out[:, rows] = np.where(stressed[:, steps], prices, out[:, rows])


def _flows(security: Security, spread: float, days: Ints, dt: float) -> Floats:
    """What multiplies the discount factor of each term, from 0, on the first of `days`."""
    maturity = security.maturity.toordinal()
    last = int(np.searchsorted(days, maturity))
    lived = (maturity - days[last - 1]) / (days[last] - days[last - 1])
    accrual = dt * np.concatenate([[0.0], np.ones(last - 1), [lived]])
    if security.kind == "floating":  # worth par, but for the gap between its margin and its yield's
        flows = (security.spread - spread) * accrual
        now, ahead = 1.0, np.zeros(last + 1)
    else:
        # The part of the last step that is bridged at the short rate is worth par at its start.
        flows = (security.coupon or 0.0) * accrual
        now, ahead = 0.0, np.concatenate([np.zeros(last - 1), [1 - lived, lived]])
    discounted: Floats = (flows + ahead) * np.exp(-spread * dt * np.arange(last + 1))
    discounted[0] += now
    return discounted
