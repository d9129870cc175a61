"""The two stages of `regime_affine`, on drawn histories and on real ones."""

import itertools
import json
from functools import cache

import numpy as np
import pytest
from scipy.stats import multivariate_normal, norm

import debtsim
from debtsim.estimators.affine import em
from debtsim.estimators.affine.reduced import Likelihood, Reduced
from debtsim.estimators.affine.structural import Claims, second_stage
from debtsim.estimators.affine.wald import Stages
from debtsim.estimators.inference import jacobian
from debtsim.estimators.periods import last_day
from debtsim.estimators.regime_affine import premia
from debtsim.simulator.control import running
from debtsim.simulator.curves.regime_dynamics import dynamics_of
from debtsim.simulator.curves.regime_prices import price_terms, risk_neutral
from debtsim.simulator.errors import Cancelled, InputError
from debtsim.simulator.request.regime_affine import RegimeAffineCurve
from tests.builders import assert_mean, bolder, changed, draw
from tests.regime_samples import (
    BONDS,
    CURVE,
    MONTHS,
    PAPER_RISK_PRICES,
    curves,
    diagonal_second_stage,
    history,
    true_values,
)
from tests.shared import shared_file
from tests.test_cli import cli

TRUTH = RegimeAffineCurve.model_validate(CURVE)
PANEL, REGIMES = history(CURVE, 150, seed=1)
REQUEST = {"kind": "regime_affine", "curves": curves(PANEL), "starts": 2}


@cache
def real(name):
    with pytest.warns(UserWarning, match=name):
        return debtsim.load_curves(shared_file(f"data/curves/{name}"))


def both_stages(panel, claims):
    with running(1, None, None) as runner:
        first = em.first_stage(Likelihood(panel), 2, 0, runner, 0.5)
        return first, second_stage(first, claims, runner, 0.5)


def true_reduced_form():
    a, b = price_terms(risk_neutral(TRUTH), 120)
    intercepts, loadings = a[MONTHS - 1].T * BONDS.scales, b[MONTHS - 1] * BONDS.scales[:, None]
    return Reduced(dynamics_of(TRUTH), intercepts, loadings, np.array([0.3, 0.1]))


def gapped(months):
    panel = history(CURVE, months, seed=2, noise=0.1)[0]
    panel.values[1, 4] = panel.factors[3] = np.nan
    panel.known[5] = 1
    return panel._replace(groups=np.minimum(np.arange(9), 1))


def test_the_likelihood_and_smoother_are_the_sums_over_all_paths_of_regimes():
    panel, model = gapped(7), true_reduced_form()
    (drift, persistence, _, staying), x = model.dynamics, panel.factors
    logs = np.zeros((7, 2))
    for t, j in np.ndindex(7, 2):
        means = model.intercepts[j] + model.loadings @ x[t]
        logs[t, j] = np.nansum(norm.logpdf(panel.values[t], means, model.errors[panel.groups]))
        if t not in (2, 3, 6):
            move = multivariate_normal(drift[j] + persistence @ x[t], model.dynamics.covariance[j])
            logs[t, j] += move.logpdf(x[t + 1])
    s = np.array([path for path in itertools.product(range(2), repeat=7) if path[5] == 1])
    chances = np.where(s[:, 1:] == s[:, :-1], staying[s[:, :-1]], 1 - staying[s[:, :-1]])
    joint = 0.5 * chances.prod(axis=1) * np.exp(logs[np.arange(7), s].sum(axis=1))
    found = Likelihood(panel).regimes(model)
    assert found.log_likelihood == pytest.approx(np.log(joint.sum()), abs=1e-10)
    np.testing.assert_allclose(found.smoothed[:, 1], joint @ s / joint.sum(), atol=1e-12)


def test_the_scores_are_the_gradient_and_em_brings_it_to_zero():
    likelihood, x = Likelihood(gapped(100)), true_reduced_form().vector()
    slopes = jacobian(lambda at: np.array(likelihood.regimes(likelihood.reduced(at))[:1]), x)
    np.testing.assert_allclose(likelihood.scores(x).sum(axis=0), slopes[0], atol=1e-4)
    peak = em.climb(likelihood, likelihood.regimes(likelihood.reduced(x)).smoothed[:, 0])
    assert np.abs(likelihood.scores(peak.model.vector()).sum(axis=0)).max() < 0.02


def test_both_stages_recover_known_parameters():
    panel, regimes = history(CURVE, 600, seed=0)
    first, second = both_stages(panel, BONDS)
    assert (first.problem, second.problem, second.freedom) == (None, None, 23)
    assert (first.regimes.smoothed[:, 1].round() == regimes).mean() > 0.98
    assert 8 < second.chi_square < 50
    truth, stages = true_values(CURVE), Stages(first, second, MONTHS, "short_rate", 12)
    for kind in ("standard_error", "classical_error"):
        misses = [
            (p.value - truth[p.name]) / getattr(p, kind) for p in stages.structural_estimates()
        ]
        assert np.abs(misses).max() < 4
        assert 0.6 < np.std(misses) < 1.4
    tests = {test.name: test for test in stages.tests()}
    assert tests["short_rate"].difference == pytest.approx(0.002, rel=0.03)
    assert tests["drift[0]"].p_value < 0.01


