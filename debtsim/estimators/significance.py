"""Tests for forecasts whose horizons overlap.

Two forecasts that share part of their horizons share the shocks of that part. Under the null, each
error is taken as the rise of one Brownian motion over its own horizon, so that two errors correlate
by the share that they have in common. Equal weights on the shocks give the most dependence, so
rates that revert make the tests cautious. Each statistic is ranked among draws of those errors on
the same origins: nothing rests on a large sample, and gaps need no special care.
"""

from functools import cached_property

import numpy as np
from scipy.special import ndtr

from debtsim.simulator.numerics import Floats, Ints

_DRAWS = 4_999
_LEAST_EFFECTIVE = 2


class Overlap:
    def __init__(self, origins: Ints, horizon: int) -> None:
        """Both are in months."""
        self._origins, self._horizon = origins, horizon
        shared = np.maximum(1 - np.abs(origins[:, None] - origins) / horizon, 0)
        # So many independent errors would have a mean of the same variance.
        self.effective = float(len(origins) ** 2 / shared.sum())

    @cached_property
    def _errors(self) -> Floats:
        """[draw, origin], each standard normal."""
        starts, ends = self._origins, self._origins + self._horizon
        dates = np.union1d(starts, ends)
        steps = np.random.default_rng(0).standard_normal((_DRAWS, len(dates)))
        motion = np.cumsum(steps * np.sqrt(np.diff(dates, prepend=dates[0]) / self._horizon), 1)
        return motion[:, np.searchsorted(dates, ends)] - motion[:, np.searchsorted(dates, starts)]

    @cached_property
    def _pits(self) -> Floats:
        return np.asarray(ndtr(self._errors))

    @cached_property
    def _distances(self) -> Floats:
        return _distance_from_uniform(self._pits)

    @cached_property
    def _t_ratios(self) -> Floats:
        return _t_ratio(self._errors, self._cosines)

    @cached_property
    def _cosines(self) -> Floats:
        """[origin, wave]: the slowest waves, whose weights in a series show its long-run variance.

        Losses can outlast the overlap, as when a model is wrong for a decade, so few are used.
        """
        n = len(self._origins)
        waves = max(min(round(n**0.5), int(self.effective), n - 1), 1)
        return np.cos(np.pi * np.outer(np.arange(n) + 0.5, np.arange(1, waves + 1)) / n)

    def _share(self, as_extreme: np.ndarray) -> float | None:
        if self.effective < _LEAST_EFFECTIVE:
            return None
        return (int(as_extreme.sum()) + 1) / (_DRAWS + 1)

    def band(self, inside: int, nominal: float) -> float | None:
        """The p-value of so many outcomes in the central band, whether too many or too few."""
        counts = (np.abs(self._pits - 0.5) <= nominal / 2).sum(axis=1)
        tail = self._share(min(counts <= inside, counts >= inside, key=np.count_nonzero))
        return tail and min(2 * tail, 1.0)

    def tail(self, above: int, confidence: float) -> float | None:
        """The p-value of so many outcomes above that quantile, or more."""
        return self._share((self._pits > confidence).sum(axis=1) >= above)

    def uniform(self, pits: Floats) -> float | None:
        """The p-value of the Cramér-von Mises distance of `pits` from the uniform."""
        return self._share(self._distances >= _distance_from_uniform(pits))

    def equal(self, differences: Floats) -> float | None:
        """Diebold and Mariano's test that differences in loss average zero, two-sided."""
        if not differences.any():
            return None
        return self._share(self._t_ratios >= _t_ratio(differences, self._cosines))


def _distance_from_uniform(pits: Floats) -> Floats:
    n = pits.shape[-1]
    return np.asarray(((np.sort(pits) - (np.arange(n) + 0.5) / n) ** 2).sum(axis=-1))


def _t_ratio(series: Floats, cosines: Floats) -> Floats:
    """Up to a constant, which the draws share."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.asarray(np.abs(series.sum(axis=-1)) / np.linalg.norm(series @ cosines, axis=-1))
