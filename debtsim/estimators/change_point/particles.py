"""Particle learning (Carvalho et al. 2010) of the factors, their breaks and their parameters.

    x_t = G x_{t-1} + c + d + D k_{t-1} + s·j·e_t,    e_t ~ N(0, W)

A break draws a new volatility s and drift d, and has a jump j, which is 1 in other months. Given
the breaks and the factors, everything else is conjugate, so a particle carries its posterior in
place of a draw. Factors are in per cent, less their mean over the training months.
"""

import math
from typing import NamedTuple

import numpy as np

from debtsim.estimators.change_point.matrices import cholesky, colour, distance, solve
from debtsim.simulator.numerics import Floats, Ints

FACTORS = 3
# The regressors are the lagged factors, then these two constants, then the macro variables.
CONSTANT, DRIFT, MACRO = 3, 4, 5
# Of a regime's shocks, as multiples of the first regime's.
VOLATILITIES = 1.6 ** np.arange(-4.0, 5.0)
JUMPS = np.array([1.0, 3.0, 9.0])
# A break's probability is revised for this many months: the bits of a single-precision float.
MEMORY = 24

_VOLATILITY_ODDS = np.array([1.0, 2, 3, 4, 4, 4, 3, 2, 1])
_JUMP_PRIOR = np.array([2.0, 1.0, 0.1])
_PRIOR_MONTHS = 6  # what the prior of W is worth
# Resampling by a power of the weights keeps a break alive until later months can confirm it.
_TEMPERING = 0.75
_FEWEST_ON_AN_ISLAND = 200
_TINY = 1e-300


class Prior(NamedTuple):
    covariance: Floats  # the mean of W
    # The Beta prior of a month's chance of a break, as months with one and months without.
    broken: float
    unbroken: float
    persistence: float = 0.98  # the mean of G's diagonal
    tightness: float = 0.03  # the spread of G, between factors scaled by their shocks
    constant: float = 0.15  # the spread of c, in shocks
    drift: float = 0.2  # the spread of d, in the regime's shocks
    macro: float = 0.2  # the spread of D, in shocks for a standard deviation of the variable


class Particles(NamedTuple):
    """Each array has the particles on its last axis."""

    log_weight: Floats
    factors: Floats  # [factor]
    level: Floats  # the place in `VOLATILITIES`
    recent: Floats  # bit n is set if there was a break n months ago
    jumps: Floats  # [jump]: breaks so far
    spent: Floats  # [level]: months so far
    mean: Floats  # [regressor, factor]: of the coefficients
    spread: Floats  # [regressor, regressor]: their covariance is this ⊗ W
    squares: Floats  # [factor, factor]: the scale of W's inverse Wishart

    @property
    def weights(self) -> Floats:
        """Each island has an equal share."""
        weights = np.exp(self.log_weight).reshape(islands(len(self.level)), -1)
        return np.ravel(weights / weights.sum(axis=1, keepdims=True) / len(weights))

    @property
    def months(self) -> int:
        return int(self.spent[:, 0].sum())

    @property
    def freedom(self) -> int:
        """Of W's inverse Wishart."""
        return FACTORS + 1 + _PRIOR_MONTHS + self.months

    def break_counts(self, prior: Prior) -> tuple[Floats, Floats]:
        """The Beta posterior of a month's chance of a break."""
        breaks = self.jumps.sum(axis=0)
        return prior.broken + breaks, prior.unbroken + self.months - breaks

    def break_chance(self, prior: Prior) -> Floats:
        with_break, without = self.break_counts(prior)
        return with_break / (with_break + without)

    def jump_chances(self) -> Floats:
        counts: Floats = self.jumps + _JUMP_PRIOR[:, None]
        return np.asarray(counts / counts.sum(axis=0))

    def recent_breaks(self, reach: int = 0) -> Floats:
        """The probability of a break within `reach` months of 0, 1, ... months ago."""
        masks = (2 ** (2 * reach + 1) - 1) << np.arange(MEMORY - reach) >> reach
        found = (self.recent.astype(np.int64) & masks[:, None]) > 0
        return np.minimum(average(found, self.weights), 1.0)


class Reading(NamedTuple):
    """What one month's curve says of the factors, on its own."""

    factors: Floats
    noise: Floats  # their covariance


class Evidence(NamedTuple):
    log_density: float  # of the reading, given the months before
    log_bayes_factor: float  # for a break in this month


def average(values: Floats, weights: Floats) -> Floats:
    """Over the last axis. Not by BLAS, whose rounding depends on its threads."""
    return np.asarray((values * weights).sum(axis=-1))


