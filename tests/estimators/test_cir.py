"""The curve's fit, against a plain Kalman filter, textbook prices and Bolder's Table 2."""

import numpy as np
import pytest
from scipy.optimize import nnls
from scipy.stats import multivariate_normal

import debtsim
from debtsim.simulator.request import CirCurve
from tests.builders import bolder, draw
from tests.estimators.samples import TERMS, Histories, curves, zero_rates
from tests.shared import shared_file

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
TAU = np.array(TERMS) / 4


def textbook(model, tau):
    """Zero rates as intercept + slopes @ factors: Bolder's equations 61 to 63."""
    intercept, slopes = model.shift, []
    for f in model.factors:
        gamma = np.sqrt((f.kappa + f.risk_price) ** 2 + 2 * f.sigma**2)
        a = gamma + f.kappa + f.risk_price
        below = a * np.expm1(gamma * tau) + 2 * gamma
        power = 2 * f.kappa * f.theta / f.sigma**2
        intercept = intercept - power * (np.log(2 * gamma / below) + a * tau / 2) / tau
        slopes.append(2 * np.expm1(gamma * tau) / below / tau)
    return intercept, np.transpose(slopes)


def plain_filter(model, error, rates, dt):
    """With matrices, and a hard floor under the factors."""
    kappa, theta, sigma = np.array([(f.kappa, f.theta, f.sigma) for f in model.factors]).T
    intercept, slopes = textbook(model, TAU)
    x, p, decay, total = theta, np.diag(theta * sigma**2 / (2 * kappa)), np.exp(-kappa * dt), 0.0
    for t, row in enumerate(rates):
        if t:
            shock = sigma**2 / kappa * (x * (decay - decay**2) + theta / 2 * (1 - decay) ** 2)
            x, p = theta + decay * (x - theta), np.outer(decay, decay) * p + np.diag(shock)
        if (seen := ~np.isnan(row)).any():
            h, miss = slopes[seen], (row - intercept - slopes @ x)[seen]
            spread = h @ p @ h.T + error**2 * np.eye(seen.sum())
            total += multivariate_normal.logpdf(miss, cov=spread)
            gain = p @ h.T @ np.linalg.inv(spread)
            x, p = x + gain @ miss, p - gain @ h @ p
            for f in range(len(x)):
                rise = max(-x[f], 0)
                x, total = x + p[f] / p[f, f] * rise, total - rise**2 / p[f, f] / 2
    return total, x


def shared_curves(name):
    return debtsim.load_curves(shared_file(f"data/curves/{name}.csv"))


def fit(data, **options):
    return debtsim.fit({"kind": "cir", "curves": data} | options)


@pytest.fixture(scope="module")
def rates():
    zeros = Histories(1, years=25).zeros[0]
    return zeros + np.random.default_rng(0).normal(0, 0.0005, zeros.shape)


@pytest.mark.parametrize("factors", [1, 2, 3])
def test_the_likelihood_is_the_plain_filters(rates, factors):
    rates = np.where(np.random.default_rng(1).random(rates.shape) < 0.2, np.nan, rates)
    rates[40:43] = np.nan
    if factors == 3:  # a third factor for the fit to find, which stays clear of zero
        rates += (0.02 + 0.004 * np.sin(np.arange(100.0) ** 2))[:, None] / (1 + 3 * TAU)
    found = fit(curves(rates), factors=factors, starts=2, shift=-0.02)
    total, last = plain_filter(found.model, found.parameters[-1].value, rates, 0.25)
    assert found.log_likelihood == pytest.approx(total, abs=0.01)
    assert found.last_factors == pytest.approx(last, abs=1e-6)
    assert [factor.initial for factor in found.model.factors] == found.last_factors


