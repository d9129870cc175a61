"""A strategy's charges as a table of quantiles, from which others and histograms can be had.

Keeping every path would take 6 MB for the smallest serious run, and gigabytes for a search.
"""

from typing import NamedTuple

import numpy as np

from debtsim.simulator.numerics import Floats

# Beyond this many strategies × years, the levels are ten times as far apart.
_MOST_FINE_ROWS = 2_000


def kept_levels(paths: int, confidence: float, rows: int) -> Floats:
    """Every 0.001, every 0.0001 in the outer hundredths, and `confidence`; or else every path."""
    parts = 10_000 if rows <= _MOST_FINE_ROWS else 1_000
    ticks = np.arange(parts + 1)
    kept = ticks[(ticks % 10 == 0) | (np.minimum(ticks, parts - ticks) < parts // 100)]
    levels = np.union1d(kept / parts, [confidence])
    return np.arange(paths) / (paths - 1) if paths <= len(levels) else levels


def tabulate(charges: Floats, levels: Floats) -> Floats:
    """[each year and then the total, level], from [year, path]. It interpolates as NumPy does."""
    paths = charges.shape[1]
    position = np.arange(paths) if len(levels) == paths else levels * (paths - 1)
    below = np.minimum(position.astype(np.int64), paths - 2)
    out = np.empty((len(charges) + 1, len(levels)))
    for row, values in zip(out, [*charges, charges.sum(axis=0)], strict=True):
        ordered = np.sort(values)
        low, high = ordered[below], ordered[below + 1]
        row[:] = np.minimum(low + (position - below) * (high - low), high)
    return out


class Distribution(NamedTuple):
    paths: int
    levels: Floats
    quantiles: Floats  # [each year and then the total, level]

    @property
    def has_every_path(self) -> bool:
        return len(self.levels) == self.paths

    def is_exact(self, level: float) -> bool:
        return self.has_every_path or bool(np.abs(self.levels - level).min() < 1e-12)

    def quantile(self, level: float) -> list[float]:
        """For each year, and then the total."""
        return [float(np.interp(level, self.levels, row)) for row in self.quantiles]

    def histogram(self, row: int, bins: int) -> tuple[Floats, Floats]:
        """Edges from the least path to the greatest, and the share of paths between them."""
        values = self.quantiles[row]
        edges = np.unique(np.linspace(values[0], values[-1], bins + 1))
        if len(edges) == 1:  # every path is the same
            return np.repeat(edges, 2), np.ones(1)
        if self.has_every_path:
            return edges, np.histogram(values, edges)[0] / self.paths
        below = np.interp(edges[1:-1], values, self.levels)
        return edges, np.diff(below, prepend=0.0, append=1.0)
