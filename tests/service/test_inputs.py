"""Saved inputs, and requests that refer to them."""

import hashlib
import json
import uuid

import pytest

import debtsim
from debtsim.readers.documents import read_document
from debtsim.readers.source import Source
from tests.builders import changed
from tests.service.helpers import SMALL, faults, problem
from tests.shared import ROOT, shared_file

US = ROOT / "examples" / "us-treasury.yaml"
BOOK = {"as_of": "2002-03-31", "currency": "CAD", "unit": "billion"} | SMALL["portfolio"]
CURVES = {
    "dates": ["2002-02-28", "2002-03-28", "2002-04-30"],
    "tenors": ["3M", "5Y", "30Y"],
    "rates": [[0.01, 0.02, 0.03], [0.025, None, 0.05], [0.07, 0.08, 0.09]],
}


@pytest.fixture
def name():
    return uuid.uuid4().hex


def test_the_uploaded_us_statement_gives_the_command_lines_figures(either, name):
    statement = shared_file("data/portfolios/us-mspd-2023-08.csv")
    curves = shared_file("data/curves/us-liu-wu-zero-monthly.csv")
    saved = either.client.upload("portfolio", name, statement)
    assert saved["source"]["sha256"] == hashlib.sha256(statement.read_bytes()).hexdigest()
    either.client.upload("curve", name, curves, curve_type="zero", compounding="continuous")
    request = read_document(Source.from_path(US))
    request = changed(request, {"portfolio": {"saved": name}, "model.curve.today": {"saved": name}})
    served = either.client.simulate(request).model_dump(mode="json")
    flags = ["--portfolio", statement, "--curve", curves, "--json"]
    printed = json.loads(either.command("run", US, *flags).stdout)
    for result in (served, printed):  # which name the file differently
        assert "5,556 million less than Total Marketable" in result.pop("warnings")[0]
    assert served == printed
    assert sum(served["assumptions"]["portfolio"]["counts_by_kind"].values()) == 442


def test_versions_never_change_and_a_run_keeps_the_one_it_took(either, name):
    first = either.http.post(f"/v1/portfolios/{name}", json=BOOK)
    assert (first.status_code, first.json()["version"]) == (201, 1)
    again = either.http.post(f"/v1/portfolios/{name}", json=BOOK)
    assert (again.status_code, again.json()) == (200, first.json())
    latest = SMALL | {"portfolio": {"saved": name}}
    run = either.client.submit(latest, idempotency_key=name)
    either.client.save("portfolio", name, BOOK | {"cash": 50})

    assert run["inputs"] == [{"kind": "portfolio", "name": name, "version": 1}]
    assert either.client.submit(latest, idempotency_key=name)["id"] == run["id"]
    assert either.client.result(run["id"]) == debtsim.simulate(SMALL)
    assert either.client.simulate(latest).assumptions.portfolio.cash == 50
    pinned = SMALL | {"portfolio": {"saved": name, "version": 1}}
    assert either.client.simulate(pinned).assumptions.portfolio.cash == 0
    assert either.http.get(first.headers["location"]).json()["content"]["cash"] == 0
    assert [v["version"] for v in either.client.list_saved("portfolio", name)] == [2, 1]
    assert [p["version"] for p in either.client.list_saved("portfolio") if p["name"] == name] == [2]
    for method in ("PUT", "DELETE"):
        problem(either.http.request(method, first.headers["location"]), 405)


def test_every_reference_with_changes_beside_it_equals_the_inline_request(laptop, name):
    in_millions = [s | {"amount": 1000 * s["amount"]} for s in BOOK["securities"]]
    laptop.client.save("portfolio", name, BOOK | {"unit": "million", "securities": in_millions})
    laptop.client.save("curve", name, CURVES | {"type": "zero"})
    laptop.client.save("model", name, SMALL["model"])
    laptop.client.save("model", f"{name}.cycle", {"cycle": "bolder-2002-industrial-production"})
    laptop.client.save("strategy", name, SMALL["strategies"][1])
    changes = {
        "as_of": ...,
        "portfolio": {"saved": name, "cash": 3},
        "strategies.1": {"saved": name, "name": "renamed"},
        "model": {
            "saved": name,
            "cycle": {"saved": f"{name}.cycle", "sigma": 0.01},
            "curve": {"today": {"saved": name, "compounding": "annual"}},
            "fiscal": {"basis": "primary"},
        },
    }
    today = {"tenors": ["3M", "30Y"], "rates": [0.025, 0.05], "date": "2002-03-28"}
    inline = {
        "portfolio.cash": 3,
        "strategies.1.name": "renamed",
        "model.cycle": {"preset": "bolder-2002-industrial-production", "sigma": 0.01},
        "model.curve.today": today | {"type": "zero", "compounding": "annual"},
        "model.fiscal.basis": "primary",
    }
    result = laptop.client.simulate(changed(SMALL, changes))
    assert "no rate on 2002-03-28 for 5Y" in result.warnings.pop(0)
    assert result.model_dump() == debtsim.simulate(changed(SMALL, inline)).model_dump()


