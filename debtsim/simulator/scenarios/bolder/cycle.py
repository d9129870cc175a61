"""Hamilton's (1989) business cycle. `beliefs` runs his filter, and numbers the histories."""

import itertools
from typing import NamedTuple

import numpy as np

from debtsim.simulator.numerics import Floats, Ints
from debtsim.simulator.numerics.draws import (
    CYCLE,
    CYCLE_PARAMETERS,
    CYCLE_START,
    Address,
    Seed,
    fill_draws,
    independent,
)
from debtsim.simulator.numerics.elementary import exp
from debtsim.simulator.numerics.jit import helper, inlined, kernel
from debtsim.simulator.numerics.lanes import LANES, aligned_empty, heap_rows, stack_row, stack_rows
from debtsim.simulator.request import Cycle
from debtsim.simulator.scenarios.bolder.beliefs import run_filter
from debtsim.simulator.scenarios.bolder.cycle_parameters import (
    Parameters,
    drawn_parameters,
    stated_parameters,
)

_MOST_LAGS = 4


class CycleStart(NamedTuple):
    """Opening growth is `growth`[history] + `spread` z. The filter sees it through `whiten`."""

    histories: Ints  # [history, lag]
    prior: Floats  # [history]
    growth: Floats  # [history, lag]
    spread: Floats  # [lag, lag]
    whiten: Floats  # [lag, lag]: the inverse of `spread`, or zero when growth was observed


class CycleModel(NamedTuple):
    transition: Floats
    means: Floats
    ar: Floats
    sigma: float
    # [draw, figure]: the sets of parameters that paths choose from, as `_Own` lists them. Those
    # above are the stated ones, which bond prices and the start use.
    draws: Floats
    start: CycleStart
    forced: Floats  # [quarter]: above 0 where a shock forces a recession. It may stop short.


class _Own(NamedTuple):
    """The parameters of each path in a tile, as [figure, lane]."""

    transition: Floats  # row by row
    means: Floats
    ar: Floats
    sigma: Floats  # [lane]
    # For each history extended by one quarter: the mean of y_k − Σ φ_i y_{k−i}, in units of σ.
    centre: Floats


class CyclePaths(NamedTuple):
    growth: Floats  # [tile, step, lane]
    in_recession: Floats  # [tile, step, lane]: 1 where the true regime is 0
    filtered: Floats  # [tile, step, regime, lane], all regimes but the last; R is regime 0


def ergodic(transition: Floats) -> Floats:
    size = len(transition)
    equations = np.vstack([(transition.T - np.eye(size))[:-1], np.ones(size)])
    return np.maximum(np.linalg.solve(equations, np.eye(size)[-1]), 0.0)


def _lag_covariance(ar: Floats) -> Floats:
    """The stationary covariance of `len(ar)` successive values, for shocks of unit variance."""
    lags = len(ar)
    companion = np.vstack([ar, np.eye(lags)[:-1]])
    lyapunov = np.eye(lags**2) - np.kron(companion, companion)
    return np.linalg.solve(lyapunov, np.eye(lags**2)[0]).reshape(lags, lags)


def _stationary_start(
    transition: Floats, means: Floats, ar: Floats, sigma: float, histories: Ints
) -> CycleStart:
    prior = ergodic(transition)[histories[:, 0]]
    prior = prior * transition[histories[:, :-1], histories[:, 1:]].prod(axis=1)
    spread = sigma * np.linalg.cholesky(_lag_covariance(ar))
    return CycleStart(histories, prior, means[histories], spread, np.linalg.inv(spread))


def _packed(sets: Parameters) -> Floats:
    transition, means, ar, sigma = sets
    extended = np.array(list(itertools.product(range(means.shape[1]), repeat=ar.shape[1] + 1)))
    weights = np.column_stack([-ar[:, ::-1], np.ones(len(ar))])
    centre = np.matvec(means[:, extended], weights) / sigma[:, None]
    return np.column_stack([transition.reshape(len(ar), -1), means, ar, sigma, centre])


