"""Buybacks, switches, cash buffers and changing weights, worked out in the test."""

import numpy as np
import pytest

import debtsim
from tests.builders import INFLATION, bolder, changed, draw, flat_curve, foreign_currency, still
from tests.ledger.test_by_hand import near
from tests.ledger.test_loans import FREE

OLD = {"name": "old", "kind": "fixed", "amount": 1000, "coupon": 0.08, "maturity": "2028-12-31"}
BUY = {"date": "2026-11-05", "security": "old", "amount": 400}
# Eight quarterly coupons of 2% and the principal, at 1% a quarter: 0.02 × 7.651678 + 0.923483.
PRICE = 0.02 * (1 - 1.01**-8) / 0.01 + 1.01**-8


def operated(*instruments, security=OLD, **operation):
    strategy = {"operations": [BUY | operation]}
    return debtsim.simulate(still({"securities": [security]}, *instruments, strategy=strategy))


def test_a_buyback_of_a_high_coupon_shows_its_loss():
    found, paid = operated().strategies[0], 400 * PRICE
    assert paid == pytest.approx(430.6067, abs=1e-4)
    assert found.buybacks.principal == near(400, 0, 0)
    assert found.buybacks.paid == near(paid, 0, 0)
    assert found.buybacks.gain == near(400 - paid, 0, 0)
    assert found.interest.mean == near(80, 48 + 0.04 * paid, 48 + 0.04 * paid)
    assert found.debt_charges.mean[0] == pytest.approx(80 + paid - 400)
    assert found.debt.mean == near(*[600 + paid] * 3)
    assert found.refinancing.redemptions == near(0, 4 * paid, 4 * paid + 600)
    assert found.refinancing.gross_financing_needs == near(paid, paid, paid + 600)


def test_a_switch_issues_the_price_in_the_instrument_named():
    five = {"name": "5y", "kind": "fixed", "tenor": "5Y"}
    found = operated(FREE, five, into="5y").strategies[0]
    assert found.refinancing.gross_issuance["5y"] == near(400 * PRICE, 0, 0)
    assert found.refinancing.gross_issuance["free"] == near(0, 0, 600)
    assert found.refinancing.gross_financing_needs == near(0, 0, 600)
    assert found.redemption_profile.mean[:4] == near(0, 0, 400 * PRICE, 0)


def test_a_spread_lowers_the_price_and_a_floater_is_worth_par_at_its_own():
    discount = (1.01 * np.exp(0.03 / 4)) ** -np.arange(1, 9)
    paid = operated(spread=0.03).strategies[0].buybacks.paid[0]
    assert paid == pytest.approx(400 * (0.02 * discount.sum() + discount[-1]))
    floater = OLD | {"kind": "floating", "coupon": None, "spread": 0.02}
    assert operated(security=floater, spread=0.02).strategies[0].buybacks.gain == near(0, 0, 0)


@pytest.mark.parametrize("calendar", [{}, {"step": "month", "fiscal_year_end": "04-05"}])
@pytest.mark.parametrize(
    "terms", [{}, {"coupon": 0.005}, {"kind": "floating", "coupon": None, "spread": 0.02}]
)
def test_a_buyback_only_moves_cost_through_time(calendar, terms):
    """When rates follow the forward curve, the debt is the same once the security has matured."""
    security = OLD | terms | {"maturity": "2028-08-17"}
    request = still({"securities": [security]}, years=4, model__fiscal__basis="primary", **calendar)
    buying = request["strategies"][0] | {"name": "buying", "operations": [BUY]}
    plain, bought = debtsim.simulate(
        request | {"strategies": [request["strategies"][0], buying]}
    ).strategies
    assert abs(sum(bought.buybacks.gain)) > 5
    assert bought.debt.mean[-1] == pytest.approx(plain.debt.mean[-1], rel=1e-12)


@pytest.mark.parametrize("currency", ["CAD", "USD"])
@pytest.mark.parametrize("step", ["quarter", "month"])
def test_prices_on_random_curves_are_those_that_the_par_rates_imply(currency, step):
    per_year, abroad = 4 if step == "quarter" else 12, foreign_currency(0)
    abroad["curve"] |= {"recession_shift": -0.01}
    instruments = [
        {"name": f"{n}", "kind": "fixed", "tenor": f"{12 * n // per_year}M", "currency": currency}
        for n in range(1, 2 * per_year + 1)
    ]
    request = bolder(
        {"model.inflation": INFLATION, "model.curve.inflation_loading": 0.5},
        as_of="2025-12-31",
        step=step,
        horizon_years=2,
        paths=200,
        portfolio={"securities": [OLD | {"currency": currency}], "exchange_rates": {"USD": 2}},
        instruments=instruments,
        strategies=[{"name": "s", "rule": "issuance_shares", "weights": {"1": 1}}],
    )
    changes = {
        "model.currencies": {"USD": abroad},
        "strategies.0.operations": [BUY | {"date": "2026-12-31"}],
    }
    drawn, annuity = draw(changed(request, changes)), 0.0
    for par in drawn.par[per_year, :-1]:
        discount = (1 - par * annuity) / (1 + par / per_year)
        annuity = annuity + discount / per_year
    assert drawn.prices[0].std() > 0.005
    np.testing.assert_allclose(drawn.prices[0], 0.08 * annuity + discount, atol=2e-6)


def test_a_gain_that_the_horizon_flatters_is_pointed_out():
    assert "outlives" not in " ".join(operated().warnings)
    long = OLD | {"coupon": 0.01, "maturity": "2055-12-31"}
    assert "'old', which outlives the horizon" in " ".join(operated(security=long).warnings)


def test_a_cash_buffer_is_borrowed_held_and_run_down():
    ten = {"name": "10y", "kind": "fixed", "tenor": "10Y", "spread": 0.02}
    request = still({"securities": [], "cash": 40}, ten, strategy={"cash_buffer": [100, 100, 30]})
    found = debtsim.simulate(changed(request, {"model.fiscal.plan": [0, 0, -100]})).strategies[0]
    assert found.debt.cash == near(100, 100, 30)
    assert found.refinancing.gross_issuance["10y"] == near(60, 0, 30)
    assert found.debt_charges.mean[:2] == near(0.75 * 3.6 - (0.4 + 3), 3.6 - 4)


def test_weights_change_from_year_to_year():
    weights = {"weights": {"free": [1, 0.25], "long": [0, 0.75]}}
    changes = {"model__fiscal__plan": -100, "model__curve": flat_curve(0)}
    request = still({"securities": []}, FREE, FREE | {"name": "long"}, strategy=weights, **changes)
    issued = debtsim.simulate(request).strategies[0].refinancing.gross_issuance
    assert (issued["free"], issued["long"]) == (near(100, 25, 25), near(0, 75, 75))
