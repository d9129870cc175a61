"""Paths out of the service, and scenario files into it."""

import json

import pandas as pd
import pytest

import debtsim
from tests.scenario_files.helpers import BOOK, YEARLY, loaded, saved
from tests.service.helpers import SMALL, faults, problem


@pytest.mark.parametrize("form", ["csv", "parquet"])
def test_a_runs_paths_are_the_librarys(form, laptop, tmp_path):
    request = SMALL | {"seed": None, "paths": 150}
    run = laptop.client.submit(request)
    laptop.client.save_paths(run["id"], tmp_path / f"p.{form}")
    found = getattr(pd, f"read_{form}")(tmp_path / f"p.{form}")
    expected = debtsim.paths(request | {"seed": run["seed"]})
    pd.testing.assert_frame_equal(found, expected, check_dtype=False, rtol=1e-12)


def test_paths_are_refused_only_if_the_stored_figures_differ(laptop, tmp_path):
    run_id = laptop.client.submit(SMALL)["id"]
    stored = laptop.client.result(run_id).model_dump(mode="json") | {"engine_version": "0.0.9"}

    def store():
        update = "UPDATE results SET body = :body WHERE run_id = :id"
        laptop.sql(update, body=json.dumps(stored), id=run_id)

    store()
    laptop.client.save_paths(run_id, tmp_path / "same.parquet")
    stored["strategies"][1]["debt"]["mean"][3] *= 1.00001
    store()
    with pytest.raises(debtsim.ServiceError, match=r"409.*another debt\.mean.*0\.0\.9"):
        laptop.client.save_paths(run_id, tmp_path / "other.parquet")
    assert [each.name for each in tmp_path.iterdir()] == ["same.parquet"]


def test_a_saved_file_runs_as_it_does_in_python(either, tmp_path):
    either.client.upload("scenarios", "bank", saved(tmp_path, "bank.csv", YEARLY))
    request, local = BOOK | {"scenarios": {"saved": "bank"}}, loaded(tmp_path)[0]
    run = either.client.submit(request)
    assert run["inputs"] == [{"kind": "scenarios", "name": "bank", "version": 1}]
    assert either.client.result(run["id"]).strategies == debtsim.simulate(local).strategies
    assert either.client.simulate(local).strategies == debtsim.simulate(local).strategies
    either.client.write_report(run["id"], tmp_path / "r.html")
    either.client.save_paths(run["id"], tmp_path / "p.csv")

    stress = either.client.submit(request, kind="stress_test")["id"]
    assert either.client.result(stress).scenarios == debtsim.stress_test(local).scenarios
    assert (
        "only a simulation" in problem(either.http.get(f"/v1/runs/{stress}/paths"), 404)["detail"]
    )
    longer = either.http.post("/v1/simulations", json=request | {"horizon_years": 3})
    assert "'bank', version 1 ends on 2027-12-31" in faults(longer)["model.scenarios"]
    unsaid = either.http.post("/v1/scenarios/bank/file", content=YEARLY.replace("quarterly", ""))
    assert "?compounding" in faults(unsaid)["file"]
