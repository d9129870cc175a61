"""Prices by month and maturity, and the principal components that stand for their factors."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from debtsim.simulator.numerics import Floats, Ints


class Panel(NamedTuple):
    """A row for every month from the first to the last, with NaN for gaps."""

    values: Floats  # [month, series], in units that make them of order 1
    factors: Floats  # [month, factor]
    groups: Ints  # [series]: those with the same number, from 0, share an error variance
    known: Floats  # [month]: the regime where it is given and not inferred, or else NaN
    least_error: float  # keeps the likelihood finite where the factors explain a series exactly

    @property
    def present(self) -> NDArray[np.bool_]:
        """[month]: whether it has factors."""
        return ~np.isnan(self.factors[:, 0])


def principal_components(values: Floats, count: int, standardise: bool) -> Floats:
    """[month, component] of `values` [month, series]. Each component rises with the last series.

    The months without a gap set the weights. Another month's components are fitted to the series
    that it has, or are NaN if those are too few.
    """
    seen = ~np.isnan(values)
    whole = values[seen.all(axis=1)]
    scaled = (values - whole.mean(axis=0)) / (whole.std(axis=0, ddof=1) if standardise else 1.0)
    weights = np.linalg.svd(scaled[seen.all(axis=1)], full_matrices=False)[2][:count].T
    weights *= np.where(weights[-1] < 0, -1, 1)
    components: Floats = scaled @ weights
    for t in np.flatnonzero(~seen.all(axis=1) & (seen.sum(axis=1) > count)):
        components[t] = np.linalg.lstsq(weights[seen[t]], scaled[t, seen[t]])[0]
    return components
