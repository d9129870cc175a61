"""The fits of inflation and of the fiscal balance, against statsmodels and pandas."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

import debtsim
from tests.estimators.samples import Histories, series
from tests.shared import shared_file

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.fixture(scope="module")
def history():
    return Histories(1)


def frame(name):
    return pd.read_csv(shared_file(f"data/{name}.csv"), index_col=0, parse_dates=True)


def flow(name, unit, per, column=None):
    data = debtsim.load_series(shared_file(f"data/{name}.csv"), column)
    return {"series": data, "unit": unit, "per": per}


def shares(quarters, **options):
    balance = {"series": series(4 * quarters), "unit": "fraction_of_gdp"}
    return debtsim.fit({"kind": "fiscal", "balance": balance, "basis": "primary"} | options)


def test_inflation_is_least_squares(history):
    found = debtsim.fit(history.inflation(0)[0])
    rates, recession = history.inflation_rate[1:, 0], history.recession[2:, 0]
    design = np.column_stack([np.ones(len(recession)), rates[:-1], recession - recession.mean()])
    ols = sm.OLS(rates[1:], design).fit(cov_type="HC2")
    model, errors = found.model, [p.standard_error for p in found.parameters]
    assert [model.persistence, model.recession_impact] == pytest.approx(ols.params[1:])
    assert errors[1:3] == pytest.approx(ols.bse[1:])
    assert model.mean == pytest.approx(history.inflation_rate[1:, 0].mean())
    assert model.volatility == pytest.approx(np.sqrt(ols.scale))
    assert model.initial == pytest.approx(rates[-1])
    assert found.log_likelihood == pytest.approx(ols.llf)
    assert found.seasons is None


def test_a_seasonal_pattern_is_removed_exactly(history):
    plain, pattern = history.balance[:, 0], np.array([-0.005, 0.01, -0.001, -0.004])
    before = shares(plain, seasonality="remove")
    after = shares(plain + np.resize(pattern, len(plain)))
    assert np.subtract(after.seasons, before.seasons) == pytest.approx(pattern)
    assert dict(after.model) == pytest.approx(dict(before.model))
    assert shares(plain).seasons is None
    kept = shares(plain + np.resize(pattern, len(plain)), seasonality="keep")
    assert kept.model.volatility > 2 * after.model.volatility


def test_outliers_that_are_kept_do_not_hide_the_seasons(history):
    quarters = history.balance[:, 0] + np.resize([-0.001, 0.002, 0, -0.001], 240)
    quarters[200] -= 0.2
    assert shares(quarters).seasons is not None


def test_timing_noise_is_statsmodels_unobserved_components(history):
    quarters = history.balance[:, 0] + np.random.default_rng(0).normal(0, 0.003, 240)
    quarters[100:103] = np.nan
    found = shares(quarters, timing_noise=True, seasonality="keep")
    theirs = sm.tsa.SARIMAX(100 * quarters, order=(1, 0, 0), trend="c", measurement_error=True)
    theirs.ssm.initialize_approximate_diffuse(1e8)
    theirs.loglikelihood_burn = 1
    _, persistence, noise, shock = theirs.fit(disp=False, method="nm", maxiter=3000).params
    assert np.exp(-found.model.reversion / 4) == pytest.approx(persistence, abs=0.002)
    assert 100 * found.timing_noise == pytest.approx(np.sqrt(noise), rel=0.01)
    quarterly = found.model.volatility**2 * (1 - persistence**2) / (2 * found.model.reversion)
    assert 1e4 * quarterly == pytest.approx(shock, rel=0.02)
    assert found.converged
    naive = shares(quarters)
    assert naive.model.reversion > 2 * found.model.reversion
    assert "--timing-noise" in naive.warnings[-1]


def test_the_us_primary_balance_from_three_files_in_two_units():
    found = debtsim.fit(
        {
            "kind": "fiscal",
            "balance": flow("fiscal/MTSDS133FMS", "million", "period"),
            "interest": flow("fiscal/A091RC1Q027SBEA", "billion", "year"),
            "gdp": flow("macro/GDP", "billion", "year"),
            "outliers": "drop",
        }
    )
    surplus = frame("fiscal/MTSDS133FMS").iloc[:, 0].resample("QS").sum(min_count=3) / 1000
    expected = (
        (surplus + frame("fiscal/A091RC1Q027SBEA").value / 4) / frame("macro/GDP").value
    ).dropna()
    seasons = np.array(found.seasons)[expected.index.quarter - 1]
    np.testing.assert_allclose(found.balance.array() + seasons, expected, atol=1e-12)
    assert str(found.balance.dates[-1]) == "2024-09-30"  # October alone is no quarter
    assert np.argmax(found.seasons) == 1  # April's taxes
    assert "2020Q2" in found.outliers
    assert (found.model.basis, found.model.scale) == ("primary", "gdp")


def test_canadas_accounts_are_adjusted_already():
    accounts = "fiscal/canada-federal-accounts"
    found = debtsim.fit(
        {
            "kind": "fiscal",
            "balance": flow(accounts, "million", "year", "General governments surplus or deficit"),
            "interest": flow(accounts, "million", "year", "Interest on debt"),
            "gdp": flow("macro/canada-gdp", "million", "year", "nominal_gdp"),
            "end": 2019,
        }
    )
    table = frame(accounts)[:"2019"]
    primary = table["General governments surplus or deficit"] + table["Interest on debt"]
    share = (primary / frame("macro/canada-gdp").nominal_gdp[:"2019"] / 4).to_numpy()
    ols = sm.OLS(share[1:], sm.add_constant(share[:-1])).fit()
    model, decay = found.model, np.exp(-found.model.reversion / 4)
    assert found.seasons is None
    assert [model.mean, decay] == pytest.approx([share.mean(), ols.params[1]])
    assert model.volatility**2 * (1 - decay**2) / (2 * model.reversion) == pytest.approx(ols.scale)


def test_a_lone_missing_month_of_prices_is_bridged():
    prices = debtsim.load_series(shared_file("data/macro/CPIAUCSL.csv"))
    found = debtsim.fit({"kind": "inflation", "series": prices, "start": 1990})
    months = np.exp(np.log(frame("macro/CPIAUCSL").value["1990":"2026-03"]).interpolate())
    expected = 4 * np.log(months.resample("QS").mean()).diff().dropna()
    np.testing.assert_allclose(found.rates.array(), expected, atol=1e-12)
    assert "no figure for 2025-10" in found.warnings[0]


def test_the_deflator(history):
    real = np.exp(history.growth[:, 0].cumsum())
    request = {
        "kind": "inflation",
        "series": series(real * history.prices[:, 0]),
        "real": series(real),
    }
    assert debtsim.fit(request).rates.array() == pytest.approx(history.inflation_rate[1:, 0])


def test_a_dropped_outlier_is_a_gap(history):
    spoilt, holed = history.balance[:, 0].copy(), history.balance[:, 0].copy()
    spoilt[100], holed[100] = -0.1, np.nan
    assert shares(spoilt, outliers="drop").model == shares(holed).model
    assert shares(spoilt).outliers == ["1965Q1"]


@pytest.mark.parametrize(
    ("quarters", "expected"),
    [
        (lambda noise: 1e-4 * 1.02 ** np.arange(240) + 1e-5 * noise, "at a bound"),
        (lambda noise: 0.0005 * noise.cumsum(), "near a unit root"),
        (lambda noise: 0.003 * np.diff(noise), "at a bound"),
        (lambda noise: 0.003 * noise[:30], "sample is short"),
        (lambda noise: 0.003 * noise - 0.03, "may be implausible"),
    ],
)
def test_doubtful_fits_say_so(quarters, expected):
    found = shares(quarters(np.random.default_rng(3).normal(size=240)))
    assert expected in found.summary().replace("\n", " ")
