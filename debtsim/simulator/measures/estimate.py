"""Figures that carry their Monte Carlo noise, so that sums and differences have errors too.

Runs with one seed share their paths, so estimates from them can be combined as they are.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from debtsim.simulator.measures.errors import Sample, standard_error
from debtsim.simulator.measures.statistics import (
    AT_RISK,
    RELATIVE,
    SLOPE,
    conditional_volatility,
    describe,
    influence_of,
)
from debtsim.simulator.numerics import Floats

# Pooled into this many parts, an estimate has an error that is within about 4%.
_POOLS = 256
# The paths this many ranks either side of a quantile show how a small change would move it.
_NEIGHBOURS = 10
_NEAR_POOLS = 64


@dataclass(frozen=True)
class Estimate:
    """One figure, or an array of them."""

    value: Any
    # [..., replicate]: the part of the error from each independent set of paths. They sum to 0.
    parts: Floats
    # Strategies that are much alike have the same paths in their tails, so their quantiles' parts
    # cancel. The difference is still blurred: by how unevenly the paths `near` the quantile
    # [..., pool] have moved, and at most by the `grain`, the gap from one path to the next.
    grain: Any = 0.0
    near: Floats = field(default_factory=lambda: np.zeros(_NEAR_POOLS))

    @classmethod
    def of(cls, value: float, influence: Floats, together: int) -> "Estimate":
        """From the influence function on each path. `together` is the size of a replicate."""
        parts = (influence - influence.mean()) / len(influence)
        if together > 1:
            parts = np.add.reduceat(parts, np.arange(0, len(parts), together))
        return cls(float(value), parts)

    @classmethod
    def mean(cls, row: Floats, sample: Sample) -> "Estimate":
        values = row[: sample.paths]
        return cls.of(values.mean(), values, sample.together)

    @classmethod
    def at_risk(cls, row: Floats, sample: Sample) -> "Estimate":
        return cls.described(row, describe(row[None], sample)[0], AT_RISK, sample)

    @classmethod
    def volatility(cls, rows: Floats, sample: Sample) -> tuple["Estimate", Floats]:
        """The conditional one, and each path's squared residuals."""
        squares = np.empty(rows.shape[1])
        value, squares = conditional_volatility(rows, sample, squares)[0], squares[: sample.paths]
        slope = 0.5 * value / squares.mean() if value else 0.0
        return cls.of(value, slope * squares, sample.together), squares

    @classmethod
    def described(cls, row: Floats, figures: Floats, column: int, sample: Sample) -> "Estimate":
        """One column of the `figures` that `describe` made of `row`."""
        influence = influence_of(row, figures, column, sample)
        estimate = cls.of(figures[column], influence, sample.together)
        if column not in (AT_RISK, RELATIVE):
            return estimate
        excess, grain = row[: sample.paths] - figures[AT_RISK], figures[SLOPE] / sample.paths
        paths = np.flatnonzero(abs(excess) < _NEIGHBOURS * grain)
        # This fades out at the edge, so it is continuous in each path. Its squared slopes sum to
        # about a half, as do the squared weights of an interpolated quantile.
        bump = excess[paths] * (1 - abs(excess[paths]) / (_NEIGHBOURS * grain))
        pooled = np.bincount(paths % _NEAR_POOLS, bump, _NEAR_POOLS).astype(float)
        near = pooled * math.sqrt(0.75 / _NEIGHBOURS)
        return replace(estimate, grain=float(grain), near=near)

    @classmethod
    def stacked(cls, estimates: Sequence["Estimate"]) -> "Estimate":
        return cls(
            np.array([each.value for each in estimates]),
            np.array([each.parts for each in estimates]),
            np.array([each.grain for each in estimates]),
            np.array([each.near for each in estimates]),
        )

    @property
    def error(self) -> Any:
        error = standard_error(_squares(self.parts), self.parts.shape[-1])
        error = np.maximum(error, np.minimum(self.grain, np.sqrt(_squares(self.near))))
        return error if error.ndim else float(error)

    def pooled(self) -> "Estimate":
        """Small enough to store, however many paths there are."""
        pools = min(self.parts.shape[-1], _POOLS)
        starts = np.arange(pools) * self.parts.shape[-1] // pools
        return replace(self, parts=np.add.reduceat(self.parts, starts, axis=-1))

    def as_lists(self) -> list[Any]:
        """For JSON."""
        return [np.asarray(x).tolist() for x in (self.value, self.parts, self.grain, self.near)]

    @classmethod
    def from_lists(cls, lists: list[Any]) -> "Estimate":
        value, parts, grain, near = lists
        return cls(value, np.array(parts), grain, np.array(near))

    def fields(self, name: str) -> dict[str, Any]:
        return {name: float(self.value), f"{name}_se": self.error}

    def __getitem__(self, index: Any) -> "Estimate":
        return Estimate(self.value[index], self.parts[index], self.grain[index], self.near[index])

    def __add__(self, other: "Estimate") -> "Estimate":
        grain, near = (self.grain**2 + other.grain**2) ** 0.5, self.near + other.near
        return Estimate(self.value + other.value, self.parts + other.parts, grain, near)

    def __sub__(self, other: "Estimate") -> "Estimate":
        return self + other * -1.0

    def __mul__(self, factor: float) -> "Estimate":
        grain = self.grain * abs(factor)
        return Estimate(self.value * factor, self.parts * factor, grain, self.near * factor)


def _squares(parts: Floats) -> Any:
    return np.einsum("...b,...b->...", parts, parts)
