"""Gaps between strategies, and their errors on common paths."""

import numpy as np
import pytest

import debtsim
from debtsim.reports.kinds.run import Run
from tests.builders import bolder, fault
from tests.reports.samples import named
from tests.shared import ROOT

FIGURES = {
    "cost": lambda s: s.horizon.mean_yearly_charges,
    "cost_at_risk": lambda s: s.debt_charges.cost_at_risk[-1],
    "conditional_cost_volatility": lambda s: s.horizon.conditional_cost_volatility,
    "interest": lambda s: s.horizon.mean_yearly_interest,
    "interest_at_risk": lambda s: s.interest.cost_at_risk[-1],
    "deficit_at_risk": lambda s: -s.budget.budget_at_risk[-1],
}


def test_a_gap_is_the_difference_of_the_results_own_figures():
    request = debtsim.load_request(ROOT / "examples/oil-exporter.yaml")
    result = debtsim.simulate(request.model_copy(update={"paths": 300}))
    own = {s.name: s for s in result.strategies}
    assert len(result.gaps) == len(FIGURES) * len(own)
    for gaps in result.gaps:
        of = FIGURES[gaps.figure]
        expected = {name: of(s) - of(own[gaps.against]) for name, s in own.items()}
        assert gaps.gap == pytest.approx(expected, abs=1e-9)
    errors = {name: s.horizon.difference_from_baseline_se for name, s in own.items()}
    assert result.gaps_in("cost")[result.baseline].gap_se == pytest.approx(errors, rel=0.2)
    assert len(result.tables()["gaps"]) == len(result.gaps) * (len(own) - 1)


def coverage(request, seeds=100):
    """By figure: how often a gap's 95% interval holds that of a far larger run."""

    def gaps(**changes):
        table = debtsim.simulate(request | changes | {"detail": "costs"}).tables()["gaps"]
        return table["gap"], table["gap_se"]

    truth, _ = gaps(paths=2**18, sampling="sobol", seed=0)
    runs = (gaps(seed=seed) for seed in range(1, seeds + 1))
    covered = sum(abs(gap - truth) < 1.96 * error for gap, error in runs)
    return (covered / seeds).groupby("figure").mean()


@pytest.mark.parametrize("case", ["sobol", "canada"])
def test_intervals_cover_the_true_gap(case):
    sobol = case == "sobol"
    request = (
        bolder(sampling="sobol", paths=4096) if sobol else fault("canada-long-run", paths=3000)
    )
    shares = coverage(request)
    assert shares.between(0.90, 0.99).all()


def test_close_strategies_are_told_apart_where_the_sum_of_their_errors_would_not():
    request = bolder(paths=4000, baseline=None)
    bill = {"kind": "bill", "tenor": "3M"}
    request["instruments"] = [bill | {"name": "a"}, bill | {"name": "b", "spread": 0.001}]
    request["strategies"] = [
        {"name": name, "rule": "stock_shares", "weights": {name: 1}} for name in "ab"
    ]
    result = debtsim.simulate(request)
    assert len(Run(result).ranking("cost_at_risk").leaders()) == 1
    unpaired = Run(result.model_copy(update={"gaps": None}))
    assert len(unpaired.ranking("cost_at_risk").leaders()) == 2


def test_of_many_strategies_each_is_set_against_the_baseline_and_the_leaders():
    result = debtsim.simulate(named([f"s{i}" for i in range(20)], baseline="s7"))
    leaders = {min(result.strategies, key=FIGURES[g.figure]).name for g in result.gaps}
    assert set(result.gaps_in("cost_at_risk")) == {"s7", *leaders}
    assert np.isfinite(result.tables()["gaps"]).all(axis=None)
