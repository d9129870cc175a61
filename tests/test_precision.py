"""Sobol sampling in whole runs, and runs to a stated precision."""

import json

import numpy as np
import pytest

import debtsim
from debtsim.analyses import simulation
from debtsim.analyses.precision import to_precision
from tests.builders import bolder, flat_curve, keeping, still
from tests.test_cli import cli

SHORT = bolder(horizon_years=3, detail="costs", strategies=bolder()["strategies"][:2])
SOBOL = SHORT | {"paths": 4096, "sampling": "sobol"}


def largest_error(result):
    return max(
        max(np.divide(getattr(s.debt_charges, f"{name}_se"), getattr(s.debt_charges, name)))
        for s in result.strategies
        for name in ("mean", "cost_at_risk", "tail_cost_at_risk")
    )


def test_sobol_points_give_the_same_figures_with_smaller_errors():
    even, plain = (debtsim.simulate(SOBOL | {"sampling": s}) for s in ("sobol", "independent"))
    for ours, theirs in zip(even.strategies, plain.strategies, strict=True):
        ours, theirs = ours.horizon.total_charges, theirs.horizon.total_charges
        assert ours.mean == pytest.approx(theirs.mean, abs=4 * theirs.mean_se)
        assert ours.std == pytest.approx(theirs.std, abs=5 * theirs.std_se)
        assert ours.mean_se < theirs.mean_se / 3


def test_errors_are_the_spread_of_the_replicates_however_the_work_is_split():
    request, seen = debtsim.SimulationRequest(**SOBOL | {"paths": 4100}), {}
    result = simulation.simulate(request, observer=keeping(seen))
    assert (result.paths, result.sampling) == (4224, "sobol")
    assert result == simulation.simulate(
        request, workload=simulation.Workload(1, 3, scenario_bytes=0)
    )

    def error(values):
        return values.reshape(-1, 33, 128).mean(axis=2).std(axis=1, ddof=1) / np.sqrt(33)

    other = result.strategies[1]
    assert other.debt_charges.mean_se == pytest.approx(error(seen[other.name]))
    gap = (seen[other.name] - seen[result.baseline]).mean(axis=0)
    assert [other.horizon.difference_from_baseline_se] == pytest.approx(error(gap))


@pytest.mark.parametrize(
    "measure",
    ["cost_at_risk", "relative_cost_at_risk", "tail_cost_at_risk", "conditional_cost_volatility"],
)
def test_an_analysis_has_the_simulations_errors(measure):
    field = {"field": "model.fiscal.volatility", "values": [2]}
    swept = debtsim.sweep(SOBOL | {"sweep": {"fields": [field], "risk": {"measure": measure}}})
    found, run = swept.strategies[1], debtsim.simulate(SOBOL).strategies[1]
    errors = dict(run.horizon) | {k: v[-1] for k, v in run.debt_charges if k.endswith("_se")}
    assert found.cost_se == pytest.approx(run.horizon.mean_yearly_charges_se)
    assert found.risk_se == pytest.approx(errors[f"{measure}_se"], rel=0.01)


def test_rival_models_have_the_simulations_errors():
    result = debtsim.simulate(SOBOL | {"models": {"flat": {"curve": flat_curve(0.04)}}})
    total = result.strategies[1].horizon.total_charges
    own = result.comparison.cost_at_risk.strategies[1].under["base"]
    assert own.value_se == pytest.approx(total.cost_at_risk_se / 3)


@pytest.mark.parametrize("sampling", [None, "independent"])
def test_a_precision_is_reached_by_a_plain_run_of_not_many_more_paths_than_needed(sampling):
    shares = []
    request = SHORT | {"precision": 0.003, "sampling": sampling}
    result = debtsim.simulate(request, progress=shares.append)
    assert result.precision.reached
    assert 0.002 < result.precision.achieved == pytest.approx(largest_error(result))
    assert result.precision.achieved <= 0.003
    plain = debtsim.simulate(SHORT | {"paths": result.paths, "sampling": sampling or "sobol"})
    assert result.model_copy(update={"precision": None}) == plain
    assert shares == sorted(shares)


def test_a_pilot_on_other_paths_plans_the_run_which_grows_if_it_misses():
    rough, asked = debtsim.simulate(SOBOL), []
    target = largest_error(rough) / 2

    def run(_, request):
        asked.append((request.seed, request.paths))
        return debtsim.simulate(request)

    def hopeful_pilot(share, request):
        return run(share, request).model_copy(update={"strategies": []})

    request = debtsim.SimulationRequest(**SHORT | {"precision": target, "seed": 1})
    result = to_precision(request, hopeful_pilot, run)
    assert asked[0][0] != 1
    assert asked[1:] == [(1, 8192), (1, result.paths)]
    assert result.precision.reached


def test_the_terminal_and_the_report_say_when_the_cap_came_first(tmp_path):
    path, report = tmp_path / "request.json", tmp_path / "report.html"
    path.write_text(json.dumps(SHORT | {"max_paths": 5000}))
    done = cli("run", path, "--precision", 0.0005, "--report", report)
    said = "The precision of 0.05% was not reached: on 4,992 paths"
    assert said in done.stdout
    assert said in report.read_text(encoding="utf-8")
    assert "It would take about" in " ".join(done.stderr.split())


def test_the_flag_for_paths_replaces_a_precision(tmp_path):
    path = tmp_path / "request.json"
    path.write_text(json.dumps(SHORT | {"precision": 0.001}))
    result = json.loads(cli("run", path, "--paths", 100, "--json").stdout)
    assert (result["paths"], result["sampling"], "precision" in result) == (100, "independent", 0)
    assert "one or the other" in cli("run", path, "--paths", 9, "--precision", 0.1, status=2).stderr


def test_a_certain_world_is_precise_at_once():
    bill = {"name": "3m", "kind": "bill", "tenor": "3M"}
    result = debtsim.simulate(still({"securities": []}, bill) | {"precision": 1e-6})
    assert (result.paths, result.precision.achieved, result.precision.reached) == (8192, 0, True)


def test_the_cap_keeps_within_the_limits():
    assert debtsim.SimulationRequest(**bolder(horizon_years=100)).most_paths == 500_000
    assert debtsim.SimulationRequest(**SOBOL | {"paths": 5_000_000}).paths == 4_999_936


def test_an_analysis_says_that_it_does_not_seek_a_precision():
    result = debtsim.stress_test(SHORT | {"paths": 500, "precision": 0.001})
    assert "precision: only a simulation seeks it; this ran on 500 paths." in result.warnings


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"precision": 1}, "precision.*for 1% write 0.01"),
        ({"precision": 0}, "precision"),
        ({"precision": 0.01, "max_paths": 100}, "max_paths"),
        ({"sampling": "sobol", "paths": 1000}, "paths.*at least 4,096"),
        ({"sampling": "halton"}, "sampling"),
    ],
)
def test_bad_requests(changes, message):
    with pytest.raises(debtsim.InputError, match=message):
        debtsim.simulate(SHORT | changes)
