"""The counts of factors."""

import json

import numpy as np
import pytest

import debtsim
from debtsim.estimators.diagnostics.factors.criteria import count
from debtsim.estimators.periods import last_day
from debtsim.reports.render import document_of
from debtsim.simulator.errors import InputError
from tests.estimators.factor_samples import simulated
from tests.reports.samples import table
from tests.reports.test_kinds import assert_renders
from tests.shared import shared_file
from tests.test_cli import cli

TENORS = ["3M", "1Y", "2Y", "3Y", "5Y", "7Y", "10Y", "30Y"]


def fit(**fields):
    return debtsim.fit({"kind": "factors"} | fields)


def curves(factors=3, noise=2e-4, months=240):
    rng = np.random.default_rng(0)
    loadings = np.linalg.qr(rng.normal(size=(len(TENORS), factors)))[0]
    rates = 0.04 + rng.normal(0, 0.01, (months, factors)) @ loadings.T
    rates += rng.normal(0, noise, rates.shape)
    dates = [last_day(2000 * 12 + month, 1) for month in range(months)]
    return {"dates": dates, "tenors": TENORS, "rates": rates.tolist()}


def test_the_criteria_are_those_of_the_papers_tables_for_corn():
    """Tables 3.2(a) and 3.4(a). The number of prices is what their first rows imply."""
    roots = np.arange(6.0, 0, -1)
    plain = count([118.7204, 4.4607, 1.7488, 0.7336, 0.2684, 0.0691], 767, 4644, 6, roots)
    assert [each.penalised_error for each in plain.candidates[:5]] == pytest.approx(
        [-3.6666, -6.3345, -6.6174, -6.7700, -6.9458], abs=1e-3
    )
    assert [each.critical_fall for each in plain.candidates[1:]] == pytest.approx(
        [0.2230, 0.2780, 0.3690, 0.5486, 1.0687], rel=1e-3
    )
    seasonal = count([116.0253, 3.4617, 0.8495, 0.4563, 0.1122, 0.0539], 767, 4644, 6, roots)
    assert list(plain.by_method().values())[:3] == [5, 5, 5]
    assert list(seasonal.by_method().values())[:3] == [4, 4, 4]


def test_the_sequential_tests_part_at_a_factor_that_adds_little():
    counts = count([100, 10, 9.9, 1, 0.99], 500, 6000, 6, np.arange(6.0, 0, -1))
    assert (counts.specific_to_general, counts.general_to_specific) == (1, 3)


def test_on_fixed_tenors_the_errors_and_ratios_are_those_of_principal_components():
    data = curves()
    found, rates = fit(curves=data), np.array(data["rates"])
    roots = np.linalg.eigvalsh(np.cov(rates.T, bias=True))[::-1]
    left = np.array([roots[k:].sum() for k in range(7)])
    candidates = found.without_seasons.candidates
    assert [each.sse for each in candidates] == pytest.approx(len(rates) * left[:6], rel=1e-6)
    assert [c.eigenvalue_ratio for c in candidates[1:]] == pytest.approx(roots[:5] / roots[1:6])
    falls = -np.diff(np.log(left))
    assert [c.growth_ratio for c in candidates[1:]] == pytest.approx(falls[:5] / falls[1:])
    assert set(found.without_seasons.by_method().values()) == {3}

    made = document_of(found)
    assert made.finding[0].startswith("The number of factors is 3 by the penalised error")
    assert table(made, "With seasons").rows[3][1] == pytest.approx(2e-4, rel=0.05)
    assert_renders(made, "factors")


def test_a_short_sample_does_not_lead_with_the_penalised_error():
    found = fit(curves=curves(months=60), most=3)
    assert found.without_seasons.penalised_error < 3
    assert "3 or more by the sequential tests" in document_of(found).finding[0]


def test_gaps_and_an_exact_fit_do_not_add_factors():
    data = curves(2, noise=0)
    for row in data["rates"][:100]:
        row[-1] = None
    found = fit(curves=data)
    assert [set(counts.by_method().values()) for counts in found.cases.values()] == [{2}, {2}]
    assert "7 of its 8 columns" in found.warnings[0]


@pytest.mark.parametrize(("true", "layout"), [(1, 3), (3, 2), (5, 1)])
def test_the_true_number_and_noise_are_found_as_contracts_roll(true, layout):
    counts = fit(futures=simulated(true, 0, layout=layout), most=min(true + 1, 5)).without_seasons
    assert list(counts.by_method().values())[:3] == [true] * 3
    assert counts.candidates[true].rmse == pytest.approx(0.2 * 0.025, rel=0.1)


def test_a_season_passes_for_factors_unless_it_is_allowed_for():
    found = fit(futures=simulated(1, 0, layout=2, seasons=0.1), most=4)
    assert (found.without_seasons.penalised_error, found.with_seasons.penalised_error) == (3, 1)
    assert found.with_seasons.candidates[1].rmse == pytest.approx(0.2 * 0.025, rel=0.05)


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({}, "either futures or curves"),
        ({"curves": curves(), "terms": 6}, "terms: it does not apply to yield curves"),
        ({"curves": curves(), "most": 8}, "8 factors need 9 figures"),
        ({"curves": curves(), "tenors": ["1Y", "2Y"]}, "3 to 60 tenors"),
        ({"curves": curves(months=30)}, "too little data"),
        ({"curves": curves(0, noise=0)}, "constant"),
        ({"futures": simulated(1, 0), "most": 6}, "6 factors need at least 7 terms"),
        ({"futures": simulated(1, 0), "contracts": 9}, "has only 6"),
    ],
)
def test_what_cannot_be_counted_is_refused(fields, message):
    with pytest.raises(InputError, match=message):
        fit(**fields)


def test_the_command_tells_futures_from_curves_and_counts_those_of_corn():
    corn = json.loads(
        cli("fit", "factors", shared_file("data/commodities/corn-daily.csv"), "--json").stdout
    )
    assert (corn["of"], corn["converged"]) == ("futures", True)
    assert (
        corn["with_seasons"]["penalised_error"] == corn["without_seasons"]["penalised_error"] == 4
    )
    yields = shared_file("data/curves/canada-zero-monthly.csv")
    assert "3,256 yields" in cli("fit", "factors", yields, "--most", 1).stdout