def test_the_stages_serve_claims_that_do_not_discount():
    futures = Claims(np.arange(3, 40, 4), np.full(10, -1200.0), 3, False)
    first, second = both_stages(history(CURVE, 200, seed=0, claims=futures)[0], futures)
    assert (first.problem, second.problem) == (None, None)
    assert second.chi_square < 2 * second.freedom
    found = second.model.pricing.persistence
    np.testing.assert_allclose(found, CURVE["risk_neutral_persistence"], atol=0.02)


def test_the_first_stage_is_the_paper_s_table():
    request = {"curves": real("us-gsw-svensson-parameters.csv"), "start": "1990", "end": "2007"}
    fit = debtsim.fit(REQUEST | request)
    found = {p.name: p for p in fit.first_stage}
    tenors = [error.tenor for error in fit.errors if error.fitted]
    assert tenors == ["1M", "3M", "6M", "1Y", "2Y", "4Y", "5Y", "9Y", "10Y"]
    for j, printed in enumerate(
        [
            [0.0036, 0.0108, 0.0218, 0.0452, 0.0965, 0.2101, 0.2706, 0.5281, 0.5951],
            [0.0034, 0.0106, 0.0220, 0.0460, 0.0967, 0.2079, 0.2680, 0.5296, 0.5983],
        ]
    ):
        values = [found[f"regimes[{j}].A({tenor})"].value for tenor in tenors]
        np.testing.assert_allclose(values, printed, atol=5e-5)
    for name, (value, error) in {
        "regimes[0].staying": (0.8831, 0.0286),
        "regimes[1].staying": (0.8343, 0.0406),
        "regimes[0].drift[0]": (-0.1081, 0.0369),
        "persistence[0][0]": (0.9943, 0.0122),
        "regimes[1].covariance[0][0]": (0.2191, 0.0335),
    }.items():
        assert found[name].value == pytest.approx(value, abs=0.1 * error)
        assert found[name].classical_error == pytest.approx(error, rel=0.05)
    assert fit.recursion_error < 1e-14
    # Left alone, these estimates would put the 5% quantile of the 3M rate at -3%.
    assert fit.outlook[0].low_in_ten_years > -0.01
    assert any("stray 2.3 times" in warning for warning in fit.warnings)


def test_diagonal_weights_give_the_paper_s_prices_of_risk():
    found = diagonal_second_stage(real("us-gsw-svensson-parameters.csv")).model
    np.testing.assert_allclose(found.risk_prices, PAPER_RISK_PRICES, atol=0.002)


def test_canada_to_2002_drives_bolder_s_case():
    path = shared_file("data/curves/canada-zero-monthly.csv")
    fit = json.loads(cli("fit", "regime_affine", path, "--to", "2002-03-31", "--json").stdout)
    assert fit["converged"]
    assert fit["model"]["longest_tenor"] == "30Y"
    request = bolder({"model.curve": fit["model"]}, paths=2000)
    cir = debtsim.simulate(bolder(paths=2000))
    for ours, theirs in zip(debtsim.simulate(request).strategies, cir.strategies, strict=True):
        np.testing.assert_allclose(ours.debt_charges.mean, theirs.debt_charges.mean, rtol=0.3)
    drawn = draw(request)
    low, high = np.quantile(drawn.par[1:], [0.01, 0.99], axis=-1)
    assert -0.01 < low.min() < high.max() < 0.1
    assert_mean(4 * np.log1p(drawn.short[-1] / 4), fit["outlook"][0]["mean_in_ten_years"])


def test_negative_rates_give_a_usable_curve():
    fit = debtsim.fit(REQUEST | {"curves": real("euro-spot-daily.csv"), "end": "2021"})
    assert fit.converged
    assert all(-0.025 < o.low_in_ten_years < o.high_in_ten_years < 0.06 for o in fit.outlook)
    assert any("shortest fitted tenor is 1Y" in warning for warning in fit.warnings)
    assert any("no floor" in warning for warning in fit.warnings)


def test_a_curve_s_shape_is_not_bought_with_volatility():
    request = {"curves": real("canada-zero-monthly.csv"), "end": "2002-03"}
    fit = debtsim.fit(REQUEST | request | {"tenors": "3M,1Y,2Y,5Y,10Y,20Y,30Y"})
    assert any("dynamics are the first stage's" in warning for warning in fit.warnings)
    for first, second in zip(fit.first_stage[:29], fit.parameters, strict=False):
        assert (second.name, second.value) == (first.name, first.value)
        assert second.standard_error == pytest.approx(first.standard_error, rel=1e-5)


