"""Small books whose every figure is worked out in the test."""

from datetime import date
from math import exp, log

import pytest

import debtsim
from debtsim.simulator.grid import add_months
from tests.builders import QUIET_FISCAL, bolder, flat_curve

BILL = {"name": "new", "kind": "bill", "tenor": "3M"}
# Prices rise by exactly 1% a quarter.
STEADY = {"initial": 4 * log(1.01), "mean": 4 * log(1.01), "persistence": 0, "volatility": 0}


def outcome(securities, instrument=BILL, *, cash=0, years=1, strategy=None, **model):
    model = {"curve": flat_curve(0.04), "fiscal": QUIET_FISCAL | {"basis": "overall"}} | model
    request = bolder(
        {f"model.{name}": block for name, block in model.items()},
        as_of="2025-12-31",
        horizon_years=years,
        paths=3,
        portfolio={"securities": securities, "cash": cash},
        instruments=instrument if isinstance(instrument, list) else [instrument],
        strategies=[strategy or {"name": "s", "rule": "issuance_shares", "weights": {"new": 1}}],
    )
    return debtsim.simulate(request).strategies[0]


def near(*values):
    return pytest.approx(list(values), rel=1e-12, abs=1e-12)


def stepped_curve(*short_rates):
    return flat_curve(0) | {"zero_rates": [flat_curve(r)["zero_rates"][0] for r in short_rates]}


def test_a_bond_is_bridged_from_its_maturity_to_the_end_of_the_quarter():
    # It lives 30 of the first quarter's 90 days, and is then rolled in bills at 4%.
    result = outcome([{"kind": "fixed", "amount": 900, "coupon": 0.1, "maturity": "2026-01-30"}])
    assert result.debt_charges.mean == near(22.5 / 3 + 9 * 2 / 3 + 3 * 9)
    assert result.refinancing.redemptions == near(4 * 900)


def test_an_opening_floater_pays_last_quarters_short_rate_plus_its_spread():
    floater = {"kind": "floating", "amount": 1000, "spread": 0.002, "maturity": "2030-12-31"}
    result = outcome([floater], curve=stepped_curve(0.02, 0.04, 0.06, 0.08, 0.2))
    assert result.debt_charges.mean == near(5.5 + 10.5 + 15.5 + 20.5)
    assert result.refinancing.average_refixing_years == near(0.25)
    assert result.refinancing.share_refixing_within_year == near(1)
    assert result.refinancing.share_maturing_within_year == near(0)


def test_a_new_floater():
    old = {"kind": "bill", "amount": 1000, "coupon": 0.01, "maturity": "2026-03-31"}
    floater = {"name": "new", "kind": "floating", "tenor": "2Y", "spread": 0.004}
    result = outcome([old], floater, curve=stepped_curve(0.02, 0.04, 0.06, 0.08, 0.2))
    assert result.debt_charges.mean == near(2.5 + 11 + 16 + 21)
    assert result.refinancing.average_maturity_years == near(1.25)


def test_an_opening_linkers_uplift_is_a_charge_as_it_accrues_and_a_need_at_maturity():
    linker = {"kind": "linked", "amount": 1000, "coupon": 0.02, "maturity": "2027-03-31"}
    result = outcome([linker], years=2, inflation=STEADY)
    principal = [1010, 1020.1, 1030.301, 1040.60401, 1051.0100501]
    first = 40.60401 + 0.005 * sum(principal[:4])
    second = 10.4060401 + 0.005 * principal[4] + 3 * 0.01 * principal[4]
    assert result.debt_charges.mean == near(first, second)
    assert result.debt.mean == near(principal[3], principal[4])
    assert result.refinancing.gross_issuance["new"] == near(0, 4 * principal[4])


def test_a_linker_that_matures_within_a_quarter_gets_that_share_of_the_uplift():
    linker = {"kind": "linked", "amount": 900, "coupon": 0.02, "maturity": "2026-01-30"}
    result = outcome([linker], inflation=STEADY)
    assert result.debt_charges.mean == near(3 + 903 * (0.005 / 3 + 0.01 * 2 / 3 + 3 * 0.01))


