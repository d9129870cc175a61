"""Ties the short rate to recessions and inflation, and prices that along the curve.

The rate over step k + 1 gains x_k = s·(R_k − R̄) + ℓ·(π_k − π̄), where s is `recession_shift`, ℓ is
`inflation_loading` and the bars are long-run means. A bond of n steps is then worth
E_k[exp(−Δ Σ_{j<n} x_{k+j})] times as much, with no premium for this risk. The sum's mean is linear
in the filtered probabilities and in inflation, and is exact. Its variance gives the convexity,
which is exact for inflation's own shocks and of second order for the cycle's.
"""

from typing import NamedTuple

import numpy as np

from debtsim.simulator.grid import DT, STEPS_PER_YEAR, Grid
from debtsim.simulator.limits import TENOR_YEARS
from debtsim.simulator.numerics import Floats
from debtsim.simulator.numerics.draws import INFLATION, Address, Seed, fill_draws
from debtsim.simulator.numerics.jit import kernel
from debtsim.simulator.numerics.lanes import LANES, stack_row
from debtsim.simulator.request import CirCurve, Inflation
from debtsim.simulator.scenarios.bolder.cycle import (
    CycleModel,
    ergodic,
    expected_regimes,
    stationary_beliefs,
)

TERMS = np.arange(1, TENOR_YEARS * STEPS_PER_YEAR + 1)
_NO_INFLATION = Inflation(initial=0, mean=0, persistence=0, volatility=0)
# The fast par rates cover inflation this many standard deviations from its expected path.
_REACH = 5.0


class Response(NamedTuple):
    """What is added to the zero rate of each of `TERMS`."""

    recession: Floats  # [term, regime], times the probabilities less their long-run means
    outlook: Floats  # [term, regime]: the same, for what recessions will do to inflation
    inflation: Floats  # [term], times inflation less its mean
    convexity: Floats  # [term]


class Forecasts:
    """Sums over each term of what is expected of R and π, from which any s and ℓ are priced."""

    def __init__(self, cycle: CycleModel, inflation: Inflation | None) -> None:
        self._inflation = inflation = inflation or _NO_INFLATION
        transition, regimes = cycle.transition, len(cycle.means)
        recession, effect = np.zeros((2, len(TERMS), regimes))  # [quarters ahead, today's regime]
        recession[0, 0] = 1.0
        for j in range(1, len(TERMS)):
            recession[j] = transition @ recession[j - 1]
            effect[j] = inflation.persistence * effect[j - 1]
            effect[j] += inflation.recession_impact * recession[j]
        self._recession, self._effect = recession.cumsum(axis=0), effect.cumsum(axis=0)
        self._carry = (inflation.persistence ** (TERMS - 1)).cumsum()
        beliefs = stationary_beliefs(cycle)
        spread = np.cov(np.column_stack([beliefs, 1 - beliefs.sum(axis=1)]).T)
        self._news = spread - transition.T @ spread @ transition  # a quarter's, in the beliefs

    def response(self, shift: float, loading: float) -> Response:
        recession, outlook = shift * self._recession, loading * self._effect
        carry = loading * self._carry
        exposure = recession + outlook
        exposure[:, 0] += self._inflation.recession_impact * carry
        # News that arrives with r steps still to run adds row r − 1 to the sum's variance.
        added = ((exposure @ self._news) * exposure).sum(axis=1)
        added += (carry * self._inflation.volatility) ** 2
        convexity = -0.5 * DT * (added.cumsum() - added) / TERMS
        return Response(
            recession / TERMS[:, None], outlook / TERMS[:, None], carry / TERMS, convexity
        )


class _Surprises(NamedTuple):
    expected_regimes: Floats  # [step, regime]
    persistence: float
    impact: float
    volatility: float


class MacroLinks:
    """The links of one request, split into an expected part and each path's surprises.

    The surprises are those in the probabilities of all regimes but the last, then in inflation. All
    are zero at t_0, since today's curve is the same on every path. An unlinked curve has none.
    """

    def __init__(
        self,
        curve: CirCurve,
        cycle: CycleModel,
        inflation: Inflation | None,
        tau: Floats,
        grid: Grid,
    ) -> None:
        terms, steps = len(tau), grid.quarters
        self.expected: Floats = np.zeros(
            (grid.steps + 1, terms)
        )  # added to zero rates, [step, term]
        self.loadings: Floats = np.zeros((terms, 0))  # of ln P, [term, surprise]
        self.reach: Floats = np.zeros(0)  # [surprise]: a size that is seldom passed
        self._opening, self._steps = np.zeros(len(TERMS)), steps
        if not (curve.recession_shift or curve.inflation_loading):
            return
        prices = inflation or _NO_INFLATION
        response = Forecasts(cycle, prices).response(curve.recession_shift, curve.inflation_loading)
        regimes, rho = expected_regimes(cycle, steps), prices.persistence
        excess = (prices.initial - prices.mean) * rho ** np.arange(steps + 1)
        expected = (regimes - ergodic(cycle.transition)) @ response.recession.T
        expected += np.outer(excess, response.inflation) + response.convexity

        def at_terms(rows: Floats) -> Floats:
            return np.array([np.interp(tau, DT * TERMS, row) for row in rows])

        self._opening, self.expected = expected[0], at_terms(expected)[grid.quarter_of]

        by_regime = response.recession + response.outlook
        slopes = by_regime[:, :-1] - by_regime[:, -1:]  # the last's surprise is minus the others'
        self.reach = np.ones(slopes.shape[1])
        if curve.inflation_loading:
            slopes = np.column_stack([slopes, response.inflation])
            weights = abs(rho) ** np.arange(steps)
            reach = _REACH * prices.volatility * np.sqrt(weights @ weights)
            self.reach = np.append(self.reach, reach + abs(prices.recession_impact) * weights.sum())
        self.loadings = -(tau * at_terms(slopes.T)).T.copy()
        self._model = _Surprises(regimes, rho, prices.recession_impact, prices.volatility)

    def opening(self, tau: Floats) -> Floats:
        """What the links add to the zero rates of t_0."""
        return np.interp(tau, DT * TERMS, self._opening)

    def draw(self, seed: Seed, first_path: int, filtered: Floats) -> Floats:
        """The surprises, as [tile, quarter, surprise, lane]."""
        out = np.zeros((len(filtered), self._steps + 1, len(self.reach), LANES))
        if out.size:
            _draw_surprises(self._model, seed, first_path, filtered, out)
        return out


@kernel
def _draw_surprises(
    model: _Surprises, seed: Seed, first_path: int, filtered: Floats, out: Floats
) -> None:
    """Inflation takes the draws that `draw_prices` will take, so both see the same path."""
    regimes, uniform, normal = filtered.shape[2], stack_row(), stack_row()
    for tile in range(len(out)):
        for k in range(1, out.shape[1]):
            for regime in range(regimes):
                usual = model.expected_regimes[k, regime]
                for lane in range(LANES):
                    out[tile, k, regime, lane] = filtered[tile, k, regime, lane] - usual
            if out.shape[2] > regimes:
                fill_draws(Address(seed, INFLATION, k, first_path + tile * LANES), uniform, normal)
                for lane in range(LANES):
                    shock = model.impact * out[tile, k, 0, lane] + model.volatility * normal[lane]
                    before = out[tile, k - 1, regimes, lane]
                    out[tile, k, regimes, lane] = model.persistence * before + shock
