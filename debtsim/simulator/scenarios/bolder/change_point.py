"""The `change_point` curve: Nelson-Siegel factors, moved month by month through new breaks."""

import math
from typing import NamedTuple

import numpy as np

from debtsim.simulator.curves.factor_loadings import loadings
from debtsim.simulator.curves.gaussian import lower_root
from debtsim.simulator.curves.par_rates import Region
from debtsim.simulator.grid import Grid
from debtsim.simulator.numerics import Floats, Ints
from debtsim.simulator.numerics.blocks import choose_draws
from debtsim.simulator.numerics.draws import Address, Seed, fill_draws
from debtsim.simulator.numerics.elementary import normal_quantile
from debtsim.simulator.numerics.jit import helper, kernel
from debtsim.simulator.numerics.lanes import LANES, copy_lanes, fill_lanes, heap_rows, stack_row
from debtsim.simulator.request.change_point import ChangePointCurve, ChangePointDraw
from debtsim.simulator.scenarios.bolder.cycle import CyclePaths
from debtsim.simulator.scenarios.bolder.linear import LinearRates, Start
from debtsim.simulator.scenarios.bolder.rates import Setting

_FACTORS = 3
_CHOICE = 15  # the address of a path's pick of parameters; the state's come first
_MONTH_STRIDE = 2**16  # between the addresses of a step's months
_REACH = 8.0  # standard deviations: a turbulent regime goes far beyond a normal tail


class _Dynamics(NamedTuple):
    """A month of the state, which is the factors and then any macro variables."""

    intercept: Floats  # [draw, state]
    pull: Floats  # [draw, state, state]: the transition less the identity
    root: Floats  # [draw, state, state]: lower triangular
    chance: Floats  # [draw]: of a break
    drift: Floats  # [draw, factor]: the mean of today's regime's


class _Regimes(NamedTuple):
    """Each choice is [2, choice]: the scales, and their cumulative probabilities."""

    initial: Floats
    volatility: Floats
    jump: Floats
    initial_drift: float
    drift: float


class _Months(NamedTuple):
    """Row 0 is step 1, which may be short, and row 1 any later step."""

    number: Ints  # [row]
    length: Floats  # [row]: of each, as a share of a month
    # [row, month, normal]: a rotation that makes the first normal the sum of the months' shocks,
    # which an exchange rate can then share.
    mix: Floats


def _dynamics(curve: ChangePointCurve, uncertain: bool) -> _Dynamics:
    macro = curve.macro
    central = ChangePointDraw.model_construct(
        transition=curve.transition,
        covariance=curve.covariance,
        offset=[0.0] * _FACTORS,
        break_probability=curve.breaks.probability,
        initial_drift=curve.breaks.initial_drift,
        effects=macro.effects if macro else [],
    )
    draws = curve.uncertainty if uncertain and curve.uncertainty else [central]
    size = _FACTORS + len(central.effects)
    intercept = np.zeros((len(draws), size))
    pull, covariance = np.zeros((2, len(draws), size, size))
    own = np.s_[:, :_FACTORS, :_FACTORS]
    pull[own] = np.array([draw.transition for draw in draws]) - np.eye(_FACTORS)
    covariance[own] = [draw.covariance for draw in draws]
    intercept[:, :_FACTORS] = np.array([draw.offset for draw in draws]) - pull[own] @ curve.means
    if macro:
        pull[:, :_FACTORS, _FACTORS:] = np.array([draw.effects for draw in draws]).mT
        pull[:, _FACTORS:, _FACTORS:] = np.diag(np.array(macro.persistence) - 1)
        covariance[:, _FACTORS:, _FACTORS:] = macro.covariance
    chance = np.array([draw.break_probability for draw in draws], float)
    drift = np.array([draw.initial_drift for draw in draws], float)
    return _Dynamics(intercept, pull, lower_root(covariance), chance, drift)


def _choices(pairs: list[tuple[float, float]]) -> Floats:
    scales, chances = np.array(pairs, float).T
    running = np.cumsum(chances)
    return np.array([scales, running / running[-1]])


def _mean_square(choices: Floats) -> float:
    return float(choices[0] ** 2 @ np.diff(choices[1], prepend=0))


