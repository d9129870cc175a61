"""A Gaussian vector autoregression of any period, moved onto the ledger's steps."""

from typing import NamedTuple

import numpy as np

from debtsim.simulator.curves.par_rates import Region
from debtsim.simulator.grid import Grid
from debtsim.simulator.numerics import Floats

_REACH = 5.0  # standard deviations
_ILL_CONDITIONED = 1e6


class Var(NamedTuple):
    """x' = intercept + transition x + ε. Leading axes, such as regimes or draws, are kept."""

    intercept: Floats  # [..., factor]
    transition: Floats  # [..., factor, factor]
    covariance: Floats  # [..., factor, factor]: of ε


class Steps(NamedTuple):
    """x_k = intercept + transition x_{k−1} + root z. Row 0 is step 1, and row 1 any later step."""

    intercept: Floats  # [row, ..., factor]
    transition: Floats  # [row, ..., factor, factor]
    root: Floats  # [row, ..., factor, factor]


def _then(first: Var, second: Var) -> Var:
    move = second.transition
    return Var(
        second.intercept + np.matvec(move, first.intercept),
        move @ first.transition,
        second.covariance + move @ first.covariance @ move.mT,
    )


def _part(var: Var, share: float) -> Var:
    """Over a share of a period: the continuous process that gives `var`, where there is one.

    There is none with a negative root, say. The mean then moves in a straight line, and the
    variance grows in one.
    """
    identity = np.eye(var.intercept.shape[-1])
    roots, vectors = np.linalg.eig(var.transition)
    usable = np.linalg.cond(vectors) < _ILL_CONDITIONED
    usable &= ((roots.imag != 0) | (roots.real > 0)).all(axis=-1)
    vectors = np.where(usable[..., None, None], vectors, identity)
    logs, inverse = np.log(np.where(usable[..., None], roots, 1) + 0j), np.linalg.inv(vectors)

    def summed(log: Floats) -> Floats:
        """(x^share − 1) / (x − 1), which for a whole share is 1 + x + x² + ..."""
        unit = abs(log) < 1e-12
        return np.where(unit, share, np.expm1(share * log) / np.where(unit, 1, np.expm1(log)))

    pairs = summed(logs[..., :, None] + logs.conj()[..., None, :])
    covariance = (
        vectors @ (pairs * (inverse @ var.covariance @ inverse.conj().mT)) @ vectors.conj().mT
    ).real
    sizes = np.linalg.eigvalsh(covariance)
    usable &= sizes[..., 0] >= -1e-9 * sizes[..., -1]
    intercept = np.matvec(vectors, summed(logs) * np.matvec(inverse, var.intercept)).real
    transition = ((vectors * np.exp(share * logs)[..., None, :]) @ inverse).real
    return Var(
        np.where(usable[..., None], intercept, share * var.intercept),
        np.where(
            usable[..., None, None], transition, identity + share * (var.transition - identity)
        ),
        np.where(usable[..., None, None], covariance, share * var.covariance),
    )


def over(var: Var, periods: float) -> Var:
    """The same process, seen once in so many periods."""
    whole, share = divmod(round(periods, 9), 1)
    identity = np.broadcast_to(np.eye(var.intercept.shape[-1]), var.transition.shape)
    total = _part(var, share) if share else Var(0 * var.intercept, identity, 0 * var.covariance)
    for bit in reversed(f"{int(whole):b}"):
        if bit == "1":
            total = _then(total, var)
        var = _then(var, var)
    return total


def lower_root(covariance: Floats) -> Floats:
    """Cholesky's factor, allowing a covariance that is singular."""
    rest, root = np.array(covariance, float), np.zeros(np.shape(covariance))
    for j in range(rest.shape[-1]):
        pivot = rest[..., j, j]
        kept = pivot > 1e-12 * covariance[..., j, j]
        scale = kept / np.sqrt(np.where(kept, pivot, 1.0))
        root[..., j:, j] = rest[..., j:, j] * scale[..., None]
        rest -= root[..., :, j, None] * root[..., None, :, j]
    return root


def on_grid(var: Var, period_years: float, grid: Grid) -> Steps:
    first, later = (over(var, length / period_years) for length in (grid.lengths[1], grid.dt))
    intercept, transition, covariance = map(np.array, zip(first, later, strict=True))
    return Steps(intercept, transition, lower_root(covariance))


def _by_draw(steps: Steps) -> Steps:
    size = steps.intercept.shape[-1]
    return Steps(
        steps.intercept.reshape(2, -1, size),
        steps.transition.reshape(2, -1, size, size),
        steps.root.reshape(2, -1, size, size),
    )


def gaussian_region(steps: Steps, start: Floats, grid: Grid, reach: float = _REACH) -> Region:
    """`reach` standard deviations about the mean on every date, over all the leading axes."""
    intercept, transition, root = _by_draw(steps)
    shocks = root @ root.mT
    now = Var(np.broadcast_to(start, intercept[0].shape), 0 * transition[0], 0 * shocks[0])
    low = high = start
    for k in range(grid.steps):
        now = _then(now, Var(intercept[min(k, 1)], transition[min(k, 1)], shocks[min(k, 1)]))
        within = np.diagonal(now.covariance, axis1=1, axis2=2).mean(axis=0)
        mean, span = now.intercept.mean(axis=0), reach * np.sqrt(within + now.intercept.var(axis=0))
        low, high = np.minimum(low, mean - span), np.maximum(high, mean + span)
    return Region(low, high)
