"""Algebra on a small matrix for each particle, as [row, column, ...].

With the particles on the last axis a step is one long vector operation, where LAPACK would be
called once for each particle.
"""

import numpy as np

from debtsim.simulator.numerics import Floats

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


def _whiten(root: Lower, vector: Floats) -> list[Floats]:
    """root⁻¹ · vector."""
    solved: list[Floats] = []
    for row, value in zip(root, vector, strict=True):
        for entry, known in zip(row, solved, strict=False):
            value = value - entry * known
        solved.append(value / row[-1])
    return solved


def solve(root: Lower, vector: Floats) -> Floats:
    """(root · root′)⁻¹ · vector."""
    solved = _whiten(root, vector)
    for i in reversed(range(len(root))):
        for k in range(i + 1, len(root)):
            solved[i] = solved[i] - root[k][i] * solved[k]
        solved[i] = solved[i] / root[i][i]
    return np.array(solved)


def colour(root: Lower, normals: Floats) -> Floats:
    """root · normals."""
    return np.array([sum(a * z for a, z in zip(row, normals, strict=False)) for row in root])


def _adjugate(matrix: Floats) -> Floats:
    """Of a symmetric 3 × 3 matrix."""
    (a, b, c), (_, d, e), (_, _, f) = matrix
    ab, ac, bc = c * e - b * f, b * e - c * d, b * c - a * e
    return np.array([[d * f - e * e, ab, ac], [ab, a * f - c * c, bc], [ac, bc, a * d - b * b]])


def distance(scale: Floats, matrix: Floats, plus: Floats, vector: Floats) -> tuple[Floats, Floats]:
    """The squared length of `vector` under `scale`·`matrix` + `plus`, and half its log determinant.

    For 3 × 3. Both come from polynomials in `scale`, so that many scales cost little more than one.
    """
    own, other, plus = _adjugate(matrix), _adjugate(plus)[..., None], plus[..., None]
    cross = _adjugate(matrix + plus) - own - other
    outer = vector[:, None] * vector
    q2, q1, q0 = ((part * outer).sum(axis=(0, 1)) for part in (own, cross, other))
    d3, d2, d1, d0 = (
        (part * whole).sum(axis=(0, 1)) / times
        for part, whole, times in [
            (own, matrix, 3),
            (own, plus, 1),
            (other, matrix, 1),
            (other, plus, 3),
        ]
    )
    determinant = ((d3 * scale + d2) * scale + d1) * scale + d0
    return ((q2 * scale + q1) * scale + q0) / determinant, np.log(determinant) / 2