def _months(grid: Grid) -> _Months:
    lengths = 12 * np.array([grid.lengths[1], grid.dt])
    counts = np.ceil(lengths - 1e-9).astype(np.int64)
    mix = np.zeros((2, counts.max(), counts.max()))
    for row, count in enumerate(counts):  # Helmert's matrix
        mix[row, :count, 0] = count**-0.5
        for n in range(1, count):
            mix[row, : n + 1, n] = np.append(np.ones(n), -n) / math.sqrt(n * (n + 1))
    return _Months(counts, lengths / counts, mix)


class ChangePointRates(LinearRates):
    def __init__(self, curve: ChangePointCurve, setting: Setting) -> None:
        breaks, self._curve = curve.breaks, curve
        self._dynamics, self._months = _dynamics(curve, setting.uncertain), _months(setting.grid)
        self._regimes = _Regimes(
            _choices([(each.scale, each.initial) for each in breaks.volatilities]),
            _choices([(each.scale, each.probability) for each in breaks.volatilities]),
            _choices([(each.scale, each.probability) for each in breaks.jumps]),
            float(breaks.initial_drift_spread),
            float(breaks.drift),
        )
        super().__init__(curve, setting)
        self.shocks = self.short_rate_shocks(lower_root(np.array(curve.covariance)))

    def loadings(self, tau: Floats) -> tuple[Floats, Floats]:
        return np.zeros(len(tau)), loadings(tau, [self._curve.decay])

    def default_start(self) -> Start:
        return Start(np.array(self._curve.initial, float), range(_FACTORS))

    @property
    def _opening(self) -> Floats:
        return np.append(self.start, self._curve.macro.initial if self._curve.macro else [])

    def mean_features(self) -> Floats:
        """A break ends today's drift, and the one that it brings has a mean of zero."""
        moves, months = self._dynamics, self._months
        state, drift, means = self._opening + 0 * moves.intercept, moves.drift, [self.start]
        for k in range(self.setting.grid.steps):
            length = months.length[min(k, 1)]
            for _ in range(months.number[min(k, 1)]):
                drift = drift * (1 - length * moves.chance[:, None])
                state = state + length * (moves.intercept + np.matvec(moves.pull, state))
                state[:, :_FACTORS] += length * drift
            means.append(state[:, :_FACTORS].mean(axis=0))
        return np.array(means)

    def region(self) -> Region:
        """By rough moments, with a drift counted as a shock that lasts for a regime."""
        moves, regimes = self._dynamics, self._regimes
        months, chance = math.ceil(12 * self.setting.grid.times[-1]), float(moves.chance.mean())
        lasting = min(2 / max(chance, 1e-9), months)
        scale = max(_mean_square(regimes.initial), _mean_square(regimes.volatility))
        scale *= 1 + chance * _mean_square(regimes.jump) + lasting * regimes.drift**2
        shocks, move = moves.root @ moves.root.mT, moves.pull + np.eye(moves.pull.shape[1])
        shocks[:, :_FACTORS, :_FACTORS] *= scale
        mean, covariance = self._opening + 0 * moves.intercept, 0 * shocks
        low = high = self._opening
        for month in range(months):
            mean = moves.intercept + np.matvec(move, mean)
            mean[:, :_FACTORS] += moves.drift * (1 - chance) ** month
            covariance = shocks + move @ covariance @ move.mT
            variance = np.diagonal(covariance.mean(axis=0)) + mean.var(axis=0)
            centre, span = mean.mean(axis=0), _REACH * np.sqrt(np.maximum(variance, 0))
            low, high = np.minimum(low, centre - span), np.maximum(high, centre + span)
        return Region(low[:_FACTORS], high[:_FACTORS])

    def draw_features(self, seed: Seed, first_path: int, cycle: CyclePaths, out: Floats) -> None:
        variable, draws = self.setting.variable, len(self._dynamics.chance)
        chosen = choose_draws(seed, variable + _CHOICE, first_path, len(out), draws)
        at = Address(seed, variable, 0, first_path)
        _draw(self._dynamics, self._regimes, self._months, self._opening, at, chosen, out)


