"""The frontier, against brute force and against plain simulations of its points."""

import itertools
import json

import numpy as np
import pytest

import debtsim
from benchmarks.frontier import US_CONSTRAINTS, beaten_by, random_feasible, us_request
from benchmarks.savings import USUAL_SIZES, three_instruments
from debtsim.analyses.evaluation import evaluate
from debtsim.analyses.frontier import Frontier, saving
from debtsim.simulator.control import running
from debtsim.simulator.monte_carlo import Workload
from debtsim.simulator.request.analyses import Measure
from tests.builders import bolder, changed, flat_curve, random_request, whole_book
from tests.shared import shared_file


def three(**options):
    request = three_instruments(**options)
    return request | {"strategies": request["strategies"][:1]}


def rerun(request, result):
    points = json.loads(result.model_dump_json())["points"]
    again = request | {"strategies": [point["strategy"] for point in points], "baseline": None}
    return debtsim.simulate(again).strategies


def test_no_point_of_a_dense_grid_beats_it():
    grid = [(a, b, 40 - a - b) for a, b in itertools.product(range(41), repeat=2) if a + b <= 40]
    strategies = [
        {
            "name": str(w),
            "rule": "stock_shares",
            "weights": dict(zip(USUAL_SIZES, np.divide(w, 40), strict=True)),
        }
        for w in grid
    ]
    result = debtsim.frontier(three(points=15) | {"strategies": strategies})
    assert len(result.points) >= 12
    assert beaten_by(result) < 3
    assert min(s.saving for s in result.strategies if s.saving is not None) < 0.01  # they come near
    assert all(len(point.strategy.weights) > 1 for point in result.points[:-1])  # not corners


def test_no_random_feasible_strategy_beats_it_on_the_us_book():
    request = us_request(shared_file("data/portfolios/us-mspd-2023-08.csv"), paths=512, points=5)
    result = debtsim.frontier(request | {"strategies": random_feasible(request, 100)})
    assert not any(s.breaks for s in result.strategies)
    assert beaten_by(result) < 3
    for point, run in zip(result.points, rerun(request, result), strict=True):
        found = dict(run.refinancing) | {"linked_share": run.debt.linked_share}
        for name, bound in US_CONSTRAINTS.items():
            if name != "weights":
                assert bound.get("min", 0) <= found[name][-1] <= bound.get("max", 99)
        for name, bound in US_CONSTRAINTS["weights"].items():
            assert bound.get("min", 0) <= point.strategy.weights.get(name, 0) <= bound.get("max", 1)


@pytest.mark.parametrize(
    ("risk", "figure"),
    [
        ({"measure": "cost_at_risk", "year": 3}, lambda s: s.debt_charges.cost_at_risk[2]),
        ({"scale": "gdp"}, lambda s: s.debt_charges_to_gdp.relative_cost_at_risk[-1]),
        ({"year": "worst"}, lambda s: max(s.debt_charges.relative_cost_at_risk)),
        (
            {"measure": "tail_cost_at_risk", "year": "total"},
            lambda s: s.horizon.total_charges.tail_cost_at_risk,
        ),
        (
            {"measure": "conditional_cost_volatility"},
            lambda s: s.horizon.conditional_cost_volatility,
        ),
        ({"measure": "deficit_at_risk"}, lambda s: -s.budget.budget_at_risk[-1]),
        (
            {"measure": "conditional_budget_volatility"},
            lambda s: s.horizon.conditional_budget_volatility,
        ),
        ({"measure": "debt_at_risk", "scale": "gdp"}, lambda s: s.debt_to_gdp.quantiles["p95"][-1]),
    ],
)
def test_a_run_of_a_point_gives_its_cost_and_risk(risk, figure):
    request = random_request(1) | {"frontier": {"points": 3, "risk": risk}}
    result = debtsim.frontier(request)
    for point, run in zip(result.points, rerun(request, result), strict=True):
        assert point.cost == pytest.approx(run.horizon.mean_yearly_charges, rel=1e-10)
        assert point.cost_se == pytest.approx(run.horizon.mean_yearly_charges_se, rel=1e-8)
        assert point.risk == pytest.approx(figure(run), rel=1e-9)
    assert (np.diff([point.risk for point in result.points]) > 0).all()
    assert (np.diff([point.cost for point in result.points]) < 0).all()


def test_it_takes_loans_caps_and_currencies_and_leaves_buybacks_alone():
    constraints = {"foreign_share": {"max": 0.3}, "from_year": 3}
    request = whole_book(1) | {"frontier": {"points": 2, "constraints": constraints}}
    request |= {"baseline": "stock"}
    result = debtsim.frontier(request)
    for point, run in zip(result.points, rerun(request, result), strict=True):
        assert max(run.foreign.share_of_debt[2:]) <= 0.3
        assert (point.strategy.operations, point.strategy.cash_buffer) == ([], [60, 20])


def test_the_error_of_a_saving_is_its_spread_over_seeds():
    """The points stay as they are, so the saving is found again on other paths."""
    request = three(points=3, search_paths=500) | {"paths": 1000}
    strategies = [point.strategy.model_dump() for point in debtsim.frontier(request).points[1:]]
    request["strategies"] += strategies
    savings = []
    with running(1, None, None) as runner:
        for seed in range(100):
            checked = debtsim.SimulationRequest.model_validate(request | {"seed": seed})
            own, *around = evaluate(runner, Workload(), checked, Measure())
            savings.append(saving(own, around))
    spread = np.std([each.value for each in savings], ddof=1)
    assert np.mean([each.error for each in savings]) == pytest.approx(spread, rel=0.2)


