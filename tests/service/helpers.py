import csv
import io
import json
from functools import cache

import debtsim
from tests.builders import bolder
from tests.servers import until

SMALL = bolder(paths=500)
# About two seconds of work, which is long enough to be interrupted.
LONG = bolder(
    paths=50_000,
    detail="costs",
    strategies=[SMALL["strategies"][1] | {"name": f"s{i}"} for i in range(5)],
    horizon_years=40,
)


def problem(reply, status):
    assert reply.status_code == status, reply.text
    assert reply.headers["content-type"] == "application/problem+json"
    body = reply.json()
    assert (body["status"], body["type"]) == (status, "about:blank")
    assert body["title"]
    return body


def faults(reply):
    return {fault["field"]: fault["message"] for fault in problem(reply, 422)["errors"]}


def csv_rows(content):
    return list(csv.DictReader(io.StringIO(content.decode("utf-8-sig"))))


def in_mid_run(stack, run_id):
    def under_way():
        run = stack.client.run(run_id)
        assert run["status"] in ("queued", "running"), "it ended too soon for this test"
        return run["progress"] > 0

    until(under_way, what="progress")


@cache
def _expected(request):
    return debtsim.simulate(json.loads(request))


def assert_one_result(stack, run_id, request, seconds=120):
    """The run ends with the library's own figures, stored once."""
    result = stack.client.result(run_id, timeout=seconds)
    assert result == _expected(json.dumps(request))
    [(rows,)] = stack.sql("SELECT count(*) FROM cost_at_risk WHERE run_id = :id", id=run_id)
    assert rows == len(result.strategies) * len(result.years)
    assert len(stack.logged("done", run_id=run_id)) <= stack.client.run(run_id)["jobs"]
