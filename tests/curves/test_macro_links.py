"""`recession_shift` and `inflation_loading`, against prices found by Monte Carlo."""

import numpy as np
import pytest

import debtsim
from debtsim.simulator.numerics.lanes import LANES
from debtsim.simulator.scenarios.bolder.cycle import ergodic
from tests.builders import THREE_REGIMES, assert_mean, bolder, draw
from tests.estimators.samples import CYCLE, FACTORS, every_quarter, zero_rates

# Persistent and volatile enough that convexity is many standard errors.
INFLATION = {"initial": 0.06, "mean": 0.02, "persistence": 0.9, "volatility": 0.015}
INFLATION |= {"recession_impact": -0.02}
LINKS = {"recession_shift": -0.03, "inflation_loading": 0.8}
STILL = [{"kappa": 1, "theta": 0.04, "sigma": 0, "risk_price": 0, "initial": 0.04}]
IN_RECESSION = CYCLE | {"start": {"growth": [-0.01], "probabilities": [0.9, 0.1]}}
TODAY = {"tenors": ["3M", "2Y", "10Y"], "rates": [0.05, 0.045, 0.047]}
TODAY |= {"type": "zero", "compounding": "continuous"}


def scenarios(cycle, curve, paths, terms=40, years=11):
    return draw(
        every_quarter(
            terms,
            model__cycle=cycle,
            model__curve={"kind": "cir", "factors": STILL} | curve,
            model__inflation=INFLATION,
            paths=paths,
            horizon_years=years,
        )
    )


@pytest.mark.parametrize("links", [LINKS, {"recession_shift": -0.03}, {"inflation_loading": 0.8}])
def test_the_short_rate_moves_by_the_deviations(links):
    drawn = scenarios(IN_RECESSION, links, paths=200, terms=1)
    inflation = 4 * np.diff(np.log(drawn.price_index), axis=0)
    usual = ergodic(np.array(CYCLE["transition"]))[0]
    expected = 0.04 + links.get("recession_shift", 0) * (drawn.recession[1:] - usual)
    expected += links.get("inflation_loading", 0) * (inflation - 0.02)
    np.testing.assert_allclose(4 * np.log1p(drawn.short[1:] / 4), expected, atol=1e-12)


@pytest.mark.parametrize("cycle", [IN_RECESSION, THREE_REGIMES])
def test_a_bond_is_worth_its_mean_discount_along_the_paths(cycle):
    drawn = scenarios(cycle, LINKS, paths=16_000)
    rolled = 1 / (1 + drawn.short / 4)
    for k in (0, 4):
        prices = np.exp(-zero_rates(drawn.par[k, :40].T).T * np.arange(1, 41)[:, None] / 4)
        ratio = rolled[k : k + 40].cumprod(axis=0)[1:] / prices[1:]
        assert_mean(ratio, 1)
        if k:  # and in each kind of state, not only on average
            assert_mean(ratio[:, drawn.recession[k] > 0.5], 1)
            assert_mean(ratio[:, drawn.short[k] > np.median(drawn.short[k])], 1)
    # Without convexity the logarithms would agree instead.
    logs = np.log(ratio[-1])
    assert logs.mean() < -10 * logs.std() / np.sqrt(len(logs))


def test_todays_curve_and_the_long_run_still_hold():
    view = TODAY | {"rates": [0.03, 0.035, 0.04]}
    curve = LINKS | {"factors": FACTORS, "today": TODAY, "long_run": view, "half_life_years": 2}
    drawn = scenarios(IN_RECESSION, curve, paths=4000, years=30)
    first, last = (zero_rates(drawn.par[k, :40].T).T[[0, 7, 39]] for k in (0, -1))
    np.testing.assert_allclose(first.T, np.tile(TODAY["rates"], (4000, 1)), atol=1e-6)
    assert drawn.curve.opening_zero_rates[[0, 7, 39]] == pytest.approx(TODAY["rates"])
    assert_mean(last, view["rates"])


def test_the_starting_factors_are_fitted_net_of_the_links():
    curve = LINKS | {"factors": FACTORS}
    rates = scenarios(IN_RECESSION, curve, paths=2).curve.opening_zero_rates
    today = TODAY | {"rates": rates[[0, 7, 39]].tolist()}
    anchored = scenarios(IN_RECESSION, curve | {"today": today}, paths=2).curve
    assert anchored.opening_factors == pytest.approx([0.03, 0.025], abs=1e-6)


@pytest.mark.parametrize("persistence", [0.4, 0.95])
def test_the_fast_par_rates_stay_within_a_hundredth_of_a_basis_point(persistence):
    changes = {f"model.curve.{name}": value for name, value in LINKS.items()}
    changes |= {"model.inflation": INFLATION | {"persistence": persistence}}
    fast = draw(bolder(changes | {"model.cycle": THREE_REGIMES}, paths=2048))
    assert not fast.curve.pricing.always_exact
    fast.curve.pricing = fast.curve.pricing._replace(always_exact=True)
    exact, _ = fast.economy.sample(2048 // LANES)
    np.testing.assert_allclose(fast.par, np.concatenate(exact.par, axis=-1), atol=1e-6, rtol=0)


def test_a_loading_needs_inflation():
    with pytest.raises(debtsim.InputError, match=r"model\.inflation: required by curve\.inflation"):
        debtsim.simulate(bolder({"model.curve.inflation_loading": 0.5}))