def test_the_result_does_not_depend_on_how_the_points_are_shared_out():
    analysis = Frontier(debtsim.SimulationRequest.model_validate(three(points=4) | {"paths": 300}))
    parts = [analysis.run_part(tasks, None, None, 1) for tasks in ([0, 2], [1, 3])]
    assert analysis.join(parts) == analysis.run()


def test_tilts_are_searched_within_the_bounds_and_beat_fixed_weights():
    options = {"points": 3, "constraints": {"weights": {"3m": {"min": 0.1, "max": 0.6}}}}
    request = three(**options, rule="issuance_shares") | {"paths": 500}
    request["strategies"] = [point.strategy for point in debtsim.frontier(request).points]
    tilted = debtsim.frontier(changed(request, {"frontier.tilts": ["level"]}))
    assert any(point.strategy.tilts for point in tilted.points)
    assert any(s.saving and s.saving > 2 * s.saving_se for s in tilted.strategies)
    for point in tilted.points:
        for tilt in point.strategy.tilts:
            weight, move = point.strategy.weights["3m"], abs(tilt.shifts.get("3m", 0)) * tilt.reach
            assert 0.1 - 1e-5 <= weight - move <= weight + move <= 0.6 + 1e-5
    assert any("flatters" in warning for warning in tilted.warnings)


def test_it_can_take_the_worst_risk_over_models():
    wild = changed(bolder()["model"]["curve"], {"factors.1.sigma": 0.2})
    request = three(points=3, worst_over_models=True) | {"paths": 500}
    request["models"] = {"wild": {"curve": wild}}
    result = debtsim.frontier(request)
    under_wild = rerun(changed(request, {"model.curve": wild, "models": {}}), result)
    for point, run in zip(result.points, under_wild, strict=True):
        assert point.risk == max(point.risk_by_model.values()) > point.risk_by_model["base"]
        assert point.risk == pytest.approx(run.debt_charges.relative_cost_at_risk[-1])


def test_without_risk_there_is_one_point():
    quiet = {"model.fiscal.volatility": 0, "model.fiscal.recession_impact": 0}
    request = bolder(quiet | {"model.curve": flat_curve(0.04), "instruments.3.spread": -0.002})
    [point] = debtsim.frontier(request | {"paths": 10}).points
    assert (point.risk, point.strategy.weights) == (0, {"2y": 1})


def test_an_exact_average_maturity_can_be_asked_for():
    result = debtsim.frontier(three(constraints={"average_maturity_years": {"min": 6, "max": 6}}))
    found = [point.indicators["average_maturity_years"] for point in result.points]
    assert found == pytest.approx([6] * len(found), abs=1e-4)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (
            {
                "constraints": {
                    "weights": {"30y": {"max": 0.1}, "5y": {"max": 0.9}},
                    "average_maturity_years": {"min": 9, "max": 30},
                    "share_maturing_within_year": {"max": 0.9},
                }
            },
            r"these cannot all hold: average_maturity_years.min = 9; weights.30y.max = 0.1\. At",
        ),
        (
            {"constraints": {"linked_share": {"min": 0.1}}},
            "no strategy meets linked_share.min = 0.1. At the nearest, linked_share is 0 in year 6",
        ),
        (
            {"constraints": {"weights": {"3m": {"min": 0.7}, "5y": {"min": 0.4}}}},
            r"minimums \(3m 0.7, 5y 0.4\) sum to 1.1",
        ),
        ({"constraints": {"weights": {"3M": {"max": 0.5}}}}, "did you mean '3m'"),
        ({"risk": {"measure": "deficit_at_risk"}}, "basis: overall"),
        ({"risk": {"scale": "gdp"}}, "gdp: required"),
        ({"risk": {"year": 7}}, "at most 6"),
        ({"risk": {"measure": "mean_debt"}}, "not a measure of risk"),
    ],
)
def test_what_cannot_be_done_is_named(options, message):
    with pytest.raises(debtsim.InputError, match=message):
        debtsim.frontier(three(**options) | {"paths": 200})


def test_rounding_does_not_make_a_strategy_safer_than_the_frontier():
    """On the overall basis the debt is the same whatever is issued."""
    options = {"points": 2, "risk": {"measure": "debt_at_risk"}, "search_paths": 128}
    result = debtsim.frontier(bolder(paths=1000, horizon_years=5, frontier=options))
    [point] = result.points
    for own in result.strategies:
        assert own.saving == pytest.approx(own.cost - point.cost)


def test_a_strategy_with_another_buffer_than_the_points_is_named():
    changes = {"strategies.0.cash_buffer": [5, 5], "strategies.1.cash_buffer": 5}
    request = bolder(changes, paths=100, horizon_years=2, frontier={"points": 2})
    request["strategies"] = request["strategies"][:3]
    [warning] = [w for w in debtsim.frontier(request).warnings if "cash_buffer" in w]
    assert f"unlike {request['strategies'][2]['name']!r}. " in warning
