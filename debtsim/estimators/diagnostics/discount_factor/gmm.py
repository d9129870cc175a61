"""Hansen's GMM, iterated. A true factor's errors cannot be foreseen, so S needs no lags.

Two steps leave risk aversion near wherever the first weights were taken. Weights that are updated
continuously let the search hide its errors in a wildly variable factor.
"""

from itertools import product
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from debtsim.estimators.diagnostics.discount_factor.models import Model
from debtsim.estimators.inference import Maximum, estimates
from debtsim.estimators.result import Estimate
from debtsim.simulator.numerics import Floats

if TYPE_CHECKING:
    from scipy.optimize import OptimizeResult

_WILDEST, _UNDEFINED = 1e4, 1e12
_MOST_ROUNDS, _SETTLED = 100, 1e-4
_AT_BOUND, _STEP = 1e-4, 1e-6


class Solution(NamedTuple):
    factor: Floats
    parameters: list[Estimate]
    j_statistic: float
    degrees_of_freedom: int
    at_bound: list[str]
    converged: bool


def free_parameters(model: Model) -> int:
    return sum(each.low < each.high for each in model.ranges.values())


def estimate(model: Model) -> Solution:
    names, search = list(model.ranges), _Search(model)
    starts = product(*(each.starts for each in model.ranges.values()))
    alike = np.diag(1 / np.linalg.norm(model.first_errors, axis=0))
    best = min((search.minimum(alike, np.array(x, float)) for x in starts), key=lambda b: b.cost)
    for _ in range(_MOST_ROUNDS):
        before = best.x
        best = search.minimum(search.whitener(before), before)
        if settled := np.abs(model.factor(*best.x) - model.factor(*before)).max() < _SETTLED:
            break

    def named(x: Floats) -> dict[str, float]:
        return model.reported(*x) if model.reported else dict(zip(names, x, strict=True))

    x = best.x
    free = (x - search.low > _AT_BOUND) & (search.high - x > _AT_BOUND)
    held = [name for name, is_free in zip(names, free, strict=True) if not is_free]
    return Solution(
        model.factor(*x),
        estimates(named, Maximum(x, free, search.covariance(x, free), None), held),
        2 * best.cost,
        len(model.payoffs.names) - free_parameters(model),
        [name for name in held if search.moving[names.index(name)]],
        bool(best.success and settled),
    )


class _Search:
    """Works with sums over periods, in which T g'S⁻¹g needs no T."""

    def __init__(self, model: Model) -> None:
        self.factor, self.payoffs = model.factor, model.payoffs
        self.low, self.high = np.array([each[:2] for each in model.ranges.values()], float).T
        self.moving, self._prices = self.low < self.high, model.payoffs.prices.sum(axis=0)

    def sums(self, x: Floats) -> Floats:
        factor = self.factor(*x)
        if not np.abs(factor).max() < _WILDEST:
            return np.full(len(self._prices), _UNDEFINED)
        sums: Floats = factor @ self.payoffs.values - self._prices
        return sums

    def whitener(self, x: Floats) -> Floats:
        """A root of S⁻¹. An error that is always zero keeps a finite weight."""
        errors = np.nan_to_num(self.payoffs.errors(self.factor(*x)))
        _, sizes, turn = np.linalg.svd(errors, full_matrices=False)
        whiten: Floats = turn / np.maximum(sizes, max(1e-7 * sizes[0], 1e-12))[:, None]
        return whiten

    def minimum(self, whiten: Floats, start: Floats) -> "OptimizeResult":
        from scipy.optimize import least_squares

        start, moving = np.clip(start, self.low, self.high), self.moving

        def whole(part: Floats) -> Floats:
            x = start.copy()
            x[moving] = part
            return x

        found = least_squares(
            lambda part: whiten @ self.sums(whole(part)),
            start[moving],
            bounds=(self.low[moving], self.high[moving]),
            x_scale="jac",
        )
        found.x = whole(found.x)
        return found

    def covariance(self, x: Floats, free: NDArray[np.bool_]) -> Floats | None:
        """Of the free parameters, or None if the data do not fix them.

        The weights follow the estimate and the estimate the weights, which magnifies its error.
        Windmeijer's correction allows for that.
        """
        if not free.any():
            return None
        steps, sums = _STEP * np.eye(len(x))[free], self.sums(x)
        slopes = np.column_stack([self.sums(x + h) - self.sums(x - h) for h in steps]) / (2 * _STEP)
        whitened = self.whitener(x) @ slopes
        sizes = np.linalg.norm(whitened, axis=0)
        if sizes.min() < 1e-3 or np.linalg.cond(whitened / sizes) > 1e6:
            return None

        def gradient(weighted_at: Floats) -> Floats:
            whiten = self.whitener(weighted_at)
            found: Floats = (whiten @ slopes).T @ (whiten @ sums)
            return found

        usual = np.linalg.inv(whitened.T @ whitened)
        pull = np.column_stack([gradient(x + h) - gradient(x - h) for h in steps]) / (2 * _STEP)
        magnifier = np.linalg.inv(np.eye(len(steps)) + usual @ pull)
        corrected: Floats = magnifier @ usual @ magnifier.T
        return corrected
