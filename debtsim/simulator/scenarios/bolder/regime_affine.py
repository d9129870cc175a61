"""The `regime_affine` curve: Zhecheva's (2017) model, stepped by months whatever the ledger's step.

The features are the three factors, and 1 in regime 0.
"""

import math
from typing import NamedTuple

import numpy as np

from debtsim.simulator import refusals
from debtsim.simulator.curves.gaussian import lower_root
from debtsim.simulator.curves.par_rates import Region
from debtsim.simulator.curves.regime_dynamics import SLOWEST_ROOT, dynamics_of, largest_root
from debtsim.simulator.curves.regime_prices import zero_rate_loadings
from debtsim.simulator.numerics import Floats, Ints
from debtsim.simulator.numerics.draws import Address, Seed, fill_draws, independent
from debtsim.simulator.numerics.elementary import exp
from debtsim.simulator.numerics.jit import helper, kernel
from debtsim.simulator.numerics.lanes import LANES, copy_lanes, fill_lanes, heap_rows, stack_row
from debtsim.simulator.request.regime_affine import RegimeAffineCurve
from debtsim.simulator.scenarios.bolder.cycle import (
    CyclePaths,
    draw_cycle,
    empty_cycle_paths,
    ergodic,
    expected_regimes,
)
from debtsim.simulator.scenarios.bolder.linear import LinearRates, Start
from debtsim.simulator.scenarios.bolder.rates import Setting

FACTORS = 3  # `_hold_roots` is written out for so many
# The rows of a tile's parameters, in the order of `Dynamics.vector`.
_PERSISTENCE, _SPREAD, _STAYING = 6, 15, 27
_ROOT_SIZE = 6
_DIAGONAL = (0, 2, 5)
# A step's months take the addresses before these, one for each month and factor.
_PARAMETERS, _OPENING_REGIME = 9, 10
_PILOT_TILES = 4
_REACH = 6.0  # standard deviations


class Chain(NamedTuple):
    variable: int
    centre: Floats  # [parameter]: as they are used, or as `Dynamics.vector` if they are drawn
    root: Floats  # [parameter, parameter] of their covariance; empty if they are not drawn
    slowest: float  # the largest eigenvalue that a drawn persistence may have
    opening: float  # the probability of regime 0
    follows_cycle: bool
    recessions: float  # their long-run share
    parts: Floats  # [step, month]: 1, or less in a short first step
    quarters: Ints  # [step, month]: the economy's quarter that it ends in


