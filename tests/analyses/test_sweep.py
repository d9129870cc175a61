import numpy as np
import pytest

import debtsim
from debtsim.analyses.parameters import Parameter
from debtsim.simulator.request import SimulationRequest, validate
from tests.builders import bolder, changed, still

BILLS = {"securities": [{"kind": "bill", "amount": 100, "coupon": 0.04, "maturity": "2026-03-31"}]}


def swept(request, *fields):
    return debtsim.sweep(request | {"sweep": {"fields": list(fields)}})


def test_each_step_is_the_simulation_of_the_changed_request():
    request = bolder(paths=400)
    result = swept(
        request,
        {"field": "model.fiscal.volatility", "values": [3]},
        {"field": "strategies[bills].weights.3m", "values": [0.2]},
        {"field": "model.cycle.transition[0][0]", "values": [0.9]},
        {"field": "instruments[10y].cap", "values": [12]},
    )
    by_hand = {
        "model.fiscal.volatility": {"model.fiscal.volatility": 3},
        "strategies[bills].weights.3m": {
            "strategies.0.weights": {"3m": 0.2, "6m": 0.4, "12m": 0.4}
        },
        "model.cycle.transition[0][0]": {"model.cycle.transition.0": [0.9, 0.1]},
        "instruments[10y].cap": {"instruments.6.cap": 12},
    }
    for field in result.fields:
        [step] = [step for step in field.steps if step.value != field.base_value]
        runs = debtsim.simulate(changed(request, by_hand[field.field])).strategies
        for found, base, run in zip(step.strategies, result.strategies, runs, strict=True):
            assert found.cost == pytest.approx(run.horizon.mean_yearly_charges)
            assert found.risk == pytest.approx(run.debt_charges.relative_cost_at_risk[-1])
            assert found.cost_change == pytest.approx(found.cost - base.cost, abs=1e-9)
    swings = [field.cost_swing for field in result.fields]
    assert swings == sorted(swings, reverse=True)


def test_the_ranking_changes_where_the_spreads_are_equal():
    instruments = [
        {"name": n, "kind": "bill", "tenor": "3M", "spread": x}
        for n, x in [("a", 0), ("b", 0.0037)]
    ]
    request = still(BILLS, *instruments)
    request["strategies"] = [
        {"name": n, "rule": "issuance_shares", "weights": {n: 1}} for n in "ab"
    ]
    [field] = swept(request, {"field": "instruments[a].spread", "low": 0, "high": 0.01}).fields
    [crossing] = field.crossings
    assert crossing.value == pytest.approx(0.0037, rel=1e-6)
    assert (crossing.better_below, crossing.better_above) == ("a", "b")
    assert (crossing.figure, crossing.changes_best, crossing.clear) == ("cost", True, True)
    assert [step.cheapest for step in field.steps] == list("aabbb")


def test_the_error_of_a_crossing_is_its_spread_over_seeds():
    bills, _, long, _ = bolder()["strategies"]
    request = bolder(
        {"model.curve.recession_risk_price": None},
        paths=256,
        horizon_years=3,
        strategies=[bills, long],
    )
    field = {"field": "instruments[3m].spread", "values": [0.1]}
    found = [
        next(
            x
            for x in swept(request | {"seed": seed}, field).fields[0].crossings
            if x.figure == "cost"
        )
        for seed in range(30)
    ]
    spread = np.std([each.value for each in found], ddof=1)
    assert np.mean([each.value_se for each in found]) == pytest.approx(spread, rel=0.35)


def test_with_no_fields_it_varies_the_model_by_a_fifth():
    fields = {
        field.field: field for field in debtsim.sweep(bolder(paths=128, horizon_years=2)).fields
    }
    assert [step.value for step in fields["model.fiscal.volatility"].steps] == [0.8, 1, 1.2]
    assert "model.curve.factors[1].kappa" in fields


def test_a_field_with_no_effect_is_warned_of():
    result = swept(still(BILLS), {"field": "model.cycle.sigma", "values": [0.01]})
    assert "the volatility of growth changed no figure" in result.warnings[-1]


@pytest.mark.parametrize(
    ("field", "message"),
    [
        ({"field": "model.fiscal.volatilty", "values": [1]}, "did you mean 'volatility'"),
        ({"field": "instruments[11y].spread", "values": [0]}, "no entry '11y'"),
        ({"field": "model.fiscal", "values": [1]}, "not a number; name one of"),
        ({"field": "currency", "values": [1]}, "not a number"),
        ({"field": "model.inflation.mean", "values": [0]}, "model.inflation is not given"),
        ({"field": "seed", "values": [2]}, "paths must stay the same"),
        ({"field": "model.fiscal.volatility", "values": [-1]}, "volatility = -1.*at least 0"),
        ({"field": "horizon_years", "values": [2.5]}, "horizon_years = 2.5"),
        ({"field": "gdp", "low": 1}, "high: required"),
    ],
)
def test_a_mistake_is_named(field, message):
    with pytest.raises(debtsim.InputError, match=rf"sweep.fields\[0\].*{message}"):
        swept(bolder(), field)


@pytest.mark.parametrize("moved", [1e-4, 0.09])
def test_the_error_of_a_change_in_risk_is_honest_between_near_twins(moved):
    """Their tails hold the same paths, so one path decides the gap between their quantiles."""
    request = bolder(paths=256, horizon_years=3, strategies=bolder()["strategies"][1:2])
    field = {"field": "strategies[0].weights.2y", "values": [0.1 + moved]}
    found = [
        swept(request | {"seed": seed}, field).fields[0].steps[1].strategies[0]
        for seed in range(25)
    ]
    spread = np.std([each.risk_change for each in found], ddof=1)
    assert 0.7 < np.mean([each.risk_change_se for each in found]) / spread < 2.5


def test_numbers_beyond_the_most_that_are_varied_are_named(monkeypatch):
    monkeypatch.setattr("debtsim.simulator.limits.SWEEP_FIELDS", 2)
    result = debtsim.sweep(bolder(paths=9))
    assert len(result.fields) == 2
    assert any("sweep.fields:" in x and "model.fiscal.volatility" in x for x in result.warnings)


@pytest.mark.parametrize(
    ("field", "weights"),
    [
        ("3m", {"3m": [0.5] * 3, "2y": [0.25, 0.125, 0.0625], "5y": [0.25, 0.375, 0.4375]}),
        ("2y[0]", {"3m": [1 / 6, 0.2, 0.2], "2y": [0.5, 0.2, 0.1], "5y": [1 / 3, 0.6, 0.7]}),
    ],
)
def test_weights_by_year_make_room_in_each_year(field, weights):
    own = {"3m": 0.2, "2y": [0.4, 0.2, 0.1], "5y": [0.4, 0.6, 0.7]}
    request = validate(SimulationRequest, bolder({"strategies.0.weights": own}))
    moved = Parameter(request, f"strategies[0].weights.{field}").set_to(0.5).strategies[0]
    assert moved.weights == {name: pytest.approx(row) for name, row in weights.items()}
