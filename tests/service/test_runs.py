"""Runs and their results, alike on a laptop and on Postgres with workers."""

import json
import uuid
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, date, datetime, timedelta

import numpy as np
import pytest
from prometheus_client.parser import text_string_to_metric_families

import debtsim
from debtsim.analyses import simulation
from tests.builders import bolder, case, changed, keeping, random_request, whole_book
from tests.servers import until
from tests.service.helpers import LONG, SMALL, csv_rows, faults, in_mid_run, problem
from tests.shared import ROOT

JSON = {"Content-Type": "application/json"}


def test_a_run_is_accepted_and_gives_the_librarys_json(either):
    reply = either.http.post("/v1/simulations", json=random_request(1))
    assert reply.status_code == 202
    run = reply.json()
    assert reply.headers["location"] == f"/v1/runs/{run['id']}"
    result = either.http.get(f"/v1/runs/{run['id']}/result?wait=120")
    assert result.text == debtsim.simulate(random_request(1)).model_dump_json()
    run = either.http.get(reply.headers["location"]).json()
    assert (run["status"], run["progress"], run["attempts"]) == ("succeeded", 1, 1)
    assert run["engine_version"] == debtsim.__version__
    times = [datetime.fromisoformat(run[f"{t}_at"]) for t in ("created", "started", "finished")]
    assert times == sorted(times)
    assert abs(times[-1] - datetime.now(UTC)) < timedelta(minutes=5)
    until(lambda: either.logged("done", run_id=run["id"]))


def test_a_yaml_file_can_be_posted_as_it_is(laptop):
    path = ROOT / "examples" / "bolder-2002.yaml"
    headers = {"Content-Type": "application/yaml"}
    run = laptop.http.post("/v1/simulations", content=path.read_bytes(), headers=headers).json()
    assert laptop.client.result(run["id"]) == debtsim.simulate(debtsim.load_request(path))


def test_a_whole_book_split_into_jobs_gives_the_librarys_result_and_warnings(laptop):
    request = whole_book(3)
    plain = [request["strategies"][1] | {"name": f"stock {i}"} for i in range(5)]
    request["strategies"][:0] = plain  # so that only the second job has operations
    run, expected = laptop.client.submit(request), debtsim.simulate(request)
    found = laptop.client.result(run["id"])
    assert (found.strategies, found.assumptions) == (expected.strategies, expected.assumptions)
    assert sorted(found.warnings) == sorted(expected.warnings)
    assert b"flow,5,2029-07-15," in laptop.client.result_csv(run["id"], "redemption_profile")


def test_strategies_that_would_be_split_into_jobs_share_one_search_for_a_precision(laptop):
    strategies = [each | {"name": str(i)} for i, each in enumerate(2 * SMALL["strategies"])]
    request = SMALL | {"horizon_years": 2, "precision": 0.002, "strategies": strategies}
    run = laptop.client.submit(request)
    found = laptop.client.result(run["id"])
    assert found.precision.reached
    assert found == debtsim.simulate(request)
    [kept] = laptop.client.quantiles(run["id"], [0.95], "0")
    assert kept["by_year"] == pytest.approx(found.strategies[0].debt_charges.cost_at_risk)


def test_the_kept_request_repeats_a_run_that_had_no_seed(either):
    run = either.client.submit(changed(SMALL, {"seed": ..., "model.curve": "bolder-2002-cir"}))
    kept = either.client.request(run["id"])
    assert kept["seed"] == run["seed"]
    assert kept["model"]["curve"]["factors"][0]["kappa"] == 0.993
    assert either.client.result(run["id"]) == debtsim.simulate(kept)


@pytest.mark.parametrize("baseline", [None, "s12"])
def test_a_split_run_gives_the_same_result_as_one_job(either, baseline):
    request = random_request(3)
    strategies = [s for seed in range(6) for s in random_request(seed)["strategies"]]
    request["strategies"] = [s | {"name": f"s{i}"} for i, s in enumerate(strategies)]
    request["baseline"] = baseline
    run = either.client.submit(request)
    assert run["jobs"] == 4
    result = either.client.result(run["id"])
    assert result.model_dump_json() == debtsim.simulate(request).model_dump_json()
    found = either.client.quantiles(run["id"], [0.95])
    for quantile, strategy in zip(found, result.strategies, strict=True):
        assert quantile["by_year"] == pytest.approx(strategy.debt_charges.cost_at_risk, rel=1e-12)


def test_the_jobs_of_a_run_spread_over_workers(cluster):
    strategies = [SMALL["strategies"][0] | {"name": str(i)} for i in range(40)]
    run = cluster.client.submit(bolder(paths=20_000, strategies=strategies))
    assert cluster.client.wait(run["id"])["status"] == "succeeded"
    assert len(cluster.sql("SELECT DISTINCT worker FROM jobs WHERE run_id = :r", r=run["id"])) == 2


