import numpy as np
import pytest

import debtsim
from tests import plain_ledger
from tests.builders import bolder, draw, random_request, still, whole_book

BILLS = {"securities": [{"kind": "bill", "amount": 100, "coupon": 0.04, "maturity": "2026-03-31"}]}


def reversed_(request, shock, **limit):
    options = {"scenarios": [], "reverse": [{"shock": shock, "limit": limit}]}
    return debtsim.stress_test(request | {"stress_test": options}).reverse[0].strategies


def test_a_reverse_stress_on_bills_is_the_gap_over_the_stock():
    shock = {"kind": "parallel", "size": 0.1}
    outcomes = [
        reversed_(still(BILLS), shock, measure="mean_charges", value=x)[0] for x in (6.3, 3, 15)
    ]
    assert [each.outcome for each in outcomes] == ["breaks", "broken_already", "holds"]
    assert [each.size for each in outcomes] == [pytest.approx(0.023, rel=1e-6), 0, None]
    assert outcomes[2].reached == pytest.approx(14)


@pytest.mark.parametrize(
    "shock",
    [
        {"kind": "parallel", "size": 0.1},
        {"kind": "deficit", "size": 0.4, "years": 3},
        {"kind": "recession", "size": 24},
    ],
)
def test_run_forward_it_just_reaches_its_limit(shock):
    request = random_request(1)
    request["strategies"] = request["strategies"][:1]

    def forward(size):
        [run] = debtsim.simulate(request | {"shocks": [shock | {"size": size}]}).strategies
        return max(run.debt_charges_to_gdp.cost_at_risk)

    limit = 1.15 * forward(0)
    [found] = reversed_(
        request, shock, measure="cost_at_risk", scale="gdp", year="worst", value=limit
    )
    less = found.size - 1 if shock["kind"] == "recession" else found.size * (1 - 1e-5)
    assert forward(less) < limit <= forward(found.size) == pytest.approx(found.reached)


def test_the_worst_paths_are_those_of_the_plain_ledger():
    request = random_request(1) | {"stress_test": {"scenarios": [], "risk": {"year": 4}}}
    drawn = draw(request)
    charges = plain_ledger.run(request, request["strategies"][0], drawn)["charges"]
    worst = np.argsort(charges[3])[-15:]
    drivers = {d.name: d for d in debtsim.stress_test(request).strategies[0].worst_paths}
    assert drivers["short_rate"].worst == pytest.approx(drawn.short[4:17:4, worst].mean())
    assert drivers["short_rate"].usual == pytest.approx(drawn.short[4:17:4].mean())
    assert drivers["fiscal_balance"].worst == pytest.approx(drawn.balance[:17, worst].sum() / 60)


def test_the_standard_scenarios_suit_any_request_and_are_plain_runs():
    request = whole_book(1)
    result = debtsim.stress_test(request)
    assert len({each.shocks[0].kind for each in result.scenarios}) == 7
    for scenario in result.scenarios[-4:]:
        shocks = [shock.model_dump() for shock in scenario.shocks]
        runs = debtsim.simulate(request | {"shocks": shocks}).strategies
        for found, run in zip(scenario.strategies, runs, strict=True):
            assert found.mean_charges == pytest.approx(run.debt_charges.mean)
            assert found.risk == pytest.approx(run.debt_charges.cost_at_risk[-1])
            assert found.risk_se == pytest.approx(run.debt_charges.cost_at_risk_se[-1], rel=0.1)


def test_a_bad_shock_is_named_by_its_place():
    shock, limit = {"kind": "depreciation", "size": 0.3}, {"value": 9}
    for options, where in [
        ({"scenarios": [{"name": "x", "shocks": [shock]}]}, "scenarios[0].shocks[0].kind"),
        ({"reverse": [{"shock": shock, "limit": limit}]}, "reverse[0].shock.kind"),
    ]:
        with pytest.raises(debtsim.InputError) as raised:
            debtsim.stress_test(bolder(stress_test=options))
        assert raised.value.problems[0].where == f"stress_test.{where}"


