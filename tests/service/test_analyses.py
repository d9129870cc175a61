"""Frontiers, sweeps and stress tests as runs."""

import pytest

import debtsim
from tests.builders import bolder
from tests.service.helpers import faults

REQUEST = bolder(paths=256, horizon_years=3, frontier={"points": 7})


@pytest.mark.parametrize("kind", ["frontier", "sweep", "stress_test"])
def test_spread_over_jobs_it_gives_the_librarys_result(cluster, kind):
    run = cluster.client.submit(REQUEST, kind=kind)
    assert (run["kind"], run["jobs"] > 1) == (kind, True)
    assert cluster.client.result(run["id"], timeout=120) == getattr(debtsim, kind)(REQUEST)


def test_what_cannot_be_done_is_refused_or_fails_with_its_reason(laptop):
    budget = REQUEST | {"frontier": {"risk": {"measure": "deficit_at_risk"}}}
    reply = laptop.http.post("/v1/frontiers", json=budget)
    assert "basis: overall" in faults(reply)["frontier.risk.measure"]
    too_long = {"points": 2, "constraints": {"average_maturity_years": {"min": 40}}}
    run = laptop.client.submit(REQUEST | {"frontier": too_long}, kind="frontier")
    [fault] = laptop.client.wait(run["id"], timeout=120)["error"]["errors"]
    assert fault["field"] == "frontier.constraints"
    assert "average_maturity_years.min = 40" in fault["message"]


def test_a_rival_model_can_be_a_saved_one(laptop):
    curve = REQUEST["model"]["curve"] | {"shift": 0.01}
    laptop.client.save("model", "higher", {"curve": curve})
    saved, written = ({"models": {"higher": {"curve": c}}} for c in ({"saved": "higher"}, curve))
    found = laptop.client.simulate(REQUEST | saved, timeout=120)
    assert found.comparison == debtsim.simulate(REQUEST | written).comparison
