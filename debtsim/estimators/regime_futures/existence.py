"""Whether there are two regimes at all: a bootstrap of the likelihood ratio against one.

The ratio has no chi-square law, since one regime leaves the staying probabilities undefined. And
the likelihood takes pricing errors to be independent, so any slope that lasts passes for a regime.
The samples here have one regime, and a slope and curvature that last as long as the data's do.
"""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from debtsim.estimators.affine import em
from debtsim.estimators.affine.reduced import Likelihood
from debtsim.estimators.regime_futures.result import Null, RegimeTest
from debtsim.estimators.regime_futures.sample import panel_of
from debtsim.simulator.control import Runner
from debtsim.simulator.curves.regime_dynamics import largest_root
from debtsim.simulator.numerics import Floats

NULLS: tuple[Null, ...] = ("lasting_shapes", "seasons", "seasons_and_volatility")
_JOINT = 3  # components that move one another; each of the rest follows its own past
# Of `em.guesses`: the splits of the slope at its median and near each end.
_STARTS = (0, 5, 6)
_LEAST_GAIN = 0.02


def one_regime_likelihood(likelihood: Likelihood) -> float:
    """Its logarithm, by least squares."""
    design = np.column_stack([np.ones(len(likelihood.factors)), likelihood.factors])
    targets = np.column_stack([likelihood.values, likelihood.following])
    counted = np.column_stack([likelihood.seen, likelihood.moved]) > 0
    total = 0.0
    for target, rows in zip(targets.T, counted.T, strict=True):
        misses = target[rows] - design[rows] @ np.linalg.lstsq(design[rows], target[rows])[0]
        variance = max(np.mean(misses**2), likelihood.least_error**2)
        total -= (misses @ misses / variance + len(misses) * math.log(2 * math.pi * variance)) / 2
    return total


def likelihood_ratio(logs: Floats) -> float:
    """By a short search, which is fair because the data and the samples get the same one."""
    likelihood = Likelihood(panel_of(logs))
    guesses, one = em.guesses(likelihood, max(_STARTS) + 1, 0), one_regime_likelihood(likelihood)
    climbs = (em.climb(likelihood, guesses[i], _LEAST_GAIN) for i in _STARTS)
    return 2 * (max([one, *(each.regimes.log_likelihood for each in climbs if each)]) - one)


class OneRegime:
    """An autoregression of all the principal components of `logs`, whose gaps are whole months."""

    def __init__(self, logs: Floats, null: Null) -> None:
        self._whole, self._keeps_sizes = ~np.isnan(logs[:, 0]), null == "seasons_and_volatility"
        period = 1 if null == "lasting_shapes" else 12
        dummies = np.eye(period)[np.flatnonzero(self._whole) % period]
        self._means_of = partial(_projected, dummies, np.linalg.pinv(dummies).astype(float))
        self._means = self._means_of(logs[self._whole])
        scores, sizes, weights = np.linalg.svd(logs[self._whole] - self._means, full_matrices=False)
        rank = int((sizes > 1e-8 * sizes[0]).sum())
        self._weights = sizes[:rank, None] * weights[:rank]
        states = np.full((len(logs), rank), np.nan)
        states[self._whole] = scores[:, :rank]
        self._first, self._paired = scores[0, :rank], self._whole[:-1] & self._whole[1:]
        before, after = states[:-1][self._paired], states[1:][self._paired]
        self._transition = np.diag((before * after).sum(axis=0) / (before**2).sum(axis=0))
        joint = np.linalg.lstsq(before[:, :_JOINT], after[:, :_JOINT])[0]
        self._transition[:_JOINT, :_JOINT] = joint
        self._transition /= max(largest_root(self._transition), 1.0)
        self._shocks = after - before @ self._transition
        self._root = np.linalg.qr(self._shocks / math.sqrt(len(after)), mode="r")

    def draw(self, generator: np.random.Generator) -> Floats:
        shocks = generator.standard_normal((len(self._paired), len(self._root))) @ self._root
        if self._keeps_sizes:  # a wild bootstrap: each month has its own shock, or the opposite
            shocks[self._paired] = self._shocks * generator.choice([-1, 1], (len(self._shocks), 1))
        states = np.vstack([self._first, shocks])
        for t in range(1, len(states)):
            states[t] += states[t - 1] @ self._transition
        states = states[self._whole]
        # The ratio depends most on the prices' covariance. A sample is given exactly the data's,
        # or the noise of estimating it would count twice and the test would seldom reject.
        left, _, right = np.linalg.svd(states - self._means_of(states), full_matrices=False)
        logs = np.full((len(self._whole), self._weights.shape[1]), np.nan)
        logs[self._whole] = self._means + left @ right @ self._weights
        return logs


def _projected(design: Floats, inverse: Floats, values: Floats) -> Floats:
    return design @ (inverse @ values)


def regime_tests(
    logs: Floats,
    samples: int,
    seed: int,
    runner: Runner,
    share: float,
    nulls: tuple[Null, ...] = NULLS,
) -> Iterator[RegimeTest]:
    """On the months that have every tenor."""
    logs = np.where(np.isnan(logs).any(axis=1, keepdims=True), np.nan, logs)
    observed = likelihood_ratio(logs)
    for null in nulls:
        task = partial(_drawn_ratio, OneRegime(logs, null), seed)
        ratios = np.array(runner.map(task, range(samples), share / len(nulls)))
        yield RegimeTest(
            one_regime_with=null,
            likelihood_ratio=observed,
            median=float(np.median(ratios)),
            critical_value=float(np.quantile(ratios, 0.95, method="weibull")),
            p_value=(1 + (ratios >= observed).sum()) / (1 + samples),
        )


def _drawn_ratio(model: OneRegime, seed: int, sample: int) -> float:
    return likelihood_ratio(model.draw(np.random.default_rng([seed, sample])))
