"""Backtests as runs, shared among jobs."""

import uuid

import debtsim
from tests.backtests.samples import QUICK, SIMULATION, monthly
from tests.service.helpers import csv_rows, faults

HISTORY = monthly(42)
HISTORY["dates"] = [day.isoformat() for day in HISTORY["dates"]]
# The first five origins have too few curves to fit, so they are quick and are reported.
REQUEST = {
    "simulation": SIMULATION,
    "families": [QUICK["cir"]],
    "first_origin": "1940-09",
    "last_origin": "1942-09",
    "horizons": ["3M", "1Y"],
    "paths": 200,
}


def test_jobs_on_saved_curves_give_the_librarys_result(cluster):
    name = uuid.uuid4().hex
    cluster.client.save("curve", name, HISTORY | {"type": "zero", "compounding": "continuous"})
    run = cluster.client.submit(REQUEST | {"curves": {"saved": name}}, kind="backtest")
    found = cluster.client.result(run["id"], timeout=120)
    assert cluster.client.run(run["id"])["jobs"] == 2
    assert found == debtsim.backtest(REQUEST | {"curves": HISTORY | {"name": found.data.name}})
    assert name in found.data.name
    assert (found.families[0].failed, len(found.refits)) == (5, 9)
    refits = csv_rows(cluster.client.result_csv(run["id"], "refits"))
    assert [row["origin"] for row in refits] == list(map(str, found.origins))


def test_a_bad_backtest_is_refused_before_it_is_queued(laptop):
    for changes, field in [
        ({"curves": {"saved": "absent"}}, "curves.saved"),
        ({"curves": "history.csv"}, "curves"),
        ({"simulation": "request.yaml"}, "simulation"),
        ({"horizons": ["10Y"]}, "horizons"),
        ({"families": ["cri"]}, "families[0].kind"),
    ]:
        reply = laptop.http.post("/v1/backtests", json=REQUEST | {"curves": HISTORY} | changes)
        assert list(faults(reply)) == [field]
