import numba
import numpy as np
from scipy.special import ndtri

from debtsim.simulator.numerics.elementary import exp, log, normal_quantile, normal_quantiles
from debtsim.simulator.numerics.lanes import LANES

RNG = np.random.default_rng(0)


@numba.njit
def apply(function, values):
    return np.array([function(value) for value in values])


def test_exp_matches_numpy():
    x = np.concatenate([RNG.uniform(-700, 700, 10**5), RNG.normal(size=10**5), [0.0]])
    np.testing.assert_allclose(apply(exp, x), np.exp(x), rtol=1e-15)


def test_exp_saturates_and_passes_nan_on():
    low, high, nan = apply(exp, np.array([-np.inf, 1e9, np.nan]))
    assert 0 < low < 1e-300
    assert 1e300 < high < np.inf
    assert np.isnan(nan)


def test_log_matches_numpy():
    x = np.concatenate([np.exp(RNG.uniform(-700, 700, 10**5)), RNG.uniform(0.5, 2, 10**5), [1.0]])
    np.testing.assert_allclose(apply(log, x), np.log(x), rtol=1e-15)


def test_normal_quantile_matches_scipy_into_the_far_tails():
    tail = 2.0 ** -RNG.uniform(1, 53, 10**5)
    p = np.concatenate([RNG.random(10**5), tail, 1 - tail])
    np.testing.assert_allclose(apply(normal_quantile, p), ndtri(p), rtol=5e-15)


@numba.njit
def by_rows(rows):
    for row in range(len(rows)):
        normal_quantiles(rows[row])


def test_a_row_of_quantiles_matches_scipy_however_many_lanes_are_in_the_tails():
    tails = 0.07 * 2.0 ** -RNG.uniform(0, 48, (LANES + 1, LANES))
    tails = np.where(RNG.random(tails.shape) < 0.5, tails, 1 - tails)
    in_tail = RNG.permuted(np.tri(LANES + 1, LANES, -1, bool), axis=1)
    rows = np.where(in_tail, tails, RNG.uniform(0.08, 0.92, tails.shape))
    expected = ndtri(rows)
    by_rows(rows)
    np.testing.assert_allclose(rows, expected, rtol=5e-15)
