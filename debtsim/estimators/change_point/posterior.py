"""From the last month's particles to the block that a request simulates."""

from typing import Any, NamedTuple

import numpy as np

from debtsim.estimators.change_point.macro import outlook
from debtsim.estimators.change_point.particles import (
    CONSTANT,
    DRIFT,
    FACTORS,
    JUMPS,
    MACRO,
    VOLATILITIES,
    Particles,
    Prior,
    average,
)
from debtsim.simulator.curves.gaussian import lower_root
from debtsim.simulator.numerics import Floats

_DRAWS, _KEPT_DRAWS = 4_000, 100
_LARGEST_ROOT = 0.997  # a month: a half-life of 19 years
_PER_CENT = 100


class Draws(NamedTuple):
    """Each array has the draws on its first axis."""

    coefficients: Floats  # [regressor, factor]. The drift is its mean given the others
    covariance: Floats  # of a month of average volatility
    chance: Floats
    drift_variance: Floats  # given the other coefficients, as a multiple of `covariance`


def _usual_variance(particles: Particles) -> Floats:
    """Of each particle's months so far, as a multiple of its W."""
    return average(particles.spent.T, VOLATILITIES**2 / particles.months)


def _draw(particles: Particles, prior: Prior, rng: np.random.Generator) -> Draws:
    places = (np.arange(_DRAWS) + 0.5) / _DRAWS
    chosen = rng.permutation(np.searchsorted(np.cumsum(particles.weights), places))
    mean, spread, squares = (
        np.moveaxis(array[..., chosen], -1, 0)
        for array in (particles.mean, particles.spread, particles.squares)
    )
    # Bartlett's factor of a Wishart draw.
    factor = np.tril(rng.standard_normal((_DRAWS, FACTORS, FACTORS)), -1)
    factor[:, range(FACTORS), range(FACTORS)] = np.sqrt(
        rng.chisquare(particles.freedom - np.arange(FACTORS), (_DRAWS, FACTORS))
    )
    shock_root = np.linalg.cholesky(squares) @ np.linalg.inv(factor).mT
    # With the drift last, leaving out its own normal gives its mean given the rest.
    order = np.append(np.delete(np.arange(mean.shape[1]), DRIFT), DRIFT)
    root = lower_root(spread[:, order][:, :, order])
    normals = rng.standard_normal((_DRAWS, len(order) - 1, FACTORS))
    mean[:, order] += root[:, :, :-1] @ normals @ shock_root.mT
    usual = _usual_variance(particles)[chosen]
    chance = rng.beta(*(count[chosen] for count in particles.break_counts(prior)))
    covariance = usual[:, None, None] * shock_root @ shock_root.mT
    return Draws(mean, covariance, chance, root[:, -1, -1] ** 2 / usual)


def _roots(coefficients: Floats) -> Floats:
    return np.asarray(np.abs(np.linalg.eigvals(coefficients[..., :FACTORS, :])).max(axis=-1))


def _calm(coefficients: Floats, pivot: Floats) -> None:
    """Scales back any transition that does not revert, keeping its forecast from `pivot`."""
    excess = np.maximum(1 - _LARGEST_ROOT / _roots(coefficients), 0)
    removed = excess[..., None, None] * coefficients[..., :FACTORS, :]
    coefficients[..., :FACTORS, :] -= removed
    coefficients[..., CONSTANT, :] += pivot @ removed


def _volatilities(particles: Particles) -> list[dict[str, float]]:
    """As multiples of each particle's average, shared between fixed scales to keep the variance.

    A new regime takes each by the share of history's months that had it. Going by regimes would
    overstate the risk, since turbulent ones have been short.
    """
    levels = np.arange(len(VOLATILITIES))[:, None]
    variances = VOLATILITIES[:, None] ** 2 / _usual_variance(particles)
    scales = 1.3 ** np.arange(-15.0, 15.0)
    below = np.clip(np.searchsorted(scales**2, variances) - 1, 0, len(scales) - 2)
    upper = np.clip((variances - scales[below] ** 2) / np.diff(scales**2)[below], 0, 1)

    def shares(held: Floats) -> Floats:
        mass = held * particles.weights
        total = np.bincount(below.ravel(), (mass * (1 - upper)).ravel(), len(scales))
        total += np.bincount(below.ravel() + 1, (mass * upper).ravel(), len(scales))
        return _to_one(total.astype(float))

    table = zip(scales, shares(particles.spent), shares(levels == particles.level), strict=True)
    return [{"scale": _short(s), "probability": p, "initial": i} for s, p, i in table if p or i]


