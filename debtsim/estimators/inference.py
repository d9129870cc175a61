"""Whether a likelihood's maximum was reached, and how sharply it fixes the parameters."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray
from pydantic import BaseModel

from debtsim.estimators.result import Estimate
from debtsim.simulator.errors import InputError
from debtsim.simulator.numerics import Floats
from debtsim.simulator.request import validate

M = TypeVar("M", bound=BaseModel)

# A maximum is reached when a Newton step would add less than this to the log-likelihood.
_LEAST_GAIN = 0.005
_STEP, _SMALL_STEP = 1e-4, 1e-6
_ALL = slice(None)
_CHECK = "the data's unit and what they were taken to be"

Named = Callable[[Floats], Mapping[str, float]]


class Bounds(NamedTuple):
    lower: Floats
    upper: Floats

    def pairs(self) -> Floats:
        return np.column_stack(self)


class Maximum(NamedTuple):
    x: Floats
    free: NDArray[np.bool_]  # not at a bound
    covariance: Floats | None  # of the free parameters; None without a single maximum
    problem: str | None  # why it has not converged


def examine(score: Callable[[Floats], tuple[float, Floats]], x: Floats, bounds: Bounds) -> Maximum:
    """Tests `x` by the log-likelihood and gradient that `score` gives, not by an optimiser's word.

    The parameters should be scaled to be of order 1.
    """
    x, free = x.copy(), np.ones(len(x), bool)
    best = score(x)[0]
    for i in range(len(x)):
        # An optimiser stops short of a bound that the likelihood approaches ever more slowly.
        trial = x.copy()
        trial[i] = min(bounds.lower[i], bounds.upper[i], key=lambda bound: abs(bound - x[i]))
        height, slope = score(trial)
        inward = slope[i] if trial[i] == bounds.lower[i] else -slope[i]
        if height >= best - 1e-6 and inward < 1e-2:
            x, free[i], best = trial, False, height
    steps = _STEP * np.eye(len(x))[free]
    hessian = np.array([score(x + h)[1] - score(x - h)[1] for h in steps])[:, free] / (2 * _STEP)
    information, gradient = -(hessian + hessian.T) / 2, score(x)[1][free]
    if not np.isfinite(information).all() or np.linalg.eigvalsh(information)[0] < 1e-5:
        return Maximum(x, free, None, "the likelihood is flat or still rising in some direction")
    covariance = np.linalg.inv(information).astype(float)
    gain = gradient @ covariance @ gradient / 2
    problem = f"the log-likelihood could still rise by {gain:.2g}" if gain > _LEAST_GAIN else None
    return Maximum(x, free, covariance, problem)


def convergence_warnings(maximum: Maximum) -> list[str]:
    if maximum.problem is None:
        return []
    return [
        f"the fit did not converge: {maximum.problem}. Do not rely on these parameters; try more "
        "starts, a longer sample or a smaller model."
    ]


def start_warnings(reached: int, starts: int) -> list[str]:
    if reached != 1:
        return []
    return [
        f"only one start of {starts} reached this peak, so there may be a higher one; give more "
        "starts (--starts)."
    ]


def jacobian(
    function: Callable[[Floats], Floats], x: Floats, free: NDArray[np.bool_] | slice = _ALL
) -> Floats:
    """[output, free input], by central differences."""
    steps = _SMALL_STEP * np.eye(len(x))[free]
    return np.array([function(x + h) - function(x - h) for h in steps]).T / (2 * _SMALL_STEP)


def sandwich(covariance: Floats, scores: Floats) -> Floats:
    """A quasi-likelihood's covariance, from `scores` [period, parameter] that may be correlated.

    The weights and the number of lags are Newey and West's.
    """
    lags = int(4 * (len(scores) / 100) ** (2 / 9))
    middle = scores.T @ scores
    for lag in range(1, lags + 1):
        cross = scores[lag:].T @ scores[:-lag]
        middle += (1 - lag / (lags + 1)) * (cross + cross.T)
    robust: Floats = covariance @ middle @ covariance
    return robust


def estimates(named: Named, maximum: Maximum, at_bound: list[str]) -> list[Estimate]:
    """The figures that `named` derives from the parameters, with errors by the delta method."""
    values = named(maximum.x)

    def vector(x: Floats) -> Floats:
        return np.array(list(named(x).values()))

    errors: list[float | None] = [None] * len(values)
    if maximum.covariance is not None:
        slopes = jacobian(vector, maximum.x, maximum.free).T
        errors = np.sqrt(np.abs((maximum.covariance @ slopes * slopes).sum(axis=0))).tolist()
    return [
        Estimate(name=name, value=value, standard_error=None if name in at_bound else error)
        for (name, value), error in zip(values.items(), errors, strict=True)
    ]


def bound_warnings(at_bound: list[str]) -> list[str]:
    if not at_bound:
        return []
    return [
        f"at a bound of the search: {', '.join(at_bound)}. The data do not fix such a parameter, "
        "and the other standard errors take it as known."
    ]


def model_block(block: type[M], fields: Mapping[str, Any], name: str, check: str = _CHECK) -> M:
    """The fitted parameters, checked as a request will check them."""
    try:
        return validate(block, fields)
    except InputError as error:
        where, message = error.problems[0]
        raise InputError(
            name,
            f"the fit gives a model that cannot be simulated ({where}: {message.split(';')[0]}); "
            f"check {check}",
        ) from None
