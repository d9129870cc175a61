"""The least sum of squares of a term structure with so many factors (Ji, section 3.2).

A date's figures are `basis @ (mean + loadings @ factors) + seasons @ shifts + error`. Its factors
are solved for, and the rest is searched by damped Gauss-Newton steps, with Kaufman's Jacobian.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from debtsim.simulator.numerics import Floats

_MOST_STEPS = 300
# Of the sum of squares. The tests turn on changes a thousand times as large.
_TOLERANCE = 2e-6
# Of the sum of squares with no factors. Below it lies only rounding error.
_EXACT = 1e-14
_NEW_DIRECTIONS = 2


class Design(NamedTuple):
    """The row of a missing figure is zero throughout."""

    values: Floats  # [date, contract]
    regressors: Floats  # [date, contract, regressor]: the basis, then any seasons
    terms: int  # of the basis

    @property
    def basis(self) -> Floats:
        return self.regressors[:, :, : self.terms]


class Solution(NamedTuple):
    sse: float
    mean: Floats  # [regressor]
    loadings: Floats  # [term, factor], orthonormal
    converged: bool = True


class _Point(NamedTuple):
    solution: Solution
    spans: Floats  # [date, contract, factor], orthonormal
    factors: Floats  # [date, factor]
    errors: Floats  # [date, contract]


def solutions(
    design: Design, most: int, step_done: Callable[[], None], known: list[Solution] | None = None
) -> list[Solution]:
    """For 0 to `most` factors. `known` are those without seasons, which these cannot do worse
    than. The sum of squares has several troughs, so each model is searched from several starts."""
    width = design.regressors.shape[2]
    mean = np.linalg.lstsq(design.regressors.reshape(-1, width), design.values.ravel())[0]
    best = _at(design, np.asarray(mean, np.float64), np.zeros((design.terms, 0)))
    found, floor = [best.solution], _EXACT * best.solution.sse
    for count in range(1, most + 1):
        mean, fewer = best.solution.mean, best.solution.loadings
        starts = [(mean, np.column_stack([fewer, new])) for new in _new_directions(design, best)]
        if known:
            other = known[count]
            starts.append((np.pad(other.mean, (0, width - len(other.mean))), other.loadings))
        else:
            starts.append((mean, np.eye(design.terms, count)))
        ends = (search(design, *start, floor) for start in starts)
        best = min(ends, key=lambda point: point.solution.sse)
        found.append(best.solution._replace(sse=max(best.solution.sse, floor)))
        step_done()
    return found


def _at(design: Design, mean: Floats, loadings: Floats) -> _Point:
    errors = design.values - design.regressors @ mean
    if not loadings.shape[1]:
        nothing = np.zeros((*errors.shape, 0))
        solution = Solution(float((errors**2).sum()), mean, loadings)
        return _Point(solution, nothing, nothing[:, 0], errors)
    loadings = np.linalg.qr(loadings)[0]
    spans, triangles = np.linalg.qr(design.basis @ loadings)
    along = spans.mT @ errors[:, :, None]
    errors = errors - (spans @ along)[:, :, 0]
    # A factor may lie wholly on figures that a date lacks.
    triangles = triangles + 1e-13 * np.eye(loadings.shape[1])
    factors = np.linalg.solve(triangles, along)[:, :, 0]
    return _Point(Solution(float((errors**2).sum()), mean, loadings), spans, factors, errors)


def _unexplained(regressors: Floats, point: _Point) -> tuple[Floats, Floats]:
    """By date: the regressors' moments once the factors are taken out, and those with the error."""
    rest = regressors - point.spans @ (point.spans.mT @ regressors)
    return rest.mT @ rest, (point.errors[:, None, :] @ rest)[:, 0]


def _new_directions(design: Design, point: _Point) -> Floats:
    """The loadings along which the errors vary most, as rows."""
    moments, scores = _unexplained(design.basis, point)
    free = np.linalg.svd(point.solution.loadings)[0][:, point.factors.shape[1] :]
    sizes, axes = np.linalg.eigh(free.T @ moments.sum(axis=0) @ free)
    whitening = free @ axes / np.sqrt(np.maximum(sizes, 1e-12 * sizes[-1]))
    directions: Floats = np.linalg.svd(scores @ whitening, full_matrices=False)[2] @ whitening.T
    return directions[:_NEW_DIRECTIONS]


def search(design: Design, mean: Floats, loadings: Floats, floor: float) -> _Point:
    """From one start to the bottom of its trough."""
    point, damping = _at(design, mean, loadings), 1e-6
    for _ in range(_MOST_STEPS):
        if point.solution.sse <= floor:
            return point
        move = _linearised(design, point)
        while (trial := _at(design, *move(damping))).solution.sse >= point.solution.sse:
            if (damping := damping * 10) > 1e6:
                return point
        gain, point = 1 - trial.solution.sse / point.solution.sse, trial
        if gain < _TOLERANCE and damping <= 1e-4:
            return point
        damping = max(damping / 10, 1e-12)
    return point._replace(solution=point.solution._replace(converged=False))


def _linearised(design: Design, point: _Point) -> Callable[[float], tuple[Floats, Floats]]:
    """The mean and loadings that a step leads to, by its damping."""
    (dates, count), terms = point.factors.shape, design.terms
    moments, scores = _unexplained(design.regressors, point)
    width = scores.shape[1]
    # Centred and uncorrelated factors of one size let one damping serve every parameter.
    centre = point.factors.mean(axis=0)
    left, sizes, right = np.linalg.svd(point.factors - centre, full_matrices=False)
    factors = left * np.sqrt(dates)
    loadings = point.solution.loadings @ right.T * np.maximum(sizes, 1e-12) / np.sqrt(dates)
    mean = point.solution.mean + np.pad(point.solution.loadings @ centre, (0, width - terms))

    mixed = np.tensordot(factors, moments[:, :terms], (0, 0)).reshape(count * terms, width)
    pairs = factors[:, :, None] * factors[:, None, :]
    own = np.tensordot(pairs, moments[:, :terms, :terms], (0, 0)).transpose(0, 2, 1, 3)
    hessian = np.block([[moments.sum(axis=0), mixed.T], [mixed, own.reshape(len(mixed), -1)]])
    gradient = np.append(scores.sum(axis=0), factors.T @ scores[:, :terms])
    ridge = np.trace(hessian) / len(hessian) * np.eye(len(hessian))

    def move(damping: float) -> tuple[Floats, Floats]:
        step = np.linalg.solve(hessian + damping * ridge, gradient)
        return mean + step[:width], loadings + step[width:].reshape(count, terms).T

    return move
