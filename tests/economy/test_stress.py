"""The stress regime and the named shocks, against arithmetic and the chain's own odds."""

import numpy as np
import pytest

import debtsim
from tests.builders import assert_mean, bolder, changed, draw, still, whole_book

BILLS = {"securities": [{"kind": "bill", "amount": 100, "coupon": 0.04, "maturity": "2026-03-31"}]}
SIZED = ["parallel", "twist", "spread", "deficit", "inflation", "depreciation", "recession"]
REGIME = {"probability": 0.08, "duration_quarters": 5}


def without_shocks(result):
    return result.model_dump(
        exclude={"shocks": True, "assumptions": {"stress_frequency", "stress_so_far"}}
    )


@pytest.mark.parametrize("build", [lambda: whole_book(3), lambda: bolder(paths=200)])
def test_a_shock_of_zero_changes_nothing(build):
    request = build()
    kinds = SIZED if "currencies" in request["model"] else [*SIZED[:4], "recession"]
    shocks = [{"kind": kind, "size": 0} for kind in kinds]
    shocks.append(
        {"kind": "closed_market", "size": 0, "instrument": request["instruments"][0]["name"]}
    )
    shocked = changed(request, {"shocks": shocks, "model.stress": REGIME})
    assert without_shocks(debtsim.simulate(shocked)) == without_shocks(debtsim.simulate(request))


@pytest.mark.parametrize(
    ("timing", "quarters"), [({}, [3, 4, 4]), ({"start": 1, "years": 0.5}, [0, 2, 0])]
)
def test_a_parallel_shift_on_bills_costs_the_stock_times_the_shift(timing, quarters):
    shock = {"kind": "parallel", "size": 0.015} | timing
    result = debtsim.simulate(still(BILLS, shocks=[shock]))
    expected = [4 + 100 * 0.015 * n / 4 for n in quarters]
    assert result.strategies[0].debt_charges.mean == pytest.approx(expected, rel=1e-12)


def test_that_holds_on_every_path_of_a_random_curve():
    request = changed(still(BILLS, paths=500), {"model.curve": bolder()["model"]["curve"]})
    scenario = {"name": "up", "shocks": [{"kind": "parallel", "size": 0.01}]}
    [up] = debtsim.stress_test(request | {"stress_test": {"scenarios": [scenario]}}).scenarios
    assert up.strategies[0].cost_change == pytest.approx((0.75 + 1 + 1) / 3, rel=1e-12)
    assert up.strategies[0].risk_change == pytest.approx(1, rel=1e-12)
    assert up.strategies[0].cost_change_se < 1e-12


def shocked(request, **shock):
    return draw(request), draw(request | {"shocks": [shock]})


def test_a_twist_turns_the_curve_about_its_pivot():
    before, after = shocked(bolder(paths=9), kind="twist", size=0.0195)
    tenors = np.array([0.25, 0.5, 1, 2, 3, 5, 10, 10, 10])  # 30Y moves as 10Y does
    assert (after.par - before.par)[1:, :, 0] == pytest.approx(
        np.tile(0.002 * (tenors - 5), (40, 1))
    )
    assert (after.short - before.short)[1:] == pytest.approx(-0.0095)
    assert (after.par[0] == before.par[0]).all()


def test_a_recession_is_forced_and_then_ends_as_the_cycle_does():
    request = bolder(paths=20_000)
    before, after = shocked(request, kind="recession", size=6, start=2)
    assert (after.in_recession[9:15] == 1).all()
    assert (after.balance[:9] == before.balance[:9]).all()
    assert_mean(after.in_recession[15], request["model"]["cycle"]["transition"][0][0])
    assert after.balance[14].mean() < before.balance[14].mean() - 1


def test_deficit_inflation_and_depreciation_shocks_have_their_stated_sizes():
    request = whole_book(3)  # by months, with a short first step, and a budget scaled by GDP
    before, after = shocked(request, kind="deficit", size=0.02, start=0.3, years=2)
    assert ((before.balance - after.balance) / before.gdp).sum(axis=0) == pytest.approx(0.04)
    before, after = shocked(request, kind="inflation", size=0.03, years=2)
    for name in ("price_index", "gdp", "balance"):
        assert getattr(after, name)[-1] == pytest.approx(getattr(before, name)[-1] * np.exp(0.06))
    assert (after.par == before.par).all()
    before, after = shocked(request, kind="depreciation", size=0.3, currency="JPY")
    assert after.exchange[1, 1:] == pytest.approx(1.3 * before.exchange[1, 1:])
    assert (after.exchange[0] == before.exchange[0]).all()


