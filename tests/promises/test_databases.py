"""A database of any release is restored, migrated, and opened whole."""

import io
from typing import get_args

import openpyxl
import pytest

from debtsim.analyses.backtest import validate_backtest
from debtsim.estimators.fits import KINDS, validate_fit
from debtsim.runs import registry, saved
from debtsim.simulator.request import SimulationRequest, validate
from debtsim.storage import tables
from debtsim.storage.inputs import InputKind
from debtsim.storage.keys import Role
from debtsim.storage.runs import Status
from debtsim.storage.schema import migrate
from debtsim.workers.orders import ORDER_KINDS
from debtsim.workers.scheduler import fire_due, order_of
from tests.promises import kept
from tests.promises.restoring import restored


@pytest.mark.parametrize("backend", ["sqlite", "postgres"])
@pytest.mark.parametrize("release", kept.releases(), ids=lambda folder: folder.name)
def test_it_opens_whole_and_carries_on(release, backend, request, tmp_path):
    postgres = request.getfixturevalue("postgres") if backend == "postgres" else None
    with restored(release, tmp_path, postgres) as old:
        for path, reply in old.expected["replies"].items():
            assert list(kept.lost(reply, kept.content(old.http.get(path)))) == [], path
        missing = missing_from(old) if release == kept.releases()[-1] else set()
        assert all(finding(old, path) for path in old.runs)
        if backend == "sqlite":  # the rest of a report, and the models, do not touch the database
            check_workbook(old)
            check_documents(old)
        check_keys(old)
        check_work_goes_on(old)
        old.sql("DELETE FROM idempotency_keys")
        old.sql("DELETE FROM inputs WHERE kind = 'strategy'")
        assert missing_from(old) >= {"idempotency_keys", "strategy"}
    assert not missing, "the newest dump lacks these; docs/development.md says how to record one"


def finding(old, run):
    return old.get(run.replace("/v1/", "/page/") + "/charts").json()["finding"]


def missing_from(old):
    def distinct(column, table, where="true"):
        return {value for (value,) in old.sql(f"SELECT {column} FROM {table} WHERE {where}")}

    replies = old.expected["replies"]
    fits = [replies[f"{path}/result"] for path, kind in old.runs.items() if kind == "fit"]
    empty = {name for name in tables.metadata.tables if not old.sql(f"SELECT 1 FROM {name}")}
    return (
        empty
        | set(registry.KINDS) - distinct("kind", "runs", "status = 'succeeded'")
        | set(get_args(Status)) - distinct("status", "runs")
        | set(get_args(InputKind)) - distinct("kind", "inputs")
        | set(get_args(Role)) - distinct("role", "api_keys")
        | KINDS.keys() - {fit["kind"] for fit in fits}
    )


def check_documents(old):
    """Today's models take each one, and drop nothing of it."""
    checks = {"fit": validate_fit, "backtest": validate_backtest}
    replies = old.expected["replies"]
    for path, kind in old.runs.items():
        check = checks.get(kind, lambda request: validate(SimulationRequest, request))
        opened = {
            "request": check(old.get(f"{path}/request").json()),
            "result": registry.KINDS[kind].load().parsed(old.get(f"{path}/result").text),
        }
        for part, model in opened.items():
            assert list(kept.lost(replies[f"{path}/{part}"], model.model_dump(mode="json"))) == []
    for path in filter(lambda path: "/versions/" in path, replies):
        now = old.get(path).json()
        again = saved.from_document(now["kind"], now["content"]).content
        assert list(kept.lost(replies[path]["content"], again)) == [], path


def check_workbook(old):
    path = f"/v1/runs/{old.expected['repeatable'][0]['id']}"
    book = openpyxl.load_workbook(io.BytesIO(old.get(f"{path}/report?format=xlsx").content))
    words = " ".join(str(cell) for row in book.worksheets[0].values for cell in row)
    assert finding(old, path)[0] in words


def check_keys(old):
    def status(name, method, path):
        headers = kept.bearer(old.expected["secrets"][name])
        return old.http.request(method, path, headers=headers).status_code

    cancel = f"{next(iter(old.runs))}/cancel"
    assert [status(name, "POST", cancel) for name in ("head", "audit", "former")] == [200, 403, 401]
    for sent in old.expected["repeatable"]:
        again = old.http.post(sent["path"], json=sent["body"], headers=sent["headers"])
        assert (again.json()["id"], again.headers["Idempotent-Replayed"]) == (sent["id"], "true")


def check_work_goes_on(old):
    for schedule in old.get("/v1/schedules").json()["items"]:
        assert order_of(old.service, {k: schedule[k] for k in ORDER_KINDS if k in schedule}).plans
    old.sql("UPDATE schedules SET next_fire_at = updated_at WHERE name = 'nightly'")
    fire_due(old.service)
    # As after an upgrade, even from the release that is being tested.
    old.sql("UPDATE runs SET engine_version = '0.0.1' WHERE status = 'running'")
    old.sql("UPDATE jobs SET output = 'of another engine' WHERE output IS NOT NULL")
    migrate(old.service.database)
    kept.work_off(old.service)
    nightly = old.get("/v1/runs?schedule=nightly").json()["items"]
    resumed = [old.get(f"/v1/runs/{run_id}").json() for run_id in old.expected["unfinished"]]
    assert [(run["status"], run["error"]) for run in nightly + resumed] == [("succeeded", None)] * 6
    for part in ("result", "quantiles?level=0.9"):
        half_done, whole = (old.get(f"/v1/runs/{run['id']}/{part}").text for run in resumed[:2])
        assert half_done == whole


def test_a_lost_or_changed_figure_is_found():
    old = {"mean": [1.0, 2.0], "std": 1.0, "years": [1, 2]}
    assert list(kept.lost(old, old | {"skew": 0})) == []
    assert sorted(kept.lost(old, {"mean": [1.0, 2.00001], "years": [1]})) == [
        ".mean[1]",
        ".std",
        ".years",
    ]
