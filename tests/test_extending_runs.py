"""A new kind of run takes one module and one entry, and then every face has it."""

import json
import os
import subprocess
import sys

import pytest

from debtsim.api.examples import SAVED
from debtsim.runs.examples import SIMULATION
from tests.servers import Stack
from tests.shared import ROOT

# Each process adds them as it starts, as if they were written in the registry.
ENTRIES = """
from debtsim.runs.registry import KINDS, Kind

KINDS["principal"] = Kind(
    "tests.toy_runs:PrincipalRun", "principal", "principal", "principals", "Add up the debt."
)
KINDS["interest"] = Kind(
    "tests.toy_runs:InterestRun", "earn", "earn", "deposits", "Compound it.", simulates=False
)
"""
DEPOSIT = {"rate": 0.05, "years": 10}
INTEREST = pytest.approx(100 * (1.05**10 - 1))
PRINCIPAL = 60 + 140 + 160 + 20 + 40


@pytest.fixture(scope="module")
def stack(tmp_path_factory):
    stack = Stack(tmp_path_factory.mktemp("toys"))
    (stack.folder / "sitecustomize.py").write_text(ENTRIES)
    stack.env["PYTHONPATH"] = os.pathsep.join(map(str, [stack.folder, ROOT]))
    stack.serve()
    yield stack
    stack.close()


def test_it_is_a_command(stack):
    deposit, request = stack.folder / "deposit.json", stack.folder / "request.json"
    deposit.write_text(json.dumps(DEPOSIT))
    request.write_text(json.dumps(SIMULATION))
    assert json.loads(stack.command("earn", deposit, "--json").stdout)["amount"] == INTEREST
    report = stack.folder / "report.html"
    printed = stack.command("principal", request, "--seed", 3, "--report", report).stdout
    for text in (printed, report.read_text("utf-8")):
        assert "Principal owed" in text
        assert str(PRINCIPAL) in text


def test_it_is_a_route_whose_jobs_are_worked_and_joined(stack):
    run = stack.http.post("/v1/deposits", json=DEPOSIT).json()
    assert (run["kind"], run["jobs"]) == ("interest", 3)
    assert stack.http.get(f"/v1/runs/{run['id']}/result?wait=110").json()["amount"] == INTEREST
    assert "Interest earned" in stack.http.get(f"/v1/runs/{run['id']}/report").text
    assert next(stack.client.runs(kind="interest"))["id"] == run["id"]
    refused = stack.http.post("/v1/deposits", json={"rate": 0.05})
    assert (refused.status_code, refused.json()["errors"][0]["field"]) == (422, "years")
    operation = stack.http.get("/openapi.json").json()["paths"]["/v1/deposits"]["post"]
    assert operation["operationId"] == "submit_interest"


def test_it_takes_saved_inputs_and_can_be_scheduled(stack):
    stack.client.save("portfolio", "book", SAVED["portfolio"])
    request = SIMULATION | {"portfolio": {"saved": "book"}}
    run = stack.http.post("/v1/principals", json=request).json()
    assert stack.http.get(f"/v1/runs/{run['id']}/result?wait=110").json()["amount"] == PRINCIPAL
    schedule = {"cron": "0 0 1 1 *", "time_zone": "UTC", "principal": request}
    assert stack.client.put_schedule("yearly", schedule)["principal"] == request


def test_it_is_a_function_and_a_method_of_the_client(stack):
    program = f"""
import debtsim
print(debtsim.earn({DEPOSIT}).amount, debtsim.Client({stack.url!r}).earn({DEPOSIT}).amount)
"""
    printed = subprocess.check_output([sys.executable, "-c", program], env=stack.env, text=True)
    assert list(map(float, printed.split())) == [INTEREST, INTEREST]
