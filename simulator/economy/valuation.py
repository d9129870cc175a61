"""The model prices at which strategies buy opening securities back.

A price is the present value of just the flows that the ledger would go on to book, so a buyback
moves cost through time and creates none.
"""

from collections import defaultdict
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from simulator.curves import Rates
from simulator.grid import Grid
from simulator.limits import TENOR_YEARS
from simulator.numerics import Floats, Ints
from simulator.request import Operation, Security, SimulationRequest
from simulator.request.plans import operation_step, securities_by_name

# A security is priced on a curve that reaches the first of these, in years, that it needs. The
# reach moves the curve's rounding, so it must not depend on what other strategies buy.
_REACHES = (10, 30, 50, TENOR_YEARS)


class Purchase(NamedTuple):
    security: str
    step: int
    spread: float


class _Group(NamedTuple):
    curve: Rates
    rows: list[int]  # the purchases' places among the prices
    steps: Ints
    flows: Floats  # [purchase, term from 0]


class Valuation:
    def __init__(
        self, request: SimulationRequest, grid: Grid, curve_for: Callable[[str | None, Ints], Rates]
    ) -> None:
        self._grid, self._groups = grid, []
        operations = [each for strategy in request.strategies for each in strategy.operations]
        self.securities = securities_by_name(request.portfolio) if operations else {}
        purchases = dict.fromkeys(map(self._purchase, operations))
        self._rows = {purchase: row for row, purchase in enumerate(purchases)}
        self.count = len(purchases)
        if not purchases:
            return
        days = grid.days((TENOR_YEARS + 1) * grid.per_year)
        members: dict[tuple[str | None, int], dict[Purchase, Floats]] = defaultdict(dict)
        for purchase in purchases:
            [security] = self.securities[purchase.security]
            flows = _flows(security, purchase.spread, days[purchase.step :], grid.dt)
            terms = next(n for years in _REACHES if (n := years * grid.per_year) >= len(flows) - 1)
            padded = np.pad(flows, (0, terms + 1 - len(flows)))
            members[request.foreign(security.currency), terms][purchase] = padded
        for (currency, terms), group in members.items():
            curve = curve_for(currency, np.array([terms], np.int64))
            steps = np.array([purchase.step for purchase in group], np.int64)
            rows = [self._rows[purchase] for purchase in group]
            self._groups.append(_Group(curve, rows, steps, np.array(list(group.values()))))

    def _purchase(self, operation: Operation) -> Purchase:
        step = operation_step(self._grid, operation.date)
        return Purchase(operation.security, step, operation.spread)

    def locate(self, operation: Operation) -> tuple[int, int]:
        """Its step, and its row of the prices."""
        purchase = self._purchase(operation)
        return purchase.step, self._rows[purchase]

    def draw(self, seed: int, first_path: int, filtered: Floats, out: Floats) -> None:
        """Fills `out` [tile, purchase, lane] with prices for each unit of principal."""
        for curve, rows, steps, flows in self._groups:
            out[:, rows] = curve.value(seed, first_path, filtered, steps, flows)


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
