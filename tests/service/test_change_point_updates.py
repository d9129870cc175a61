"""A saved `change_point` fit is updated by the id of its run."""

import debtsim
from tests.estimators.change_point_samples import curves, planted


def test_a_new_month_updates_an_earlier_run(laptop):
    name = "updated-breaks"
    data = curves(planted(38, seed=0))
    data["dates"] = [day.isoformat() for day in data["dates"]]
    request = {"kind": "change_point", "curves": data}
    first = request | {"end": "1983-01", "particles": 100}
    earlier = laptop.client.wait(laptop.client.submit(first | {"save_as": name}, kind="fit")["id"])
    updated = laptop.client.fit(request | {"previous": {"run": earlier["id"]}}, save_as=name)
    expected = debtsim.fit(request | {"particles": 100})
    assert (updated.model, updated.state) == (expected.model, expected.state)
    saved = laptop.client.saved("model", name)
    assert (saved["version"], saved["source"]["curve"]["data_end"]) == (2, "1983-02-28")
