"""Fiscal years and the monthly step."""

from datetime import date
from math import expm1, log

import numpy as np
import pytest

import debtsim
from debtsim.simulator.grid import Grid
from tests.builders import INFLATION, assert_mean, bolder, changed, draw, random_request, still
from tests.ledger.test_by_hand import STEADY, near

BOND = {"kind": "fixed", "amount": 1000, "coupon": 0.06, "maturity": "2040-01-01"}


@pytest.mark.parametrize(
    ("as_of", "end", "dates", "first_year"),
    [
        ("2025-08-31", "09-30", "2025-09-30 2025-12-31 2026-03-31", 30 / 92 / 4),
        ("2025-12-31", "06-30", "2026-03-31 2026-06-30 2026-09-30", 0.5),
        ("2026-03-31", "03-31", "2026-06-30 2026-09-30 2026-12-31", 1),
        ("2026-04-06", "04-05", "2026-07-05 2026-10-05 2027-01-05", 0.75 + 90 / 91 / 4),
        ("2023-11-30", "02-28", "2024-02-29 2024-05-31 2024-08-31", 0.25),
    ],
)
def test_a_short_first_step_aligns_the_grid(as_of, end, dates, first_year):
    grid = Grid(date.fromisoformat(as_of), 3, fiscal_year_end=end)
    assert [str(grid.date_at(k)) for k in (1, 2, 3)] == dates.split()
    assert list(grid.year_lengths) == near(first_year, 1, 1)
    ends = [grid.date_at(k).toordinal() for k in grid.year_ends]
    assert ends == [grid.year_end(y).toordinal() for y in range(4)] == list(grid.year_end_days[:4])


@pytest.mark.parametrize("step", ["quarter", "month"])
def test_a_short_first_year_has_its_share_of_amounts_and_whole_rates(step):
    free = {"name": "free", "kind": "loan", "tenor": "50Y", "repayment": "bullet", "rate": 0}
    cycle = {"transition": [[0.5, 0.5], [0.5, 0.5]], "means": [0, 0], "sigma": 0}
    calendar = {"fiscal_year_end": "03-31", "step": step, "gdp": 2000, "revenue": [600, 300]}
    model = {"model__fiscal__plan": [-400, -100], "model__cycle": cycle, "model__inflation": STEADY}
    result = debtsim.simulate(still({"securities": [BOND]}, free, **calendar, **model))
    found, years = result.strategies[0], result.years
    assert [str(year.end) for year in years] == ["2026-03-31", "2027-03-31", "2028-03-31"]
    assert [year.part_of_year for year in years] == [0.25, None, None]
    assert "Year 1 runs only to 2026-03-31" in " ".join(result.warnings)
    assert found.debt_charges.mean == near(15, 60, 60)
    assert found.debt.mean == near(1100, 1200, 1300)
    assert found.debt_charges_to_gdp.mean == pytest.approx([0.03] * 3)
    assert found.interest_to_revenue.mean == near(0.1, 0.2, 0.2)
    assert result.assumptions.inflation.mean == near(*[4 * log(1.01)] * 3)
    assert found.horizon.mean_yearly_charges == pytest.approx(60)
    assert found.horizon.yearly_rise_at_risk == pytest.approx(0, abs=1e-9)


def test_a_four_week_bill_is_rolled_every_month_on_the_interpolated_curve():
    due = {"kind": "bill", "amount": 1200, "coupon": 0, "maturity": "2026-01-31"}
    curve = {"kind": "path", "tenors": ["1M"], "zero_rates": [[0.03], [0.06]]}
    bill = {"name": "4w", "kind": "bill", "tenor": "4W"}
    request = still({"securities": [due]}, bill, years=1, step="month", model__curve=curve)
    found = debtsim.simulate(request).strategies[0]
    rates = [0.04, 0.05, *[0.06] * 9]
    assert found.debt_charges.mean == near(sum(1200 * expm1(rate / 12) for rate in rates))
    assert found.refinancing.gross_issuance["4w"] == near(12 * 1200)
    assert found.refinancing.rollovers == near(11 * 1200)
    assert found.refinancing.gross_financing_needs == near(1200)  # it counts once
    assert found.refinancing.average_maturity_years == near(1 / 12)


