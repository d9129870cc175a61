"""A `regime_futures` fit as a run."""

import uuid

import debtsim
from tests.regime_futures_samples import futures, two_regimes


def test_a_run_gives_the_librarys_fit_and_saves_its_prices(laptop):
    name, data = uuid.uuid4().hex, futures(two_regimes(130, seed=1)[0])
    data["dates"] = [day.isoformat() for day in data["dates"]]
    request = {"kind": "regime_futures", "futures": data, "starts": 2, "samples": 0}
    found = laptop.client.fit(request | {"save_as": name})
    assert found.model == debtsim.fit(request).model
    saved = laptop.client.saved("model", name)["content"]["prices"]
    assert saved["loadings"] == found.model.loadings
