import numba
import numpy as np
import pytest
from scipy import stats

from debtsim.simulator.numerics.draws import (
    Address,
    fill_draws,
    fill_noncentral_chi_square,
    independent,
    philox,
)
from debtsim.simulator.numerics.lanes import LANES

TILES = 4000


@numba.njit
def words(key, counter):
    return philox(key, (counter[0], counter[1], counter[2], counter[3]))


def draws(key, variable, step):
    return addressed(independent(key), variable, step)


@numba.njit
def addressed(seed, variable, step):
    out = np.empty((2, TILES, LANES))
    for tile in range(TILES):
        fill_draws(Address(seed, variable, step, tile * LANES), out[0, tile], out[1, tile])
    return out.reshape(2, -1)


@numba.njit
def chi_squares(seed, freedom, noncentrality):
    out = np.full((TILES, LANES), noncentrality)
    for tile in range(TILES):
        fill_noncentral_chi_square(Address(seed, 16, 1, tile * LANES), freedom, out[tile])
    return out.ravel()


@pytest.mark.parametrize(
    ("key", "counter", "expected"),
    [
        (0, [0] * 4, [0x6627E8D5, 0xE169C58D, 0xBC57AC4C, 0x9B00DBD8]),
        (2**64 - 1, [2**32 - 1] * 4, [0x408F276D, 0x41C83B0E, 0xA20BC7C6, 0x6D5451FD]),
        (
            0x299F31D0_A4093822,
            [0x243F6A88, 0x85A308D3, 0x13198A2E, 0x03707344],
            [0xD16CFE09, 0x94FDCCEB, 0x5001E420, 0x24126EA1],
        ),
    ],
)
def test_philox_gives_the_known_answers_of_random123(key, counter, expected):
    assert list(words(np.uint64(key), np.array(counter, np.uint64))) == expected


def test_draws_are_uniform_and_normal():
    uniform, normal = draws(1, 0, 0)
    assert stats.kstest(uniform, "uniform").pvalue > 1e-3
    assert stats.kstest(normal, "norm").pvalue > 1e-3


def test_neighbouring_addresses_are_uncorrelated():
    addresses = [(1, 0, 0), (2, 0, 0), (1 + 2**32, 0, 0), (1, 1, 0), (1, 0, 1)]
    rows = np.vstack([draws(*address) for address in addresses])
    rows = np.vstack([rows, np.roll(rows[0], 1), np.roll(rows[0], LANES)])
    correlation = np.corrcoef(rows) - np.eye(len(rows))
    assert np.abs(correlation).max() < 4.5 / np.sqrt(rows.shape[1])


@pytest.mark.parametrize("freedom", [0.05, 0.6, 1.0, 1.083, 2.5, 3.0, 12.8, 900.0])
@pytest.mark.parametrize("noncentrality", [0.0, 0.7, 60.0])
def test_noncentral_chi_square_matches_scipy(freedom, noncentrality):
    sample = chi_squares(independent(7), freedom, noncentrality)
    assert stats.kstest(sample, stats.ncx2(freedom, noncentrality).cdf).pvalue > 1e-4


def test_with_no_degrees_of_freedom_the_poisson_mixture_has_its_atom_at_zero():
    sample = chi_squares(independent(7), 0.0, 1.4)
    assert (sample < 1e-200).mean() == pytest.approx(np.exp(-0.7), abs=0.003)
    assert sample.mean() == pytest.approx(1.4, abs=0.015)