def test_canada_is_fitted_better_than_by_bolders_table_2():
    data = shared_curves("canada-zero-monthly")
    found = fit(data, start=1994, end=2001)
    assert found.converged
    assert found.model.shift == 0
    rates = data.array()[[1994 <= day.year <= 2001 for day in data.dates]]
    tau = np.arange(1, 121) / 4

    def best_rmse(model, columns):
        """With the best factors for each date, which is the most that any filter could do."""
        intercept, slopes = textbook(model, tau[columns])
        misses = [nnls(slopes, row - intercept)[1] for row in rates[:, columns]]
        return np.sqrt(np.mean(np.square(misses)) / columns.sum())

    table_2 = CirCurve.model_validate("bolder-2002-cir")
    fitted = np.array([error.fitted for error in found.errors])
    assert best_rmse(found.model, fitted) <= found.rmse < best_rmse(table_2, fitted)
    assert best_rmse(found.model, tau > 0) <= found.rmse_all_tenors < best_rmse(table_2, tau > 0)
    assert np.sqrt(np.mean([e.rmse**2 for e in found.errors if e.fitted])) == pytest.approx(
        found.rmse
    )
    for expected in ("at a bound", "near a unit root", "long-run 3-month", "sample is short"):
        assert any(expected in warning for warning in found.warnings)


def test_the_euros_negative_years():
    data = shared_curves("euro-spot-daily")
    found = fit(data, end="2020-12-31", starts=3)
    assert found.converged
    assert found.rmse < 0.002
    assert found.model.shift < np.nanmin(data.array()) < -0.009
    observed = data.array()[data.dates.index(found.last_date)]
    drawn = draw(bolder({"model.curve": found.model.model_dump()}, paths=128))
    opening = drawn.curve.opening_zero_rates[3:40:4]
    assert observed[:10].max() < 0
    assert opening == pytest.approx(observed[:10], abs=0.002)
    held = fit(data, end="2020-12-31", shift=0, starts=2)
    assert held.rmse > 2 * found.rmse
    assert any("below the model's floor" in warning for warning in held.warnings)


def test_a_volatility_bought_for_the_curves_shape_is_named():
    found = fit(shared_curves("canada-zero-monthly"), start=1994, end=2001, tenors="all", starts=1)
    assert all(error.fitted for error in found.errors)
    assert any("times as volatile" in warning for warning in found.warnings)


def test_a_sound_fit_draws_no_warning_about_volatility(rates):
    found = fit(curves(rates), starts=2)
    assert not [warning for warning in found.warnings if "volatile" in warning]


def test_sample_means_keep_prices_and_match_the_average_curve(rates):
    trending = rates + np.linspace(0.03, 0, len(rates))[:, None]
    free, tied = (fit(curves(trending), starts=2, means=m) for m in ("estimated", "sample"))
    for ours, theirs in zip(textbook(tied.model, TAU), textbook(free.model, TAU), strict=True):
        np.testing.assert_allclose(ours, theirs, atol=1e-10)
    average = trending.mean(axis=0)
    assert tied.long_run.short_rate == pytest.approx(average[0], abs=0.0005)
    assert tied.long_run.ten_year_rate == pytest.approx(average[-1], abs=0.0005)
    assert tied.log_likelihood < tied.peak_log_likelihood == pytest.approx(free.log_likelihood)


def test_quotes_are_converted_to_continuous_zero_rates():
    terms = list(range(1, 13))
    par = np.random.default_rng(0).normal(0, 0.002, (30, 12)).cumsum(axis=0) + 0.05
    zeros = zero_rates(par)
    expected = fit(curves(zeros, terms), factors=1, starts=1)
    for quoted, style in [(par, ("par", "quarterly")), (np.expm1(zeros), ("zero", "annual"))]:
        data = curves(quoted, terms) | dict(zip(("type", "compounding"), style, strict=True))
        found = fit(data, factors=1, starts=1)
        assert found.log_likelihood == pytest.approx(expected.log_likelihood, abs=1e-4)
        assert f"{style[1]} {style[0]} rates and converted" in found.data[0].transformation
