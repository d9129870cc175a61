"""The likelihood with Wishart volatility, by a particle filter with the precisions integrated out.

A Student shock is a normal one with a χ² scale. Given that scale, a date's likelihood and its
factors' posterior are exact, so no Gibbs run is needed to place the proposals as in appendix A2.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from debtsim.estimators.jit import kernel
from debtsim.estimators.nelson_siegel.panel import Sums
from debtsim.estimators.nelson_siegel.parameters import Normal, Parameters
from debtsim.estimators.nelson_siegel.states import condition
from debtsim.estimators.nelson_siegel.triangular import blend, cholesky, solve_lower, solve_upper
from debtsim.estimators.nelson_siegel.wishart import memory
from debtsim.simulator.numerics import Floats

_TAIL_SHARE, _TAIL_WIDTH = 0.25, 50.0


class Cloud(NamedTuple):
    """Equally weighted particles, given the figures up to one date."""

    log_density: float  # of that date's figures, given the earlier ones
    states: Floats  # [particle, factor]
    roots: Floats  # [particle, factor, factor]: of the next shock's expected covariance


def _chi_squares(freedom: float, count: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """Draws and their log weights.

    Some are spread far into the lower tail, for a shock too large for any plain draw to explain.
    """
    squares, width = rng.chisquare(freedom, count), _TAIL_WIDTH / freedom
    tail = rng.random(count) < _TAIL_SHARE
    squares[tail] = freedom * np.exp(-width * rng.random(int(tail.sum())))
    half, logs = freedom / 2, np.log(squares / freedom)
    # The log density of log χ², and then the proposal's density over that.
    own = half * (logs + math.log(half)) - squares / 2 - math.lgamma(half)
    flat = ((-width <= logs) & (logs <= 0)) * np.exp(-own) / width
    return squares, -np.log(1 - _TAIL_SHARE + _TAIL_SHARE * flat)


def filter_dates(
    sums: Sums, p: Parameters, first: Normal, particles: int, rng: np.random.Generator
) -> Iterator[Cloud]:
    m, variance = len(p.location), p.error**2
    given = condition(Sums(*(part[:1] for part in sums)), p, first, np.empty((0, m, m)))
    spread = np.linalg.inv(np.tril(given.diagonal[0]))
    states = given.states() + rng.standard_normal((particles, m)) @ spread
    roots = np.repeat(np.linalg.cholesky(p.covariance)[None], particles, axis=0)
    yield Cloud(given.height + np.linalg.slogdet(first.precision)[1] / 2, states, roots)

    kept, intercept, ranks = memory(p.freedom, m), p.intercept, np.arange(particles)
    for zz, zy, yy, count in zip(*(part[1:] for part in sums), strict=True):
        states, roots = intercept + p.persistence * states, roots.copy()
        squares, corrections = _chi_squares(p.freedom - m + 1, particles, rng)
        scales = np.sqrt((p.freedom - m - 1) / squares)
        normals = rng.standard_normal((particles, m))
        logs = _advance(zz / variance, zy / variance, kept, scales, normals, states, roots)
        logs += corrections
        top = logs.max()
        running = np.exp(logs - top).cumsum()
        density = top + math.log(running[-1] / particles)
        density -= (yy / variance + count * math.log(2 * math.pi * variance)) / 2
        marks = (ranks + rng.random()) * (running[-1] / particles)  # systematic resampling
        chosen = np.searchsorted(running[:-1], marks)
        states, roots = states.take(chosen, axis=0), roots.take(chosen, axis=0)
        yield Cloud(density, states, roots)


@kernel
def _advance(
    zz: Floats,
    zy: Floats,
    kept: float,
    scales: Floats,
    normals: Floats,
    states: Floats,
    roots: Floats,
) -> Floats:
    """Adds a shock to each predicted state. Returns the log weights, less what they share."""
    particles, m = states.shape
    logs, work = np.empty(particles), np.empty((2 * m + 2, m))
    inner, half, pull, shock = work[:m], work[m : 2 * m], work[2 * m], work[2 * m + 1]
    for n in range(particles):
        # The shock is scale · root · u. Given the figures, u has the precision `inner`.
        scale, height = scales[n], 0.0
        for i in range(m):
            shock[i] = zy[i]
            for j in range(m):
                shock[i] -= zz[i, j] * states[n, j]
                total = 0.0
                for k in range(j, m):
                    total += zz[i, k] * roots[n, k, j]
                half[i, j] = scale * scale * total
            height += states[n, i] * (zy[i] + shock[i])
        for i in range(m):
            pull[i] = 0.0
            for k in range(i, m):
                pull[i] += scale * roots[n, k, i] * shock[k]
            for j in range(i + 1):
                total = 1.0 if i == j else 0.0
                for k in range(i, m):
                    total += roots[n, k, i] * half[k, j]
                inner[i, j] = total
        determinant = cholesky(inner)
        logs[n] = 0.5 * (height + solve_lower(inner, pull)) - math.log(determinant)
        for i in range(m):
            pull[i] += normals[n, i]
        solve_upper(inner, pull)
        for i in range(m):
            shock[i] = 0.0
            for k in range(i + 1):
                shock[i] += scale * roots[n, i, k] * pull[k]
            states[n, i] += shock[i]
        blend(roots[n], kept, shock)
    return logs
