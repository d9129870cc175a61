"""A test of a discount factor as a run, on saved series."""

import debtsim
from tests.estimators.discount_samples import on_the_bound, series


def test_saved_returns_and_a_saved_factor_give_the_librarys_verdict(laptop):
    returns, factor, _ = on_the_bound(120, 0)
    given = {"gains": series(returns[:, 0]), "kernel": series(factor)}
    for name, each in given.items():
        laptop.client.save("series", name, each | {"dates": list(map(str, each["dates"]))})

    def request(gains, kernel):
        assets = {"a": {"returns": gains, "unit": "fraction", "excess": True}}
        return {"kind": "discount_factor", "assets": assets, "discount_factor": kernel}

    found = laptop.client.fit(request({"saved": "gains"}, {"saved": "kernel"}))
    assert found.model is None
    assert found.candidates == debtsim.fit(request(*given.values())).candidates
