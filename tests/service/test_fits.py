"""Fits as runs, saved data, and simulations that refit first."""

import json
import uuid

import pytest
import yaml

import debtsim
from debtsim.readers.documents import read_document
from debtsim.readers.source import Source
from debtsim.runs.examples import MODEL, SIMULATION
from debtsim.runs.examples import PRICE_INDEX as PRICES
from debtsim.storage import batches, inputs, runs
from debtsim.workers.execution import work_on
from debtsim.workers.orders import prepare
from debtsim.workers.refits import release
from debtsim.workers.service import open_service
from debtsim.workers.settings import Settings
from debtsim.workers.submission import accept
from tests.builders import changed
from tests.curves.test_families import QUICK, TODAY, canada, fitted
from tests.servers import until
from tests.service.helpers import faults, problem
from tests.service.test_inputs import CURVES
from tests.service.test_schedules import YEARLY, make_due
from tests.shared import ROOT, shared_file


@pytest.fixture
def name():
    return uuid.uuid4().hex


def some_prices(first, last=None):
    return {field: figures[first:last] for field, figures in PRICES.items()}


def uploaded(client, name, block, field=None):
    """A calibration file's block, with each file that it names uploaded and referred to."""
    if field in ("balance", "interest", "gdp", "cycle", "inflation", "curve", "real", "recessions"):
        block = {"file": block} if isinstance(block, str) else dict(block)
        flags = {k: block.pop(k) for k in ("column", "curve_type", "compounding") if k in block}
        kind, held = ("curve", "curves") if field == "curve" else ("series", "series")
        saved = f"{name}.{field}"
        client.upload(kind, saved, shared_file(f"data/{block.pop('file')}"), **flags)
        if field in ("real", "recessions"):
            return {"saved": saved}
        return uploaded(client, name, block) | {held: {"saved": saved}}
    if isinstance(block, dict):
        return {key: uploaded(client, name, value, key) for key, value in block.items()}
    return block


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("country", ["us", "canada"])
def test_calibration_on_a_worker_gives_the_librarys_model_and_drives_a_run(cluster, name, country):
    path = ROOT / "examples" / f"{country}-calibration.yaml"
    fit = uploaded(cluster.client, name, yaml.safe_load(path.read_text()))
    request = read_document(Source.from_path(ROOT / "examples" / "us-treasury.yaml"))
    request |= {"paths": 1000, "model": {"refit": fit | {"kind": "calibrate", "save_as": name}}}
    run = cluster.client.submit(request)
    expected = debtsim.fit(debtsim.load_calibration(path, data=shared_file("data")))
    result = cluster.client.result(run["id"], timeout=300)
    assert cluster.client.result(run["fit_id"]).model == expected.model
    assert result.strategies == debtsim.simulate(request | {"model": expected.model}).strategies
    stale = "model.curve.today is of 2015-08-31, 8 years before as_of"
    assert any(w.startswith(stale) for w in result.warnings) == (country == "canada")


def test_a_fit_saves_a_version_with_its_data_and_keeps_the_other_blocks(either, name):
    client = either.client
    client.save("series", name, PRICES)
    client.save("model", name, changed(MODEL, {"inflation.premium": 0.001}))
    run = client.wait(
        client.submit(
            {"kind": "inflation", "series": {"saved": name}, "save_as": name}, kind="fit"
        )["id"]
    )
    expected = debtsim.fit({"kind": "inflation", "series": PRICES})
    assert client.result(run["id"]).parameters == expected.parameters
    assert debtsim.fit(client.request(run["id"])) == client.result(run["id"])

    assert run["saved"] == {"kind": "model", "name": name, "version": 2}
    first, second = (client.saved("model", name, version) for version in (1, 2))
    assert second["content"] == first["content"] | {"inflation": expected.model.model_dump()}
    assert "dropped the `premium` of version 1" in second["warnings"][-1]
    data = [{"kind": "series", "name": name, "version": 1}]
    assert second["source"] == {
        "inflation": {"run": run["id"], "data": data, "data_end": "2025-10-01"}
    }
    assert "holds the data" in problem(either.http.delete(f"/v1/runs/{run['id']}"), 409)["detail"]
    for route in ("result.csv", "quantiles?level=0.5"):
        problem(either.http.get(f"/v1/runs/{run['id']}/{route}"), 404)


def test_a_fit_can_build_on_an_earlier_one(laptop, name):
    cycle = {"kind": "cycle", "series": PRICES, "lags": 0, "starts": 4}
    earlier = laptop.client.wait(laptop.client.submit(cycle | {"save_as": name}, kind="fit")["id"])
    later = {"kind": "inflation", "series": PRICES}
    expected = debtsim.fit(later | {"cycle": debtsim.fit(cycle)})
    assert laptop.client.fit(later | {"cycle": {"run": earlier["id"]}}, save_as=name) == expected
    assert set(laptop.client.saved("model", name)["content"]) == {"cycle", "inflation"}
    reply = laptop.http.post("/v1/fits", json=later | {"cycle": {"run": "0" * 32}})
    assert list(faults(reply)) == ["cycle.run"]


