"""Saved futures, and the commodity prices that a saved model gives."""

import uuid

import pytest

import debtsim
from debtsim.runs.examples import MODEL, PRICES, SIMULATION
from tests.builders import changed
from tests.readers.test_futures import CALENDAR, DAYS, WITH_DAYS
from tests.readers.test_futures import PRICES as NEARBY
from tests.regime_futures_samples import futures, two_regimes
from tests.service.helpers import faults, problem

OIL = {"currency": "EUR", "exposure": 0.1}


@pytest.fixture
def name():
    return uuid.uuid4().hex


def with_oil(prices, **model):
    return SIMULATION | {
        "model": MODEL | model | {"commodities": {"oil": OIL | {"prices": prices}}}
    }


def test_futures_are_uploaded_with_their_calendar_and_extended(laptop, name, tmp_path):
    client, route = laptop.client, f"/v1/futures/{name}/file"
    (tmp_path / "cl.csv").write_text("".join(NEARBY.splitlines(True)[:4]))
    (tmp_path / "dates.csv").write_text(CALENDAR)
    saved = client.upload("futures", name, tmp_path / "cl.csv", expiries=tmp_path / "dates.csv")
    assert saved["source"]["expiries"]["file"] == "dates.csv"
    later = laptop.http.post(f"{route}?extend=true", content=WITH_DAYS.replace("11.5", "12"))
    assert (later.json()["source"]["added"], later.json()["source"]["revised"]) == (3, 1)
    content = client.saved("futures", name)["content"]
    assert (content["days"][3], content["prices"][2]) == (DAYS[3], [10, 12, None])

    in_cents = {"dates": ["2020-04-22"], "prices": [[1400, 2100, 2400]], "days": DAYS[3:]}
    fewer = in_cents | {"prices": [[14]], "days": [[27]]}
    for bad, words in [(in_cents, "another base or unit"), (fewer, "expected 3 contracts")]:
        with pytest.raises(debtsim.InputError, match=words):
            client.save("futures", name, bad, extend=True)
    assert (
        "the form's `expiries`" in problem(laptop.http.post(route, content=NEARBY), 422)["detail"]
    )
    misnamed = laptop.http.post(route, files={"file": NEARBY, "calendar": CALENDAR})
    assert list(faults(misnamed)) == ["file"]


def test_a_commodity_takes_saved_prices_and_a_saved_model_keeps_its_commodities(laptop, name):
    client, today = laptop.client, {"tenors": ["1M"], "prices": [50]}
    dated = changed(PRICES, {"today.date": "2020-01-31"})
    whole = with_oil(PRICES | {"today": today})
    expected = debtsim.simulate(whole)
    client.save("model", name, {"prices": dated})
    assert client.simulate(with_oil({"saved": name, "today": today})) == expected
    client.save("model", name, whole["model"] | {"prices": dated})
    found = client.simulate(SIMULATION | {"model": {"saved": name}})
    assert found.strategies == expected.strategies
    assert any("its `prices` are not used" in warning for warning in found.warnings)
    client.save("model", name, MODEL)
    reply = laptop.http.post("/v1/simulations", json=with_oil({"saved": name}))
    assert list(faults(reply)) == ["model.commodities.oil.prices.saved"]


def test_a_simulation_refits_saved_futures_first(laptop, name):
    client, options = laptop.client, {"kind": "regime_futures", "starts": 2, "samples": 0}
    data = futures(two_regimes(200, seed=1)[0])
    client.save("futures", name, data)
    refit = options | {"futures": {"saved": name}, "save_as": name}
    found = client.simulate(with_oil({"saved": name, "growth": 0.01}, refit=refit))
    prices = dict(debtsim.fit(options | {"futures": data}).model, growth=0.01)
    assert found.strategies == debtsim.simulate(with_oil(prices)).strategies

    reply = laptop.http.post("/v1/simulations", json=with_oil(PRICES, refit=refit))
    assert list(faults(reply)) == ["model.refit"]
    client.save("futures", f"{name}-gas", data)
    client.fit(options | {"futures": {"saved": f"{name}-gas"}}, save_as=name)
    assert "fitted to other futures" in client.saved("model", name)["warnings"][-1]

    counting = {"kind": "factors", "most": 1}
    counted = client.fit(counting | {"futures": {"saved": name}})
    assert counted.cases == debtsim.fit(counting | {"futures": data}).cases
