import numpy as np
import pytest

from tests.builders import INFLATION, QUIET_FISCAL, assert_mean, bolder, draw, flat_curve

RECESSION = 0.0408 / (0.0408 + 0.4652)
YEARS = np.arange(1, 13) / 4


def drawn_with(fiscal, paths=60_000, **more):
    changes = {"model.fiscal": QUIET_FISCAL | fiscal, "model.curve": flat_curve(0.03)}
    return draw(bolder(changes | more, paths=paths, horizon_years=3))


@pytest.mark.parametrize("reversion", [0.4, 6.0])
def test_moments_are_those_of_the_ornstein_uhlenbeck_process(reversion):
    fiscal = {"initial": 5, "mean": -2, "reversion": reversion, "volatility": 3}
    balance = drawn_with(fiscal).balance[1:]
    mean = -2 + 7 * np.exp(-reversion * YEARS)
    variance = 9 / (2 * reversion) * (1 - np.exp(-2 * reversion * YEARS))
    gap = balance - mean[:, None]
    assert_mean(balance, mean)
    assert_mean(gap**2, variance)
    assert_mean(gap[1:] * gap[:-1], np.exp(-reversion / 4) * variance[:-1])


def test_no_reversion_is_a_random_walk():
    assert_mean(drawn_with({"reversion": 0, "volatility": 3}).balance[1:] ** 2, 9 * YEARS)


def test_recessions_enter_through_the_same_quarters_filtered_probability():
    drawn = drawn_with({"reversion": 0.4, "recession_impact": -3})
    balance, decay = drawn.balance, np.exp(-0.1)
    np.testing.assert_allclose(balance[1:], decay * balance[:-1] - 3 * drawn.recession[1:])
    assert_mean(balance[1:], -3 * RECESSION * (1 - np.exp(-0.4 * YEARS)) / (1 - decay))


@pytest.mark.parametrize("start", [None, {"growth": [-0.02], "probabilities": [1, 0]}])
def test_paths_centre_on_the_plan(start):
    fiscal = {"plan": [-40, 8], "initial": 9, "mean": 3, "recession_impact": -6, "volatility": 2}
    drawn = drawn_with(fiscal, **{"model.cycle.ar": [0.3], "model.cycle.start": start})
    assert_mean(drawn.balance[1:], [-10] * 4 + [2] * 8)


def test_a_share_of_gdp_uses_each_paths_own_gdp():
    more = {"gdp": 1000, "model.inflation": INFLATION, "model.cycle.measure": "real"}
    drawn = drawn_with({"scale": "gdp", "plan": -0.04}, paths=200, **more)
    np.testing.assert_allclose(drawn.balance[1:], -0.01 * drawn.gdp[1:])