@pytest.mark.parametrize("kind", ["parallel", "spread"])
def test_a_buyback_is_priced_on_the_shocked_curve(kind):
    zero = {"name": "zero", "kind": "fixed", "amount": 10, "coupon": 0, "maturity": "2031-12-31"}
    operations = {"operations": [{"date": "2026-12-31", "security": "zero", "amount": 10}]}
    before, after = shocked(
        still({"securities": [zero]}, strategy=operations), kind=kind, size=0.02
    )
    assert after.prices == pytest.approx(before.prices * np.exp(-0.02 * 5))


@pytest.mark.parametrize("chance", [0.08, 0.4])
def test_the_stress_regime_occurs_as_often_and_lasts_as_long_as_stated(chance):
    regime, calm = REGIME | {"probability": chance}, 1 - chance
    found = debtsim.simulate(bolder({"model.stress": regime}, paths=40_000, detail="full"))
    so_far, often = found.assumptions.stress_so_far, found.assumptions.stress_frequency
    assert (abs(so_far.mean - (1 - calm ** np.arange(1, 11))) < 4 * np.array(so_far.mean_se)).all()
    enter = 1 - calm**0.25
    chain = np.array([[1 - enter, enter], [0.2, 0.8]])
    odds = [np.linalg.matrix_power(chain, k)[0, 1] for k in range(1, 41)]
    assert (abs(often.mean - np.reshape(odds, (10, 4)).mean(1)) < 4 * np.array(often.mean_se)).all()


@pytest.mark.parametrize("seed", [0, 2])
def test_the_regime_has_its_own_rates_spreads_deficit_and_exchange_rate(seed):
    effects = {"short_rate": 0.03, "long_rate": 0.01, "spread": 0.02, "deficit": 40}
    effects |= {"spreads": {"dollar": 0.05}, "depreciation": 0.25, "probability": 0.4}
    request = whole_book(seed)
    calm, drawn = draw(request), draw(changed(request, {"model.stress": REGIME | effects}))
    on, names = drawn.in_stress > 0, [instrument["name"] for instrument in request["instruments"]]
    assert 0.1 < on.mean() < 0.5
    assert drawn.short - calm.short == pytest.approx(0.03 * on)
    for name, rise in {"bill3": 0.05, "fixed120": 0.03, "dollar": 0.07}.items():
        assert (drawn.par - calm.par)[:, names.index(name)] == pytest.approx(rise * on)
    assert calm.balance - drawn.balance == pytest.approx(10 * drawn.in_stress)
    spells = (np.diff(on.astype(int), axis=0) > 0).sum(axis=0)
    assert drawn.exchange[0, -1] / calm.exchange[0, -1] == pytest.approx(1.25**spells)
    assert (drawn.foreign_short == calm.foreign_short).all()


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"shocks": [{"kind": "parallel", "size": 2}]}, r"shocks\[0\].size.*write 0.02"),
        ({"shocks": [{"kind": "parallel", "size": 0.01, "start": 2027}]}, r"shocks\[0\].start"),
        ({"shocks": [{"kind": "twist", "size": 0.01, "start": 10}]}, "less than the horizon"),
        ({"shocks": [{"kind": "depreciation", "size": 0.3}]}, "no foreign currency"),
        ({"shocks": [{"kind": "inflation", "size": 0.03}]}, "needs model.inflation"),
        ({"shocks": [{"kind": "recession", "size": 1.5}]}, r"shocks\[0\].size"),
        ({"shocks": [{"kind": "closed_market", "size": 4, "instrument": "30Y"}]}, "mean '30y'"),
        ({"model.stress": REGIME | {"probability": 5}}, r"stress.probability.*write 0.05"),
        ({"model.stress": REGIME | {"spreads": {"x": 0.01}}}, "stress.spreads: unknown"),
        ({"instruments.0.floor": 9, "instruments.0.cap": [9, 8]}, "above the cap in year 2"),
        (
            {"strategies.0.tilts": [{"signal": "slope", "around": 0, "shifts": {"3m": 1}}]},
            "sum to 0",
        ),
    ],
)
def test_a_mistake_is_named(changes, message):
    with pytest.raises(debtsim.InputError, match=message):
        debtsim.simulate(bolder(changes))
