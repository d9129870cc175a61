"""What a `long_run` holds, and what it leaves free. `test_families` has it under every family."""

import numpy as np
import pytest
import yaml

from tests.builders import assert_mean, bolder, draw, still
from tests.shared import shared_file


def flat(rate):
    """Its short and par rates are all `rate`."""
    return {"tenors": ["3M", "30Y"], "rates": [rate] * 2, "type": "par", "compounding": "quarterly"}


def held(today=0.04, long_run=0.04, **fields):
    """A curve whose own mean, of 7%, is far from the view."""
    factors = [{"kappa": 0.5, "theta": 0.07, "sigma": 0.08, "risk_price": -0.1}]
    views = {"today": today and flat(today), "long_run": flat(long_run)}
    return {"kind": "cir", "factors": factors} | views | fields


@pytest.mark.parametrize(
    ("name", "short", "ten_year"),
    [
        ("canada-long-run", (0.0228, 0.0275), (0.0345, 0.035)),
        ("low-income", (0.105, 0.105), (0.145, 0.145)),
    ],
)
def test_a_debt_offices_view_is_met(name, short, ten_year):
    request = yaml.safe_load(shared_file(f"faults/requests/{name}.yaml").read_text())
    request = {"as_of": "2026-09-30", "portfolio": {"securities": []}} | request
    drawn = draw(request | {"paths": 8192})
    left = 0.5 ** (drawn.economy.grid.times / 5)
    semiannual = 2 * ((1 + drawn.par[:, -1].mean(axis=1) / 4) ** 2 - 1)
    for rates, (today, view) in [(drawn.short.mean(axis=1), short), (semiannual, ten_year)]:
        np.testing.assert_allclose(rates, left * today + (1 - left) * view, atol=0.0015, rtol=0)


def test_it_is_the_mean_of_par_rates_that_is_held_and_not_that_of_zero_rates():
    factors = [{"kappa": 0.1, "theta": 0.05, "sigma": 0.15, "risk_price": 0}]
    request = bolder({"model.curve": held(factors=factors)}, paths=16384, sampling="sobol")
    drawn = draw(request)
    assert drawn.short[-1].std() > 0.05
    np.testing.assert_allclose(drawn.par.mean(axis=-1), 0.04, atol=0.001, rtol=0)


def test_without_today_it_sets_out_from_the_models_own_curve():
    drawn = draw(bolder({"model.curve.long_run": flat(0.09)}, paths=2048))
    own, left = draw(bolder(paths=2)).par[0, -1, 0], 0.5 ** (np.arange(1, 41) / 20)
    assert drawn.par[0, -1, 0] == pytest.approx(own, abs=1e-6)
    assert_mean(drawn.par[1:, -1], left * own + (1 - left) * 0.09)


@pytest.mark.parametrize(
    "shock", [{"kind": "parallel", "size": 0.02}, {"kind": "recession", "size": 8}]
)
def test_shocks_move_rates_as_much_as_they_do_with_no_view(shock):
    def effect(curve):
        request = bolder({"model.curve": curve}, paths=256, horizon_years=4)
        shocked = draw(request | {"shocks": [shock | {"start": 1}]})
        return (shocked.short - draw(request).short).mean(axis=1)

    curve = held(recession_shift=-0.05)
    moved = effect(curve)
    assert abs(moved[10]) > 0.01
    np.testing.assert_allclose(moved, effect(curve | {"long_run": None}), atol=3e-4)


def test_a_foreign_view_is_met_and_interest_parity_follows_both():
    dollar = {"curve": held(0.02, 0.02), "exchange_rate": {"volatility": 0}}
    changes = {"model.curve": held(), "model.currencies": {"USD": dollar}}
    drawn = draw(bolder(changes | {"portfolio.exchange_rates": {"USD": 1}}, paths=4096))
    assert_mean(drawn.foreign_short[0, 1:], 0.02)
    # The rates' convexity is nearly the same at home and abroad.
    assert_mean(np.log(drawn.exchange[0, -1]), 40 * np.log(1.01 / 1.005))


def test_a_buyback_is_priced_on_the_held_curve():
    factors = [{"kappa": 0.5, "theta": 0.07, "sigma": 0, "risk_price": 0}]
    bond = {"name": "b", "kind": "fixed", "amount": 100, "coupon": 0.04, "maturity": "2033-12-31"}
    bought = {"operations": [{"date": "2027-12-31", "security": "b", "amount": 50}]}
    request = still({"securities": [bond]}, strategy=bought, model__curve=held(factors=factors))
    np.testing.assert_allclose(draw(request).prices, 1, atol=1e-9)


@pytest.mark.parametrize(("view", "warned"), [(0.04, False), (0.08, False), (0.15, True)])
def test_a_view_that_lifts_the_floor_of_cir_gets_a_warning(view, warned):
    drawn = draw(bolder({"model.curve": held(view, view)}, paths=512))
    floors = [x.values["floor"] for x in drawn.economy.warnings if x.code == "high_floor"]
    assert floors == [pytest.approx(0.085, abs=0.005)] * warned
    assert (drawn.short[-1].min() > 0.08) == warned