def test_a_sample_of_pinned_rates_gets_a_warning():
    fit = debtsim.fit(
        REQUEST | {"curves": real("euro-spot-daily.csv"), "start": "2015", "end": "2021"}
    )
    assert any("hardly moved" in warning for warning in fit.warnings)


def test_later_data_change_nothing():
    later = PANEL.values.copy()
    later[120:] = later[120:][::-1] + 1
    fit = debtsim.fit(REQUEST | {"end": "1999"})
    other = REQUEST | {"end": "1999", "curves": curves(PANEL._replace(values=later))}
    assert debtsim.fit(other) == fit
    assert "extrapolated" in fit.summary()
    errors = np.sqrt(np.diagonal(fit.model.uncertainty.covariance))[:15]
    np.testing.assert_allclose(errors, [p.standard_error for p in fit.parameters[:15]], rtol=1e-6)


def test_a_trend_is_held_to_a_long_run_near_the_sample_s():
    trending = PANEL.values + 5 * np.exp(np.arange(150) / 30 - 5)[:, None] ** 2 * 4
    request = REQUEST | {"curves": curves(PANEL._replace(values=trending))}
    fit, average = debtsim.fit(request), trending.mean(axis=0)[[1, 8]] / 100
    assert any("barely revert" in warning for warning in fit.warnings)
    assert np.abs([fit.outlook[i].long_run for i in (0, 3)] - average).max() < 0.0105
    sample = debtsim.fit(request | {"means": "sample"})
    np.testing.assert_allclose([sample.outlook[i].long_run for i in (0, 3)], average, atol=3e-4)
    assert sample.errors == fit.errors


def test_gaps_and_curves_without_noise_are_fitted():
    values = history(CURVE, 150, seed=1, noise=0)[0].values
    values[40:43] = values[-1, 3] = values[:20, 0] = np.nan
    fit = debtsim.fit(REQUEST | {"curves": curves(PANEL._replace(values=values))})
    assert (fit.converged, fit.observations, str(fit.last_date)) == (True, 147, "2002-06-30")
    assert fit.outlook[3].last == pytest.approx(values[-1, -1] / 100, abs=2e-4)
    assert any("3 months have too few rates" in warning for warning in fit.warnings)


def cycle_fit(recession):
    dates = [last_day(4 * 1990 + q, 3) for q in range(len(recession))]
    series = [{"dates": dates, "values": each.tolist()} for each in (recession, 1 - recession)]
    return {"model": "bolder-2002-gdp", "filtered": series}


def test_a_cycle_s_recessions_become_regime_0():
    recession = np.where(np.arange(50) % 12 < 3, 0.9, 0.2)
    fit = debtsim.fit(REQUEST | {"cycle": cycle_fit(recession)})
    assert fit.model.follows_cycle
    np.testing.assert_allclose(fit.smoothed.array(), np.repeat(recession > 0.5, 3), atol=1e-12)


def test_premia_are_what_drawn_paths_earn():
    panel, regimes = history(CURVE, 30_000, seed=3, noise=0)
    states, rates = np.column_stack([panel.factors, 1 - regimes]), panel.values / 100
    ahead = np.lib.stride_tricks.sliding_window_view(rates[:, 0], 6).mean(axis=1)
    missed = (rates[:-5, 2] - ahead - premia.term_premia(TRUTH, states, 6)[:-5])[::6]
    sold = premia.zero_rates(TRUTH, states[1:], np.array([119 / 12]))[:, 0]
    earned = 120 * rates[:-1, -1] - 119 * sold - rates[:-1, 0]
    surprise = earned - premia.excess_returns(TRUTH, states[:-1], 120)
    for j in range(2):
        assert_mean(missed[regimes[:-5:6] == j], 0)
        assert_mean(surprise[regimes[:-1] == j], 0)


def test_a_fit_reports_progress_and_can_be_cancelled():
    seen = []
    with pytest.raises(Cancelled):
        debtsim.fit(REQUEST, progress=seen.append, cancelled=lambda: len(seen) == 3)
    assert 0 < seen[0] < seen[2] < 1


def thinned(step):
    return {f"curves.{part}": REQUEST["curves"][part][::step] for part in ("dates", "rates")}


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"end": "1992"}, "48 months"),
        (thinned(3), "quarterly"),
        ({"tenors": "3M,1Y,5Y,10Y"}, "5 to 20 tenors"),
        ({"tenors": "3M,1Y,2Y,5Y,30Y"}, "no rates at 30Y"),
        ({"curves.rates": np.repeat(PANEL.values[:, :1] / 100, 9, 1).tolist()}, "curvature"),
        ({"cycle": cycle_fit(np.full(50, 0.1))}, "0 months of recession"),
        ({"cycle": cycle_fit(np.full(20, 0.1))}, "leaves out 90"),
    ],
)
def test_what_cannot_be_fitted_is_refused(changes, words):
    with pytest.raises(InputError, match=words):
        debtsim.fit(changed(REQUEST, changes))