def test_a_new_linkers_coupon_is_the_par_rate_less_expected_inflation_and_the_premium():
    old = {"kind": "bill", "amount": 1000, "coupon": 0, "maturity": "2026-06-30"}
    linker = {"name": "new", "kind": "linked", "tenor": "6M", "spread": 0.001}
    # Inflation halves its distance to 2% each quarter: 6%, 4%, then 3% and 2.5% over its life.
    inflation = {
        "initial": 0.1,
        "mean": 0.02,
        "persistence": 0.5,
        "volatility": 0,
        "premium": 0.005,
    }
    result = outcome([old], linker, inflation=inflation)
    coupon = 0.04 - 0.0275 - 0.005 + 0.001
    third, fourth = 1000 * exp(0.03 / 4), 1000 * exp(0.055 / 4)
    assert result.debt_charges.mean == near(fourth - 1000 + coupon / 4 * (third + fourth))
    assert result.refinancing.redemptions == near(1000 + fourth)


def test_on_the_primary_basis_interest_compounds():
    bill = {"kind": "bill", "amount": 1000, "coupon": 0.04, "maturity": "2026-03-31"}
    result = outcome([bill], years=2, fiscal=QUIET_FISCAL)
    assert result.debt.mean == near(1000 * 1.01**4, 1000 * 1.01**8)
    assert result.budget.mean == near(*(-charge for charge in result.debt_charges.mean))
    assert result.horizon.average_cost == pytest.approx(0.04, rel=1e-12)


def test_auctions_beyond_the_need_become_cash_that_earns_the_short_rate():
    bond = {"name": "new", "kind": "fixed", "tenor": "10Y", "spread": 0.02}
    strategy = {
        "name": "s",
        "rule": "auction_sizes",
        "weights": {"new": 1},
        "amounts": {"new": 400},
    }
    result = outcome([], bond, cash=50, strategy=strategy)
    assert result.debt_charges.mean == near(0.015 * 600 - 0.01 * (50 + 150 + 250 + 350))
    assert (result.debt.mean, result.debt.cash) == (near(400), near(450))
    assert result.horizon.average_cost is None


def test_a_debt_that_is_paid_off_has_no_maturity():
    bill = {"kind": "bill", "amount": 100, "coupon": 0.04, "maturity": "2026-03-31"}
    result = outcome([bill], years=2, fiscal=QUIET_FISCAL | {"basis": "overall", "plan": 80})
    assert (result.debt.mean, result.debt.cash) == (near(20, 0), near(0, 60))
    assert result.refinancing.average_maturity_years == [0.25, None]
    assert result.debt.shares["new"] == [1, None]


@pytest.mark.parametrize("growth", [0, 0.08])
def test_stock_shares_become_the_shares_of_the_stock(growth):
    weights = {"new": 0.2, "2y": 0.3, "5y": 0.5}
    instruments = [BILL] + [{"name": n, "kind": "fixed", "tenor": n} for n in ("2y", "5y")]
    strategy = {"name": "s", "rule": "stock_shares", "weights": weights, "debt_growth": growth}
    rate = 4 * ((1 + growth) ** 0.25 - 1)  # at which borrowed interest gives that growth
    bill = {"kind": "bill", "amount": 100, "coupon": rate, "maturity": "2026-03-31"}
    model = {"curve": flat_curve(rate), "fiscal": QUIET_FISCAL}
    result = outcome([bill], instruments, years=100, strategy=strategy, **model)
    assert {n: result.debt.shares[n][-1] for n in weights} == pytest.approx(weights, abs=1e-4)


@pytest.mark.parametrize(
    ("as_of", "expected"),
    [
        ("2023-11-30", ["2024-02-29", "2024-05-31"]),
        ("2023-08-30", ["2023-11-30", "2024-02-29", "2024-05-30"]),
        ("2023-02-28", ["2023-05-31", "2023-08-31"]),
    ],
)
def test_a_month_end_stays_a_month_end(as_of, expected):
    steps = range(1, len(expected) + 1)
    assert [str(add_months(date.fromisoformat(as_of), 3 * k)) for k in steps] == expected