def test_extending_a_series(either, name):
    client = either.client
    client.save("series", name, some_prices(0, 70))
    later = changed(
        some_prices(68), {"dates.0": "2023-03-31", "values.0": PRICES["values"][68] + 0.1}
    )
    saved = client.save("series", name, later, extend=True)
    assert (saved["source"], saved["warnings"]) == ({"extends": 1, "added": 10, "revised": 1}, [])
    assert client.save("series", name, later, extend=True) == saved
    content = client.saved("series", name)["content"]
    assert content == changed(PRICES, {"values.68": later["values"][0], "name": ""})

    rebased = some_prices(79) | {"values": [1.15 * PRICES["values"][79]]}
    monthly = {"dates": ["2026-01-01", "2026-02-01"], "values": [150, 151]}
    for bad, words in [(rebased, "another base or unit"), (monthly, "expected quarterly dates")]:
        with pytest.raises(debtsim.InputError, match=words):
            client.save("series", name, bad, extend=True)
    reply = either.http.post(f"/v1/series/{name}/file?extend=true", content="date,x\n2026Q1,170\n")
    assert "check that the new figures have the same base" in reply.json()["warnings"][0]
    problem(either.http.post("/v1/series/absent?extend=true", json=PRICES), 404)


def test_extending_curves(laptop, name):
    laptop.client.save("curve", name, CURVES | {"type": "zero"})
    more = {
        "dates": ["2002-04-30", "2002-05-31"],
        "tenors": ["1Y", "60M"],
        "rates": [[None, 0.081], [0.04, 0.05]],
    }
    laptop.client.save("curve", name, more, extend=True)
    content = laptop.client.saved("curve", name)["content"]
    assert (content["tenors"], content["type"]) == (["3M", "1Y", "5Y", "30Y"], "zero")
    assert content["rates"][2:] == [[0.07, None, 0.081, 0.09], [None, 0.04, 0.05, None]]
    with pytest.raises(debtsim.InputError, match="type: the saved curves' is zero"):
        laptop.client.save("curve", name, more | {"type": "par"}, extend=True)


def refitting(name, **fit):
    fit = {"kind": "inflation", "series": {"saved": name}, "save_as": name} | fit
    others = {block: MODEL[block] for block in ("cycle", "curve", "fiscal")}
    return SIMULATION | {"model": others | {"refit": fit, "inflation": {"premium": 0.002}}}


def test_a_schedule_refits_on_the_latest_data_once_for_all_its_scenarios(laptop, name):
    client = laptop.client
    client.save("series", name, some_prices(0, 60))
    scenarios = [{"name": "a"}, {"name": "b", "overrides": {"horizon_years": 2}}]
    client.put_schedule(name, YEARLY | {"batch": {"base": refitting(name), "scenarios": scenarios}})
    client.save("series", name, some_prices(60), extend=True)
    make_due(laptop, name)
    [batch] = until(lambda: list(client.batches(schedule=name)))
    assert client.comparison(batch["id"])["status"] == "succeeded"
    [fit] = client.runs(schedule=name, kind="fit")
    first, second = client.batch(batch["id"])["runs"]
    assert first["fit_id"] == second["fit_id"] == fit["id"]
    assert first["inputs"] == [fit["saved"]]
    inflation = dict(debtsim.fit({"kind": "inflation", "series": PRICES}).model, premium=0.002)
    expected = debtsim.simulate(changed(SIMULATION, {"model.inflation": inflation}))
    assert client.result(first["id"]).strategies == expected.strategies
    assert debtsim.simulate(client.request(first["id"])) == expected


def test_a_simulation_fails_with_its_fits_reason(either, name):
    either.client.save("series", name, some_prices(0, 5))
    run = either.client.wait(either.client.submit(refitting(name))["id"], timeout=120)
    reason = either.client.run(run["fit_id"])["error"]["detail"]
    assert "quarters" in reason
    assert run["error"]["detail"] == f"its fit, run {run['fit_id']}, failed: {reason}"


@pytest.mark.parametrize(
    ("changes", "field"),
    [
        ({"model.refit.series": {"saved": "absent"}}, "model.refit.series.saved"),
        ({"model.refit.kind": "inflatoin"}, "model.refit.kind"),
        ({"model.inflation": MODEL["inflation"]}, "model.inflation"),
        ({"model.inflation": {"saved": "other"}}, "model.inflation"),
        ({"model.refit": 3}, "model.refit"),
        ({"model.fiscal": ...}, "model.fiscal"),
        ({"strategies.0.weights.6m": 1}, "strategies[0].weights"),
    ],
)
def test_a_request_that_refits_is_checked_before_it_is_queued(laptop, name, changes, field):
    request = changed(refitting(name, series=PRICES), changes)
    assert list(faults(laptop.http.post("/v1/simulations", json=request))) == [field]


