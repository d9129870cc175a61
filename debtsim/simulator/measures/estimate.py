"""Figures that carry their Monte Carlo noise, so that sums and differences have errors too.

Runs with one seed share their paths, so estimates from them can be combined as they are.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from debtsim.simulator.measures.statistics import AT_RISK, MEAN, RELATIVE, TAIL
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
    def described(
        cls, values: Floats, figures: Floats, column: int, level: float, together: int
    ) -> "Estimate":
        """One column of the `figures` that `describe` made of `values`."""
        if column == MEAN:
            return cls.of(figures[MEAN], values, together)
        excess = values - figures[AT_RISK]
        if column == TAIL:
            return cls.of(figures[TAIL], np.maximum(excess, 0.0) / (1 - level), together)
        slope = figures[AT_RISK + 1] * math.sqrt(len(values) / (level * (1 - level)))
        influence = slope * (excess > 0) - (values if column == RELATIVE else 0.0)
        grain = float(slope) / len(values)
        paths = np.flatnonzero(abs(excess) < _NEIGHBOURS * grain)
        # This fades out at the edge, so it is continuous in each path. Its squared slopes sum to
        # about a half, as do the squared weights of an interpolated quantile.
        bump = excess[paths] * (1 - abs(excess[paths]) / (_NEIGHBOURS * grain))
        pooled = np.bincount(paths % _NEAR_POOLS, bump, _NEAR_POOLS).astype(float)
        near = pooled * math.sqrt(0.75 / _NEIGHBOURS)
        return replace(cls.of(figures[column], influence, together), grain=grain, near=near)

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
        count = self.parts.shape[-1]
        variance = _squares(self.parts) * count / (count - 1)
        error = np.sqrt(np.maximum(variance, np.minimum(self.grain**2, _squares(self.near))))
        return error if error.ndim else float(error)

    def pooled(self) -> "Estimate":
        """Small enough to store, however many paths there are."""
        starts = np.unique(np.arange(_POOLS) * self.parts.shape[-1] // _POOLS)
        return replace(self, parts=np.add.reduceat(self.parts, starts, axis=-1))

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