class RegimeAffineRates(LinearRates):
    def __init__(self, curve: RegimeAffineCurve, setting: Setting) -> None:
        self.curve, self.dynamics = curve, dynamics_of(curve)
        self.chain = self._chain(setting)
        super().__init__(curve, setting)
        settled = self.short_slopes @ np.append(self.dynamics.mean, self._shares()[0])
        if not abs(settled) < 1:
            raise refusals.wild_drifts(settled)
        spread = np.tensordot(self._shares(), self.dynamics.spread, 1)
        months = self.chain.parts.shape[1]
        self.shocks = self.short_rate_shocks(np.tile(np.vstack([spread, 0 * spread[0]]), months))

    def _chain(self, setting: Setting) -> Chain:
        curve, dynamics, grid = self.curve, self.dynamics, setting.grid
        drift, persistence, spread, staying = dynamics
        if setting.uncertain and curve.uncertainty is not None:
            centre, root = dynamics.vector(), lower_root(np.array(curve.uncertainty.covariance))
        else:
            roots = spread[:, *np.tril_indices(FACTORS)]
            centre = np.concatenate([drift, persistence, roots, staying], axis=None)
            root = np.zeros((0, 0))
        opening = curve.initial_probability
        if curve.follows_cycle:
            opening = expected_regimes(setting.cycle, 0)[0, 0]
        months = 12 // grid.per_year
        parts = np.clip(12 * grid.lengths[:, None] - np.arange(months)[::-1], 0.0, 1.0)
        quarters = np.ceil(parts.cumsum() / 3 - 1e-9).astype(np.int64).reshape(parts.shape)
        return Chain(
            variable=setting.variable,
            centre=centre,
            root=root,
            slowest=max(SLOWEST_ROOT, largest_root(persistence)),
            opening=float(dynamics.shares[0] if opening is None else opening),
            follows_cycle=curve.follows_cycle,
            recessions=float(ergodic(setting.cycle.transition)[0]),
            parts=parts,
            quarters=quarters,
        )

    def _shares(self) -> Floats:
        recessions = self.chain.recessions
        followed = np.array([recessions, 1 - recessions])
        return followed if self.curve.follows_cycle else self.dynamics.shares

    def loadings(self, tau: Floats) -> tuple[Floats, Floats]:
        return zero_rate_loadings(self.curve, tau)

    def default_start(self) -> Start:
        factors = self.curve.initial or self.dynamics.mean
        return Start(np.append(factors, self.chain.opening), range(FACTORS))

    def region(self) -> Region:
        """From a few paths, the same whatever the request's seed."""
        cycle = empty_cycle_paths(self.setting.cycle, _PILOT_TILES, self.setting.grid.quarters)
        if self.curve.follows_cycle:
            draw_cycle(self.setting.cycle, independent(0), 0, cycle)
        factors = self.features(independent(0), 0, cycle)[:, :, :FACTORS]
        mean, span = factors.mean(axis=(0, 3)), _REACH * factors.std(axis=(0, 3))
        low, high = (mean - span).min(axis=0), (mean + span).max(axis=0)
        return Region(np.append(low, 0.0), np.append(high, 1.0))

    def draw_features(self, seed: Seed, first_path: int, cycle: CyclePaths, out: Floats) -> None:
        _draw(self.chain, seed, first_path, cycle.in_recession, out)


@helper
def _draw_parameters(chain: Chain, seed: Seed, first_path: int, rows: Floats) -> None:
    """Adds each path's own error to `rows` [parameter, lane], and undoes the logs."""
    uniform, normal = stack_row(), stack_row()
    for i in range(len(rows)):
        fill_draws(Address(seed, chain.variable + _PARAMETERS, i, first_path), uniform, normal)
        for j in range(i, len(rows)):
            weight = chain.root[j, i]
            for lane in range(LANES):
                rows[j, lane] += weight * normal[lane]
    for regime in range(2):
        for place in _DIAGONAL:
            i = _SPREAD + _ROOT_SIZE * regime + place
            for lane in range(LANES):
                rows[i, lane] = exp(rows[i, lane])
        for lane in range(LANES):
            odds = min(max(rows[_STAYING + regime, lane], -30.0), 30.0)
            rows[_STAYING + regime, lane] = 1.0 / (1.0 + exp(-odds))


@helper
def _hold_roots(slowest: float, phi: Floats) -> None:
    """Scales down each lane's 3 × 3 matrix until no eigenvalue is larger than `slowest`.

    The scale is found by halving, with Jury's test of the characteristic polynomial.
    """
    trace, minors, determinant = stack_row(), stack_row(), stack_row()
    low, high = stack_row(), stack_row()
    for lane in range(LANES):
        a, b, c = phi[0, lane], phi[1, lane], phi[2, lane]
        d, e, f = phi[3, lane], phi[4, lane], phi[5, lane]
        g, h, i = phi[6, lane], phi[7, lane], phi[8, lane]
        trace[lane], minors[lane] = a + e + i, a * e - b * d + a * i - c * g + e * i - f * h
        determinant[lane] = a * (e * i - f * h) - b * (d * i - f * g) + c * (d * h - e * g)
        low[lane], high[lane] = 0.0, 2.0
    for _ in range(24):
        for lane in range(LANES):
            middle = 0.5 * (low[lane] + high[lane])
            s = middle / slowest
            p, q, r = s * trace[lane], s * s * minors[lane], s * s * s * determinant[lane]
            inside = (abs(p + r) < 1.0 + q) & (abs(q - p * r) < 1.0 - r * r)
            low[lane] = middle if inside else low[lane]
            high[lane] = high[lane] if inside else middle
    for row in range(FACTORS * FACTORS):
        for lane in range(LANES):
            phi[row, lane] *= min(low[lane], 1.0)