@helper
def _choose(choices: Floats, uniform: float) -> tuple[float, float]:
    """A scale, and a normal draw made of what the choice left unused of `uniform`."""
    i, below = 0, 0.0
    while uniform >= choices[1, i]:
        i, below = i + 1, choices[1, i]
    return choices[0, i], _normal((uniform - below) / (choices[1, i] - below))


@helper
def _normal(uniform: float) -> float:
    return normal_quantile(min(max(uniform, 1e-12), 1 - 1e-12))


@helper
def _add_product(total: Floats, left: Floats, right: Floats) -> None:
    for lane in range(LANES):
        total[lane] += left[lane] * right[lane]


@kernel
def _draw(
    moves: _Dynamics,
    regimes: _Regimes,
    months: _Months,
    opening: Floats,
    at: Address,
    chosen: Ints,
    out: Floats,
) -> None:
    size, most = len(opening), months.mix.shape[1]
    state, change, shock = heap_rows(size), heap_rows(size), heap_rows(size)
    intercept, drift = heap_rows(size), heap_rows(size)
    pull, root = heap_rows(size * size), heap_rows(size * size)
    uniforms, normals = heap_rows(most * size), heap_rows(most * size)
    chance, volatility, scale, total = stack_row(), stack_row(), stack_row(), stack_row()
    for tile in range(len(out)):
        path = at.first_path + tile * LANES
        for i in range(size):
            fill_draws(Address(at.seed, at.variable + i, 0, path), uniforms[i], normals[i])
            fill_lanes(state[i], opening[i])
        for lane in range(LANES):
            draw = chosen[tile, lane]
            chance[lane] = moves.chance[draw]
            volatility[lane] = _choose(regimes.initial, uniforms[0, lane])[0]
            for i in range(size):
                intercept[i, lane], error = moves.intercept[draw, i], 0.0
                for j in range(size):
                    pull[i * size + j, lane] = moves.pull[draw, i, j]
                    root[i * size + j, lane] = moves.root[draw, i, j]
                    error += moves.root[draw, i, j] * normals[j, lane]
                if i < _FACTORS:
                    drift[i, lane] = moves.drift[draw, i] + regimes.initial_drift * error
        for k in range(1, out.shape[1]):
            row = min(k - 1, 1)
            count, length = months.number[row], months.length[row]
            for n in range(count * size):
                address = Address(
                    at.seed, at.variable + n % size, k + n // size * _MONTH_STRIDE, path
                )
                fill_draws(address, uniforms[n], normals[n])
            for month in range(count):
                copy_lanes(scale, volatility)
                for lane in range(LANES):
                    uniform, limit = uniforms[month * size, lane], length * chance[lane]
                    if uniform < limit:
                        level, a = _choose(regimes.volatility, uniforms[month * size + 1, lane])
                        jump, b = _choose(regimes.jump, uniforms[month * size + 2, lane])
                        c = _normal(uniform / limit)
                        volatility[lane], scale[lane] = level, level * jump
                        for i in range(_FACTORS):
                            new = root[i * size, lane] * a + root[i * size + 1, lane] * b
                            new += root[i * size + 2, lane] * c
                            drift[i, lane] = regimes.drift * level * new
                for i in range(size):
                    fill_lanes(shock[i], 0.0)
                    for n in range(count):
                        weight = months.mix[row, month, n] * math.sqrt(length)
                        for lane in range(LANES):
                            shock[i, lane] += weight * normals[n * size + i, lane]
                    if i < _FACTORS:
                        for lane in range(LANES):
                            shock[i, lane] *= scale[lane]
                    copy_lanes(total, intercept[i])
                    for j in range(size):
                        _add_product(total, pull[i * size + j], state[j])
                    for lane in range(LANES):
                        change[i, lane] = length * (total[lane] + drift[i, lane])
                    for j in range(i + 1):
                        _add_product(change[i], root[i * size + j], shock[j])
                for i in range(size):
                    for lane in range(LANES):
                        state[i, lane] += change[i, lane]
            for i in range(_FACTORS):
                copy_lanes(out[tile, k, i], state[i])
