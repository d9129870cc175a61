"""Reported standard errors against the spread of the estimates over many seeds."""

import re
from collections import defaultdict

import numpy as np
import pytest

import debtsim
from tests.builders import numbers, random_request, whole_book

SEEDS = 400
ERROR = re.compile(r"_se\b")


def calibration(request, seeds=SEEDS):
    """By measure: the spread over seeds, over the error reported, for each year and strategy."""
    runs = [
        dict(numbers(debtsim.simulate(request | {"seed": s}).model_dump())) for s in range(seeds)
    ]
    ratios = defaultdict(list)
    for name in (name for name in runs[0] if ERROR.search(name)):
        estimates = np.array([run[ERROR.sub("", name)] for run in runs])
        errors = np.array([run[name] for run in runs])
        # Skip what is certain, and events so rare that most runs never see one.
        if np.quantile(errors, 0.1) > 1e-9:
            measure = re.sub(r"\.\d+|(?<=_se)\..*", "", name)
            ratios[measure].append(estimates.std(ddof=1) / np.sqrt((errors**2).mean()))
    return ratios


@pytest.mark.parametrize(
    "inputs",
    [
        random_request(1) | {"paths": 4000, "horizon_years": 4},
        whole_book(1) | {"paths": 1500, "horizon_years": 3},
    ],
    ids=["securities", "whole book"],
)
def test_every_standard_error_matches_the_spread_over_seeds(inputs):
    ratios = calibration(inputs)
    assert {"strategies.debt_charges.cost_at_risk_se", "gaps.gap_se"} <= set(ratios)
    # One ratio has a sampling error of 1 / √800 = 3.5%.
    assert {name: r for name, r in ratios.items() if not 0.85 < min(r) <= max(r) < 1.15} == {}


def test_every_standard_error_allows_for_sobol_points():
    """For most measures the error of independent paths would be several times too large."""
    request = whole_book(1) | {"paths": 4096, "horizon_years": 3, "sampling": "sobol"}
    ratios = {name: np.median(r) for name, r in calibration(request, seeds=40).items()}
    assert len(ratios) > 70
    # One ratio has a sampling error of 11%.
    assert {name: r for name, r in ratios.items() if not 0.7 < r < 1.35} == {}
    assert np.mean(list(ratios.values())) == pytest.approx(1, abs=0.07)