@pytest.mark.parametrize("seed", [1, 2])
def test_with_a_monthly_step_the_economy_keeps_its_quarters(seed):
    request = random_request(seed)
    quarters, months = draw(request), draw(request | {"step": "month"})
    for name in ("balance", "growth", "in_recession"):
        thirds = np.repeat(getattr(quarters, name)[1:25], 3, axis=0) / 3
        np.testing.assert_allclose(getattr(months, name)[1:], thirds, atol=1e-10)
    for name in ("gdp", "price_index"):
        level = getattr(quarters, name)
        np.testing.assert_allclose(getattr(months, name)[::3], level, rtol=1e-12)
        third = level[:-1] * (level[1:] / level[:-1]) ** (1 / 3)
        np.testing.assert_allclose(getattr(months, name)[1::3], third, rtol=1e-12)


def test_a_fiscal_year_divides_the_same_quarters_between_its_steps():
    request = changed(random_request(2), {"as_of": "2023-12-31"})
    quarters, shifted = draw(request), draw(request | {"fiscal_year_end": "02-15"})
    first = 46 / 92
    expected = (1 - first) * quarters.balance[1:21] + first * quarters.balance[2:22]
    np.testing.assert_allclose(shifted.balance[2:], expected, atol=1e-10)
    np.testing.assert_allclose(shifted.balance[1], first * quarters.balance[1], atol=1e-10)


def test_factors_take_their_exact_transition_over_steps_of_any_length():
    kappa, theta, sigma, start = 0.8, 0.06, 0.15, 0.02
    factor = {"kappa": kappa, "theta": theta, "sigma": sigma, "risk_price": 0, "initial": start}
    calendar = {"as_of": "2001-06-20", "step": "month", "fiscal_year_end": "12-31"}
    curve = {"kind": "cir", "factors": [factor]}
    short = draw(bolder({"model.curve": curve}, paths=40_000, horizon_years=1, **calendar)).short
    # The factor behind each one-month rate, by the textbook's price.
    gamma = np.sqrt(kappa**2 + 2 * sigma**2)
    below = (gamma + kappa) * np.expm1(gamma / 12) + 2 * gamma
    a = 2 * kappa * theta / sigma**2 * np.log(2 * gamma * np.exp((gamma + kappa) / 24) / below)
    factors = (np.log1p(short[1:] / 12) + a) * below / (2 * np.expm1(gamma / 12))
    kept = np.exp(-kappa * (10 / 30 + np.arange(7)) / 12)
    mean = theta + (start - theta) * kept
    assert_mean(factors, mean)
    variance = sigma**2 / kappa * (1 - kept) * (start * kept + theta * (1 - kept) / 2)
    assert_mean((factors - mean[:, None]) ** 2, variance)


def test_a_monthly_curve_keeps_today_and_its_links_and_sees_no_unfinished_quarter():
    today = {"tenors": ["1M", "1Y", "10Y"], "rates": [0.03, 0.035, 0.05]}
    today |= {"type": "zero", "compounding": "continuous"}
    factor = {"kappa": 0.5, "theta": 0.04, "sigma": 0, "risk_price": 0}
    curve = {"kind": "cir", "factors": [factor], "today": today, "inflation_loading": 0.5}
    linker = {"name": "linker", "kind": "linked", "tenor": "5Y"}
    request = bolder(
        {"model.curve": curve, "model.inflation": INFLATION}, paths=200, horizon_years=2
    )
    request["instruments"].append(linker)
    quarters, months = draw(request), draw(request | {"step": "month"})
    assert months.short[0] == pytest.approx(12 * expm1(0.03 / 12))
    # Nothing is learnt until the first quarter has ended.
    moves = np.ptp(np.diff(months.par[1:4], axis=0), axis=-1)
    assert moves[0].max() < 1e-12 < 1e-5 < moves[1].min()
    # The same rates, but for paying coupons monthly: r²/12 is at most 4 basis points here.
    np.testing.assert_allclose(months.par[3::3], quarters.par[1:], atol=4e-4)
