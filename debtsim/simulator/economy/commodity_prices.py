"""The factors that move a commodity's log prices, and their exact moments.

The factors start at 0. A price is today's futures price times exp(loadings · factors), over the
mean of that, so only the factors' spread matters and no drift of a fit can pass for a forecast.
"""

import math
from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

import numpy as np

from debtsim.simulator.curves.gaussian import Steps, Var, on_grid
from debtsim.simulator.curves.quotes import years
from debtsim.simulator.grid import Grid
from debtsim.simulator.numerics import Floats
from debtsim.simulator.numerics.draws import Address, fill_draws
from debtsim.simulator.numerics.elementary import exp
from debtsim.simulator.numerics.jit import kernel
from debtsim.simulator.numerics.lanes import LANES, aligned_empty, fill_lanes, heap_rows, stack_row
from debtsim.simulator.request.commodities import FactorPrices, TwoFactorPrices

_MONTH = 1 / 12
_SMALL = 1e-3  # the step by which moments are read off the generating function


class Chain(NamedTuple):
    """A regime holds for a whole step. With one regime, the second is its copy."""

    steps: Steps  # [step 1 or a later one, regime, ...]
    first: float  # the probability of regime 0 in step 1
    to_zero: Floats  # [regime]: and in a later step, by the regime of the step before


class PriceProcess:
    def __init__(self, prices: TwoFactorPrices | FactorPrices, grid: Grid) -> None:
        self._prices, self._grid = prices, grid
        staying, opening = [1.0, 0.0], 1.0
        if isinstance(prices, TwoFactorPrices):
            monthly = _two_factors(prices)
        else:
            regimes, size = (prices.regimes * 2)[:2], len(prices.persistence)
            drifts = np.array([regime.drift or [0.0] * size for regime in regimes])
            covariances = np.array([regime.covariance for regime in regimes])
            monthly = Var(drifts - drifts[0], np.array([prices.persistence] * 2), covariances)
            if len(prices.regimes) == 2:
                staying = [regime.staying for regime in regimes]
        usual, memory = (1 - staying[1]) / (2 - sum(staying)), max(sum(staying) - 1, 0.0)
        if isinstance(prices, FactorPrices) and len(prices.regimes) == 2:
            opening = usual if prices.initial_probability is None else prices.initial_probability
        first, later = (memory ** (length / _MONTH) for length in (grid.lengths[1], grid.dt))
        self._chain = Chain(
            on_grid(monthly, _MONTH, grid),
            usual + first * (opening - usual),
            usual + later * (np.array([1.0, 0.0]) - usual),
        )

    def expected(self) -> Floats:
        """[step]: the mean spot price."""
        prices, times = self._prices, self._grid.times
        tenors = years(prices.today.tenors)
        quoted = np.exp(np.interp(times, tenors, np.log(prices.today.prices)))
        grown: Floats = quoted * (1 + prices.growth) ** np.maximum(times - tenors[-1], 0.0)
        return grown

    def loadings(self, tau: float) -> Floats:
        """Of the log price for delivery in so many years."""
        prices = self._prices
        if isinstance(prices, TwoFactorPrices):
            return np.array([1.0, 0.5 ** (tau / prices.half_life_years)])
        return np.array(
            [np.interp(tau, prices.tenor_years, x) for x in np.array(prices.loadings).T]
        )

    def foreseen(self, loadings: Floats, steps: int) -> Floats:
        """The loadings of what loadings · factors is expected to be so many whole steps later."""
        carried: Floats = np.linalg.matrix_power(self._chain.steps.transition[1, 0], steps)
        return loadings @ carried

    def log_mean(self, loadings: Floats) -> Floats:
        """[step]: ln E[exp(loadings · factors)], by a recursion back from that step."""
        (intercept, transition, root), first, to_zero = self._chain
        with np.errstate(divide="ignore"):
            opening, moves = np.log([first, 1 - first]), np.log([to_zero, 1 - to_zero]).T
        out, ahead = np.zeros(self._grid.steps + 1), np.zeros(2)
        for k in range(1, len(out)):
            own = intercept @ loadings + 0.5 * np.square(loadings @ root).sum(axis=-1) + ahead
            out[k] = np.logaddexp(*(opening + own[0]))
            ahead, loadings = np.logaddexp(*(moves + own[1]).T), loadings @ transition[1, 0]
        return out

    def moments(self, loadings: Floats) -> tuple[Floats, Floats]:
        """[step]: the mean and variance of loadings · factors."""
        up, down = self.log_mean(_SMALL * loadings), self.log_mean(-_SMALL * loadings)
        return (up - down) / (2 * _SMALL), np.maximum(up + down, 0.0) / _SMALL**2

    def draw(self, at: Address, tiles: int, loadings: Floats) -> Floats:
        """[row, tile, step, lane]: each row of `loadings` times the factors."""
        out = aligned_empty(len(loadings), tiles, self._grid.steps + 1, LANES)
        _draw(self._chain, at, loadings, out)
        return out


