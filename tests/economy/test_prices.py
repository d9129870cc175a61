import numpy as np
import pytest

from tests.builders import INFLATION, THREE_REGIMES, assert_mean, bolder, draw, flat_curve


def drawn_with(inflation=INFLATION, paths=60_000, **more):
    changes = {"model.inflation": inflation, "model.curve": flat_curve(0.05)}
    return draw(bolder(changes | more, paths=paths, horizon_years=3))


def annual_inflation(drawn):
    return 4 * np.diff(np.log(drawn.price_index), axis=0)


def test_inflation_has_the_moments_of_its_autoregression():
    fading = 0.6 ** np.arange(1, 13)
    mean = 0.02 + 0.03 * fading
    assert_mean(annual_inflation(drawn_with()), mean)  # recessions enter as deviations
    calm = annual_inflation(drawn_with(INFLATION | {"recession_impact": 0}))
    assert_mean((calm - mean[:, None]) ** 2, 0.015**2 * (1 - fading**2) / (1 - 0.36))


def test_recessions_move_inflation():
    drawn = drawn_with(INFLATION | {"volatility": 0, "persistence": 0}, paths=200)
    usual = 0.0408 / (0.0408 + 0.4652)
    expected = 0.02 - 0.02 * (drawn.recession[1:] - usual)
    np.testing.assert_allclose(annual_inflation(drawn), expected, atol=1e-13)


@pytest.mark.parametrize("cycle", ["bolder-2002-industrial-production", THREE_REGIMES])
def test_a_linkers_real_rate_leaves_no_predictable_inflation(cycle):
    linker = {"name": "3m", "kind": "linked", "tenor": "2Y"}
    drawn = drawn_with(**{"instruments.0": linker, "model.cycle": cycle})
    inflation = annual_inflation(drawn)
    for k in (1, 4):
        expected = 0.05 - drawn.par[k, 0] - INFLATION["premium"]
        miss = inflation[k : k + 8].mean(axis=0) - expected
        for known in (1.0, inflation[k - 1], *drawn.filtered[k]):
            assert_mean(miss * known, 0)
            assert_mean(miss * (known - np.mean(known)), 0)


@pytest.mark.parametrize("measure", ["nominal", "real"])
def test_gdp_gains_inflation_only_when_growth_is_real(measure):
    drawn = drawn_with(paths=200, gdp=700, **{"model.cycle.measure": measure})
    expected = 700 * np.exp(drawn.growth[1:].cumsum(axis=0))
    prices = drawn.price_index[1:] if measure == "real" else 1
    np.testing.assert_allclose(drawn.gdp[1:], expected * prices, rtol=1e-13)
