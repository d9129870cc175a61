"""What a programmer new to the service tries, and the usual mistakes."""

import pytest

import debtsim
from debtsim.api.examples import BATCH, PORTFOLIO_FILE, SIMULATION
from debtsim.reports.csv_tables import result_csv
from debtsim.runs.examples import STRESS_TEST, SWEEP
from tests.service.helpers import csv_rows, problem

FEW = {"paths": 256, "horizon_years": 2}
CURL_D = {"Content-Type": "application/x-www-form-urlencoded"}
YAML = {"Content-Type": "application/yaml"}


@pytest.mark.parametrize(
    ("call", "sent", "status", "words"),
    [
        ("POST /simulations", {}, 404, "the nearest is /v1/simulations,"),
        ("POST /v1/simulations/", {}, 404, "the nearest is /v1/simulations,"),
        ("POST /v1/stress", {}, 404, "the nearest is /v1/stress-tests,"),
        ("GET /v1/simulations/1", {}, 404, "is at /v1/runs/{id}"),
        (f"GET /v1/runs/{'0' * 32}/results", {}, 404, "the nearest is /v1/runs/{id}/result,"),
        ("PUT /v1/portfolios/book", {}, 405, "takes POST, GET;"),
        ("GET /v1/runs?since=2026-12-01", {}, 422, "such as 2026-12-01T00:00:00Z"),
        ("POST /v1/portfolios/x", {"files": {"file": b"a"}}, 415, "to /v1/portfolios/x/file"),
        ("POST /v1/portfolios/x/file", {"files": {"file": (None, "a.csv")}}, 422, "file=@PATH"),
        (
            "POST /v1/portfolios/x/file",
            {"content": PORTFOLIO_FILE.replace("\n", ""), "headers": CURL_D},
            422,
            "--data-binary",
        ),
        ("POST /v1/simulations", {"content": "a: 1b: 2", "headers": YAML}, 422, "--data-binary"),
    ],
)
def test_a_mistake_is_told_its_cure(laptop, call, sent, status, words):
    assert words in problem(laptop.http.request(*call.split(), **sent), status)["detail"]


@pytest.mark.parametrize(
    ("mistake", "words"),
    [
        (lambda client: client.run({"id": "0"}), r'give its \["id"\]'),
        (lambda client: client.submit("request.yaml"), "load_request"),
        (lambda client: client.submit({}, kind="stress"), "did you mean 'stress_test'"),
        (lambda client: client.saved("curves", "x"), "did you mean 'curve'"),
        (lambda client: client.upload("model", "x", "x.yaml"), "portfolio, curve, series, futures"),
        (lambda client: debtsim.Client("127.0.0.1"), "http://"),
    ],
)
def test_so_is_a_mistake_with_the_client(laptop, mistake, words):
    with pytest.raises(debtsim.InputError, match=words):
        mistake(laptop.client)


def test_a_schedule_is_paused_by_sending_it_back(laptop):
    sent = {"cron": "0 3 1 7 *", "time_zone": "UTC", "batch": BATCH}
    with debtsim.Client(f"{laptop.url}/v1/") as client:
        client.put_schedule("sent-back", sent)
        paused = client.put_schedule("sent-back", client.schedule("sent-back") | {"enabled": False})
        client.delete_schedule("sent-back")
    assert {field: paused[field] for field in sent} == sent
    assert (paused["enabled"], paused["next_fire_at"], "fit" in paused) == (False, None, False)


def test_the_client_waits_for_a_whole_comparison(laptop):
    batch = laptop.client.submit_batch(BATCH | {"base": SIMULATION | FEW})
    rows = csv_rows(laptop.client.comparison_csv(batch["id"]))
    assert [row["status"] for row in rows] == ["succeeded"] * 4


def tables_of(laptop, kind, request):
    """The result, its main table from the service, and all its tables by name."""
    run_id = laptop.client.submit(request | FEW, kind=kind)["id"]
    main, result = csv_rows(laptop.client.result_csv(run_id)), laptop.client.result(run_id)
    for name in result.tables():  # the route must know each name
        assert laptop.client.result_csv(run_id, name) == result_csv(result, name)
    return result, main, result.tables()


def test_a_frontier_as_tables(laptop):
    options = {"points": 2, "risk": {"measure": "cost_at_risk", "scale": "gdp"}}
    result, rows, tables = tables_of(laptop, "frontier", SIMULATION | {"frontier": options})
    for point, row in zip(result.points, rows, strict=True):
        weights = {k[8:]: float(v) for k, v in row.items() if k.startswith("weights.")}
        assert {k: v for k, v in weights.items() if v} == point.strategy.weights
        assert (row["point"], float(row["risk"])) == (point.name, point.risk)
        assert (row["risk.measure"], row["risk.scale"]) == ("cost_at_risk", "gdp")
    assert tables["strategies"].loc["long", "cost"] == result.strategies[1].cost


def test_a_sweep_as_tables(laptop):
    result, rows, tables = tables_of(laptop, "sweep", SWEEP)
    [swept] = result.fields
    assert [(float(r["value"]), r["strategy"], float(r["cost_change"])) for r in rows] == [
        (step.value, each.name, each.cost_change)
        for step in swept.steps
        for each in step.strategies
    ]
    assert tables["fields"].loc[swept.field, "cost_swing"] == swept.cost_swing
    assert list(tables["crossings"]["value"]) == [each.value for each in swept.crossings]


def test_a_stress_test_as_tables(laptop):
    limit = {"measure": "mean_charges", "value": 1e6}
    reverse = [{"shock": {"kind": "parallel", "size": 0.05}, "limit": limit}]
    request = STRESS_TEST | {"stress_test": STRESS_TEST["stress_test"] | {"reverse": reverse}}
    result, rows, tables = tables_of(laptop, "stress_test", request)
    assert [(r["scenario"], r["strategy"], float(r["risk_change"])) for r in rows] == [
        ("rates up", each.name, each.risk_change) for each in result.scenarios[0].strategies
    ]
    breach = tables["reverse"].loc[1, "long"]
    assert list(breach[["shock", "limit.value", "outcome"]]) == ["parallel", 1e6, "holds"]
    driver = result.strategies[1].worst_paths[0]
    assert tables["worst_paths"].loc["long", driver.name]["worst"] == driver.worst