def islands(count: int) -> int:
    """How many separate filters the particles make up.

    Resampling leaves one filter with a single account of the distant past, and so with the
    parameters that suit that account. Several keep several, which steadies the fitted model.
    """
    return next((n for n in (10, 5, 4, 2) if count >= n * _FEWEST_ON_AN_ISLAND), 1)


def start(prior: Prior, factors: Floats, macros: int, count: int) -> Particles:
    size = MACRO + macros
    mean, spread = np.zeros((size, FACTORS)), prior.macro**2 * np.eye(size)
    mean[:FACTORS] = prior.persistence * np.eye(FACTORS)
    spread[:FACTORS, :FACTORS] = prior.tightness**2 * np.linalg.inv(prior.covariance)
    spread[CONSTANT, CONSTANT], spread[DRIFT, DRIFT] = prior.constant**2, prior.drift**2
    one = [0.0, factors, len(VOLATILITIES) // 2, 0.0, 0 * JUMPS, 0 * VOLATILITIES, mean]
    one += [(spread + spread.T) / 2, _PRIOR_MONTHS * prior.covariance]
    return _rounded(Particles(*(np.repeat(np.array(a, float)[..., None], count, -1) for a in one)))


def _rounded(particles: Particles) -> Particles:
    """To the single precision in which they are saved, so that saving changes nothing."""
    return Particles(*(array.astype(np.float32).astype(float) for array in particles))


class _Outcomes(NamedTuple):
    """What may befall each particle: no break, then a break to each jump and volatility."""

    chance: Floats  # [outcome, particle]
    variance: Floats  # [outcome, particle]: of the factors, as a multiple of W
    mean: Floats  # [factor, without a break or with one, particle]


def _outcomes(old: Particles, regressors: Floats, prior: Prior) -> _Outcomes:
    count, chance = len(old.level), old.break_chance(prior)
    # A break with no jump must change the volatility, or no data could tell it from none.
    odds = np.tile(_VOLATILITY_ODDS[:, None], (len(JUMPS), 1, count))
    odds[0, old.level.astype(int), np.arange(count)] = 0
    odds *= (chance * old.jump_chances())[:, None] / odds.sum(axis=1, keepdims=True)
    afresh = regressors.copy()
    afresh[DRIFT] = 0
    variances = [np.einsum("in,ijn,jn->n", z, old.spread, z) for z in (regressors, afresh)]
    means = [np.einsum("in,ifn->fn", z, old.mean) for z in (regressors, afresh)]
    shocks = np.outer(JUMPS**2 + prior.drift**2, VOLATILITIES**2).reshape(-1, 1)
    return _Outcomes(
        np.vstack([1 - chance, odds.reshape(-1, count)]),
        np.vstack([variances[0] + VOLATILITIES[old.level.astype(int)] ** 2, variances[1] + shocks]),
        np.stack(means, axis=1),
    )


def _log_student(length: Floats, log_root: Floats, freedom: float) -> Floats:
    both = (freedom + FACTORS) / 2
    constant = math.lgamma(both) - math.lgamma(freedom / 2)
    constant -= FACTORS / 2 * math.log(freedom * math.pi)
    return constant - log_root - both * np.log1p(length / freedom)


def step(
    old: Particles, reading: Reading | None, macro: Floats, prior: Prior, rng: np.random.Generator
) -> tuple[Particles, Evidence]:
    """Resamples by how well each outcome foresaw the month, then propagates and learns."""
    count, freedom = len(old.level), old.freedom - FACTORS + 1
    shared = np.concatenate([[1.0, 1.0], macro])
    regressors = np.vstack([old.factors, np.repeat(shared[:, None], count, axis=1)])
    outcomes = _outcomes(old, regressors, prior)
    before = old.weights * outcomes.chance
    log_density = np.zeros_like(before)
    if reading is not None:
        for rows, mean in zip((np.s_[:1], np.s_[1:]), outcomes.mean.swapaxes(0, 1), strict=True):
            error, scale = reading.factors[:, None] - mean, outcomes.variance[rows] / freedom
            log_density[rows] = _log_student(
                *distance(scale, old.squares, reading.noise, error), freedom
            )
    # By [island, outcome, particle of the island] from here.
    before, log_density = (
        array.reshape(len(array), islands(count), -1).swapaxes(0, 1)
        for array in (before, log_density)
    )
    largest = float(log_density.max())
    after = before * np.exp(log_density - largest)
    if not (after.sum(axis=(1, 2)) > 0).all():
        raise FloatingPointError
    odds = [np.log(w[:, 1:].sum() + _TINY) - np.log(w[:, 0].sum() + _TINY) for w in (after, before)]

    outcome, parent, weight = _resample(after, rng)
    new = Particles(*(array.take(parent, axis=-1) for array in old))
    mean = outcomes.mean[:, np.minimum(outcome, 1), parent]
    variance = outcomes.variance[outcome, parent]
    surprise, correction = _propagate(reading, mean, variance * new.squares, freedom, rng)
    weight *= correction.reshape(weight.shape)
    _begin_regimes(new, outcome, prior)
    _learn(new, regressors.take(parent, axis=-1), surprise, variance)
    log_weight = np.log(weight / weight.max(axis=1, keepdims=True) + _TINY).ravel()
    new = new._replace(factors=mean + surprise, log_weight=log_weight)
    return _rounded(new), Evidence(largest + float(np.log(weight.sum())), float(odds[0] - odds[1]))


def _resample(weights: Floats, rng: np.random.Generator) -> tuple[Ints, Ints, Floats]:
    """Systematic, on each island. The new weights [island, particle] keep the sum on average."""
    chosen, kept, size = [], [], weights.shape[2]
    for island in weights.reshape(len(weights), -1):
        favour = island**_TEMPERING
        running = np.cumsum(favour)
        spacing = running[-1] / size
        places = np.searchsorted(running, (np.arange(size) + rng.uniform(1e-9, 1 - 1e-9)) * spacing)
        chosen.append(places)
        kept.append(island[places] / favour[places] * spacing)
    outcome, parent = np.divmod(chosen, size)
    parent += size * np.arange(len(weights))[:, None]
    return outcome.ravel(), parent.ravel(), np.array(kept)


def _propagate(
    reading: Reading | None, mean: Floats, squares: Floats, freedom: int, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """A draw of the factors less their forecast `mean`, and a correction to each weight.

    The forecast is Student's t: a normal whose precision is scaled by a gamma variable. Resampling
    took the reading's noise to be scaled likewise, and the correction undoes that.
    """
    count, nothing = mean.shape[1], np.zeros((FACTORS, FACTORS))
    scale, normals = np.full(count, 1 / freedom), rng.standard_normal((2, FACTORS, count))
    if reading is None:
        scale /= rng.chisquare(freedom, count) / freedom
        return colour(cholesky(scale, squares, nothing), normals[0]), np.ones(count)
    error = reading.factors[:, None] - mean
    length, log_root = distance(scale, squares, reading.noise, error)
    precision = rng.chisquare(freedom + FACTORS, count) / (freedom + length)
    scale /= precision
    root = cholesky(scale, squares, reading.noise)
    true_length, true_log_root = distance(scale, squares, reading.noise, error)
    assumed = FACTORS / 2 * np.log(precision) - log_root - precision * length / 2
    # Draw the factors and a reading together, and move by Kalman's gain to the actual reading.
    draw = colour(cholesky(scale, squares, nothing), normals[0])
    values, vectors = np.linalg.eigh(reading.noise)
    noise = np.einsum("ij,jn->in", vectors * np.sqrt(np.maximum(values, 0)), normals[1])
    gain = scale * np.einsum("ijn,jn->in", squares, solve(root, error - draw - noise))
    return draw + gain, np.exp(-true_log_root - true_length / 2 - assumed)


def _begin_regimes(new: Particles, outcome: Ints, prior: Prior) -> None:
    broken = np.flatnonzero(outcome)
    jump, level = np.divmod(outcome[broken] - 1, len(VOLATILITIES))
    new.level[broken] = level
    new.jumps[jump, broken] += 1
    new.mean[DRIFT, :, broken] = 0
    new.spread[DRIFT, :, broken] = new.spread[:, DRIFT, broken] = 0
    new.spread[DRIFT, DRIFT, broken] = (prior.drift * VOLATILITIES[level]) ** 2
    new.recent[:] = (2 * new.recent + (outcome > 0)) % 2**MEMORY
    new.spent[new.level.astype(int), np.arange(len(outcome))] += 1


def _learn(new: Particles, regressors: Floats, surprise: Floats, variance: Floats) -> None:
    """Recursive least squares: the normal-inverse-Wishart posterior after one more month."""
    reach = np.einsum("ijn,jn->in", new.spread, regressors)
    new.mean[:] += reach[:, None] * (surprise / variance)
    new.spread[:] -= reach[:, None] * reach / variance
    new.squares[:] += surprise[:, None] * surprise / variance
