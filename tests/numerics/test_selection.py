import numpy as np
import pytest

from debtsim.simulator.measures.errors import Sample
from debtsim.simulator.measures.statistics import (
    AT_RISK,
    FAN,
    FIRST_FAN,
    MEAN,
    STD,
    describe,
    yearly_rise,
)
from debtsim.simulator.numerics.lanes import LANES

SHAPES = {
    "normal": lambda rng, n: rng.normal(size=n),
    "heavy tails": lambda rng, n: rng.standard_cauchy(n) ** 3,
    "ties": lambda rng, n: rng.integers(0, 4, n).astype(float),
    "atom at zero": lambda rng, n: np.maximum(rng.normal(size=n), 0),
    "constant": lambda rng, n: np.full(n, 3.3),
    "last digit": lambda rng, n: 1 + rng.integers(0, 2, n) * 2.0**-52,
    "sorted": lambda rng, n: np.sort(rng.lognormal(0, 9, n)),
}


def padded(values):
    """With spare paths that would spoil any figure that counted them."""
    spare = np.full((len(values), -values.shape[1] % LANES), np.nan)
    return np.hstack([values, spare])


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("count", [2, 3, 21, 32, 1000, 100_003])
def test_quantiles_and_moments_are_numpys(shape, count):
    rng = np.random.default_rng(count)
    values = SHAPES[shape](rng, count)
    rows, size = padded(values[None]), abs(values).max()
    for level in [0.95, 0.0, 1e-9, 1 - 1e-9, 0.5, *rng.random(8)]:
        [found] = describe(rows, Sample(count, 1, level))
        expected = np.quantile(values, [level, *FAN])
        np.testing.assert_allclose([found[AT_RISK], *found[FIRST_FAN:]], expected, 1e-9, 1e-12)
    moments = [values.mean(), values.std(ddof=1)]
    np.testing.assert_allclose(found[[MEAN, STD]], moments, 1e-12, 1e-14 * size)
    np.testing.assert_array_equal(rows[0, :count], values)


@pytest.mark.parametrize("wild", [np.nan, np.inf, -np.inf, 1e80])
@pytest.mark.parametrize("place", [0, 40, 99])
def test_one_wild_value_leaves_no_figure(wild, place):
    rows = np.arange(100.0)[None]
    rows[0, place] = wild
    assert np.isnan(describe(padded(rows), Sample(100, 1, 0.95))).all()


@pytest.mark.parametrize("shape", [*SHAPES, "first paths far above the rest"])
@pytest.mark.parametrize(("paths", "years"), [(2, 2), (33, 3), (10_001, 2), (10_001, 5)])
def test_the_rise_at_risk_is_numpys(shape, paths, years):
    rng = np.random.default_rng(paths)
    if shape in SHAPES:
        charges = np.array([SHAPES[shape](rng, paths) for _ in range(years)])
    else:
        charges = (rng.random((years, paths)) + (np.arange(paths) < 256)).cumsum(axis=0)
    found, _ = yearly_rise(padded(charges), Sample(paths, 1, 0.95))
    assert found == pytest.approx(np.quantile(np.diff(charges, axis=0), 0.95), rel=1e-9, abs=1e-12)
