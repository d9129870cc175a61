"""Uhlig's Wishart volatility given the shocks: its filter, its likelihood and a draw of its path.

The filter carries V_t = E[H_{t+1}⁻¹ | η_1..η_t] = γ V_{t−1} + (1 − γ) η_t η_t', which is the
paper's Σ_t over ν − m.
"""

import math
from typing import NamedTuple

import numpy as np

from debtsim.estimators.jit import kernel
from debtsim.estimators.nelson_siegel.triangular import blend, solve_lower, solve_upper
from debtsim.simulator.numerics import Floats


class Filtered(NamedTuple):
    freedom: float
    roots: Floats  # [date, factor, factor]: of V, from before the first shock to after the last
    log_likelihood: float  # of the shocks, with the precisions integrated out (equation 16)


def memory(freedom: float, factors: int) -> float:
    """γ, by equation 9."""
    return 1 - 1 / (freedom - factors)


def filter_shocks(shocks: Floats, freedom: float, opening: Floats) -> Filtered:
    count, m = shocks.shape
    roots = np.empty((count + 1, m, m))
    roots[0] = np.linalg.cholesky(opening)
    height = _filter(shocks, freedom, memory(freedom, m), roots, np.empty(m))
    constant = math.lgamma((freedom + 1) / 2) - math.lgamma((freedom - m + 1) / 2)
    constant -= m / 2 * math.log(math.pi * (freedom - m - 1))
    return Filtered(freedom, roots, height + count * constant)


def wishart_root(freedom: float, size: int, rng: np.random.Generator) -> Floats:
    """Bartlett's lower triangle A, where AA' is Wishart with the identity for its scale."""
    root = np.tril(rng.standard_normal((size, size)), -1)
    np.fill_diagonal(root, np.sqrt(rng.chisquare(freedom - np.arange(size))))
    return root


def draw_wishart(freedom: float, inverse_scale_root: Floats, rng: np.random.Generator) -> Floats:
    """W(freedom, (RR')⁻¹) for the lower triangle R."""
    size = len(inverse_scale_root)
    half = np.linalg.solve(inverse_scale_root.T, wishart_root(freedom, size, rng))
    return half @ half.T


def draw_precisions(filtered: Filtered, rng: np.random.Generator) -> Floats:
    """H for each shock, backward by equation 15 from the last, which is W(ν + 1, Σ_T⁻¹)."""
    freedom, (dates, m, _) = filtered.freedom, filtered.roots.shape
    scale = math.sqrt(freedom - m)
    precisions = np.empty((dates - 1, m, m))
    precisions[-1] = draw_wishart(freedom + 1, scale * filtered.roots[-1], rng)
    normals = rng.standard_normal((dates - 2, m)) / scale
    _sample_back(filtered.roots, memory(freedom, m), normals, precisions)
    return precisions


@kernel
def _filter(shocks: Floats, freedom: float, kept: float, roots: Floats, x: Floats) -> float:
    count, m = shocks.shape
    height = 0.0
    for t in range(count):
        determinant = 1.0
        for i in range(m):
            x[i] = shocks[t, i]
            determinant *= roots[t, i, i]
            for j in range(m):
                roots[t + 1, i, j] = roots[t, i, j]
        distance = solve_lower(roots[t], x) / (freedom - m - 1)
        height -= math.log(determinant) + 0.5 * (freedom + 1) * math.log1p(distance)
        for i in range(m):
            x[i] = shocks[t, i]
        blend(roots[t + 1], kept, x)
    return height


@kernel
def _sample_back(roots: Floats, kept: float, normals: Floats, precisions: Floats) -> None:
    count, m = normals.shape
    for t in range(count - 1, -1, -1):
        solve_upper(roots[t + 1], normals[t])
        for i in range(m):
            for j in range(m):
                added = normals[t, i] * normals[t, j]
                precisions[t, i, j] = kept * precisions[t + 1, i, j] + added