def _to_one(weights: Floats) -> Floats:
    """Probabilities to five places that still sum to 1."""
    shares: Floats = np.round(weights / weights.sum(), 5)
    shares[shares.argmax()] += 1 - shares.sum()
    return np.round(shares, 5)


def _short(values: Any) -> Any:
    """Seven digits, since a block is read by people and copied into requests."""
    return np.vectorize(lambda value: float(f"{value:.7g}"), otypes=[float])(values).tolist()


def model_fields(
    particles: Particles,
    prior: Prior,
    centre: Floats,
    pivot: Floats,
    macro: dict[str, Floats],
    rng: np.random.Generator,
) -> tuple[dict[str, Any], float]:
    """The block's dynamics, and the posterior probability that the factors revert.

    The posterior is cut down to the draws that do. `centre` is what the filter took off the
    factors, and `pivot` their mean after that.
    """
    draws = _draw(particles, prior, rng)
    reverts = _roots(draws.coefficients) < _LARGEST_ROOT
    if reverts.sum() >= _KEPT_DRAWS:
        draws = Draws(*(array[reverts] for array in draws))
    _calm(draws.coefficients, pivot)
    central = Draws(*(np.array(array.mean(axis=0)) for array in draws))
    _calm(central.coefficients, pivot)
    # The few that are kept are given the same means, so that their own sampling error is no bias.
    few = Draws(*(array[:_KEPT_DRAWS].copy() for array in draws))
    few.coefficients[:] += central.coefficients - few.coefficients.mean(axis=0)
    few.covariance[:] *= np.trace(central.covariance) / np.trace(few.covariance.mean(axis=0))
    _calm(few.coefficients, pivot)

    values = np.array(list(macro.values())).T if macro else np.zeros((2, 0))
    ahead = outlook(values)

    def constant(coefficients: Floats) -> Floats:
        return np.asarray(coefficients[CONSTANT] + ahead.mean @ coefficients[MACRO:])

    transition = central.coefficients[:FACTORS].T
    means = np.linalg.solve(np.eye(FACTORS) - transition, constant(central.coefficients))

    def drawn(coefficients: Floats, covariance: Floats, chance: float) -> dict[str, Any]:
        move = coefficients[:FACTORS].T
        return {
            "transition": _short(move),
            "covariance": _short((covariance + covariance.T) / 2 / _PER_CENT**2),
            "offset": _short((constant(coefficients) + move @ means - means) / _PER_CENT),
            "break_probability": _short(chance),
            "initial_drift": _short(coefficients[DRIFT] / _PER_CENT),
            "effects": _short(coefficients[MACRO:] / _PER_CENT),
        }

    best, weights = drawn(*central[:2], float(central.chance)), particles.weights
    jumps = zip(JUMPS, _to_one(average(particles.jump_chances(), weights)), strict=True)
    fields = {
        "initial": _short((centre + average(particles.factors, weights)) / _PER_CENT),
        "means": _short((centre + means) / _PER_CENT),
        "transition": best["transition"],
        "covariance": best["covariance"],
        "breaks": {
            "probability": best["break_probability"],
            "volatilities": _volatilities(particles),
            "jumps": [{"scale": scale, "probability": chance} for scale, chance in jumps],
            "drift": prior.drift,
            "initial_drift": best["initial_drift"],
            "initial_drift_spread": _short(np.sqrt(central.drift_variance)),
        },
        "uncertainty": [drawn(*draw) for draw in zip(*few[:3], strict=True)],
    }
    if macro:
        fields["macro"] = {
            "names": list(macro),
            "initial": _short(values[-1] - ahead.mean),
            "persistence": _short(ahead.persistence),
            "covariance": _short(ahead.covariance),
            "effects": best["effects"],
        }
    return fields, float(reverts.mean())
