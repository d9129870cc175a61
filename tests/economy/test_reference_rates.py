"""Foreign floating debt pays the reference rate and its spread, and its credit spread only once."""

import numpy as np
import pytest

import debtsim
from tests.builders import draw, flat_curve, still

TERMS = {"name": "x", "currency": "USD", "spread": 0.055}
DUE = TERMS | {"amount": 100, "maturity": "2030-12-31"}
BOOKS = {
    "loan": {"loans": [DUE | {"rate_type": "floating", "repayment": "bullet"}]},
    "floater": {"securities": [DUE | {"kind": "floating"}]},
    "class": {"classes": [TERMS | {"rate_type": "floating", "principal": [0, 0, 0, 0, 100]}]},
}
OFFERS = [
    TERMS | {"kind": "floating", "tenor": "5Y"},
    TERMS | {"kind": "loan", "tenor": "5Y", "rate_type": "floating", "repayment": "bullet"},
]


def dollars(book, *instruments, reference=0.04, curve=None, **changes):
    """The government pays 9% in dollars, which cost 1 for ever."""
    dollar = {"curve": curve or flat_curve(0.09), "exchange_rate": {"volatility": 0, "drift": 0}}
    currencies = {"USD": dollar | {"reference_rate": reference}}
    book = book | {"exchange_rates": {"USD": 1}}
    return still(book, *instruments, model__currencies=currencies, **changes)


def charges(request):
    return debtsim.simulate(request).strategies[0].debt_charges.mean


def advice(request):
    return [text for text in debtsim.simulate(request).warnings if "reference_rate" in text]


@pytest.mark.parametrize("step", ["quarter", "month"])
@pytest.mark.parametrize("kind", BOOKS)
def test_opening_debt_pays_the_reference_and_its_spread(kind, step):
    result = debtsim.simulate(dollars(BOOKS[kind], step=step))
    assert result.strategies[0].debt_charges.mean == pytest.approx([9.5] * 3)
    assert result.assumptions.portfolio.implied_interest_rate == pytest.approx(0.095)
    assert result.assumptions.portfolio.interest_within_year == pytest.approx(9.5)
    assert not any("reference_rate" in text for text in result.warnings)


@pytest.mark.parametrize("offer", OFFERS)
def test_new_debt_does_too_and_alone_pays_a_wider_credit_spread(offer):
    bill = {"kind": "bill", "amount": 100, "coupon": 0, "maturity": "2026-03-31"}
    request = dollars({"securities": [bill]} | BOOKS["loan"], offer)
    assert charges(request)[1] == pytest.approx(2 * 9.5)
    widened = request | {"shocks": [{"kind": "spread", "size": 0.01}]}
    assert charges(widened)[1] == pytest.approx(9.5 + 10.5)


def test_the_reference_moves_with_the_curve_and_with_shocks_to_it():
    factor = {"kappa": 0.3, "theta": 0.07, "sigma": 0.1, "risk_price": 0, "initial": 0.1}
    request = dollars(BOOKS["loan"], curve={"kind": "cir", "factors": [factor]})
    short = draw(request).foreign_short[0].mean(axis=1)
    rates = 0.095 + short[:12] - short[0]
    assert charges(request) == pytest.approx(100 * rates.reshape(3, 4).mean(axis=1))
    shocked = request | {"shocks": [{"kind": "parallel", "size": 0.02, "currency": "USD"}]}
    assert np.subtract(charges(shocked), charges(request))[1:] == pytest.approx([2, 2])


def test_other_debt_and_interest_parity_stay_on_the_governments_own_curve():
    stated = {"currency": "USD", "rate_type": "floating", "principal": [0, 50], "interest": [4, 2]}
    home = {"kind": "floating", "amount": 70, "spread": 0.01, "maturity": "2029-01-31"}
    bond = {"kind": "fixed", "currency": "USD", "amount": 9, "coupon": 0.07}
    book = {"classes": [stated], "securities": [home, bond | {"maturity": "2026-08-10"}]}
    bill = {"name": "dollar", "kind": "bill", "tenor": "6M", "currency": "USD"}
    given, without = (dollars(book, bill, reference=rate) for rate in (0.04, None))
    for request in (given, without):
        del request["model"]["currencies"]["USD"]["exchange_rate"]["drift"]
    assert debtsim.simulate(given).strategies == debtsim.simulate(without).strategies
    assert not advice(without)


def test_a_floater_that_pays_the_governments_own_rate_is_bought_back_at_par():
    bought = {"operations": [{"date": "2026-12-31", "security": "x", "amount": 40}]}
    request = dollars(BOOKS["floater"], reference=0.035, strategy=bought)
    np.testing.assert_allclose(draw(request).prices, 1)
    assert charges(request)[1] == pytest.approx(60 * 0.09 + 40 * 0.04)


@pytest.mark.parametrize(
    "debt", [*([book] for book in BOOKS.values()), *([{"securities": []}, x] for x in OFFERS)]
)
def test_floating_debt_with_no_reference_rate_gets_a_warning(debt):
    [warning] = advice(dollars(*debt, reference=None))
    assert "model.currencies.USD has no reference_rate" in warning
    assert "9.00% today" in warning


def test_a_reference_rate_above_the_curve_gets_a_warning():
    [warning] = advice(dollars(BOOKS["loan"], reference=0.145))
    assert "14.50%, above the 9.00%" in warning
