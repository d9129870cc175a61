"""Quoted curves, `today`, `long_run` and the `path` curve."""

import numpy as np
import pytest

import debtsim
from debtsim.simulator.curves.quotes import zero_rates
from debtsim.simulator.request import Quotes
from tests.builders import bolder, draw

TENORS, YEARS = ["3M", "1Y", "2Y", "5Y", "10Y", "30Y"], np.array([0.25, 1, 2, 5, 10, 30])
HUMPED = [0.0535, 0.0528, 0.048, 0.042, 0.0405, 0.044]
TERMS = np.array([1, 2, 4, 8, 12, 20, 40, 120, 40])
TAU = np.arange(1, 121) / 4


def quotes(rates, kind="zero", compounding="continuous", tenors=TENORS):
    return {"tenors": tenors, "rates": list(rates), "type": kind, "compounding": compounding}


def par_rates(zeros):
    price = np.exp(-np.interp(TAU, YEARS, zeros) * TAU)
    return (4 * (1 - price) / price.cumsum())[TERMS - 1]


def short_zero(drawn):
    return 4 * np.log1p(drawn.short / 4)


@pytest.mark.parametrize("kind", ["zero", "par"])
@pytest.mark.parametrize(
    ("compounding", "expected"),
    [
        ("continuous", 0.06),
        ("annual", np.log(1.06)),
        ("semiannual", 2 * np.log(1.03)),
        ("quarterly", 4 * np.log(1.015)),
        ("monthly", 12 * np.log(1.005)),
    ],
)
def test_a_flat_curve_converts_by_its_compounding(kind, compounding, expected):
    flat = Quotes(**quotes([0.06] * 3, kind, compounding, ["1Y", "7Y", "30Y"]))
    np.testing.assert_allclose(zero_rates(flat, "today"), expected, rtol=1e-11)


def test_par_rates_bootstrap_as_by_hand():
    bill = 1 / (1 + 0.02 / 4)  # less than a coupon period, so simple interest
    one = 1 / 1.03
    two = (1 - 0.05 * one) / 1.05
    found = zero_rates(Quotes(**quotes([0.02, 0.03, 0.05], "par", "annual", TENORS[:3])), "today")
    np.testing.assert_allclose(np.exp(-found * YEARS[:3]), [bill, one, two], rtol=1e-12)


@pytest.mark.parametrize("rates", [HUMPED, [-0.007, -0.006, -0.006, -0.004, 0.0, 0.003]])
def test_every_path_starts_from_todays_curve(rates):
    drawn = draw(bolder({"model.curve.today": quotes(rates)}, paths=200))
    np.testing.assert_allclose(drawn.par[0].T, [par_rates(rates)] * 200, atol=1e-6)
    assert min(drawn.curve.opening_factors) >= 0


def test_quarterly_par_quotes_come_back_as_the_opening_par_rates():
    drawn = draw(bolder({"model.curve.today": quotes(HUMPED, "par", "quarterly")}, paths=2))
    np.testing.assert_allclose(drawn.par[0, [0, 2, 3, 5, 6, 7], 0], HUMPED, atol=1e-6)


def test_the_models_own_curve_gives_back_its_factors():
    moved = {"model.curve.factors.0.initial": 0.01, "model.curve.factors.1.initial": 0.04}
    own = debtsim.simulate(bolder(moved, paths=2)).assumptions.curve
    request = bolder({"model.curve.today": quotes(own.zero_rates, tenors=own.tenors)}, paths=2)
    np.testing.assert_allclose(
        debtsim.simulate(request).assumptions.curve.factors, [0.01, 0.04], atol=1e-7
    )


def test_the_gap_fades_with_its_half_life():
    changes = {"model.curve.today": quotes(HUMPED), "model.curve.half_life_years": 2}
    anchored = draw(bolder(changes, paths=200))
    factors = anchored.curve.opening_factors
    free = draw(bolder({f"model.curve.factors.{i}.initial": factors[i] for i in (0, 1)}, paths=200))
    gap = short_zero(anchored) - short_zero(free)
    assert abs(gap[0, 0]) > 1e-3
    np.testing.assert_allclose(gap, gap[0] * 0.5 ** (np.arange(41)[:, None] / 8), atol=1e-12)


def test_long_run_is_the_average_curve():
    # Without volatility only the recession weight is random, and prices are convex in it.
    view = [0.02, 0.022, 0.025, 0.03, 0.035, 0.04]
    factor = {"kappa": 0.993, "theta": 0.06, "sigma": 0, "risk_price": -0.5}
    changes = {
        "model.curve.factors": [factor],
        "model.curve.today": quotes(HUMPED),
        "model.curve.long_run": {"tenors": TENORS, "rates": view},
        "model.curve.half_life_years": 0.5,
        "instruments": [
            {"name": f"{n}", "kind": "fixed", "tenor": f"{3 * n}M"} for n in range(1, 41)
        ],
        "strategies": [{"name": "any", "rule": "issuance_shares", "weights": {"1": 1}}],
    }
    par = draw(bolder(changes, paths=4000, horizon_years=25)).par[50:, :40]
    annuity, zeros = 0.0, []
    for n in range(40):
        price = (1 - par[:, n] * annuity / 4) / (1 + par[:, n] / 4)
        annuity += price
        zeros.append(-np.log(price).mean() / TAU[n])
    np.testing.assert_allclose(zeros, np.interp(TAU[:40], YEARS, view), atol=1e-4)


def test_a_path_is_linear_between_tenors_flat_beyond_and_repeats_its_last_row():
    rows = [[0.01, 0.03], [0.02, 0.06]]
    curve = {"kind": "path", "tenors": ["1Y", "5Y"], "zero_rates": rows, "shift": 0.001}
    drawn = draw(bolder({"model.curve": curve}, paths=2))
    np.testing.assert_allclose(drawn.par[0, :, 0], par_rates([0.011, 0.011, 0.016] + [0.031] * 3))
    np.testing.assert_allclose(drawn.par[40, :, 1], par_rates([0.021, 0.021, 0.031] + [0.061] * 3))
