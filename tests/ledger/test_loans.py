"""Loans, old and new, against schedules worked out in the test."""

from datetime import date

import numpy as np
import pytest

import debtsim
from debtsim.simulator.ledger.profile import portfolio_indicators
from debtsim.simulator.request import Portfolio, validate
from tests.builders import flat_curve, still
from tests.ledger.test_by_hand import near, stepped_curve

# What is repaid is borrowed again at no interest and for good, so the charges are the loan's alone.
FREE = {"name": "free", "kind": "loan", "tenor": "50Y", "repayment": "bullet", "rate": 0}
# 1,000 at 10% in three yearly payments of 402.1148, from the annuity table.
ANNUITY = {"principal": [302.1148, 332.3263, 365.5589], "interest": [100, 69.7885, 36.5559]}


def old(loan, **changes):
    book = {"loans": [{"amount": 1000, "maturity": "2028-12-31"} | loan]}
    return debtsim.simulate(still(book, FREE, **changes)).strategies[0]


def new(loan, **changes):
    """1,000 is drawn at the end of year 1, and the figures are those of the three years after."""
    due = {"kind": "bill", "amount": 1000, "coupon": 0, "maturity": "2026-12-31"}
    instrument = {"name": "loan", "kind": "loan", "tenor": "3Y"} | loan
    weights = {"weights": {"loan": [1, 0], "free": [0, 1]}}
    request = still({"securities": [due]}, instrument, FREE, years=4, strategy=weights, **changes)
    result = debtsim.simulate(request).strategies[0]
    return result.refinancing.redemptions[1:], result.debt_charges.mean[1:]


def test_equal_principal_after_a_grace_period():
    # 250 is repaid each half-year from June 2027.
    principal, interest = near(0, 500, 500), near(20, 10 + 7.5, 5 + 2.5)
    terms = {"repayment": "equal_principal", "rate": 0.02}
    result = old(terms | {"first_repayment": "2027-06-30"})
    assert (result.refinancing.redemptions, result.debt_charges.mean) == (principal, interest)
    assert new(terms | {"grace": "1Y"}) == (principal, interest)


def test_an_annuity_pays_the_same_each_year():
    terms = {"repayment": "annuity", "rate": 0.1, "payments_per_year": 1}
    principal, interest = (pytest.approx(row, abs=1e-4) for row in ANNUITY.values())
    result = old(terms)
    assert (result.refinancing.redemptions, result.debt_charges.mean) == (principal, interest)
    assert new(terms) == (principal, interest)
    assert new(terms | {"rate": None, "spread": 0.06}) == (principal, interest)  # 4% at market


def test_an_explicit_schedule():
    principal, interest = near(100, 0, 900), near(50, 45, 45)
    dated = [{"date": "2026-12-31", "amount": 100}, {"date": "2028-12-31", "amount": 900}]
    result = old({"repayment": "schedule", "rate": 0.05, "schedule": dated})
    assert (result.refinancing.redemptions, result.debt_charges.mean) == (principal, interest)
    terms = {"repayment": "schedule", "rate": 0.05, "schedule": [0.1, 0, 0.9]}
    assert new(terms) == (principal, interest)


def test_a_floating_loan_follows_the_short_rate():
    terms = {"repayment": "equal_principal", "rate_type": "floating", "spread": 0.01}
    terms |= {"payments_per_year": 1}
    curve = stepped_curve(*[0.02] * 4, *[0.05] * 4, 0.08)
    assert old(terms, model__curve=curve).debt_charges.mean == near(30, 60 * 2 / 3, 90 / 3)
    assert new(terms, model__curve=curve)[1] == near(60, 90 * 2 / 3, 90 / 3)


def test_an_administered_rate_is_paid_on_all_that_is_outstanding():
    terms = {"repayment": "bullet", "rate_type": "administered", "rates": [0.01, 0.03, 0.02]}
    result = old(terms, model__curve=flat_curve(0.15))
    assert result.debt_charges.mean == near(10, 30, 20)
    assert result.refinancing.average_refixing_years[0] == pytest.approx(1)
    assert new(terms)[1] == near(30, 20, 20)


def test_a_loan_at_market_takes_the_par_rate_of_its_average_life():
    curve = {"kind": "path", "tenors": ["3M", "10Y"], "zero_rates": [[0.01, 0.088]]}
    prices = [np.exp(-(0.01 + 0.002 * (j - 1)) * j / 4) for j in range(1, 9)]
    two_years = 4 * (1 - prices[-1]) / sum(prices)
    terms = {"repayment": "equal_principal", "payments_per_year": 1}
    assert new(terms, model__curve=curve)[1][0] == pytest.approx(1000 * two_years)
    for shares in ([0.1, 0.9], [0, 0.9, 0.1]):  # 7.6 and 8.4 quarters
        terms = {"repayment": "schedule", "schedule": shares, "tenor": f"{len(shares)}Y"}
        assert new(terms, model__curve=curve)[1][0] == pytest.approx(1000 * two_years)


