"""Foreign debt against schedules worked out in the test, and against home debt."""

import numpy as np
import pytest

import debtsim
from tests.builders import QUIET_FISCAL, bolder, flat_curve, foreign_currency, still
from tests.ledger.test_by_hand import near, stepped_curve
from tests.ledger.test_loans import FREE

BOND = {"kind": "fixed", "amount": 100, "coupon": 0.06, "maturity": "2027-12-31", "currency": "USD"}


def dollars(rate=0.01, **exchange):
    return {"USD": {"curve": flat_curve(rate), "exchange_rate": {"volatility": 0} | exchange}}


def test_a_dollar_bond_under_a_steady_depreciation():
    book = {"securities": [BOND], "exchange_rates": {"USD": 10}}
    result = debtsim.simulate(still(book, FREE, model__currencies=dollars(drift=1.05**4 - 1)))
    found, rate = result.strategies[0], 10 * 1.05 ** np.arange(13)
    assert result.assumptions.exchange_rates["USD"].mean == near(*rate[4::4])
    assert found.interest.mean == near(1.5 * rate[1:5].sum(), 1.5 * rate[5:9].sum(), 0)
    assert found.revaluation.mean == near(100 * (rate[4] - 10), 100 * (rate[8] - rate[4]), 0)
    assert found.debt_charges.mean == near(*np.add(found.interest.mean, found.revaluation.mean))
    assert found.refinancing.redemptions == near(0, 100 * rate[8], 0)
    assert found.debt.mean == near(100 * rate[4], 100 * rate[8], 100 * rate[8])
    assert found.foreign.share_of_debt == near(1, 0, 0)
    assert found.foreign.share_of_debt_service == [pytest.approx(1), pytest.approx(1), None]


def test_a_foreign_cap_and_auction_are_in_that_currency():
    soft = FREE | {"name": "soft", "currency": "USD", "cap": 12}
    plan = {"rule": "auction_sizes", "amounts": {"soft": 4}, "weights": {"soft": 0.5, "free": 0.5}}
    book = {"securities": [], "exchange_rates": {"USD": 10}}
    changes = {"model__currencies": dollars(drift=0.2), "model__fiscal__plan": -4000}
    found = debtsim.simulate(still(book, soft, FREE, strategy=plan, **changes)).strategies[0]
    owed = np.multiply(found.debt.shares["soft"], found.debt.mean) / (10 * 1.2 ** np.arange(1, 4))
    assert list(owed) == near(12, 24, 36)


@pytest.mark.parametrize("calendar", [{}, {"fiscal_year_end": "02-10"}, {"step": "month"}])
@pytest.mark.parametrize("abroad", [-0.005, 0.01, 0.09])
def test_under_parity_and_without_risk_a_low_foreign_coupon_saves_nothing(calendar, abroad):
    terms = {"bill": {"kind": "bill", "tenor": "3M"}, "bond": {"kind": "fixed", "tenor": "5Y"}}
    terms["loan"] = {"kind": "loan", "tenor": "6Y", "repayment": "annuity"}
    instruments = [
        {"name": f"{name} {code}", "currency": code} | each
        for name, each in terms.items()
        for code in ("CAD", "USD")
    ]
    due = {"kind": "bill", "amount": 1000, "coupon": 0.04, "maturity": "2026-02-01"}
    request = still(
        {"securities": [due], "exchange_rates": {"USD": 1.4}},
        *instruments,
        years=10,
        strategies=[
            {"name": i["name"], "rule": "issuance_shares", "weights": {i["name"]: 1}}
            for i in instruments
        ],
        model__currencies=dollars(abroad),
        model__fiscal=QUIET_FISCAL | {"plan": -30},
        **calendar,
    )
    home, *others = debtsim.simulate(request).strategies
    # After a short first step nothing new is yet outstanding, so even then they agree to rounding.
    for strategy in others:
        assert strategy.debt_charges.mean == pytest.approx(home.debt_charges.mean, rel=1e-10)
    ratio = others[-1].interest.mean[5] / home.interest.mean[5]
    assert ratio == pytest.approx(abroad / 0.04, rel=0.02)


def test_with_risk_parity_still_gives_no_saving_on_average():
    currency = foreign_currency(0)
    bills = [{"name": c, "kind": "bill", "tenor": "3M", "currency": c} for c in ("CAD", "USD")]
    due = {"kind": "bill", "amount": 1000, "coupon": 0.04, "maturity": "2002-06-30"}
    request = bolder(
        {"model.currencies": {"USD": currency}, "model.fiscal": QUIET_FISCAL},
        portfolio={"securities": [due], "exchange_rates": {"USD": 1.4}},
        instruments=bills,
        strategies=[{"name": c, "rule": "stock_shares", "weights": {c: 1}} for c in ("CAD", "USD")],
        horizon_years=2,
        paths=60_000,
    )
    home, foreign = debtsim.simulate(request).strategies
    assert foreign.horizon.mean_yearly_interest < 0.7 * home.horizon.mean_yearly_interest
    # Interest compounds with the exchange rate, so allow 0.02% of the debt beyond the error.
    assert (
        abs(foreign.horizon.difference_from_baseline)
        < 0.2 + 4 * foreign.horizon.difference_from_baseline_se
    )
    assert foreign.debt_charges.cost_at_risk[1] > 3 * home.debt_charges.cost_at_risk[1]


def test_a_foreign_floater_pays_the_short_rate_of_each_steps_start():
    note = {"kind": "floating", "amount": 100, "maturity": "2030-12-31", "currency": "USD"}
    book = {"securities": [note | {"spread": 0}], "exchange_rates": {"USD": 10}}
    rates, currencies = np.arange(1, 14) / 100, dollars(drift=0)
    currencies["USD"]["curve"] = stepped_curve(*rates)
    found = debtsim.simulate(still(book, FREE, model__currencies=currencies)).strategies[0]
    assert found.interest.mean == near(*1000 * rates[:12].reshape(3, 4).mean(axis=1))
