"""The first stage: the reduced form's maximum likelihood, by EM from many starts."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from debtsim.estimators import inference
from debtsim.estimators.affine.reduced import Likelihood, Reduced, Regimes
from debtsim.simulator.control import Runner
from debtsim.simulator.curves.regime_dynamics import Dynamics
from debtsim.simulator.numerics import Floats

_MOST_STEPS = 1_000
_LEAST_GAIN = 1e-7
_SAME_MAXIMUM = 0.01
# A regime's covariance, and with it the likelihood, can collapse on fewer months than this.
LEAST_MONTHS = 9
# A regime that the sample never leaves counts as left this often, so that none is for ever.
# One that it never stays in is treated alike.
LEAST_MOVES = 0.5


class Climb(NamedTuple):
    model: Reduced
    regimes: Regimes
    converged: bool


class FirstStage(NamedTuple):
    model: Reduced
    regimes: Regimes
    information: Floats  # of `model.vector()`
    robust: Floats  # its covariance, allowing for errors that are correlated and not normal
    starts_at_peak: int
    problem: str | None  # why it has not converged


def _first_drift(model: Reduced) -> Floats:
    return model.dynamics.drift[:, 0]


def first_stage(
    likelihood: Likelihood,
    starts: int,
    seed: int,
    runner: Runner,
    share: float,
    rank: Callable[[Reduced], Floats] = _first_drift,
) -> FirstStage | None:
    """None if the data hold no two regimes of `LEAST_MONTHS` each.

    Unless the regimes are given, regime 0 is the one of lower `rank`.
    """
    given = np.isinf(likelihood.ruled_out).any()
    tried = [np.exp(likelihood.ruled_out[0])] if given else guesses(likelihood, starts, seed)
    found = runner.map(lambda guess: climb(likelihood, guess), tried, 0.8 * share)
    climbs = [each for each in found if each is not None]
    if not climbs:
        return None
    model, regimes, converged = max(climbs, key=lambda each: each.regimes.log_likelihood)
    if not given and rank(model)[0] > rank(model)[1]:
        model = model.swapped()
        regimes = likelihood.regimes(model)
    problem = None if converged else f"EM was still climbing after {_MOST_STEPS:,} steps"
    x = model.vector()
    [information] = runner.map(likelihood.information, [x], 0.2 * share)
    scale = np.sqrt(np.abs(information.diagonal()))
    sizes, directions = np.linalg.eigh(information / np.outer(scale, scale))
    if sizes[0] < 1e-9:
        problem = "the likelihood is flat or still rising in some direction"
        directions *= scale[:, None]
        information = directions * np.maximum(np.abs(sizes), 1e-9) @ directions.T
    robust = inference.sandwich(np.linalg.inv(information).astype(float), likelihood.scores(x))
    at_maximum = sum(
        c.regimes.log_likelihood > regimes.log_likelihood - _SAME_MAXIMUM for c in climbs
    )
    return FirstStage(model, regimes, information, robust, at_maximum, problem)


def guesses(likelihood: Likelihood, starts: int, seed: int) -> list[Floats]:
    """Each start's probabilities [month] of regime 0."""
    signals = _signals(likelihood, np.random.default_rng(seed))
    return [np.where(next(signals), 0.9, 0.1) for _ in range(starts)]


def _signals(likelihood: Likelihood, generator: np.random.Generator) -> Iterator[Floats]:
    """Splits by what one regime leaves unexplained, by volatility and by time, then at random."""
    months = len(likelihood.values)
    design = np.column_stack([np.ones(months), likelihood.factors])
    left = np.zeros(likelihood.values.shape)
    for n, seen in enumerate(likelihood.seen.T > 0):
        rows, values = design[seen], likelihood.values[seen, n]
        left[seen, n] = values - rows @ np.linalg.lstsq(rows, values)[0]
    patterns = np.linalg.svd(left, full_matrices=False)[0][:, :2]
    changes = (likelihood.following - likelihood.factors)[:, 0] * likelihood.moved
    lasting = [np.convolve(each, np.ones(7), "same") for each in (changes, changes**2)]
    signals = np.column_stack([patterns, *lasting, np.arange(months)])
    signals = (signals - signals.mean(axis=0)) / np.maximum(signals.std(axis=0), 1e-12)
    for signal in signals.T:
        yield signal > np.median(signal)
    for level in (0.2, 0.8):
        yield signals[:, 0] > np.quantile(signals[:, 0], level)
    while True:
        signal = signals @ generator.standard_normal(signals.shape[1])
        yield signal > np.quantile(signal, generator.uniform(0.15, 0.85))


