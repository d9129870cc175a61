"""Hamilton's filter, Kim's smoother, and the likelihood's gradient.

A state is the regimes of this period and of the `depth` before it, numbered in base `regimes` with
the oldest as the leading digit, as the simulator numbers its histories.

The parameters are one vector: the means, the AR coefficients, ln σ, and then for each regressor
(a constant, and any indicator) the log odds of each move i → j against staying in i.
"""

import itertools
import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from debtsim.estimators.jit import kernel
from debtsim.simulator.numerics import Floats, Ints
from debtsim.simulator.numerics.elementary import exp
from debtsim.simulator.numerics.jit import helper

# Densities are relative to the period's largest, and this floor keeps their sum above zero.
_LEAST_LOG_DENSITY = -600.0


class Sample(NamedTuple):
    growth: Floats  # [period], with any finite number in a gap
    scored: NDArray[np.bool_]  # [period]: it counts, so it and its lags were observed
    regressors: Floats  # [period, regressor] of the move into the period; one row if constant
    lags: int
    regimes: int
    states: Ints  # [state, periods back]


class Probabilities(NamedTuple):
    filtered: Floats  # [period, state]
    smoothed: Floats  # [period, state]
    transitions: Floats  # [row of regressors, from, to]


def make_sample(
    growth: Floats, scored: NDArray[np.bool_], indicator: Floats | None, lags: int, regimes: int
) -> Sample:
    states = np.array(list(itertools.product(range(regimes), repeat=max(lags, 1) + 1)), np.int64)
    regressors = np.ones((1, 1))
    if indicator is not None:
        regressors = np.column_stack([np.ones(len(growth)), indicator])
    return Sample(np.nan_to_num(growth), scored, regressors, lags, regimes, states[:, ::-1].copy())


def empty_probabilities(sample: Sample) -> Probabilities:
    filtered, smoothed = np.empty((2, len(sample.growth), len(sample.states)))
    moves = np.empty((len(sample.regressors), sample.regimes, sample.regimes))
    return Probabilities(filtered, smoothed, moves)


@helper
def _odds_index(sample: Sample, regressor: int, i: int, j: int) -> int:
    m = sample.regimes
    return m + sample.lags + 1 + (regressor * m + i) * (m - 1) + j - (j > i)


@helper
def _fill_transitions(sample: Sample, x: Floats, out: Floats) -> None:
    for t in range(len(out)):
        for i in range(sample.regimes):
            total = 0.0
            for j in range(sample.regimes):
                odds = 0.0
                if j != i:
                    for r in range(sample.regressors.shape[1]):
                        odds += x[_odds_index(sample, r, i, j)] * sample.regressors[t, r]
                out[t, i, j] = math.exp(min(max(odds, -100.0), 100.0))
                total += out[t, i, j]
            for j in range(sample.regimes):
                out[t, i, j] /= total


@helper
def _trees(p: Floats, root: int, weight: float, counts: Floats) -> float:
    """The ergodic probability of `root`, unnormalised: the sum over the trees of moves into it.

    `weight` times its derivative by each ln p[i, j] is added to `counts`.
    """
    if len(p) == 2:
        counts[1 - root, root] += weight * p[1 - root, root]
        return float(p[1 - root, root])
    j, k, total = (root + 1) % 3, (root + 2) % 3, 0.0
    for after_j, after_k in ((root, root), (k, root), (root, j)):
        tree = p[j, after_j] * p[k, after_k]
        counts[j, after_j] += weight * tree
        counts[k, after_k] += weight * tree
        total += tree
    return total


@helper
def _surprise(sample: Sample, x: Floats, t: int) -> float:
    """y_t − Σ φ_i y_{t−i}."""
    value = sample.growth[t]
    for i in range(sample.lags):
        value -= x[sample.regimes + i] * sample.growth[t - 1 - i]
    return float(value)


@helper
def _filter(
    sample: Sample, x: Floats, centre: Floats, belief: Floats, work: Floats, out: Probabilities
) -> float:
    """Row t of `belief` is the filtered probability of each history before period t."""
    m, histories, filtered = sample.regimes, belief.shape[1], out.filtered
    log_sigma = x[m + sample.lags]
    precision, total = math.exp(-2 * log_sigma), 0.0
    for t in range(len(filtered)):
        row = min(t, len(out.transitions) - 1)
        if sample.scored[t]:
            surprise, least = _surprise(sample, x, t), math.inf
            for s in range(len(centre)):
                work[s] = 0.5 * precision * (surprise - centre[s]) ** 2
            for s in range(len(centre)):
                least = work[s] if work[s] < least else least
            for s in range(len(centre)):
                work[s] = exp(max(least - work[s], _LEAST_LOG_DENSITY))
            total -= least + log_sigma + 0.5 * math.log(2 * math.pi)
        else:
            work[:] = 1.0
        density = 0.0
        for h in range(histories):
            last, part = sample.states[h, 0], 0.0
            for j in range(m):
                joint = belief[t, h] * out.transitions[row, last, j] * work[h * m + j]
                filtered[t, h * m + j] = joint
                part += joint
            density += part
        total += math.log(density)
        scale = 1.0 / density
        for s in range(len(centre)):
            filtered[t, s] *= scale
        for oldest in range(m):
            for h in range(histories):
                belief[t + 1, h] += filtered[t, oldest * histories + h]
    return total