def test_what_a_cap_leaves_goes_to_the_others_in_proportion():
    soft, tied = FREE | {"name": "soft", "cap": [100, 900]}, FREE | {"name": "tied", "cap": 250}
    weights = {"weights": {"soft": 0.5, "tied": 0.25, "free": 0.125, "long": 0.125}}
    instruments = (soft, tied, FREE, FREE | {"name": "long"})
    request = still({"securities": []}, *instruments, strategy=weights, model__fiscal__plan=-800)
    issued = debtsim.simulate(request).strategies[0].refinancing.gross_issuance
    assert issued["soft"] == near(100, 400, 400)
    assert issued["tied"] == near(250, 200, 200)  # what soft left filled this one's cap too
    assert issued["free"] == issued["long"] == near(225, 100, 100)


def test_a_class_pays_its_stated_principal_and_interest():
    stated = {"principal": [300, 0, 700], "interest": [55, 42, 20]}
    result = debtsim.simulate(still({"classes": [stated]}, FREE, model__curve=flat_curve(0)))
    assert result.strategies[0].refinancing.redemptions == near(300, 0, 700)
    assert result.strategies[0].debt_charges.mean == near(55, 42, 20)
    book = result.assumptions.portfolio
    assert book.redemption_profile == near(300, 0, 700)
    assert book.average_maturity_years == pytest.approx(0.3 * 0.5 + 0.7 * 2.5, abs=0.003)
    assert book.implied_interest_rate == pytest.approx(55 / 850, rel=1e-3)


def test_a_class_repaid_at_each_years_end_pays_no_interest_twice():
    stated = {"principal": [100, 100], "interest": [20, 10]}  # 10% of each opening stock
    bills = {"name": "bills", "kind": "bill", "tenor": "3M"}

    def run(**terms):
        book = {"classes": [stated | terms]}
        return debtsim.simulate(still(book, bills, years=2, model__curve=flat_curve(0.1)))

    result = run(repaid="at_year_end")
    assert result.strategies[0].debt_charges.mean == near(20, 20)
    assert result.assumptions.portfolio.implied_interest_rate == pytest.approx(0.1, rel=1e-3)
    for found, warned in [(result, False), (run(), True), (run(interest=[15, 5]), False)]:
        assert ("give repaid: at_year_end" in " ".join(found.warnings)) == warned


def test_a_floating_class_adds_the_rise_in_rates_to_its_projection():
    stated = {"rate_type": "floating", "principal": [0, 0, 1000], "interest": [50, 50, 25]}
    curve = stepped_curve(*[0.04] * 4, 0.07)
    for terms in (stated, stated | {"interest": None, "spread": 0.01}):
        result = debtsim.simulate(still({"classes": [terms]}, FREE, years=2, model__curve=curve))
        assert result.strategies[0].debt_charges.mean == near(50, 80)


def test_the_indicators_of_an_opening_book():
    bond = {"kind": "fixed", "amount": 300, "coupon": 0.1, "maturity": "2029-12-31"}
    loan = {"amount": 50, "currency": "USD", "repayment": "equal_principal", "rate": 0.02}
    loan |= {"payments_per_year": 1, "maturity": "2027-12-31"}
    book = {"securities": [bond], "loans": [loan], "exchange_rates": {"USD": 4}}
    found = portfolio_indicators(validate(Portfolio, book), date(2025, 12, 31), "XTS")
    assert (found.total, found.foreign_totals, found.foreign_share) == (500, {"USD": 200}, 0.4)
    assert found.redemption_profile == [100, 100, 0, 300]
    assert found.average_maturity_years == pytest.approx(0.2 * 1 + 0.2 * 2 + 0.6 * 4, abs=1e-3)
    assert found.implied_interest_rate == pytest.approx(34 / 500)
    assert found.foreign_share_of_debt_service == pytest.approx(104 / 134)

    floater = {"kind": "floating", "amount": 500, "spread": 0.01, "maturity": "2030-01-01"}
    alone = portfolio_indicators(validate(Portfolio, {"securities": [floater]}), date(2025, 12, 31))
    assert alone.implied_interest_rate is None  # there is no curve to say what it pays
    run = debtsim.simulate(still({"securities": [floater]}, revenue=[100, 125]))
    assert run.assumptions.portfolio.interest_to_revenue == pytest.approx(0.25)
    assert run.strategies[0].interest_to_revenue.mean == near(0.25, 0.2, 0.2)
    assert run.strategies[0].refinancing.implied_interest_rate == near(0.05, 0.05, 0.05)
