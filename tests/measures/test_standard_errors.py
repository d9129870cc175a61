"""Reported standard errors against the spread of the estimates over many seeds."""

import re
from collections import defaultdict

import numpy as np
import pytest

import debtsim
from tests.builders import numbers, random_request, whole_book

SEEDS = 400
ERROR = re.compile(r"_se\b")


def calibration(request):
    """By measure: the spread over seeds, over the error reported, for each year and strategy."""
    runs = [
        dict(numbers(debtsim.simulate(request | {"seed": s}).model_dump())) for s in range(SEEDS)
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
    ("inputs", "measures"),
    [
        (random_request(1) | {"paths": 4000, "horizon_years": 4}, 46),
        (whole_book(1) | {"paths": 1500, "horizon_years": 3}, 73),
    ],
    ids=["securities", "whole book"],
)
def test_every_standard_error_matches_the_spread_over_seeds(inputs, measures):
    ratios = calibration(inputs)
    assert len(ratios) == measures
    # One ratio has a sampling error of 1 / √800 = 3.5%.
    assert {name: r for name, r in ratios.items() if not 0.85 < min(r) <= max(r) < 1.15} == {}