def _two_factors(prices: TwoFactorPrices) -> Var:
    speeds = np.array([0.0, math.log(2) / prices.half_life_years])
    sizes = np.array([prices.long_volatility, prices.short_volatility])
    rho, pairs = prices.correlation, np.add.outer(speeds, speeds)
    spans = np.where(pairs > 0, -np.expm1(-pairs * _MONTH) / np.maximum(pairs, 1e-300), _MONTH)
    covariance = np.outer(sizes, sizes) * [[1, rho], [rho, 1]] * spans
    kept = np.diag(np.exp(-speeds * _MONTH))
    return Var(np.zeros((2, 2)), np.array([kept] * 2), np.array([covariance] * 2))


def price_outlook(prices: TwoFactorPrices | FactorPrices, horizons: Sequence[int]) -> Floats:
    """The standard deviation of the log spot price after each of so many years."""
    grid = Grid(date(2000, 12, 31), max(horizons))
    process = PriceProcess(prices, grid)
    return np.sqrt(process.moments(process.loadings(0.0))[1][grid.year_ends[list(horizons)]])


@kernel
def _draw(chain: Chain, at: Address, loadings: Floats, out: Floats) -> None:
    steps, size = chain.steps, loadings.shape[1]
    state, moved, normals = heap_rows(size), heap_rows(size), heap_rows(size)
    uniform, in_zero, total = stack_row(), stack_row(), stack_row()
    for tile in range(out.shape[1]):
        for f in range(size):
            fill_lanes(state[f], 0.0)
        for k in range(out.shape[2]):
            row, path = min(k - 1, 1), at.first_path + tile * LANES
            if k > 0:
                for f in range(size):
                    fill_draws(Address(at.seed, at.variable + f, k, path), uniform, normals[f])
                stay, enter = (
                    (chain.to_zero[0], chain.to_zero[1]) if row else (chain.first, chain.first)
                )
                for lane in range(LANES):
                    in_zero[lane] = uniform[lane] < (stay if in_zero[lane] > 0.5 else enter)
                for f in range(size):
                    zero, one = steps.intercept[row, 0, f], steps.intercept[row, 1, f]
                    for lane in range(LANES):
                        total[lane] = zero if in_zero[lane] > 0.5 else one
                    for g in range(size):
                        kept = steps.transition[row, 0, f, g]
                        zero, one = steps.root[row, 0, f, g], steps.root[row, 1, f, g]
                        for lane in range(LANES):
                            spread = zero if in_zero[lane] > 0.5 else one
                            total[lane] += kept * state[g, lane] + spread * normals[g, lane]
                    for lane in range(LANES):
                        moved[f, lane] = total[lane]
                state, moved = moved, state
            for j in range(len(loadings)):
                fill_lanes(total, 0.0)
                for f in range(size):
                    for lane in range(LANES):
                        total[lane] += loadings[j, f] * state[f, lane]
                for lane in range(LANES):
                    out[j, tile, k, lane] = total[lane]


@kernel
def exponential(logs: Floats, offsets: Floats) -> Floats:
    """exp(logs [tile, step, lane] + offsets [step]), to the same bits on every processor."""
    out = np.empty(logs.shape)
    for tile in range(len(logs)):
        for k in range(len(offsets)):
            offset = offsets[k]
            for lane in range(LANES):
                out[tile, k, lane] = exp(logs[tile, k, lane] + offset)
    return out
