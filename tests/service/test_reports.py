"""A run's report and charts, from the service."""

import io
from xml.etree import ElementTree

import openpyxl

from debtsim.reports.render import document_of
from debtsim.runs.examples import FIT
from tests.reports.samples import FORMULA, SCRIPT, named
from tests.service.helpers import faults, problem


def finished(stack, path, body):
    run_id = stack.http.post(path, json=body).json()["id"]
    return f"/v1/runs/{run_id}", stack.client.result(run_id, timeout=120)


def test_a_simulations_charts_and_workbook_are_the_librarys(laptop):
    request = named([SCRIPT, FORMULA])
    run, result = finished(laptop, "/v1/simulations", request)
    charts = run.replace("/v1/", "/page/") + "/charts"
    expected, overview = document_of(result, request), laptop.http.get(charts).json()
    assert overview["finding"] == expected.finding
    assert [chart["name"] for chart in overview["charts"]] == [c.name for c in expected.charts()]
    assert [row[0] for row in overview["tables"][0]["rows"]] == [SCRIPT, FORMULA]

    reply = laptop.http.get(f"{charts}/cost-risk", params={"strategy": FORMULA, "narrow": True})
    assert reply.headers["content-type"] == "image/svg+xml"
    assert "default-src 'none'" in reply.headers["content-security-policy"]
    picture = ElementTree.fromstring(reply.content)
    assert picture.attrib["width"] == "340"
    assert {FORMULA, SCRIPT, "1 other strategy"} & set(picture.itertext()) == {
        FORMULA,
        "1 other strategy",
    }

    reply = laptop.http.get(f"{run}/report", params={"format": "xlsx"})
    assert reply.headers["content-disposition"].endswith('.xlsx"')
    assert "Strategies" in openpyxl.load_workbook(io.BytesIO(reply.content)).sheetnames

    assert (
        "did you mean 'cost-risk'" in problem(laptop.http.get(f"{charts}/costrisk"), 404)["detail"]
    )
    assert "no strategy 'x'" in faults(laptop.http.get(f"{charts}?strategy=x"))["strategy"]
    assert "format" in faults(laptop.http.get(f"{run}/report?format=pdf"))
    laptop.http.delete(run)
    problem(laptop.http.get(charts), 404)  # though its charts were kept


def test_a_fit_has_a_report_too(laptop):
    run, _ = finished(laptop, "/v1/fits", FIT | {"save_as": "reported"})
    reply = laptop.http.get(f"{run}/report")
    assert reply.headers["content-type"] == "text/html; charset=utf-8"
    assert "<h1>Inflation</h1>" in reply.text