def test_summaries_are_typed_rows(either):
    run = either.client.submit(SMALL)
    result = either.client.result(run["id"])
    rows = either.sql(
        "SELECT strategy, year, year_end, mean, cost_at_risk, cost_at_risk_se, unit, confidence "
        "FROM cost_at_risk JOIN simulations USING (run_id) WHERE run_id = :id AND year = 10",
        id=run["id"],
    )
    last = {s.name: s.debt_charges for s in result.strategies}
    assert len(rows) == len(last)
    for name, _, end, *figures in rows:
        assert end in (date(2012, 3, 31), "2012-03-31")
        charges = last[name]
        expected = [charges.mean[9], charges.cost_at_risk[9], charges.cost_at_risk_se[9]]
        assert figures == [*expected, "billion", 0.95]


@pytest.mark.parametrize("paths", [700, 20_000])
def test_other_quantiles_and_histograms_need_no_new_run(either, paths):
    request, charges = debtsim.SimulationRequest(**bolder(paths=paths)), {}
    simulation.simulate(request, observer=keeping(charges))
    rows = np.vstack([charges["long"], charges["long"].sum(axis=0)])
    run_id = either.client.wait(either.client.submit(request)["id"])["id"]

    for found in either.client.quantiles(run_id, [0, 0.333, 0.975, 0.9995, 1, 0.77777], "long"):
        values, level = np.array([*found["by_year"], found["total"]]), found["level"]
        assert found["exact"] == (level != 0.77777 or paths == 700)
        if found["exact"]:
            np.testing.assert_allclose(values, np.quantile(rows, level, axis=1), rtol=1e-12)
        else:
            low, high = np.quantile(rows, [0.777, 0.778], axis=1)
            assert ((low < values) & (values < high)).all()
    for year, row in [(3, rows[2]), (None, rows[-1])]:
        found = either.client.histogram(run_id, "long", year, bins=25)
        counts, edges = np.histogram(row, 25)
        np.testing.assert_allclose(found["edges"], edges, rtol=1e-12)
        np.testing.assert_allclose(found["shares"], counts / paths, atol=0.001 * (paths > 700))
        assert sum(found["shares"]) == pytest.approx(1)
    with pytest.raises(debtsim.ServiceError, match="did you mean 'long'"):
        either.client.histogram(run_id, "lnog")
    with pytest.raises(debtsim.InputError, match="year: expected at most 10"):
        either.client.histogram(run_id, "long", 11)


def test_a_certain_future_has_a_histogram_of_one_bar(laptop):
    request = case("us-replay-2015")
    run_id = laptop.client.submit(request)["id"]
    [strategy] = laptop.client.result(run_id).strategies
    found = laptop.client.histogram(run_id, strategy.name, 1)
    assert found["shares"] == [1]
    assert found["edges"] == pytest.approx([strategy.debt_charges.mean[0]] * 2)


def test_csv_keeps_every_digit_and_users_text_stays_text(either):
    name = '=HYPERLINK("x"), é'
    run_id = either.client.submit(bolder({"strategies.0.name": name}, paths=300))["id"]
    result = either.client.result(run_id)
    rows = csv_rows(either.client.result_csv(run_id))
    assert len(rows) == 40
    assert [rows[0][c] for c in ("strategy", "year", "year_end", "currency", "unit")] == [
        *("'" + name, "1", "2003-03-31", "CAD", "billion")
    ]
    expected = result.strategies[0].debt_charges.cost_at_risk
    assert [float(row["cost_at_risk"]) for row in rows[:10]] == expected
    horizon = csv_rows(either.client.result_csv(run_id, "horizon"))
    assert float(horizon[1]["average_cost"]) == result.strategies[1].horizon.average_cost
    with pytest.raises(debtsim.InputError, match="did not ask for debt_to_gdp"):
        either.client.result_csv(run_id, "debt_to_gdp")
    assert either.client.quantiles(run_id, [0.5], name)[0]["strategy"] == name


@pytest.mark.parametrize(
    ("changes", "field", "words"),
    [
        ({"pahts": 1}, "pahts", "did you mean 'paths'"),
        ({"strategies.1.weights.3m": 0.5}, "strategies[1].weights", "must sum to 1"),
        ({"model.curve.factors.0.theta": 3.3}, "model.curve.factors[0].theta", "write 0.033"),
        ({"strategies.0.name": "a\x00"}, "strategies[0].name", "control characters"),
        ({"strategies.0.name": "\ud800"}, "strategies[0].name", "unicode"),
        ({"gdp": float("nan")}, "gdp", "finite"),
        (
            {
                "paths": 5_000_000,
                "strategies": [SMALL["strategies"][0] | {"name": n} for n in range(41)],
            },
            "paths",
            "this server's limit is 2,000,000,000",
        ),
    ],
)
def test_a_bad_request_names_its_field_and_is_not_queued(laptop, changes, field, words):
    label, body = uuid.uuid4().hex, json.dumps(changed(SMALL, changes))
    reply = laptop.http.post(f"/v1/simulations?label={label}", content=body, headers=JSON)
    assert words in faults(reply)[field]
    assert not list(laptop.client.runs(label=label))


