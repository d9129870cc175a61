"""Each estimator finds the simulator's parameters, as often as its standard errors say.

`benchmarks/recovery.py` does this with enough samples to judge each parameter alone.
"""

import numpy as np
import pytest

from tests.estimators.samples import Histories, errors_in_standard_errors


@pytest.mark.parametrize(
    ("kind", "samples", "linked"),
    [
        ("cycle", 100, False),
        ("inflation", 200, False),
        ("fiscal", 200, False),
        ("noisy_fiscal", 20, False),
        ("cir", 25, False),
        ("cir", 12, True),
    ],
)
def test_the_truth_is_within_the_standard_errors(kind, samples, linked):
    histories = Histories(samples, linked=linked)
    misses = errors_in_standard_errors(getattr(histories, kind), samples)
    pooled = np.abs(np.concatenate(list(misses.values())))
    # Errors half or twice their true size would give 38% or 95%.
    assert 0.55 < (pooled < 1).mean() < 0.8
    assert (pooled < 1.96).mean() > 0.86
    for name, values in misses.items():
        assert abs(np.median(values)) < 0.4 + 3 / np.sqrt(samples), name
