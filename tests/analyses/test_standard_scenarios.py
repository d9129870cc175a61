"""The standard stress test tells strategies apart, and says what it leaves out."""

import pytest

import debtsim
from debtsim.analyses.standard_shocks import standard_scenarios
from debtsim.reports.render import document_of
from debtsim.simulator.request import SimulationRequest, validate
from debtsim.simulator.request.shock_checks import check_shocks
from tests.builders import bolder, fault, flat_curve, still
from tests.reports.samples import finding, printed, table

BILLS = {"securities": [{"kind": "bill", "amount": 100, "coupon": 0.04, "maturity": "2026-03-31"}]}
BILL = {"name": "bill", "kind": "bill", "tenor": "3M"}
BOND = {"name": "bond", "kind": "fixed", "tenor": "30Y"}


def one_each(portfolio, *instruments, **changes):
    request = still(portfolio, **changes) | {"instruments": list(instruments)}
    request["strategies"] = [
        {"name": x["name"], "rule": "issuance_shares", "weights": {x["name"]: 1}}
        for x in instruments
    ]
    return request


def cost_changes(result):
    return {each.name: [s.cost_change for s in each.strategies] for each in result.scenarios}


def test_only_a_later_rise_in_rates_tells_bills_from_bonds():
    result = debtsim.stress_test(one_each(BILLS, BILL, BOND, years=10))
    changes = cost_changes(result)
    # Two points on 100, from the first refinancing after the shock.
    assert changes["Rates up 2 points"] == pytest.approx([2 * 9.75 / 10] * 2, rel=0.01)
    assert changes["Rates up 2 points, later"] == pytest.approx([2 * 4.75 / 10, 0], abs=1e-9)
    made = document_of(result)
    assert "striking after 5 years" in made.finding[0]
    assert "under “bond”, and by" in made.finding[1]
    shown = printed(result)
    assert shown.index("striking after 5 years") < shown.index("starting today")
    assert [each.name for each in result.scenarios[:2]] == [
        "Rates up 2 points",
        "Rates down 1 point",
    ]


def test_foreign_debt_meets_foreign_shocks_once_it_has_been_issued():
    dollars = BILL | {"name": "dollars", "currency": "USD"}
    abroad = {"USD": {"curve": flat_curve(0.04), "exchange_rate": {"volatility": 0, "drift": 0}}}
    book = BILLS | {"exchange_rates": {"USD": 2}}
    request = one_each(book, BILL, dollars, years=5, model__currencies=abroad)
    result = debtsim.stress_test(request)
    changes = cost_changes(result)
    assert changes["Foreign currency up 30%"] == pytest.approx([0, 0], abs=1e-9)
    # 30 of revaluation, and a year's interest on it.
    assert changes["Foreign currency up 30%, later"] == pytest.approx([0, 31.2 / 5], abs=0.05)
    assert changes["Foreign rates up 2 points, later"] == pytest.approx([0, 2 * 2.25 / 5])
    assert changes["Rates up 2 points, later"] == pytest.approx([2 * 2.25 / 5, 0])
    made = document_of(result)
    assert "Charges include the revaluation of debt in USD" in finding(made)
    assert "It does not move home interest rates, foreign interest rates" in finding(made)
    scenarios, left = table(made, "What each scenario leaves still").rows[0]
    assert scenarios.startswith("Rates up 2 points (also later)")
    assert left.startswith("foreign interest rates, exchange rates, growth")
    column = result.tables()["scenarios"]["leaves_still"]
    assert "foreign interest" not in column["Foreign rates up 2 points", "bill"]

    request["strategies"].pop()
    names = [each.name for each in standard_scenarios(validate(SimulationRequest, request))]
    assert not any(name.startswith("Foreign rates") for name in names)


