"""The particle filter, against answers that are exact."""

import numpy as np
import pytest
from scipy import integrate, stats
from statsmodels.tsa.statespace.kalman_filter import KalmanFilter

from debtsim.estimators.change_point import particles
from debtsim.estimators.change_point.particles import Prior, Reading
from debtsim.estimators.change_point.posterior import model_fields
from tests.estimators import change_point_samples as samples

COVARIANCE = samples.SHOCKS @ samples.SHOCKS.T


def test_with_every_parameter_unknown_it_agrees_with_a_sum_over_all_histories():
    prior = Prior(COVARIANCE, 2, 6, tightness=0.3, constant=0.5, drift=0.7)
    factors = np.array([[0.2, -0.1, 0.3], [0.5, -0.4, 0.9], [1.6, -0.3, 0.1], [1.8, 0.5, 1.2]])
    macro = np.array([[1.0], [-2.0], [0.5], [0.0]])
    evidence, breaks = samples.enumerated(factors, macro, prior)
    last, found, _ = samples.filtered(factors, prior, 20_000, macro=macro)
    assert found == pytest.approx(evidence, abs=0.01)
    np.testing.assert_allclose(last.recent_breaks()[2::-1], breaks, atol=0.01)
    assert 0.1 < breaks.min() < breaks.max() < 0.9


def test_it_agrees_with_the_product_partition_recursion():
    factors = samples.wandering(40, seed=1)
    with samples.known_parameters(0.05) as prior:
        evidence, breaks = samples.product_partition(factors, 0.05, prior.drift)
        _, found, found_breaks = samples.filtered(factors, prior, 2_000)
    assert found == pytest.approx(evidence, abs=0.25)
    np.testing.assert_allclose(found_breaks, breaks, atol=0.03)
    assert breaks.max() > 0.5  # so there was something to find


def test_with_no_breaks_it_is_kalmans_filter():
    rng, noise = np.random.default_rng(2), 0.03
    factors = np.cumsum(rng.standard_normal((40, 3)) @ samples.SHOCKS.T, axis=0)
    factors += noise**0.5 * rng.standard_normal((40, 3))
    eye = np.eye(3)
    rival = KalmanFilter(3, 3, design=eye, transition=eye, selection=eye, state_cov=COVARIANCE)
    rival["obs_cov"] = noise * eye
    rival.bind(factors[1:].copy())
    rival.initialize_known(factors[0], COVARIANCE)
    with samples.known_parameters(1e-12) as prior:
        last, found, _ = samples.filtered(factors, prior._replace(drift=0.0), 4_000, noise=noise)
    assert found == pytest.approx(rival.loglike(), abs=0.4)
    expected = rival.filter().filtered_state[:, -1]
    np.testing.assert_allclose(last.factors @ last.weights, expected, atol=0.015)


def test_a_noisy_reading_has_the_density_of_a_student_plus_a_normal():
    prior, reading = Prior(COVARIANCE, 1e-12, 1, 1, 0, 0, 0), np.array([0.9, -0.2, 0.8])
    freedom, noise = particles._PRIOR_MONTHS + 2, 0.05

    def given(chi_square):
        covariance = particles._PRIOR_MONTHS * COVARIANCE / chi_square + noise * np.eye(3)
        normal = stats.multivariate_normal.pdf(reading, cov=covariance)
        return normal * stats.chi2.pdf(chi_square, freedom)

    _, found, _ = samples.filtered(np.array([np.zeros(3), reading]), prior, 20_000, noise=noise)
    assert found == pytest.approx(np.log(integrate.quad(given, 0, 80)[0]), abs=0.02)


def test_the_bayes_factor_turns_the_prior_odds_into_the_posterior_odds():
    prior, factors = Prior(COVARIANCE, 1, 9), np.array([[0.0, 0, 0], [0.7, -0.1, 0.9]])
    _, (chance,) = samples.enumerated(factors, np.zeros((2, 0)), prior)
    reading, rng = Reading(factors[1], np.zeros((3, 3))), np.random.default_rng(0)
    _, found = particles.step(
        particles.start(prior, factors[0], 0, 100), reading, np.zeros(0), prior, rng
    )
    assert np.exp(found.log_bayes_factor) == pytest.approx(9 * chance / (1 - chance), rel=1e-5)


def test_with_no_breaks_the_model_and_its_draws_are_those_of_least_squares():
    rng, factors = np.random.default_rng(3), np.zeros((300, 3))
    move = np.array([[0.8, 0.1, 0], [0, 0.6, -0.1], [0.2, 0, 0.5]])
    for month in range(1, len(factors)):
        factors[month] = 0.1 + move @ factors[month - 1] + samples.SHOCKS @ rng.standard_normal(3)
    prior = Prior(COVARIANCE, 1e-12, 1, tightness=3, constant=3, drift=1e-4)
    last, _, _ = samples.filtered(factors, prior, 2)
    model, reverts = model_fields(last, prior, np.zeros(3), factors.mean(axis=0), {}, rng)

    regressors = np.column_stack([factors[:-1], np.ones(299)])
    found = np.linalg.lstsq(regressors, factors[1:])[0]
    residuals = np.cov((factors[1:] - regressors @ found).T)
    assert reverts == 1
    np.testing.assert_allclose(model["transition"], found[:3].T, atol=0.006)
    means = np.linalg.solve(np.eye(3) - found[:3].T, found[3])
    np.testing.assert_allclose(model["means"], means / 100, atol=1e-4)
    np.testing.assert_allclose(model["covariance"], residuals / 1e4, rtol=0.03, atol=1e-7)
    errors = np.outer(np.diag(residuals), np.diag(np.linalg.inv(regressors.T @ regressors))[:3])
    drawn = np.array([draw["transition"] for draw in model["uncertainty"]])
    np.testing.assert_allclose(drawn.std(axis=0), np.sqrt(errors), rtol=0.25)
    np.testing.assert_allclose(drawn.mean(axis=0), model["transition"], atol=1e-6)
