import numpy as np
import pytest
from scipy import fft, stats

from debtsim.simulator.limits import SOBOL_PATHS
from debtsim.simulator.numerics.blocks import block_draws
from debtsim.simulator.numerics.lanes import LANES
from debtsim.simulator.numerics.sobol import CELLS, sobol_seed

STEPS, LEADING, OTHER = 9, [2, 16], 3


def draws(tiles, first_tile=0):
    """[variable, uniform or normal, tile, step, lane]. Each has two steps beyond its waves."""
    first = first_tile * LANES
    seed = sobol_seed(5, [(variable, STEPS) for variable in LEADING], first, tiles)
    return np.array([block_draws(seed, v, first, tiles, STEPS + 2) for v in [*LEADING, OTHER]])


def strata(uniforms):
    return (uniforms * LANES).astype(int)


def test_the_points_are_scipys():
    points = strata(stats.qmc.Sobol(len(CELLS), scramble=False).random(SOBOL_PATHS))
    assert sorted(CELLS.T.tolist()) == sorted(points.tolist())


def test_a_tile_has_a_path_in_every_stratum_and_its_first_waves_form_a_net():
    found = draws(3)
    waves = stats.norm.cdf(fft.dct(found[:2, 1, :, 1 : STEPS + 1], axis=2, norm="ortho")[:, :, :4])
    for uniforms in (found[:, 0], stats.norm.cdf(found[2, 1]), waves):
        assert (np.sort(strata(uniforms)) == np.arange(LANES)).all()
    first, second = strata(waves[:, 1, 0])
    for bits in range(8):  # every box of area 1/128 has one point
        assert len(set(zip(first >> bits, second >> (7 - bits), strict=True))) == LANES


@pytest.mark.parametrize("lanes", [[0], [77], slice(None)])
def test_each_path_has_independent_draws_of_the_right_distribution(lanes):
    found = draws(100 if lanes == slice(None) else 1000)[..., lanes]
    found[:, 0] = stats.norm.ppf(found[:, 0])
    rows = np.moveaxis(found, 3, 0).reshape(6 * (STEPS + 2), -1)
    assert min(stats.kstest(rows, "norm", axis=1).pvalue) > 1e-4
    for each in (rows, abs(rows)):
        assert abs(np.corrcoef(each) - np.eye(len(rows))).max() < 4.8 / np.sqrt(rows.shape[1])


def test_a_tile_does_not_depend_on_its_block():
    assert (draws(3)[:, :, 2:] == draws(1, first_tile=2)).all()
