import uuid

import pytest

import debtsim
from debtsim.runs.overrides import overridden
from tests.builders import changed
from tests.service.helpers import LONG, SMALL, csv_rows, faults, in_mid_run, problem
from tests.shared import ROOT

BROKEN = {
    "model": {"curve": {"factors": [SMALL["model"]["curve"]["factors"][0] | {"risk_price": -40}]}}
}


def test_a_batch_compares_its_scenarios_on_one_seed(either):
    scenarios = [
        {"name": "base"},
        {"name": "+100 bp", "overrides": {"model": {"curve": {"shift": 0.01}}, "horizon_years": 4}},
        {"name": "broken", "overrides": BROKEN},
    ]
    batch = either.client.submit_batch(
        {"base": changed(SMALL, {"seed": ...}), "scenarios": scenarios}
    )
    [seed] = {run["seed"] for run in batch["runs"]}
    table = either.client.comparison(batch["id"])
    expected = {
        "base": SMALL | {"seed": seed},
        "+100 bp": changed(SMALL, {"seed": seed, "model.curve.shift": 0.01, "horizon_years": 4}),
    }
    columns = ("scenario", "strategy", "mean_yearly_charges", "cost_at_risk")
    assert [[row[column] for column in columns] for row in table["rows"]] == [
        [scenario, s.name, s.horizon.mean_yearly_charges, s.debt_charges.cost_at_risk[-1]]
        for scenario, request in expected.items()
        for s in debtsim.simulate(request).strategies
    ]
    [missing] = table["missing"]
    assert (table["status"], missing["scenario"], missing["status"]) == (
        "failed",
        "broken",
        "failed",
    )
    rows = csv_rows(either.client.comparison_csv(batch["id"]))
    assert (rows[4]["scenario"], rows[4]["year_end"]) == ("'+100 bp", "2006-03-31")
    assert float(rows[4]["cost_at_risk"]) == table["rows"][4]["cost_at_risk"]
    assert (rows[8]["cost_at_risk"], rows[8]["error"]) == ("", missing["error"])

    problem(either.http.delete(f"/v1/runs/{batch['runs'][0]['id']}"), 409)
    either.client.delete_batch(batch["id"])
    assert not list(either.client.runs(batch_id=batch["id"]))


@pytest.mark.parametrize(
    ("base", "second", "field"),
    [
        (SMALL, {"name": "b", "overrides": {"paths": 0}}, "scenarios[1].overrides.paths"),
        (SMALL | {"paths": 0}, {"name": "b"}, "base.paths"),
        (SMALL | {"as_of": "2002-06-01"}, {"name": "b"}, "base.portfolio.securities[0].maturity"),
        (SMALL, {"name": "a"}, "scenarios[1].name"),
    ],
)
def test_one_bad_scenario_refuses_the_whole_batch(laptop, base, second, field):
    label, batch = uuid.uuid4().hex, {"base": base, "scenarios": [{"name": "a"}, second]}
    assert list(faults(laptop.http.post(f"/v1/batches?label={label}", json=batch))) == [field]
    assert not list(laptop.client.batches(label=label))


def test_a_comparison_says_what_a_replaced_block_took_with_it(laptop):
    scenarios = [
        {"name": "base", "overrides": {"seed": None}},
        {"name": "other", "overrides": {"model": {"fiscal": "bolder-2002-case-2"}}},
    ]
    base = changed(SMALL, {"model.fiscal.plan": -5})
    batch = laptop.client.submit_batch({"base": base, "scenarios": scenarios})
    assert [run["seed"] for run in batch["runs"]] == [SMALL["seed"]] * 2
    warnings = laptop.client.comparison(batch["id"])["warnings"]
    assert warnings["base"] == debtsim.simulate(base).warnings
    assert warnings["other"][0].startswith("model.fiscal.plan: the base's is not used")
    assert (
        warnings["other"][0] in csv_rows(laptop.client.comparison_csv(batch["id"]))[4]["warnings"]
    )


def test_a_saved_book_with_loans_dollars_and_a_switch_in_a_batch_of_split_runs(laptop):
    request = debtsim.load_request(ROOT / "examples" / "emerging-economy.yaml").model_dump(
        mode="json"
    )
    request["paths"] = 600
    request["strategies"] += [s | {"name": f"{s['name']} again"} for s in request["strategies"]]
    money = {field: request[field] for field in ("as_of", "currency", "unit")}
    laptop.client.save("portfolio", "emerging", request["portfolio"] | money)
    laptop.client.save("model", "emerging", request["model"])
    base = request | {"portfolio": {"saved": "emerging"}, "model": {"saved": "emerging"}}
    scenarios = [{"name": str(seed), "overrides": {"seed": seed}} for seed in (1, 2)]
    for run in laptop.client.submit_batch({"base": base, "scenarios": scenarios})["runs"]:
        assert run["jobs"] == 2
        expected = debtsim.simulate(request | {"seed": int(run["scenario"])})
        assert laptop.client.result(run["id"]).model_dump() == expected.model_dump()
    tables = expected.tables().keys() - {"years"}  # each row has its year's end
    assert {"buybacks", "foreign", "revaluation"} <= tables
    for table in tables:
        assert csv_rows(laptop.client.result_csv(run["id"], table))[0]["currency"] == "XTS"


def test_a_single_run_goes_ahead_of_a_batch(either):
    scenarios = [{"name": str(i)} for i in range(12)]
    body, key = {"base": LONG, "scenarios": scenarios}, uuid.uuid4().hex
    batch = either.client.submit_batch(body, idempotency_key=key)
    assert either.client.submit_batch(body, idempotency_key=key)["id"] == batch["id"]
    in_mid_run(either, batch["runs"][0]["id"])
    assert either.client.wait(either.client.submit(SMALL)["id"])["status"] == "succeeded"
    statuses = [run["status"] for run in either.client.cancel_batch(batch["id"])["runs"]]
    assert statuses.count("cancelled") >= 6
    assert either.client.batch(batch["id"])["status"] == "cancelled"


@pytest.mark.parametrize(
    ("base", "changes", "expected"),
    [
        ({"a": {"b": 1, "c": [1, 2]}}, {"a": {"c": [3]}}, {"a": {"b": 1, "c": [3]}}),
        ({"plan": 1}, {"plan": None}, {"plan": None}),
        ("a-preset", {"shift": 1}, {"preset": "a-preset", "shift": 1}),
        ({"kind": "cir", "factors": []}, {"kind": "path"}, {"kind": "path"}),
        ({"saved": "a", "version": 3}, {"saved": "b"}, {"saved": "b"}),
        ({"saved": "a", "version": 3}, {"version": 2}, {"saved": "a", "version": 2}),
        ({"saved": "a", "plan": 1}, {"saved": "b"}, {"saved": "b", "plan": 1}),
        ({"plan": 1}, {"saved": "b"}, {"saved": "b"}),
        ({"today": 1}, {"kind": "cir"}, {"today": 1, "kind": "cir"}),
        ({"saved": "a", "plan": 1}, {"refit": {}}, {"saved": "a", "plan": 1, "refit": {}}),
        ("a-preset", {"kind": "path"}, {"kind": "path"}),
        ({"sigma": 1}, {"preset": "p"}, {"preset": "p"}),
    ],
)
def test_how_overrides_merge(base, changes, expected):
    assert overridden(base, changes) == expected