def test_bad_references_name_their_field(laptop):
    laptop.client.save("portfolio", "euro-book", BOOK | {"currency": "EUR"})
    laptop.client.save("curve", "bare", CURVES)
    laptop.client.save("model", "only-a-cycle", {"cycle": "bolder-2002-gdp"})
    for changes, field, words in [
        ({"portfolio": {"saved": "euro-bok"}}, "portfolio.saved", "did you mean 'euro-book'"),
        ({"portfolio": {"saved": "euro-book", "version": 9}}, "portfolio.saved", "latest is 1"),
        ({"portfolio": {"saved": "euro-book", "version": 0}}, "portfolio.version", "at least 1"),
        ({"portfolio": {"saved": "euro-book"}}, "portfolio", "it is in EUR"),
        ({"strategies.2": {"saved": "a\x00"}}, "strategies[2].saved", "letters, digits"),
        ({"model.curve.today": {"saved": "bare"}}, "model.curve.today.type", "zero, par"),
        (
            {"model.curve.today": {"saved": "bare"}, "as_of": "2001-01-01"},
            "model.curve.today",
            "on or before",
        ),
        (
            {"model.curve.today": {"saved": "bare"}, "model.curve.long_run": {}},
            "model.curve.long_run.type",
            "required with a saved today",
        ),
        ({"portfolio": "euro-book"}, "portfolio", "{saved: 'euro-book'}"),
        ({"model.curve": {"saved": "only-a-cycle"}}, "model.curve.saved", "has no curve"),
        ({"model": {"saved": "only-a-cycle"}}, "model.fiscal", "required"),
        ({"model": {"saved": "only-a-cycle", "verison": 1}}, "model.verison", "unknown field"),
    ]:
        reply = laptop.http.post("/v1/simulations", json=changed(SMALL, changes))
        assert words in faults(reply)[field]


@pytest.mark.parametrize(
    ("path", "body", "field"),
    [
        ("portfolios/x", BOOK | {"as_of": "2010-01-01"}, "securities[0].maturity"),
        ("portfolios/a b", BOOK, "name"),
        ("curves/x", changed(CURVES, {"rates.0.0": 4.5}), "rates[0][0]"),
        ("curves/x", changed(CURVES, {"dates.1": "2002-02-28"}), "dates[1]"),
        ("curves/x", changed(CURVES, {"rates.2": [0.1]}), "rates[2]"),
        ("models/x", {}, "model"),
        ("strategies/x", changed(SMALL["strategies"][0], {"rule": ...}), "rule"),
    ],
)
def test_a_bad_input_is_not_saved(laptop, path, body, field):
    assert list(faults(laptop.http.post(f"/v1/{path}", json=body))) == [field]
    assert laptop.http.get(f"/v1/{path}").status_code in (404, 422)


def test_an_upload_asks_for_what_the_file_does_not_say(laptop, name):
    text, url = (
        "kind;amount;coupon;maturity\nfixed;1,5;2,5%;2030-05-15\n",
        f"/v1/portfolios/{name}/file",
    )
    assert "give ?as_of, ?currency, ?unit" in faults(laptop.http.post(url, content=text))["file"]
    options = {"as_of": "2025-01-31", "currency": "eur", "unit": "billion"}
    assert laptop.http.post(url, content=text, params=options).status_code == 201
    [line] = laptop.client.saved("portfolio", name)["content"]["securities"]
    assert (line["amount"], line["coupon"]) == (1.5, 0.025)
    matured = {"file": ("book.csv", text.replace("2030", "2020"))}
    reply = laptop.http.post(url, files=matured, params=options)
    assert list(faults(reply)) == ["book.csv, row 2, column 'maturity'"]
    in_the_form = laptop.http.post(url, files={"file": text}, data=options)
    assert "options go in the query" in faults(in_the_form)["file"]
