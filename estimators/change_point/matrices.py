"""Algebra on a small matrix for each particle, as [row, column, ...].

With the particles on the last axis a step is one long vector operation, where LAPACK would be
called once for each particle.
"""

import numpy as np

from simulator.numerics import Floats

Lower = list[list[Floats]]  # the rows of a lower triangle


def cholesky(scale: Floats, matrix: Floats, plus: Floats) -> Lower:
    """The root of `scale`·`matrix` + `plus`, a sum that is never formed in full."""
    root: Lower = []
    for i in range(len(matrix)):
        root.append([])
        for j in range(i + 1):
            rest = scale * matrix[i, j] + plus[i, j]
            for k in range(j):
                rest -= root[i][k] * root[j][k]
            root[i].append(np.sqrt(rest) if i == j else rest / root[j][j])
    return root


def whiten(root: Lower, vector: Floats) -> list[Floats]:
    """root⁻¹ · vector."""
    solved: list[Floats] = []
    for row, value in zip(root, vector, strict=True):
        for entry, known in zip(row, solved, strict=False):
            value = value - entry * known
        solved.append(value / row[-1])
    return solved


def solve(root: Lower, vector: Floats) -> Floats:
    """(root · root′)⁻¹ · vector."""
    solved = whiten(root, vector)
    for i in reversed(range(len(root))):
        for k in range(i + 1, len(root)):
            solved[i] = solved[i] - root[k][i] * solved[k]
        solved[i] = solved[i] / root[i][i]
    return np.array(solved)


def colour(root: Lower, normals: Floats) -> Floats:
    """root · normals."""
    return np.array([sum(a * z for a, z in zip(row, normals, strict=False)) for row in root])


def distance(root: Lower, vector: Floats) -> tuple[Floats, Floats]:
    """The squared Mahalanobis length of `vector`, and the log determinant of `root`."""
    solved = whiten(root, vector)
    length, determinant = solved[0] ** 2, root[0][0]
    for i in range(1, len(root)):
        length, determinant = length + solved[i] ** 2, determinant * root[i][i]
    return length, np.log(determinant)