@pytest.mark.parametrize(
    ("terms", "message"),
    [({"size": 0.25}, "write 0.0025"), ({"size": 0.02, "years": 0.2}, "so it changes nothing")],
)
def test_a_doubtful_shock_is_warned_of_wherever_it_stands(terms, message):
    shocks = [{"kind": "parallel"} | terms]
    options = {"scenarios": [{"name": "x", "shocks": shocks}]}
    for request in (still(BILLS, shocks=shocks), still(BILLS, stress_test=options)):
        assert sum(message in text for text in debtsim.stress_test(request).warnings) == 1


def test_a_limit_in_per_cent_of_gdp_is_refused():
    shock = {"kind": "parallel", "size": 0.1}
    with pytest.raises(debtsim.InputError, match=r"limit.value.*write 0.05"):
        reversed_(still(BILLS, gdp=200), shock, measure="mean_charges", scale="gdp", value=5)


@pytest.mark.parametrize(
    "shared",
    [
        {"shocks": [{"kind": "deficit", "size": 0.02}]},
        {"model__stress": {"probability": 0.1, "duration_quarters": 4, "deficit": 0.02}},
    ],
)
def test_a_rival_cannot_read_a_share_of_gdp_as_an_amount(shared):
    rival = {"amounts": {"fiscal": still(BILLS)["model"]["fiscal"]}}
    request = still(BILLS, gdp=200, model__fiscal__scale="gdp", models=rival, **shared)
    with pytest.raises(debtsim.InputError, match=r"models.amounts: fiscal.scale: expected gdp"):
        debtsim.simulate(request)


def test_a_risk_with_only_a_year_is_still_cost_at_risk():
    scenarios = [{"name": "up", "shocks": [{"kind": "parallel", "size": 0.01}]}]
    options = {"risk": {"year": 2}, "scenarios": scenarios}
    result = debtsim.stress_test(still(BILLS) | {"stress_test": options})
    assert result.scenarios[0].strategies[0].risk_change == pytest.approx(1)


def test_a_shock_that_moves_nothing_does_not_pass_for_a_test():
    late, felt = ({"kind": "parallel", "size": 0.01, "start": x} for x in (2.9, 0))
    options = {
        "scenarios": [{"name": "late", "shocks": [late]}, {"name": "felt", "shocks": [felt]}],
        "reverse": [
            {"shock": x, "limit": {"measure": "mean_charges", "value": 9}} for x in (felt, late)
        ],
    }
    warnings = debtsim.stress_test(still(BILLS) | {"stress_test": options}).warnings
    fields = [w.split()[0] for w in warnings if w.startswith("stress_test")]
    assert fields == ["stress_test.scenarios[0].shocks", "stress_test.reverse[1].shock"]


def test_a_scenario_that_closes_every_market_is_named():
    closed = {"kind": "closed_market", "instrument": "bill", "size": 4}
    options = {"scenarios": [{"name": "shut", "shocks": [closed]}]}
    with pytest.raises(debtsim.InputError, match=r"stress_test.scenarios\[0\].shocks"):
        debtsim.stress_test(still(BILLS) | {"stress_test": options})


def test_the_worst_paths_balance_is_of_a_whole_year_though_the_first_is_short():
    request = bolder(paths=200, horizon_years=2, fiscal_year_end="06-30")
    result = debtsim.stress_test(request | {"stress_test": {"scenarios": []}})
    [balance] = [d for d in result.strategies[0].worst_paths if d.name == "fiscal_balance"]
    years = 1 + result.years[0].part_of_year
    assert balance.usual == pytest.approx(sum(balance.usual_by_year) / years)
    assert balance.worst == pytest.approx(sum(balance.worst_by_year) / years)


def test_a_short_years_charges_are_set_against_as_much_of_its_gdp():
    request = still(BILLS, gdp=1000, fiscal_year_end="03-31", paths=200)
    risk = {"measure": "cost_at_risk", "scale": "gdp", "year": 1}
    [found] = debtsim.stress_test(request | {"stress_test": {"risk": risk}}).strategies
    [run] = debtsim.simulate(request).strategies
    assert found.risk == pytest.approx(run.debt_charges_to_gdp.cost_at_risk[0], rel=1e-12)
    assert found.risk == pytest.approx(0.004, rel=0.03)
