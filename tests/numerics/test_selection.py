import numpy as np
import pytest

from debtsim.simulator.numerics.selection import quantiles

SHAPES = {
    "normal": lambda rng, n: rng.normal(size=n),
    "heavy tails": lambda rng, n: rng.standard_cauchy(n) ** 3,
    "ties": lambda rng, n: rng.integers(0, 4, n).astype(float),
    "atom at zero": lambda rng, n: np.maximum(rng.normal(size=n), 0),
    "constant": lambda rng, n: np.full(n, 3.3),
    "last digit": lambda rng, n: 1 + rng.integers(0, 2, n) * 2.0**-52,
    "sorted": lambda rng, n: np.sort(rng.lognormal(0, 9, n)),
}


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("count", [2, 3, 21, 1000, 100_003])
def test_quantiles_are_numpys(shape, count):
    rng = np.random.default_rng(count)
    values = SHAPES[shape](rng, count)
    levels = np.concatenate([[0.95, 0.0, 1.0, 0.5, 0.95], rng.random(20)])
    untouched = values.copy()
    found = quantiles(values, values.min(), values.max(), levels)
    np.testing.assert_allclose(found, np.quantile(values, levels), rtol=1e-9, atol=1e-12)
    np.testing.assert_array_equal(values, untouched)
