"""Scores and tests against closed forms, and their size when horizons overlap."""

import numpy as np
import pytest
from scipy import stats

from debtsim.analyses.backtest.forecasts import crps, scored
from debtsim.estimators.significance import Overlap
from tests.backtests.samples import rejections


@pytest.mark.parametrize("z", [-3.0, 0.0, 0.7])
def test_a_normal_forecast_has_the_closed_form_crps_and_probability_integral(z):
    sample = 5 + 2 * stats.norm.ppf((np.arange(20_000) + 0.5) / 20_000)
    found = scored(sample[::-1], 5 + 2 * z, 0.0, 0.99)
    exact = 2 * (z * (2 * stats.norm.cdf(z) - 1) + 2 * stats.norm.pdf(z) - np.pi**-0.5)
    assert found.crps == pytest.approx(exact, abs=2e-4)
    assert found.pit == pytest.approx(stats.norm.cdf(z), abs=1e-4)
    assert found.at_risk == pytest.approx(5 + 2 * stats.norm.ppf(0.99), abs=2e-3)


def test_crps_is_its_definition_over_pairs_of_paths():
    sample = np.random.default_rng(0).gamma(2, size=50)
    pairs = np.abs(sample[:, None] - sample).sum() / (50 * 49)
    assert crps(np.sort(sample), 1.5) == pytest.approx(np.abs(sample - 1.5).mean() - pairs / 2)


def test_effective_observations_follow_the_overlap():
    assert Overlap(np.arange(30) * 12, 12).effective == 30
    assert Overlap(np.array([0, 6]), 12).effective == pytest.approx(4 / 3)
    assert Overlap(np.array([0, 6, 100]), 12).effective == pytest.approx(9 / 4)
    assert Overlap(np.arange(400) * 3, 60).effective == pytest.approx(20, rel=0.02)


def test_with_no_overlap_the_tests_are_the_textbooks():
    overlap, rng = Overlap(np.arange(25) * 12, 3), np.random.default_rng(3)
    assert overlap.tail(3, 0.95) == pytest.approx(stats.binom.sf(2, 25, 0.05), abs=0.015)
    assert overlap.band(20, 0.9) == pytest.approx(2 * stats.binom.cdf(20, 25, 0.9), abs=0.025)
    assert overlap.band(17, 0.5) == pytest.approx(2 * stats.binom.sf(16, 25, 0.5), abs=0.02)
    pits = rng.random(25) ** 1.4
    exact = stats.cramervonmises(pits, "uniform").pvalue
    assert overlap.uniform(pits) == pytest.approx(exact, abs=0.02)
    # Over the root mean square of five cosine transforms, a normal mean is Student's t with five.
    losses = rng.normal(0.4, 1, 25)
    waves = [losses @ np.cos(np.pi * j * (np.arange(25) + 0.5) / 25) for j in range(1, 6)]
    t = losses.sum() / np.sqrt(2 * np.mean(np.square(waves)))
    assert overlap.equal(losses) == pytest.approx(2 * stats.t.sf(abs(t), 5), abs=0.02)


def test_forecasts_worth_less_than_two_get_no_p_value():
    overlap = Overlap(np.arange(8) * 3, 60)
    assert overlap.band(0, 0.9) is overlap.tail(8, 0.95) is overlap.equal(np.ones(8)) is None


def test_the_tests_keep_their_size_under_overlap_and_plain_ones_do_not():
    found = rejections(origins=40, every=3, horizon=24, samples=400)
    assert min(found.pop("plain band"), found.pop("plain equal")) > 0.2
    assert max(found.values()) < 0.075


def test_bands_of_half_the_width_are_caught():
    assert rejections(origins=40, every=6, horizon=12, samples=100, width=0.5)["band"] > 0.9
