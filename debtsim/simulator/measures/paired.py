"""Estimates that carry their Monte Carlo noise, so that a difference between runs has an error too.

An estimate is an array [..., 1 + batch]: its value, and then each batch of paths' part in its error
(the sum of its influence function). Runs with one seed share their paths, so estimates from them
can be added and subtracted as they are. Batches keep this small however many paths there are.
"""

import math
from typing import NamedTuple

import numpy as np

from debtsim.simulator.measures.statistics import AT_RISK, MEAN, describe
from debtsim.simulator.numerics import Floats

_BATCHES = 256


class Estimates(NamedTuple):
    mean: Floats
    cost_at_risk: Floats


def estimates(rows: Floats, level: float) -> Estimates:
    """Of each of `rows` [row, path]."""
    rows, paths = np.ascontiguousarray(rows), rows.shape[1]
    figures, batches = describe(rows, paths, level), min(paths, _BATCHES)
    edges = np.arange(batches + 1) * paths // batches

    def parts(values: Floats) -> Floats:
        sums = np.add.reduceat(values, edges[:-1], axis=1, dtype=float)
        centred: Floats = sums - sums.sum(axis=1, keepdims=True) / paths * np.diff(edges)
        centred /= paths
        return centred

    mean, at_risk = figures[:, [MEAN]], figures[:, [AT_RISK]]
    slope = figures[:, [AT_RISK + 1]] * math.sqrt(paths / (level * (1 - level)))
    return Estimates(
        np.hstack([mean, parts(rows - mean)]),
        np.hstack([at_risk, slope * parts((rows > at_risk).astype(float))]),
    )


def value_of(estimate: Floats) -> Floats:
    return estimate[..., 0]


def error_of(estimate: Floats) -> Floats:
    parts, batches = estimate[..., 1:], estimate.shape[-1] - 1
    error: Floats = np.sqrt(np.einsum("...b,...b->...", parts, parts) * batches / (batches - 1))
    return error
