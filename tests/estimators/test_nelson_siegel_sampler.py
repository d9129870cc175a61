"""The Nelson-Siegel sampler's parts, against other libraries, and the whole against the model."""

import math

import numpy as np
import pytest
from scipy import signal, stats
from statsmodels.tsa.statespace.kalman_smoother import KalmanSmoother

from debtsim.estimators.nelson_siegel import diagnostics, particles, states, wishart
from debtsim.estimators.nelson_siegel.panel import Panel
from debtsim.estimators.nelson_siegel.parameters import Normal, Parameters
from debtsim.simulator.curves.factor_loadings import loadings
from tests.estimators import joint_distribution as joint


def futures(factors=4, persistence=0.9, dates=40, series=7):
    """Maturities that shorten by the day and roll, with gaps, and a date with no price."""
    rng = np.random.default_rng(factors)
    maturities = (21 * np.arange(1, series + 1) ** 1.5 - np.arange(dates)[:, None] % 21) / 252
    p = Parameters(
        np.array([1.0, 4.0][: factors - 2]),
        0.01,
        persistence ** np.arange(1.0, factors + 1),
        np.linspace(0.02, -0.01, factors),
        4e-4 * (0.6 * np.eye(factors) + 0.4),
        math.inf,
    )
    first = Normal(np.linspace(4, 0, factors), np.eye(factors) + 0.2)
    true = joint.draw_states(p, first, joint.draw_precisions(p, dates - 1, rng), rng)
    values = np.einsum("tsf,tf->ts", loadings(maturities, p.decays), true)
    values += p.error * rng.standard_normal(values.shape)
    values[rng.random(values.shape) < 0.1] = np.nan
    values[2] = np.nan
    return values, maturities, p, first


def kalman(values, maturities, p, first, covariances=None):
    size = len(p.location)
    model = KalmanSmoother(values.shape[1], size, tolerance=0)
    model.bind(np.ascontiguousarray(values))
    design = loadings(np.broadcast_to(maturities, values.shape), p.decays)
    model["design"] = design.transpose(1, 2, 0)
    model["obs_cov"] = p.error**2 * np.eye(values.shape[1])
    model["transition"], model["selection"] = np.diag(p.persistence), np.eye(size)
    model["state_intercept"] = p.location * (1 - p.persistence if p.persistence[0] < 1 else 1)
    model["state_cov"] = p.covariance if covariances is None else covariances.transpose(1, 2, 0)
    model.initialize_known(first.mean, np.linalg.inv(first.precision))
    return model.smooth()


def test_the_loadings_are_equation_4():
    slope = (1 - math.exp(-1.2)) / 1.2
    second = (1 - math.exp(-0.2)) / 0.2 - math.exp(-0.2)
    expected = [[1, 1, 0, 0], [1, slope, slope - math.exp(-1.2), second]]
    np.testing.assert_allclose(loadings([0, 2], [0.6, 0.1]), expected, rtol=1e-13)


@pytest.mark.parametrize("factors", [3, 4])
@pytest.mark.parametrize("persistence", [0.9, 1.0])
def test_the_likelihood_is_that_of_the_kalman_filter(factors, persistence):
    values, maturities, p, first = futures(factors, persistence)
    ours = states.log_likelihood(Panel.of(values, maturities).sums(p.decays), p, first)
    assert ours == pytest.approx(kalman(values, maturities, p, first).llf, abs=1e-7)


def test_draws_of_the_factors_have_the_kalman_smoothers_moments():
    values, maturities, p, first = futures(dates=12)
    precisions = joint.draw_precisions(p._replace(freedom=12), 12, np.random.default_rng(0))
    theirs = kalman(values, maturities, p, first, np.linalg.inv(precisions))
    given = states.condition(Panel.of(values, maturities).sums(p.decays), p, first, precisions[:-1])
    mean = given.states()
    np.testing.assert_allclose(mean, theirs.smoothed_state.T, atol=1e-9)
    effects = np.array([given.states(unit) - mean for unit in np.eye(48).reshape(48, 12, 4)])
    covariances = np.einsum("nti,ntj->ijt", effects, effects)
    np.testing.assert_allclose(covariances, theirs.smoothed_state_cov, atol=1e-10)


