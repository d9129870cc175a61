"""Cholesky algebra in place, for matrices so small that a call to LAPACK costs more than it does.

A root is lower triangular. What lies above its diagonal is never read.
"""

import math

import numpy as np

from debtsim.simulator.numerics import Floats
from debtsim.simulator.numerics.jit import helper


def inverse(matrix: Floats) -> Floats:
    return np.linalg.inv(matrix).astype(np.float64, copy=False)


@helper
def cholesky(matrix: Floats) -> float:
    """Replaces the lower triangle by its root, and returns the root's determinant."""
    determinant = 1.0
    for j in range(len(matrix)):
        for i in range(j, len(matrix)):
            rest = matrix[i, j]
            for k in range(j):
                rest -= matrix[i, k] * matrix[j, k]
            matrix[i, j] = math.sqrt(rest) if i == j else rest / matrix[j, j]
        determinant *= matrix[j, j]
    return determinant


@helper
def solve_lower(root: Floats, x: Floats) -> float:
    """Replaces x by root⁻¹ x, and returns its squared length."""
    squares = 0.0
    for i in range(len(x)):
        rest = x[i]
        for k in range(i):
            rest -= root[i, k] * x[k]
        x[i] = rest / root[i, i]
        squares += x[i] * x[i]
    return squares


@helper
def solve_upper(root: Floats, x: Floats) -> None:
    """Replaces x by root'⁻¹ x."""
    for i in range(len(x) - 1, -1, -1):
        rest = x[i]
        for k in range(i + 1, len(x)):
            rest -= root[k, i] * x[k]
        x[i] = rest / root[i, i]


@helper
def blend(root: Floats, kept: float, x: Floats) -> None:
    """From the root of V to that of kept·V + (1 − kept)·xx', by Givens rotations. It spoils x."""
    old, new = math.sqrt(kept), math.sqrt(1.0 - kept)
    for j in range(len(x)):
        x[j] *= new
    for j in range(len(x)):
        diagonal = old * root[j, j]
        root[j, j] = math.sqrt(diagonal * diagonal + x[j] * x[j])
        cosine, sine = diagonal / root[j, j], x[j] / root[j, j]
        for i in range(j + 1, len(x)):
            below = old * root[i, j]
            root[i, j], x[i] = cosine * below + sine * x[i], cosine * x[i] - sine * below