@helper
def _smooth(m: int, belief: Floats, work: Floats, out: Probabilities) -> None:
    """Kim's recursion is exact here, since a state holds every regime that growth depends on."""
    filtered, smoothed, histories = out.filtered, out.smoothed, belief.shape[1]
    last = len(filtered) - 1
    for s in range(filtered.shape[1]):
        smoothed[last, s] = filtered[last, s]
    for t in range(last - 1, -1, -1):
        for h in range(histories):
            later = 0.0
            for j in range(m):
                later += smoothed[t + 1, h * m + j]
            work[h] = later / max(belief[t + 1, h], 1e-300)
        for oldest in range(m):
            for h in range(histories):
                smoothed[t, oldest * histories + h] = filtered[t, oldest * histories + h] * work[h]


@helper
def _growth_gradient(
    sample: Sample, x: Floats, centre: Floats, smoothed: Floats, errors: Floats, gradient: Floats
) -> None:
    m, lags = sample.regimes, sample.lags
    precision = math.exp(-2 * x[m + lags])
    errors[:] = 0.0  # by state, weighted by its probability
    for t in range(len(smoothed)):
        if sample.scored[t]:
            surprise, mean, square = _surprise(sample, x, t), 0.0, 0.0
            for s in range(len(centre)):
                weighted = smoothed[t, s] * (surprise - centre[s])
                errors[s] += weighted
                mean += weighted
                square += weighted * (surprise - centre[s])
            gradient[m + lags] += precision * square - 1.0
            for i in range(lags):
                gradient[m + i] += precision * mean * sample.growth[t - 1 - i]
    for s in range(len(centre)):
        gradient[sample.states[s, 0]] += precision * errors[s]
        for i in range(lags):
            regime = sample.states[s, i + 1]
            gradient[regime] -= precision * errors[s] * x[m + i]
            gradient[m + i] -= precision * errors[s] * x[regime]


@helper
def _odds_gradient(sample: Sample, counts: Floats, transitions: Floats, gradient: Floats) -> None:
    for t in range(len(counts)):
        for i in range(sample.regimes):
            visits = 0.0
            for j in range(sample.regimes):
                visits += counts[t, i, j]
            for j in range(sample.regimes):
                if j != i:
                    excess = counts[t, i, j] - visits * transitions[t, i, j]
                    for r in range(sample.regressors.shape[1]):
                        gradient[_odds_index(sample, r, i, j)] += excess * sample.regressors[t, r]


@kernel
def score(x: Floats, sample: Sample, out: Probabilities) -> tuple[float, Floats]:
    """The log-likelihood and its gradient, filling `out` on the way.

    The gradient is that of the likelihood with the regimes known, averaged over their smoothed
    probabilities (Fisher's identity). The first regime is ergodic under the first transitions.
    """
    m, states, periods = sample.regimes, len(sample.states), len(sample.growth)
    centre, work, gradient = np.zeros(states), np.zeros(states), np.zeros(len(x))
    belief, counts = np.zeros((periods + 1, states // m)), np.zeros(out.transitions.shape)
    trees, opening = np.zeros(m), np.zeros(m)
    for s in range(states):
        centre[s] = x[sample.states[s, 0]]
        for i in range(sample.lags):
            centre[s] -= x[m + i] * x[sample.states[s, i + 1]]
    _fill_transitions(sample, x, out.transitions)
    forest = 0.0
    for i in range(m):
        trees[i] = _trees(out.transitions[0], i, 0.0, counts[0])
        forest += trees[i]
    for i in range(m):
        belief[0, i] = trees[i] / forest

    total = _filter(sample, x, centre, belief, work, out)
    _smooth(m, belief, work, out)

    rows = len(counts)
    for row in range(rows):
        work[:] = 0.0
        for t in range(row, periods if rows == 1 else row + 1):
            for s in range(states):
                work[s] += out.smoothed[t, s]
        for s in range(states):
            counts[row, sample.states[s, 1], sample.states[s, 0]] += work[s]
    for s in range(states):
        opening[sample.states[s, 1]] += out.smoothed[0, s]
    for i in range(m):
        _trees(out.transitions[0], i, opening[i] / trees[i] - 1 / forest, counts[0])
    _odds_gradient(sample, counts, out.transitions, gradient)
    _growth_gradient(sample, x, centre, out.smoothed, work, gradient)
    return total, gradient