@helper
def _keep_long_run(recessions: float, rows: Floats) -> None:
    """Moves both drifts alike, so that their mean is what it was under the regimes' own chain."""
    for f in range(FACTORS):
        for lane in range(LANES):
            leaving, entering = 1.0 - rows[_STAYING, lane], 1.0 - rows[_STAYING + 1, lane]
            lost = entering / (leaving + entering) - recessions
            shift = lost * (rows[f, lane] - rows[FACTORS + f, lane])
            rows[f, lane] += shift
            rows[FACTORS + f, lane] += shift


@helper
def _move_factors(part: float, rows: Floats, normals: Floats, before: Floats, out: Floats) -> None:
    """Over `part` of a month, the mean and the variance move by that part of a month's."""
    size, total = math.sqrt(part), stack_row()
    for f in range(FACTORS):
        for lane in range(LANES):
            drift = rows[f, lane] if before[FACTORS, lane] > 0.5 else rows[FACTORS + f, lane]
            total[lane] = part * drift + (1.0 - part) * before[f, lane]
        for g in range(FACTORS):
            for lane in range(LANES):
                total[lane] += part * rows[_PERSISTENCE + FACTORS * f + g, lane] * before[g, lane]
        for g in range(f + 1):
            i = _SPREAD + f * (f + 1) // 2 + g
            for lane in range(LANES):
                first, second = rows[i, lane], rows[i + _ROOT_SIZE, lane]
                spread = first if before[FACTORS, lane] > 0.5 else second
                total[lane] += size * spread * normals[g, lane]
        copy_lanes(out[f], total)


@helper
def _move_regime(part: float, rows: Floats, uniform: Floats, regime: Floats) -> None:
    for lane in range(LANES):
        staying = 1.0 - part * (1.0 - rows[_STAYING, lane])
        entering = part * (1.0 - rows[_STAYING + 1, lane])
        regime[lane] = uniform[lane] < (staying if regime[lane] > 0.5 else entering)


@kernel
def _draw(chain: Chain, seed: Seed, first_path: int, in_recession: Floats, out: Floats) -> None:
    rows, normals = heap_rows(len(chain.centre)), heap_rows(FACTORS)
    state, uniform = heap_rows(FACTORS + 1), stack_row()
    for tile in range(len(out)):
        first = first_path + tile * LANES
        for i in range(len(rows)):
            fill_lanes(rows[i], chain.centre[i])
        if len(chain.root):
            _draw_parameters(chain, seed, first, rows)
            _hold_roots(chain.slowest, rows[_PERSISTENCE:_SPREAD])
        for f in range(FACTORS):
            copy_lanes(state[f], out[tile, 0, f])
        if chain.follows_cycle:
            _keep_long_run(chain.recessions, rows)
            copy_lanes(state[FACTORS], in_recession[tile, 0])
        else:
            at = Address(seed, chain.variable + _OPENING_REGIME, 0, first)
            fill_draws(at, uniform, normals[0])
            for lane in range(LANES):
                state[FACTORS, lane] = uniform[lane] < chain.opening
        for k in range(1, out.shape[1]):
            for month in range(chain.parts.shape[1]):
                for f in range(FACTORS):
                    at = Address(seed, chain.variable + FACTORS * month + f, k, first)
                    fill_draws(at, uniform, normals[f])
                _move_factors(chain.parts[k, month], rows, normals, state, out[tile, k])
                for f in range(FACTORS):
                    copy_lanes(state[f], out[tile, k, f])
                if chain.follows_cycle:
                    copy_lanes(state[FACTORS], in_recession[tile, chain.quarters[k, month]])
                else:
                    _move_regime(chain.parts[k, month], rows, uniform, state[FACTORS])
            copy_lanes(out[tile, k, FACTORS], state[FACTORS])