def climb(likelihood: Likelihood, guess: Floats, least_gain: float = _LEAST_GAIN) -> Climb | None:
    """EM from the probabilities [month] of regime 0. None if a regime dwindles away."""
    weights = np.column_stack([guess, 1 - guess])
    regimes = Regimes(-np.inf, weights, weights, weights * np.roll(weights, -1, axis=0))
    spread = np.tile(np.eye(likelihood.factors.shape[1]), (2, 1, 1))
    for _ in range(_MOST_STEPS):
        before = regimes.log_likelihood
        if not (likelihood.moved @ regimes.smoothed).min() >= LEAST_MONTHS:
            return None
        try:
            dynamics = _best_dynamics(likelihood, regimes, spread)
            model = Reduced(dynamics, *_best_prices(likelihood, regimes.smoothed))
            spread, regimes = dynamics.spread, likelihood.regimes(model)
        except np.linalg.LinAlgError:
            return None
        if abs(regimes.log_likelihood - before) < least_gain:
            return Climb(model, regimes, True)
    return Climb(model, regimes, False)


def _moments(counted: Floats, weights: Floats, factors: Floats) -> Floats:
    """[regime, series, regressor, regressor]: sums of zz', where z is two dummies and X."""
    z = _regressors(factors)
    squares = (weights.T[:, :, None] * z)[:, :, :, None] * z[:, :, None]
    moments: Floats = counted.T @ squares.reshape(2, len(factors), -1)
    return moments.reshape(2, -1, *squares.shape[2:])


def _regressors(factors: Floats) -> Floats:
    z = np.zeros((2, len(factors), 2 + factors.shape[1]))
    z[0, :, 0], z[1, :, 1], z[:, :, 2:] = 1.0, 1.0, factors
    return z


def _best_prices(likelihood: Likelihood, weights: Floats) -> tuple[Floats, Floats, Floats]:
    seen, factors = likelihood.seen, likelihood.factors
    right = (likelihood.values * seen).T @ (weights.T[:, :, None] * _regressors(factors)).sum(0)
    solved = np.linalg.solve(_moments(seen, weights, factors).sum(axis=0), right[:, :, None])
    intercepts, loadings = solved[:, :2, 0].T, solved[:, 2:, 0]
    squares = np.einsum("jtn,tj->n", likelihood.misses(intercepts, loadings) ** 2, weights)
    groups = likelihood.groups
    variances = np.bincount(groups, squares) / np.bincount(groups, seen.sum(axis=0))
    return intercepts, loadings, np.maximum(np.sqrt(variances), likelihood.least_error)


def _best_dynamics(likelihood: Likelihood, regimes: Regimes, spread: Floats) -> Dynamics:
    """The regimes share Φ but not Σ, so this is generalised least squares under the last Σ."""
    factors, weights = likelihood.factors, regimes.smoothed * likelihood.moved[:, None]
    precision = np.linalg.inv(spread @ spread.transpose(0, 2, 1))
    moments = _moments(likelihood.moved[:, None], weights, factors)[:, 0]
    cross = likelihood.following.T @ (weights.T[:, :, None] * _regressors(factors))
    right = (precision @ cross).sum(axis=0)
    left = np.einsum("jab,jcd->acbd", precision, moments).reshape(right.size, -1)
    solved = np.linalg.solve(left, right.ravel()).reshape(right.shape)
    drift, persistence = solved[:, :2].T, solved[:, 2:]
    shocks = likelihood.shocks(drift, persistence)
    squares = (shocks * weights.T[:, :, None]).transpose(0, 2, 1) @ shocks
    spread = np.linalg.cholesky(squares / weights.sum(axis=0)[:, None, None])
    stays, leaves = np.maximum(moves(regimes), LEAST_MOVES)
    return Dynamics(drift, persistence, spread, stays / (stays + leaves))


def moves(regimes: Regimes) -> Floats:
    """[stays or leaves, regime]: how often the sample did so."""
    stays = regimes.stays[:-1].sum(axis=0)
    return np.array([stays, regimes.smoothed[:-1].sum(axis=0) - stays])
