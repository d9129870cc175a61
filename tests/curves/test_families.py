"""What every family of curves must do, each as it is fitted to Canada's curves."""

import functools
import warnings

import numpy as np
import pytest

import debtsim
from debtsim.analyses.simulation import Workload, simulate
from debtsim.estimators.fits import CURVE_KINDS
from debtsim.readers.portfolios.unrated_bills import with_bill_rates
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


def todays_par_rate(years, per_year):
    tau = np.arange(1, round(years * per_year) + 1) / per_year
    prices = np.exp(-tau * np.interp(tau, [0.25, 2, 10, 30], TODAY["rates"]))
    return per_year * (1 - prices[-1]) / prices.sum()


@pytest.mark.parametrize(
    "calendar", [{}, {"step": "month", "fiscal_year_end": "06-28"}], ids=["quarters", "months"]
)
def test_mean_rates_go_from_today_to_the_long_run_at_the_half_life(curve, calendar):
    view = {"long_run": TODAY | {"rates": [0.07] * 4}, "half_life_years": 2}
    changes = {"model.curve": curve | view, "model.parameter_uncertainty": bool(calendar)}
    drawn = draw(bolder(changes | calendar, horizon_years=12, paths=4096))
    grid = drawn.economy.grid
    left, flat = 0.5 ** (grid.times / 2), np.expm1(0.07 * grid.dt) / grid.dt
    for years, rates in [(grid.dt, drawn.short), (10, drawn.par[:, -1]), (30, drawn.par[:, 7])]:
        today = todays_par_rate(years, grid.per_year)
        np.testing.assert_allclose(rates[0], today, atol=1e-6)
        assert_mean(rates[1:], (left * today + (1 - left) * flat)[1:])


@pytest.mark.parametrize("uncertain", [False, True])
def test_with_the_long_run_at_today_mean_rates_stay_within_15_basis_points(curve, uncertain):
    changes = {"model.curve": curve | {"long_run": TODAY}, "model.parameter_uncertainty": uncertain}
    request = bolder(changes, horizon_years=20, paths=16384)
    found = debtsim.simulate(request | {"strategies": request["strategies"][:1]}).assumptions
    np.testing.assert_allclose(found.short_rate.mean, todays_par_rate(0.25, 4), atol=0.0015, rtol=0)
    np.testing.assert_allclose(
        found.ten_year_rate.mean, todays_par_rate(10, 4), atol=0.0015, rtol=0
    )


def test_under_a_view_more_paths_years_or_tenors_extend_the_same_paths(curve):
    changes = {"model.curve": curve | {"long_run": TODAY}, "model.parameter_uncertainty": True}
    few = draw(bolder(changes, horizon_years=3, paths=5))
    more = draw(bolder(changes | {"instruments.7.tenor": "50Y"}, horizon_years=5, paths=300))
    np.testing.assert_allclose(more.short[:13, :5], few.short, atol=1e-12, rtol=0)
    np.testing.assert_allclose(more.par[:13, -1, :5], few.par[:, -1], atol=2e-6, rtol=0)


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
    drawn, beneath = economy.sample(4, LANES)
    flows = np.array([[0] + [0.25] * 120, [0] * 120 + [1]])
    for step in (1, 17, 40):
        values = beneath.curves[None].value(np.array([step] * 2), flows)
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
    request["model"]["currencies"]["USD"]["curve"] = curve | {"long_run": TODAY}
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
