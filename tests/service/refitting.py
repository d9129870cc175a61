"""Schedules that refit and then simulate, for tests and for `benchmarks.refits`."""

import uuid
from datetime import timedelta

import debtsim
from debtsim.readers.documents import read_document
from debtsim.readers.source import Source
from tests.servers import until
from tests.service.test_schedules import YEARLY, make_due, utc
from tests.shared import ROOT

US = read_document(Source.from_path(ROOT / "examples" / "us-treasury.yaml"))
_PLACES = {
    "fx": ("currencies", "EUR", "exchange_rate"),
    "regime_futures": ("commodities", "oil", "prices"),
    "svensson_futures": ("commodities", "oil", "prices"),
}


def request_for(name, refit):
    """The US example on its saved model, with a currency or a commodity if the fit needs one."""
    request = US | {"paths": 200, "horizon_years": 2, "detail": "costs"}
    model, taken = {"saved": name, "refit": refit | {"save_as": name}}, {"saved": name}
    if refit["kind"] == "fx":
        curve = {"kind": "path", "tenors": ["1Y"], "zero_rates": [[0.03]]}
        model["currencies"] = {"EUR": {"curve": curve, "exchange_rate": taken}}
        request["portfolio"] = US["portfolio"] | {"exchange_rates": {"EUR": 1.1}}
    elif refit["kind"] in _PLACES:
        model["commodities"] = {"oil": {"currency": "USD", "exposure": 1, "prices": taken}}
    return request | {"model": model}


def fire(stack, refits, saved=True):
    """One schedule, fired once for each of `refits`. Gives its results, having checked that each
    ran on its own fit's blocks. Unless the US model is `saved` first, the first fit finds none."""
    client, name, results = stack.client, uuid.uuid4().hex, []
    if saved:
        client.save("model", name, US["model"])
    for night, refit in enumerate(refits):
        request = request_for(name, refit)
        if not saved:
            del request["model"]["saved"]
            own = {block: x for block, x in US["model"].items() if block != refit["kind"]}
            request["model"] |= own
        if not night or refit != refits[night - 1]:
            client.put_schedule(name, YEARLY | {"simulation": request})
        make_due(stack, name, utc("2020-07-01T07:00") + timedelta(night))

        def fired(night=night):
            runs = list(client.runs(schedule=name, kind="simulation"))
            return len(runs) > night and runs[0]

        run = until(fired)
        results.append(client.result(run["id"], timeout=3600))
        _check_model(client, run, refit["kind"])
    client.delete_schedule(name)
    return results


def _check_model(client, run, kind):
    fitted = client.result(run["fit_id"]).model
    used = debtsim.SimulationRequest.model_validate(client.request(run["id"])).model
    if kind in _PLACES:
        holder, entry, part = _PLACES[kind]
        assert getattr(getattr(used, holder)[entry], part) == fitted
    elif kind == "calibrate":
        assert all(getattr(used, block) == each for block, each in fitted if each)
    else:
        assert getattr(used, kind, used.curve) == fitted
    assert (fitted.cycle if kind == "calibrate" else fitted).data_end