def test_bad_bodies_and_parameters(laptop):
    def post(content, headers=JSON):
        return laptop.http.post("/v1/simulations", content=content, headers=headers)

    assert "line 1, column 12" in problem(post('{"paths": 1'), 422)["detail"]
    assert "'paths' is given twice" in problem(post('{"paths": 1, "paths": 2}'), 422)["detail"]
    assert "got a list" in problem(post("[1]"), 422)["detail"]
    assert faults(post("")) == {"body": "required"}
    problem(post(json.dumps(SMALL), {"Content-Type": "text/plain"}), 415)
    assert "did you mean 'status'" in faults(laptop.http.get("/v1/runs?stauts=failed"))["stauts"]
    assert "'queued'" in faults(laptop.http.get("/v1/runs?status=lost"))["status"]
    assert "more than once" in faults(laptop.http.get("/v1/runs?limit=1&limit=2"))["limit"]
    for path in ("/v1/runs/%00", f"/v1/runs/{'0' * 32}/result", "/v1/nothing"):
        problem(laptop.http.get(path), 404)
    problem(laptop.http.patch("/v1/runs"), 405)


def test_a_run_that_fails_says_why(either):
    run = either.client.submit(changed(SMALL, {"model.curve.factors.0.risk_price": -40}))
    run = either.client.wait(run["id"])
    assert (run["status"], run["attempts"]) == ("failed", 1)
    assert run["error"]["errors"][0]["field"] == "model.curve.factors[0]"
    refusal = problem(either.http.get(f"/v1/runs/{run['id']}/result"), 409)
    assert refusal["run_status"] == "failed"
    assert run["error"]["detail"] in refusal["detail"]


@pytest.mark.parametrize("how", ["cancel", "delete"])
def test_a_running_run_can_be_stopped(either, how):
    run_id = either.client.submit(LONG | {"paths": 200_000})["id"]
    in_mid_run(either, run_id)
    early = either.http.get(f"/v1/runs/{run_id}/result?wait=0.1")
    assert problem(early, 409)["run_status"] == "running"
    with pytest.raises(TimeoutError):
        either.client.result(run_id, timeout=0)
    getattr(either.client, f"{how}_run")(run_id)
    until(lambda: either.logged("dropped", run_id=run_id), what="the worker to stop")
    with pytest.raises(debtsim.ServiceError, match="cancelled" if how == "cancel" else "404"):
        either.client.result(run_id)


def test_a_finished_run_cannot_be_cancelled_and_deleting_it_leaves_nothing(either):
    run_id = either.client.wait(either.client.submit(SMALL)["id"])["id"]
    assert either.client.cancel_run(run_id)["status"] == "succeeded"
    tables = ["requests", "results", "jobs", "cost_at_risk", "distributions", "idempotency_keys"]

    def holding():
        return [t for t in tables if either.sql(f"SELECT 1 FROM {t} WHERE run_id = :r", r=run_id)]

    assert holding() == tables
    either.client.delete_run(run_id)
    assert holding() == []


def test_retries_with_one_idempotency_key_make_one_run(either):
    label, headers = uuid.uuid4().hex, {"Idempotency-Key": uuid.uuid4().hex}

    def post(request):
        return either.http.post(f"/v1/simulations?label={label}", json=request, headers=headers)

    with ThreadPoolExecutor(8) as pool:
        replies = list(pool.map(post, [changed(SMALL, {"seed": ...})] * 8))
    [run] = either.client.runs(label=label)
    assert {(reply.status_code, reply.json()["id"]) for reply in replies} == {(202, run["id"])}
    assert sum("idempotent-replayed" in reply.headers for reply in replies) == 7
    assert run["id"] in faults(post(SMALL))["Idempotency-Key"]


def test_listing_filters_and_pages(either):
    label = f"100% '; DROP TABLE runs; -- {uuid.uuid4().hex}"
    made = [either.client.wait(either.client.submit(SMALL, label=label)["id"]) for _ in range(5)]
    ids = [run["id"] for run in reversed(made)]

    def listed(**filters):
        return [run["id"] for run in either.client.runs(label=label, **filters)]

    assert listed(limit=2) == listed(status="succeeded", owner="local", kind="simulation") == ids
    assert listed(status="failed") == []
    assert listed(since=datetime.fromisoformat(made[3]["created_at"])) == ids[:2]
    assert listed(until=made[3]["created_at"]) == ids[2:]


def test_health_readiness_and_metrics(either):
    assert either.http.get("/health").json()["status"] == "ok"
    assert either.http.get("/ready").json()["status"] == "ready"
    either.client.simulate(SMALL)
    families = text_string_to_metric_families(either.http.get("/metrics").text)
    found = {(s.name, *s.labels.values()): s.value for family in families for s in family.samples}
    [(failed,)] = either.sql("SELECT count(*) FROM runs WHERE status = 'failed'")
    assert found["debtsim_runs", "failed"] == failed
    assert found["debtsim_runs", "succeeded"] >= 1
    assert found["debtsim_http_requests_total", "submit_simulation", "202"] >= 1