@pytest.fixture
def idle(tmp_path):
    """A service in this process, with nothing working its queue."""
    service = open_service(Settings(data_dir=tmp_path, database_url=None, redis_url=None))

    def do(query, *arguments):
        with service.database.write() as connection:
            return query(connection, *arguments)

    def submit(request):
        order = prepare(service, "simulation", request)
        return do(runs.get, do(lambda c: accept(service, c, order, runs.Origin("me"))).id)

    yield service, do, submit
    service.database.engine.dispose()


@pytest.mark.parametrize(("end", "reason"), [(runs.cancel, "cancelled"), (runs.remove, "deleted")])
def test_a_simulation_does_not_wait_for_a_fit_that_is_gone(idle, end, reason):
    service, do, submit = idle
    run = submit(refitting("m", series=PRICES))
    release(service)
    assert do(runs.get, run.id).status == "queued"
    do(end, run.fit_id)
    release(service)
    assert do(runs.get, run.id).error.detail.endswith(f"was {reason}")


def test_a_fit_that_does_not_converge_is_not_saved_or_simulated(idle, monkeypatch):
    service, do, submit = idle
    stuck = debtsim.fit({"kind": "inflation", "series": PRICES}).model_copy(
        update={"converged": False}
    )
    monkeypatch.setattr("debtsim.runs.fit.fit", lambda *_: stuck)
    run = submit(refitting("m", series=PRICES))
    work_on(service, run.fit_id, 0, "here")
    assert (do(runs.get, run.fit_id).status, do(runs.get, run.fit_id).saved) == ("succeeded", None)
    assert do(runs.get, run.id).error.detail.endswith("did not converge")


def test_a_simulation_that_waits_keeps_the_inputs_it_was_submitted_with(idle):
    service, do, submit = idle

    def save(weights):
        strategy = {"name": "s", "rule": "issuance_shares", "weights": weights}
        do(inputs.save, "strategy", "s", strategy, "me", {}, [])

    save({"6m": 1})
    do(inputs.save, "model", "m", MODEL, "me", {}, [])
    refit = refitting("m", series=PRICES)["model"]["refit"]
    run = submit(SIMULATION | {"model": {"refit": refit}, "strategies": [{"saved": "s"}]})
    do(inputs.save, "model", "m", changed(MODEL, {"fiscal.plan": -0.08}), "me", {}, [])
    save({"10y": 1})
    work_on(service, run.fit_id, 0, "here")
    release(service)
    kept = json.loads(do(runs.request, run.id))
    assert kept["strategies"][0]["weights"] == {"6m": 1}
    assert kept["model"]["fiscal"]["plan"] == [-0.01]
    fitted = debtsim.fit({"kind": "inflation", "series": PRICES}).model
    assert kept["model"]["inflation"] == fitted.model_dump()
    assert do(runs.get, run.id).jobs == 1


def test_a_scenarios_own_fit_cannot_overwrite_the_bases_model_and_ends_with_the_batch(idle):
    service, do, _ = idle

    def order(**refit):
        scenarios = [{"name": "a"}, {"name": "b", "overrides": {"model": {"refit": refit}}}]
        batch = {"base": refitting("house", series=PRICES), "scenarios": scenarios}
        return prepare(service, "batch", batch)

    with pytest.raises(debtsim.InputError, match=r"scenarios\[1\].overrides.model.refit.save_as"):
        order(start="2010")
    what_if = order(start="2010", save_as="what-if")
    batch_id = do(lambda connection: accept(service, connection, what_if, runs.Origin("me"))).id
    do(batches.remove, batch_id)
    assert [(r.kind, r.status) for r in do(runs.listing, 9).items] == [("fit", "cancelled")] * 2


@pytest.mark.parametrize("kind", ["regime_affine", "nelson_siegel", "change_point"])
def test_each_family_is_saved_as_a_curve_and_compared_as_a_rival(laptop, name, kind):
    client, options = laptop.client, {"kind": kind, "end": "2002-03-31"} | QUICK[kind]
    client.save("curve", name, canada().model_dump(mode="json"))
    client.save("model", name, MODEL)
    run = client.wait(
        client.submit(options | {"curves": {"saved": name}, "save_as": name}, kind="fit")["id"]
    )
    curve = client.result(run["id"]).model.model_dump(mode="json")
    assert curve | {"today": TODAY} == fitted(kind)
    assert (
        client.saved("model", name)["content"]["curve"] | {"today": None, "long_run": None} == curve
    )

    request = SIMULATION | {"paths": 300, "seed": 1}
    rival = request | {"models": {kind: {"curve": {"saved": name}}}}
    expected = debtsim.simulate(request | {"models": {kind: {"curve": curve}}})
    assert client.result(client.submit(rival)["id"]).comparison == expected.comparison