def test_the_shocks_likelihood_is_a_product_of_student_densities():
    shocks, freedom = np.random.default_rng(0).standard_normal((30, 4)), 11.5
    opening, gamma, total = np.eye(4) + 0.5, (freedom - 5) / (freedom - 4), 0.0
    sigma = (freedom - 4) * opening
    for shock in shocks:
        shape = gamma * sigma / (freedom - 3)
        total += stats.multivariate_t(shape=shape, df=freedom - 3).logpdf(shock)
        sigma = gamma * sigma + np.outer(shock, shock)
    found = wishart.filter_shocks(shocks, freedom, opening)
    assert found.log_likelihood == pytest.approx(total, abs=1e-9)
    np.testing.assert_allclose(found.roots[-1] @ found.roots[-1].T, sigma / (freedom - 4))


def filtered(sums, p, first, count):
    clouds = particles.filter_dates(sums, p, first, count, np.random.default_rng(1))
    return np.array([cloud.log_density for cloud in clouds])


def test_the_particle_filter_nears_the_kalman_filter_as_volatility_settles():
    values, maturities, p, first = futures(dates=15)
    sums = Panel.of(values, maturities).sums(p.decays)
    found = filtered(sums, p._replace(freedom=1e7), first, 20_000)
    np.testing.assert_allclose(found, kalman(values, maturities, p, first).llf_obs, atol=0.12)


def test_the_particle_filter_gives_the_average_likelihood_over_the_papers_precisions():
    values, maturities, p, first = futures(3, dates=6)
    sums, rng = Panel.of(values, maturities).sums(p.decays), np.random.default_rng(2)
    p, heights = p._replace(freedom=7.0), []
    for _ in range(1500):
        precisions = joint.draw_precisions(p, 5, rng)
        sizes = np.linalg.slogdet(precisions)[1].sum() + np.linalg.slogdet(first.precision)[1]
        heights.append(states.condition(sums, p, first, precisions).height + sizes / 2)
    average = np.logaddexp.reduce(heights) - math.log(len(heights))
    assert filtered(sums, p, first, 40_000).sum() == pytest.approx(average, abs=0.15)
    assert abs(states.log_likelihood(sums, p, first) - average) > 0.5


@pytest.mark.parametrize(
    "model", [(3, False, "drifting"), (3, True, "stationary"), (4, False, "stationary")]
)
def test_the_sampler_keeps_the_joint_distribution(model):
    found = joint.scores(joint.prior_of(*model), trials=200, cycles=2)
    assert joint.worst(found)[1] < joint.LIMIT
    assert min(moved for _, moved in found.values()) > 0.25


def test_the_joint_test_catches_a_planted_error():
    with joint.planted("γ as for a martingale in H"):
        found = joint.scores(joint.prior_of(3, True, "stationary"), trials=200, cycles=2)
    assert joint.worst(found)[1] > joint.LIMIT


def test_the_metropolis_steps_keep_it_and_a_faulty_one_does_not():
    prior = joint.prior_of(3, True, "stationary")
    assert joint.worst(joint.metropolis_scores(prior, trials=300, cycles=3))[1] < joint.LIMIT
    with joint.planted("half the Metropolis ratio"):
        assert joint.worst(joint.metropolis_scores(prior, trials=800, cycles=3))[1] > joint.LIMIT


@pytest.mark.parametrize("phi", [0.0, 0.9])
def test_the_effective_size_of_an_autoregression(phi):
    draws = signal.lfilter([1], [1, -phi], np.random.default_rng(0).standard_normal((2, 50_000)))
    expected = draws.size * (1 - phi) / (1 + phi)
    assert diagnostics.effective_size(draws) == pytest.approx(expected, rel=0.1)
    assert diagnostics.r_hat(draws) == pytest.approx(1, abs=0.002)


def test_chains_that_disagree_or_never_move_have_not_mixed():
    apart = np.random.default_rng(0).standard_normal((2, 2000)) + np.array([[0], [1.5]])
    assert diagnostics.r_hat(apart) == pytest.approx(math.sqrt(1 + 0.75), abs=0.03)
    assert diagnostics.effective_size(apart) < 10
    stuck = np.full((2, 100), 0.1)
    assert (diagnostics.r_hat(stuck), diagnostics.effective_size(stuck)) == (None, 1)
