"""The Python interface."""

import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

import debtsim
from tests.builders import QUIET_FISCAL, bolder, flat_curve, numbers, random_request


def test_a_typed_request_gives_the_same_as_a_dict():
    request = random_request(1)
    assert debtsim.simulate(debtsim.SimulationRequest(**request)) == debtsim.simulate(request)


def test_a_typed_request_is_checked_again_after_a_change():
    request = debtsim.SimulationRequest(**bolder())
    request.strategies[1].weights["3m"] = 0.9
    with pytest.raises(debtsim.InputError, match=r"strategies\[1\].weights: must sum to 1"):
        debtsim.simulate(request)


def test_without_a_seed_one_is_drawn_and_reported():
    first, second = (debtsim.simulate(bolder(seed=..., paths=200)) for _ in range(2))
    assert first.seed != second.seed
    assert first.strategies != second.strategies
    assert debtsim.simulate(bolder(seed=first.seed, paths=200)) == first


def test_a_result_survives_json():
    for detail in ("full", "costs"):
        result = debtsim.simulate(random_request(1) | {"detail": detail})
        assert debtsim.SimulationResult.model_validate_json(result.model_dump_json()) == result


def test_costs_only_keeps_the_same_figures_and_drops_the_rest():
    full, costs = (
        debtsim.simulate(random_request(1) | {"detail": d}).model_dump() for d in ("full", "costs")
    )
    assert dict(numbers(costs)).items() <= dict(numbers(full)).items()
    assert list(costs["strategies"][0]) == ["name", "debt_charges", "debt", "horizon"]
    assert list(costs["strategies"][0]["debt"]) == ["mean", "mean_se"]
    assert "assumptions" not in costs


def test_a_one_year_horizon_has_no_measures_of_change():
    result = debtsim.simulate(bolder(horizon_years=1)).model_dump(mode="json")
    assert result["years"] == [{"year": 1, "start": "2002-03-31", "end": "2003-03-31"}]
    horizon = result["strategies"][0]["horizon"]
    assert horizon["conditional_cost_volatility"] is horizon["yearly_rise_at_risk"] is None


def test_tables():
    result = debtsim.simulate(random_request(1))
    tables, stock = result.tables(), result.strategies[1]
    assert (
        tables["debt_charges"].loc[("stock", 3), "cost_at_risk"]
        == stock.debt_charges.cost_at_risk[2]
    )
    assert tables["debt"].loc["stock", "shares.bill3"].tolist() == stock.debt.shares["bill3"]
    assert tables["horizon"].loc["stock", "average_cost"] == stock.horizon.average_cost
    assert (
        tables["assumptions"]["gdp.quantiles.p05"].tolist()
        == result.assumptions.gdp.quantiles["p05"]
    )
    assert tables["years"].loc[6, "end"] == result.years[5].end
    assert {"budget", "refinancing", "debt_to_gdp", "debt_charges_to_gdp"} < tables.keys()


def test_progress_rises_to_one_on_the_callers_thread():
    seen = []
    debtsim.simulate(bolder(), progress=lambda done: seen.append((done, threading.get_ident())))
    shares, threads = zip(*seen, strict=True)
    assert len(shares) > 10
    assert list(shares) == sorted(shares)
    assert shares[0] < 0.1
    assert shares[-2:] == pytest.approx((1, 1))
    assert set(threads) == {threading.get_ident()}


def test_a_run_is_cancelled_between_blocks_and_leaves_no_threads():
    seen, before = [], threading.active_count()
    with pytest.raises(debtsim.Cancelled):
        debtsim.simulate(
            bolder(paths=500_000), progress=seen.append, cancelled=lambda: len(seen) > 2
        )
    assert len(seen) == 3
    assert threading.active_count() == before


def test_runs_on_several_threads_do_not_disturb_each_other():
    requests = [random_request(seed) for seed in range(6)]
    with ThreadPoolExecutor(6) as pool:
        assert list(pool.map(debtsim.simulate, requests)) == [debtsim.simulate(r) for r in requests]


@pytest.mark.parametrize(
    "changes",
    [
        {"model.curve": flat_curve(0.99) | {"shift": 0.99}, "model.fiscal": QUIET_FISCAL},
        {"model.cycle.means": [0.24, 0.24], "model.cycle.ar": [0.9999], "model.cycle.sigma": 0.2},
    ],
    ids=["debt", "gdp"],
)
def test_figures_that_overflow_are_an_error_and_never_a_result(changes):
    with pytest.raises(debtsim.InputError, match="grew without bound"):
        debtsim.simulate(bolder(changes, horizon_years=100, paths=200, gdp=1000))
