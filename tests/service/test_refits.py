"""A refit works as often as it is asked for, whatever the shape of the last one."""

import uuid

import numpy as np
import pytest

from debtsim.runs.examples import BACKTEST, MODEL, SIMULATION
from debtsim.runs.examples import PRICE_INDEX as PRICES
from debtsim.storage import inputs
from tests.builders import changed
from tests.estimators.samples import series
from tests.service.helpers import faults
from tests.service.refitting import US, fire, request_for

CYCLE = {"kind": "cycle", "series": PRICES, "measure": "real", "starts": 4}
CIR = {"kind": "cir", "curves": BACKTEST["curves"], "starts": 1}
_SURPLUS = series(np.random.default_rng(1).normal(-1, 1, 60))
_SURPLUS["dates"] = [day.isoformat() for day in _SURPLUS["dates"]]
BUDGET = {"balance": {"series": _SURPLUS, "unit": "percent_of_gdp"}, "basis": "primary"}


@pytest.mark.parametrize("saved", [True, False])
def test_a_cycle_is_refitted_five_times_as_its_lags_change(laptop, saved):
    fire(laptop, [CYCLE | {"lags": lags} for lags in (2, 2, 0, None, None)], saved)


def test_a_curve_is_refitted_as_its_family_and_factors_change(laptop):
    fire(laptop, [CIR | {"factors": count} for count in (1, 1, 2)])


def test_an_exchange_rate_is_refitted_for_the_currency_that_refers_to_it(laptop):
    fx = {"kind": "fx", "series": PRICES}
    fire(laptop, [fx, fx | {"drift": "sample"}])
    reply = laptop.http.post("/v1/simulations", json=US | {"model": {"refit": fx}})
    assert "no currency takes" in faults(reply)["model.refit"]


def test_a_plan_that_a_fit_dropped_is_missed_by_every_run_that_lacks_it(laptop):
    def says_so(result):
        return any("dropped the `plan`" in warning for warning in result.warnings)

    client, name = laptop.client, uuid.uuid4().hex
    client.save("model", name, US["model"])
    request = request_for(name, {"kind": "fiscal"} | BUDGET)
    assert says_so(client.simulate(request))
    assert says_so(client.simulate(request))
    assert not says_so(client.simulate(changed(request, {"model.fiscal": {"plan": -0.03}})))


def test_a_calibration_without_inflation_keeps_the_saved_one(laptop):
    cycle = {"series": PRICES, "measure": "nominal", "lags": 0, "starts": 4, "peak": "best"}
    balance = BUDGET["balance"] | {"series": _SURPLUS | {"dates": PRICES["dates"][:60]}}
    fit = {"kind": "calibrate", "cycle": cycle, "fiscal": BUDGET | {"balance": balance}}
    fire(laptop, [fit | {"curve": CIR | {"factors": 1}, "link_curve": False}] * 2)


def test_what_needs_the_fitted_block_waits_for_it(laptop):
    """Unrated bills take the fitted curve's rates, and only the fit has an `uncertainty`."""
    client, name = laptop.client, uuid.uuid4().hex
    book = {field: SIMULATION[field] for field in ("as_of", "currency", "unit")}
    client.save(
        "portfolio", name, book | changed(SIMULATION["portfolio"], {"securities.0.coupon": ...})
    )
    model = changed(MODEL, {"curve": ...}) | {"parameter_uncertainty": True}
    request = SIMULATION | {"paths": 200, "portfolio": {"saved": name}}
    request |= {"model": model | {"refit": CIR | {"factors": 1, "save_as": name}}}
    result = client.simulate(request)
    assert result.parameter_uncertainty.blocks == ["model.curve"]
    assert any("bills with no rate" in warning for warning in result.warnings)


def test_a_fit_that_was_saved_undated_takes_its_date_from_its_source(laptop):
    name, origin = uuid.uuid4().hex, {"run": "0" * 32, "data": [], "data_end": "2015-08-31"}
    with laptop.database.write() as connection:
        inputs.save(connection, "model", name, MODEL, "me", {"curve": origin}, [])

    def stale(**changes):
        request = SIMULATION | {"paths": 500, "model": {"saved": name} | changes}
        return [w.split()[0] for w in laptop.client.simulate(request).warnings if "2015" in w]

    assert stale() == ["model.curve.today", "model.curve"]
    assert stale(curve={"today": {"rates": [0.02, 0.025, 0.03]}}) == ["model.curve"]


@pytest.mark.parametrize(
    ("changes", "field"),
    [
        ({"model.cycle": {"sigam": 0.01}}, "model.cycle.sigam"),
        ({"model.cycle": {"sigma": 3}}, "model.cycle.sigma"),
        ({"model.cycle": 3}, "model.cycle"),
        ({"model.cycle": "bolder-2002-gdp"}, "model.cycle"),
        ({"baseline": "none"}, "baseline"),
        ({"frontier": {"pionts": 3}}, "frontier.pionts"),
        ({"paths": 1_000_000, "horizon_years": 100}, "paths"),
    ],
)
def test_all_else_is_checked_at_once(laptop, changes, field):
    laptop.client.save("model", "checked", US["model"])
    request = changed(request_for("checked", CYCLE), changes)
    assert list(faults(laptop.http.post("/v1/simulations", json=request))) == [field]