def prepare_cycle(cycle: Cycle, uncertain: bool = False) -> CycleModel:
    """If `uncertain`, each path draws its own parameters, and its filter knows them."""
    stated = stated_parameters(cycle)
    transition, means, ar, sigma = (array[0] for array in stated)
    regimes, lags = len(means), len(ar)
    histories = np.array(list(itertools.product(range(regimes), repeat=lags)), np.int64)
    if cycle.start is None:
        start = _stationary_start(transition, means, ar, sigma, histories)
    else:
        prior = np.array(cycle.start.probabilities)
        observed = np.tile(cycle.start.growth or [0.0], (len(histories), 1))
        certain = np.zeros((lags, lags))
        start = CycleStart(histories, prior / prior.sum(), observed, certain, certain)
    draws = _packed(drawn_parameters(cycle) if uncertain and cycle.uncertainty else stated)
    return CycleModel(transition, means, ar, float(sigma), draws, start, np.zeros(0))


def expected_regimes(model: CycleModel, steps: int) -> Floats:
    """The mean over paths of the filtered probabilities, [step, regime]."""
    regimes = len(model.means)
    transitions = model.draws[:, : regimes**2].reshape(-1, regimes, regimes)
    now = model.start.prior.reshape(-1, regimes).sum(axis=0)[None]
    expected = np.empty((steps + 1, regimes))
    for k in range(steps + 1):
        expected[k], now = now.mean(axis=0), np.vecmat(now, transitions)
    return expected


def empty_cycle_paths(model: CycleModel, tiles: int, steps: int) -> CyclePaths:
    shape = (tiles, steps + 1)
    filtered = aligned_empty(*shape, len(model.means) - 1, LANES)
    return CyclePaths(aligned_empty(*shape, LANES), aligned_empty(*shape, LANES), filtered)


def stationary_beliefs(model: CycleModel) -> Floats:
    """Long-run draws of `filtered`, as [draw, regime], whatever the request's seed."""
    start = _stationary_start(
        model.transition, model.means, model.ar, model.sigma, model.start.histories
    )
    paths = empty_cycle_paths(model, tiles=8, steps=24)
    stated = _packed(Parameters._make(np.array([x]) for x in model[:4]))
    draw_cycle(model._replace(start=start, draws=stated), independent(0), 0, paths)
    return np.moveaxis(paths.filtered[:, 9:], 2, -1).reshape(-1, len(model.means) - 1)


@helper
def _choose_parameters(draws: Floats, seed: Seed, first_path: int, rows: Floats) -> None:
    uniform, normal = stack_row(), stack_row()
    fill_draws(Address(seed, CYCLE_PARAMETERS, 0, first_path), uniform, normal)
    for figure in range(len(rows)):
        for lane in range(LANES):
            rows[figure, lane] = draws[int(uniform[lane] * len(draws)), figure]


@helper
def _draw_start(
    model: CycleModel,
    own: _Own,
    seed: Seed,
    first_path: int,
    regime: Floats,
    growth: Floats,
    gap: Floats,
) -> None:
    """The regime at t_0, and the first `lags` rows of growth and of its gap from the mean."""
    start, lags = model.start, len(model.ar)
    uniform, normals = stack_row(), stack_rows(_MOST_LAGS)
    for j in range(lags):
        fill_draws(Address(seed, CYCLE_START, j, first_path), uniform, normals[j])
    for lane in range(LANES):
        history, below = 0, 0.0
        for h in range(len(start.prior)):
            if start.prior[h] > 0.0 and below < uniform[lane]:
                history = h
            below += start.prior[h]
        regime[lane] = start.histories[history, lags - 1]
        for j in range(lags):
            value = start.growth[history, j]
            for i in range(lags):
                value += start.spread[j, i] * normals[i, lane]
            growth[j, lane] = value
            gap[j, lane] = value - own.means[start.histories[history, j], lane]


