"""Logs are not taken for levels, and 2020 does not hide the seasons."""

import warnings

import numpy as np
import pytest

import debtsim
from debtsim.estimators.cycle.growth import read_growth
from debtsim.estimators.fits import validate_fit
from tests.estimators.samples import series
from tests.shared import ROOT, shared_file

COUNTRIES = ["CAN", "ESP", "FRA", "GBR", "ITA", "JPN", "NLD", "NOR", "USA", "ZAF"]


def loaded(path, **options):
    with warnings.catch_warnings(action="ignore"):
        return debtsim.load_series(path, **options)


def growth_of(data, **options):
    notes = []
    return read_growth(validate_fit({"kind": "cycle", "series": data} | options), notes), notes


def test_logs_are_refused_until_they_are_named():
    logs = loaded(ROOT / "tests" / "cases" / "gdp-in-logs.csv")
    for kind in ("cycle", "inflation"):
        with pytest.raises(debtsim.InputError, match="look like logs"):
            debtsim.fit({"kind": kind, "series": logs})
    assert "look like logs" in growth_of(logs, transform="level")[1][0]
    growth, notes = growth_of(logs, transform="log")
    np.testing.assert_allclose(growth.regular.values, np.diff(logs.values), atol=1e-12)
    assert (round(growth.centre, 4), notes) == (0.0052, [])


def test_monthly_logs_are_pooled_as_their_levels_are():
    logs = 4.6 + np.random.default_rng(0).normal(0.002, 0.003, 240).cumsum()
    levels, _ = growth_of(series(np.exp(logs), months=1))
    named, _ = growth_of(series(logs, months=1), transform="log")
    np.testing.assert_allclose(named.regular.values, levels.regular.values, atol=1e-12)
    with pytest.raises(debtsim.InputError, match="look like logs"):
        growth_of(series(100 * logs, months=1))
    with pytest.raises(debtsim.InputError, match="too large for a natural log"):
        growth_of(series(100 * logs, months=1), transform="log")


@pytest.mark.parametrize("outliers", ["keep", "drop"])
def test_seasons_are_seen_through_2020(outliers):
    gdp = loaded(ROOT / "tests" / "cases" / "gdp-seasonal-with-2020.csv")
    assert "growth is seasonal" in growth_of(gdp, outliers=outliers)[1][0]


@pytest.mark.parametrize("column", ["real_gdp", "prices"])
def test_real_levels_raise_no_alarm_and_their_logs_do(column):
    for country in COUNTRIES:
        levels = loaded(shared_file(f"data/countries/quarterly/{country}.csv"), column=column)
        assert growth_of(levels, transform="level")[1] == []
        with pytest.raises(debtsim.InputError, match="look like logs"):
            growth_of(series(np.log(levels.values)))