def test_a_later_depreciation_costs_most_where_most_is_foreign():
    changes = cost_changes(debtsim.stress_test(fault("low-income", paths=256)))
    _, eurobond, domestic = changes["Foreign currency up 30%"]
    assert eurobond / domestic == pytest.approx(1, abs=0.03)
    _, eurobond, domestic = changes["Foreign currency up 30%, later"]
    assert eurobond / domestic == pytest.approx(132 / 74, rel=0.05)
    assert 0 < changes["Recession of usual length"][0] < changes["Recession of a year or more"][0]


@pytest.mark.parametrize("linked", [True, False])
def test_what_a_recession_leaves_still_is_up_to_the_model(linked):
    changes = {} if linked else {"model.curve.recession_risk_price": None}
    options = {"scenarios": [{"name": "slump", "shocks": [{"kind": "recession", "size": 8}]}]}
    request = bolder(changes, paths=9, horizon_years=3, stress_test=options)
    [scenario] = debtsim.stress_test(request).scenarios
    assert scenario.leaves_still == ([] if linked else ["home interest rates"])


@pytest.mark.parametrize("years", [1, 2, 3, 5, 8, 11, 40])
@pytest.mark.parametrize("year_end", [None, "02-15", "10-31"])
@pytest.mark.parametrize("step", ["quarter", "month"])
def test_later_shocks_are_felt_on_any_calendar(years, year_end, step):
    request = still(BILLS, years=years, fiscal_year_end=year_end, step=step)
    request = validate(SimulationRequest, request)
    times = request.grid().times
    later = [each for each in standard_scenarios(request) if each.name.endswith(", later")]
    assert bool(later) == (len(times) > 3)
    for scenario in later:
        check_shocks(scenario.shocks, request)
        start = scenario.shocks[0].start
        assert 0.2 * times[-1] * (years > 1) < start
        assert (times > start + 1e-9).sum() >= 2


def switching():
    """A bond with a low coupon, bought at its market price."""
    old = {"name": "old", "kind": "fixed", "amount": 100, "coupon": 0.01, "maturity": "2045-12-31"}
    request = still({"securities": [old]}, BOND, years=6)
    switch = {"date": "2026-12-31", "security": "old", "amount": 100, "into": "bond"}
    [stay] = request["strategies"]
    request["strategies"] = [
        stay | {"name": "stay"},
        stay | {"name": "switch", "operations": [switch]},
    ]
    return request


def test_a_switch_is_not_hurt_less_on_the_strength_of_its_gain():
    options = {"scenarios": [{"name": "up", "shocks": [{"kind": "parallel", "size": 0.02}]}]}
    result = debtsim.stress_test(switching() | {"stress_test": options})
    stay, switch = cost_changes(result)["up"]
    assert switch < stay
    assert "“switch” is not ranked" in finding(document_of(result))
    assert "under “switch”" not in finding(document_of(result))


def test_a_switch_is_not_cheapest_on_the_strength_of_its_gain():
    field = {"field": "model.curve.shift", "values": [-0.039, 0.01]}
    result = debtsim.sweep(switching() | {"sweep": {"fields": [field]}})
    [swept] = result.fields
    gaps = [step.strategies[1].cost - step.strategies[0].cost for step in swept.steps]
    assert gaps[0] > 0 > gaps[-1]
    assert ({step.cheapest for step in swept.steps}, swept.crossings) == ({"stay"}, [])
    for text in (finding(document_of(result)), printed(result)):
        assert "“switch” is not ranked" in text
        assert "is cheap" not in text


@pytest.mark.parametrize("analysis", [debtsim.sweep, debtsim.stress_test])
def test_strategies_that_assume_different_growth_are_not_ranked_in_silence(analysis):
    plain = {"rule": "stock_shares", "weights": {"bill": 0.5, "bond": 0.5}}
    request = still(BILLS, BOND)
    request["strategies"] = [plain | {"name": "a"}, plain | {"name": "b", "debt_growth": 0.05}]
    assert "assume different yearly growth" in finding(document_of(analysis(request)))
