"""What every family of curves must do, each as it is fitted to Canada's curves."""

import functools
import warnings

import numpy as np
import pytest

import debtsim
from debtsim.estimators.fits import CURVE_KINDS
from debtsim.formats.portfolios.unrated_bills import with_bill_rates
from debtsim.simulator.engine import Workload, simulate
from debtsim.simulator.numerics.lanes import LANES
from debtsim.simulator.request import SimulationRequest, validate
from tests.builders import assert_mean, bolder, draw, whole_book
from tests.shared import shared_file

QUICK = {
    "cir": {"starts": 2, "means": "sample"},
    "regime_affine": {"starts": 2},
    "nelson_siegel": {"dic": False},
    "change_point": {"particles": 200},
}
TODAY = {
    "tenors": ["3M", "2Y", "10Y", "30Y"],
    "rates": [0.02, 0.04, 0.055, 0.058],
    "type": "zero",
    "compounding": "continuous",
}


@functools.cache
def canada():
    with warnings.catch_warnings(action="ignore"):
        return debtsim.load_curves(shared_file("data/curves/canada-zero-monthly.csv"))


@functools.cache
def fitted(kind):
    request = {"kind": kind, "curves": canada(), "end": "2002-03-31"} | QUICK.get(kind, {})
    return debtsim.fit(request).model.model_dump(mode="json") | {"today": TODAY}


@pytest.fixture(params=CURVE_KINDS)
def curve(request):
    return fitted(request.param)


def test_it_starts_at_today_and_settles_at_the_long_run(curve):
    view = {"long_run": TODAY | {"rates": [0.07] * 4}, "half_life_years": 2}
    drawn = draw(bolder({"model.curve": curve | view}, horizon_years=100, paths=1024))
    opening = drawn.economy.curve.opening_zero_rates[[0, 7, 39, 119]]
    np.testing.assert_allclose(opening, TODAY["rates"], atol=1e-9)
    np.testing.assert_allclose(drawn.short[0], 4 * np.expm1(0.02 / 4), atol=1e-9)
    if curve["kind"] == "cir":  # Canada's slow factor takes longer than any horizon
        assert any("long_run is out of reach" in text for text in drawn.economy.warnings)
    else:
        assert_mean(4 * np.log1p(drawn.short[-1] / 4), 0.07)


def test_the_calendar_does_not_change_the_law_of_rates(curve):
    """Each is the ten-year rate at the end of 2004, on a grid of its own."""
    request = bolder({"model.curve": curve}, as_of="2001-12-31", horizon_years=4, paths=4096)
    quarterly = 4 * np.log1p(draw(request).par[12, -1] / 4)
    for calendar, step in [
        ({"step": "month"}, 36),
        ({"step": "month", "fiscal_year_end": "06-28"}, 36),
        ({"fiscal_year_end": "06-28"}, 12),
    ]:
        drawn = draw(request | calendar | {"seed": 2})
        per_year = drawn.economy.grid.per_year
        rates = per_year * np.log1p(drawn.par[step, -1] / per_year)
        assert_mean(rates - quarterly, 0.0)
        assert_mean((rates - rates.mean()) ** 2 - (quarterly - quarterly.mean()) ** 2, 0.0)


@pytest.mark.parametrize("uncertain", [False, True])
def test_buybacks_meet_the_same_curve_as_issues_and_fast_par_rates_are_close(curve, uncertain):
    economy = draw(
        bolder({"model.curve": curve, "model.parameter_uncertainty": uncertain}, paths=2)
    ).economy
    cycle, drawn = economy.empty_cycle(4), economy.empty_scenarios(4)
    economy.draw(LANES, cycle, drawn)
    flows = np.array([[0] + [0.25] * 120, [0] * 120 + [1]])
    for step in (1, 17, 40):
        values = economy.curve.value(economy.seed, LANES, cycle, np.array([step] * 2), flows)
        exact = (1 - values[:, 1]) / values[:, 0]
        assert np.abs(drawn.par[:, step, 7] - exact).max() < 1e-6


def test_a_foreign_curve_has_its_own_shocks_and_the_exchange_rate_shares_the_home_one(curve):
    rate = {"volatility": 0.1, "drift": 0, "rate_correlation": 0.6}
    changes = {
        "model.curve": curve,
        "model.currencies": {"USD": {"curve": curve, "exchange_rate": rate}},
    }
    changes["portfolio.exchange_rates"] = {"USD": 1.5}
    drawn = draw(bolder(changes, horizon_years=1, paths=8192))
    home, abroad = drawn.short[1], drawn.foreign_short[0, 1]
    assert_mean(home - abroad, 0.0)
    found = np.corrcoef([home, abroad, np.log(drawn.exchange[0, 1])])[0]
    # Regimes and breaks move rates too, and the exchange rate shares only the normal shock.
    assert abs(found[1]) < 0.05
    assert 0.4 < found[2] < 0.63


def test_a_whole_book_does_not_depend_on_the_split_of_work(curve):
    request = whole_book(3) | {"paths": 300}
    request["model"] |= {"curve": curve, "parameter_uncertainty": True}
    request["model"]["currencies"]["USD"]["curve"] = curve
    request = validate(SimulationRequest, request)
    result = simulate(request, workload=Workload(threads=1, block_tiles=3))
    assert simulate(request, workload=Workload(threads=2, block_tiles=1)) == result
    assert result.parameter_uncertainty.blocks == ["model.curve", "model.currencies.USD.curve"]
    assert result.parameter_uncertainty.strategies[0].total_charges.added_mean_se > 0


def test_a_tenor_beyond_the_data_gets_a_warning(curve):
    request = bolder({"model.curve": curve, "instruments.7.tenor": "50Y"}, paths=2)
    assert any("was fitted to tenors up to" in w for w in debtsim.simulate(request).warnings)


def test_bills_with_no_rate_take_theirs_from_the_starting_curve(curve):
    bill = {"kind": "bill", "amount": 1, "maturity": "2002-06-30", "coupon": None}
    request = bolder({"model.curve": curve | {"today": None}, "portfolio.securities": [bill]})
    priced, _ = with_bill_rates(request)
    # `cir` gives the rate of an instant, which is some way below that of three months.
    expected = pytest.approx(
        draw(priced | {"paths": 2}).short[0, 0], abs=0.004 if curve["kind"] == "cir" else 2e-4
    )
    assert priced["portfolio"]["securities"][0]["coupon"] == expected
