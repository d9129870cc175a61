"""Uploads take what the command line reads, and a saved portfolio loses none of it."""

import json
import uuid

import pytest

import debtsim
from debtsim.readers.documents import read_document
from debtsim.readers.source import Source
from tests.builders import changed
from tests.readers.offices import CANADA, UNKNOWN
from tests.readers.samples import LOANS, TEMPLATE, YEARLY, portfolio, saved_request
from tests.readers.test_mapping import MAPPING
from tests.readers.test_offices import flat_request
from tests.service.helpers import SMALL
from tests.shared import ROOT

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.fixture
def name():
    return uuid.uuid4().hex


def upload(stack, name, text, encoding="utf-8", **options):
    route = f"/v1/portfolios/{name}/file"
    return stack.http.post(route, content=text.encode(encoding), params=options)


def same_figures(stack, name, request, book, folder):
    served = stack.client.simulate(request | {"portfolio": {"saved": name}})
    (file := folder / "book.csv").write_text(book, encoding="utf-8")
    local = debtsim.simulate(debtsim.load_request(saved_request(folder, request), portfolio=file))
    assert (served.strategies, served.assumptions) == (local.strategies, local.assumptions)
    return served


@pytest.mark.parametrize("book", [LOANS, YEARLY], ids=["loans", "yearly"])
def test_loans_classes_and_exchange_rates_are_kept(laptop, name, book, tmp_path):
    assert upload(laptop, name, book).status_code == 201
    content = laptop.client.saved("portfolio", name)["content"]
    assert portfolio(book).portfolio.model_dump(mode="json").items() <= content.items()
    request = read_document(Source.from_path(ROOT / "examples" / "emerging-economy.yaml"))
    dollar = request["model"]["currencies"]["USD"]
    request = changed(request, {"paths": 4, "strategies": request["strategies"][:1]})
    if book is LOANS:
        request = changed(request, {"model.currencies.EUR": dollar})
    assert same_figures(laptop, name, request, book, tmp_path).assumptions.portfolio.foreign_share

    unpriced = laptop.http.post(f"/v1/portfolios/{name}", json=content | {"exchange_rates": {}})
    assert unpriced.status_code == 422
    assert "required for USD" in unpriced.text


def test_bills_with_no_rate_wait_for_a_runs_curve(laptop, name, tmp_path):
    assert "no rate for a bill" in upload(laptop, name, CANADA).text
    result = same_figures(laptop, name, flat_request("CAD"), CANADA, tmp_path)
    assert any("take theirs from the request's first curve" in w for w in result.warnings)
    upload(laptop, name, CANADA, bill_rate="2.5%")
    assert laptop.client.saved("portfolio", name)["content"]["securities"][2]["coupon"] == 0.025


def test_an_unknown_layout_is_answered_with_a_mapping(laptop, name, tmp_path):
    refused = upload(laptop, name, UNKNOWN, as_of="2025-12-31")
    message = refused.json()["errors"][0]["message"]
    assert (refused.status_code, "give it as ?mapping: " in message) == (422, True)
    assert json.loads(message[message.index("{") :]) == MAPPING
    (book := tmp_path / "book.csv").write_text(UNKNOWN)
    laptop.client.upload("portfolio", name, book, as_of="2025-12-31", mapping=MAPPING)
    saved = laptop.client.saved("portfolio", name)["content"]
    assert [line["amount"] for line in saved["securities"]] == [1250.5, 400, 75]
    assert upload(laptop, name, UNKNOWN, mapping='{"columns": 1}').status_code == 422


def test_other_spellings_give_the_same_version_and_the_same_run(laptop, name):
    assert upload(laptop, name, TEMPLATE).status_code == 201
    continental = TEMPLATE.replace(",", ";").replace(".125% ", "§").replace(".25% ", "¶")
    continental = continental.replace(".", ",").replace("§", ".125% ").replace("¶", ".25% ")
    upload(laptop, f"{name}-2", continental, "utf-16")
    first, second = (laptop.client.saved("portfolio", n)["content"] for n in (name, f"{name}-2"))
    assert first == second
    typed = SMALL | {"as_of": "31 March 2002", "unit": "Billion", "confidence": "95%"}
    assert laptop.client.simulate(typed) == debtsim.simulate(SMALL | {"confidence": 0.95})
