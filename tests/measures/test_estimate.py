"""The errors that the analyses carry, against their closed forms for a normal sample."""

import numpy as np
import pytest
from scipy.stats import norm

from debtsim.simulator.measures.errors import Sample
from debtsim.simulator.measures.estimate import Estimate
from debtsim.simulator.measures.statistics import AT_RISK, MEAN, RELATIVE, TAIL, describe

PATHS, Z = 400_000, norm.ppf(0.95)
QUANTILE = 0.95 * 0.05 / norm.pdf(Z) ** 2
EXCESS, SQUARES = norm.pdf(Z) - 0.05 * Z, 0.05 * (1 + Z**2) - Z * norm.pdf(Z)


@pytest.mark.parametrize(
    ("column", "variance"),
    [
        (MEAN, 1),
        (AT_RISK, QUANTILE),
        (RELATIVE, QUANTILE - 1),  # a normal quantile's covariance with the mean is 1
        (TAIL, (SQUARES - EXCESS**2) / 0.05**2),
    ],
)
def test_an_error_is_the_root_of_its_variance_over_the_paths(column, variance):
    values = np.random.default_rng(0).standard_normal(PATHS)
    sample = Sample(PATHS, 1, 0.95)
    [figures] = describe(values[None], sample)
    found = Estimate.described(values, figures, column, sample)
    assert found.error == pytest.approx(figures[column + 1], rel=1e-9)
    assert found.error == pytest.approx(np.sqrt(variance / PATHS), rel=0.1)
