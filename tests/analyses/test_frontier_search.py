"""The frontier's search ends in points that keep the constraints, whatever the optimiser does."""

import numpy as np
import pytest
import scipy.optimize

import debtsim
from benchmarks.constraints import EXAMPLES, outcome
from benchmarks.savings import three_instruments


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda path: path.stem)
def test_random_constraints_end_in_points_that_keep_them_or_in_a_named_conflict(example):
    outcomes = [outcome(example, draw, paths=128, points=3) for draw in range(4)]
    assert outcomes[::2] == ["points", "points"]


def test_a_capped_loan_may_take_nearly_all_the_weight():
    """The other weights are then tiny, and their ratios decide the debt."""
    [example] = [path for path in EXAMPLES if path.stem == "emerging-economy"]
    options = {"points": 4, "constraints": {"average_maturity_years": {"min": 6}}}
    request = debtsim.load_request(example).model_dump(mode="json") | {"paths": 256}
    result = debtsim.frontier(request | {"frontier": options})
    points = [point.strategy for point in result.points]
    assert len(points) > 1
    assert not any("settled" in warning for warning in result.warnings)
    assert any("get no more than a cap allows" in warning for warning in result.warnings)
    for run in debtsim.simulate(request | {"strategies": points}).strategies:
        assert 6 <= run.refinancing.average_maturity_years[-1] < 6.01


@pytest.mark.parametrize(("end", "status"), [(1.0, 9), (1.0, 8), (1.0, 0), (np.nan, 4)])
def test_a_failed_step_is_not_taken_for_a_point(monkeypatch, end, status):
    request = three_instruments(points=3, constraints={"weights": {"3m": {"max": 0.5}}})
    request |= {"paths": 200}
    sound, minimize = debtsim.frontier(request), scipy.optimize.minimize

    def astray(*given, **named):
        result = minimize(*given, **named)
        result.x[:], result.status = end, status
        return result

    monkeypatch.setattr(scipy.optimize, "minimize", astray)
    for point, other in zip(debtsim.frontier(request).points, sound.points, strict=True):
        assert point.cost == pytest.approx(other.cost, rel=1e-3)
        assert point.strategy.weights.get("3m", 0) <= 0.5


def test_a_bound_that_says_nothing_does_not_cost_points():
    limit = {"average_maturity_years": {"min": 7, "max": 8}}
    idle = {"linked_share": {"min": 0}, "foreign_share": {"max": 0}}
    plain, bounded = (
        debtsim.frontier(three_instruments(points=3, constraints=given) | {"paths": 200}).points
        for given in (limit, limit | idle)
    )
    assert [p.cost for p in bounded] == pytest.approx([p.cost for p in plain], rel=1e-4)


def test_it_says_why_it_has_fewer_points():
    only = {"weights": {"5y": {"min": 1}}}
    result = debtsim.frontier(three_instruments(constraints=only) | {"paths": 200})
    assert "1 of the 6 points asked for: one strategy is both" in result.warnings[-1]
    result = debtsim.frontier(three_instruments(points=30, search_paths=100) | {"paths": 100})
    left_out = 30 - len(result.points)
    assert any(f"for {left_out}, another point is as cheap" in each for each in result.warnings)