@helper
def _opening_belief(start: CycleStart, growth: Floats, belief: Floats) -> None:
    lags = len(start.whiten)
    z, distance = stack_row(), stack_row()
    for h in range(len(start.prior)):
        distance[:] = 0.0
        for j in range(lags):
            z[:] = 0.0
            for i in range(lags):
                weight, mean = start.whiten[j, i], start.growth[h, i]
                for lane in range(LANES):
                    z[lane] += weight * (growth[i, lane] - mean)
            for lane in range(LANES):
                distance[lane] += z[lane] * z[lane]
        for lane in range(LANES):
            belief[h, lane] = start.prior[h] * exp(-0.5 * distance[lane])


@inlined
def _by_regime(regime: float, first: float, second: float, last: float) -> float:
    return first if regime == 0.0 else (second if regime == 1.0 else last)


@helper
def _next_regime(own: _Own, uniform: Floats, regime: Floats, mean: Floats) -> None:
    p, means, size = own.transition, own.means, len(own.means)
    last, third = size - 1, 1.0 if size == 3 else 0.0
    for lane in range(LANES):
        now, u = regime[lane], uniform[lane]
        enter = _by_regime(now, p[0, lane], p[size, lane], p[last * size, lane])
        top = _by_regime(now, p[last, lane], p[size + last, lane], p[size * size - 1, lane])
        new = 2.0 if u > 1.0 - third * top else 1.0
        regime[lane] = 0.0 if u < enter else new
    for lane in range(LANES):
        mean[lane] = _by_regime(regime[lane], means[0, lane], means[1, lane], means[last, lane])


@kernel
def draw_cycle(model: CycleModel, seed: Seed, first_path: int, out: CyclePaths) -> None:
    tiles, dates, _ = out.growth.shape
    lags, histories = len(model.ar), len(model.start.prior)
    # Step k is in row k + lags − 1, after the opening lags.
    growth, gap = heap_rows(dates + lags), heap_rows(dates + lags)
    opening, surprises = heap_rows(histories), heap_rows(dates)
    regime, mean, surprise = stack_row(), stack_row(), stack_row()
    uniform, normal = stack_row(), stack_row()
    rows, a = heap_rows(model.draws.shape[1]), len(model.means) ** 2
    b = a + len(model.means)
    own = _Own(rows[:a], rows[a:b], rows[b : b + lags], rows[b + lags], rows[b + lags + 1 :])
    for tile in range(tiles):
        first = first_path + tile * LANES
        if tile == 0 or len(model.draws) > 1:
            _choose_parameters(model.draws, seed, first, rows)
        _draw_start(model, own, seed, first, regime, growth, gap)
        _opening_belief(model.start, growth, opening)
        for k in range(dates):
            row = k + lags - 1
            if k > 0:
                fill_draws(Address(seed, CYCLE, k, first), uniform, normal)
                if k < len(model.forced) and model.forced[k]:
                    uniform[:] = -1.0
                _next_regime(own, uniform, regime, mean)
                for lane in range(LANES):
                    normal[lane] *= own.sigma[lane]
                    surprise[lane] = 0.0
                for i in range(lags):
                    for lane in range(LANES):
                        phi = own.ar[i, lane]
                        normal[lane] += phi * gap[row - 1 - i, lane]
                        surprise[lane] -= phi * growth[row - 1 - i, lane]
                for lane in range(LANES):
                    value = mean[lane] + normal[lane]
                    gap[row, lane], growth[row, lane] = normal[lane], value
                    surprises[k, lane] = (surprise[lane] + value) / own.sigma[lane]
            for lane in range(LANES):
                out.growth[tile, k, lane] = growth[row, lane]
                out.in_recession[tile, k, lane] = 1.0 if regime[lane] == 0.0 else 0.0
        run_filter(own.transition, own.centre, opening, surprises, out.filtered[tile])
