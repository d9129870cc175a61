"""A frontier's savings: their errors, and what its finding may say of them."""

import numpy as np
import pytest

import debtsim
from benchmarks.savings import savings, three_instruments
from debtsim.analyses.evaluation import CostRisk, Evaluator
from debtsim.analyses.saving import sag, saving
from debtsim.reports.kinds.frontier import frontier_document
from debtsim.simulator.control import running
from debtsim.simulator.measures.estimate import Estimate
from debtsim.simulator.monte_carlo import Workload
from debtsim.simulator.request.analyses import Measure
from tests.builders import changed, whole_book
from tests.reports.samples import printed


def placed(cost, risk, risk_error=0.0):
    parts = np.array([0.5, -0.5])
    return CostRisk("", Estimate(cost, 0 * parts), Estimate(risk, risk_error * parts), {})


def test_an_error_in_risk_costs_the_steepest_slope_within_its_reach():
    line = [placed(20, 0), placed(10, 1), placed(9, 11)]
    far, near = saving(placed(12, 6, 0.5), line), saving(placed(12, 1.5, 0.5), line)
    assert (far.value, far.error) == pytest.approx((2.5, 0.05))
    # Two errors safer, the line costs 15, against 9.95 here.
    assert (near.value, near.error) == pytest.approx((2.05, (15 - 9.95) / 2))


def test_the_sag_is_about_what_a_straight_line_misses():
    line = [placed(1 / risk, risk) for risk in (2, 3, 4, 5)]
    assert sag(placed(1, 3.5), line) == pytest.approx((1 / 3 + 1 / 4) / 2 - 1 / 3.5, rel=0.1)


def test_a_smoothed_gap_in_risk_is_steadier_and_knows_its_error():
    request = three_instruments() | {"paths": 1000, "horizon_years": 3}
    request["strategies"][1]["weights"] = {"3m": 0.45, "5y": 0.1, "30y": 0.45}
    plain, smoothed = [], []
    with running(1, None, None) as runner:
        for seed in range(150):
            checked = debtsim.SimulationRequest.model_validate(request | {"seed": seed})
            evaluator = Evaluator(checked, Measure(), Workload(), repeated=True)
            for gaps, read in ((plain, evaluator.risk), (smoothed, evaluator.smoothed_risk)):
                one, other = evaluator.monte_carlo.run(runner, checked.strategies[:2], read, 0.0)
                gaps.append(one - other)
    plain_values, values = ([gap.value for gap in gaps] for gaps in (plain, smoothed))
    assert np.std(values) < 0.6 * np.std(plain_values)
    assert np.mean(values) == pytest.approx(np.mean(plain_values), abs=0.5 * np.std(values))
    assert np.mean([gap.error for gap in smoothed]) == pytest.approx(np.std(values), rel=0.2)


def test_a_saving_does_not_depend_on_how_many_points_are_asked_for():
    few, many = (savings(three_instruments(points=n) | {"paths": 1000}) for n in (3, 20))
    assert (abs(few[:, 0] - many[:, 0]) < many[:, 1]).all()


def test_a_match_is_a_strategy_that_makes_the_saving():
    request = three_instruments(points=2) | {"paths": 4000}
    result = debtsim.frontier(request)
    own, match = result.strategies[0], result.matches["own"]
    pair = {"strategies": [request["strategies"][0], match.strategy]}
    before, after = debtsim.simulate(request | pair).strategies
    assert -after.horizon.difference_from_baseline == pytest.approx(own.saving, rel=0.1)
    risks = [run.debt_charges.relative_cost_at_risk[-1] for run in (before, after)]
    assert risks[1] == match.risk == pytest.approx(risks[0], rel=0.03)
    assert result.risk_range_se < result.points[0].risk_se + result.points[1].risk_se


def told(request):
    """The result, its finding and its terminal view."""
    result = debtsim.frontier(request)
    finding = " ".join(frontier_document(result, None).finding)
    return result, finding, printed(result)


@pytest.mark.parametrize("baseline", ["own", "switch"])
def test_a_switch_that_outlives_the_horizon_is_not_placed(baseline):
    request = three_instruments(points=2) | {"paths": 300, "baseline": baseline}
    bond = {"name": "old", "kind": "fixed", "amount": 100, "coupon": 0.12, "maturity": "2030-06-01"}
    request["portfolio"]["securities"].append(bond)
    switch = {"date": "2003-06-30", "security": "old", "amount": 90, "into": "30y"}
    own = request["strategies"][0]
    request["strategies"] = [own, own | {"name": "switch", "operations": [switch]}]
    result, finding, view = told(request)
    assert [s.saving is None for s in result.strategies] == [False, True]
    assert result.caveats.unranked == ["switch"]
    assert "not ranked" in finding
    assert "not ranked" in view
    assert "“switch” by" not in finding
    assert "safer than every point" not in view
    assert finding.startswith("The frontier cannot be ranked") == (baseline == "switch")


def test_the_finding_tells_of_another_debt_growth_or_buffer_than_the_points():
    request = three_instruments(points=2, debt_growth=0.05) | {"paths": 300}
    result, finding, view = told(changed(request, {"strategies.1.cash_buffer": 50}))
    assert any("debt_growth of 0.05, unlike 'own'" in each for each in result.warnings)
    assert "5% under “frontier 1”" in finding
    assert "5% under “frontier 1”" in view
    assert "cash buffer, unlike “long”" in finding


def test_the_finding_says_that_charges_include_revaluation():
    _, finding, view = told(whole_book(1) | {"paths": 128, "frontier": {"points": 2}})
    assert "include the revaluation" in finding
    assert "include the revaluation" in view
