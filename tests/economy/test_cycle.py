import itertools

import numpy as np
import pytest
from statsmodels.tsa.arima_process import arma_acovf
from statsmodels.tsa.regime_switching.markov_autoregression import MarkovAutoregression
from statsmodels.tsa.regime_switching.markov_regression import MarkovRegression

from tests.builders import THREE_REGIMES, assert_mean, bolder, draw

BOLDER = bolder()["model"]["cycle"]
CYCLES = {
    "four lags": BOLDER,
    "regimes nearly too far apart to factor": BOLDER | {"sigma": 0.0021},
    "regimes too far apart to factor": BOLDER | {"sigma": 0.002},
    "one lag": BOLDER | {"ar": [0.5]},
    "no lags": BOLDER | {"ar": []},
    "three regimes": THREE_REGIMES,
    "three regimes, four lags": THREE_REGIMES | {"ar": [0.3, -0.1, 0.2, 0.1]},
}
each_cycle = pytest.mark.parametrize("cycle", CYCLES.values(), ids=CYCLES)


def ergodic(cycle):
    return np.linalg.matrix_power(cycle["transition"], 4096)[0]


def statsmodels_filter(cycle, growth):
    """[quarter, regime], from the quarter after the opening lags."""
    regimes, lags = len(cycle["means"]), len(cycle["ar"])
    if lags:
        model = MarkovAutoregression(growth, regimes, lags, switching_ar=False)
    else:
        model = MarkovRegression(growth, regimes)
    transition = np.array(cycle["transition"]).T[:-1].ravel()
    parameters = [*transition, *cycle["means"], cycle["sigma"] ** 2, *cycle["ar"]]
    return model.filter(np.array(parameters), cov_type="none").filtered_marginal_probabilities


@each_cycle
def test_the_filter_matches_statsmodels(cycle):
    # statsmodels takes the opening lags as given, with the stationary prior on their regimes.
    lags, move = len(cycle["ar"]), np.array(cycle["transition"])
    histories = itertools.product(range(len(move)), repeat=max(lags, 1))
    prior = [ergodic(cycle)[h[0]] * move[list(h[:-1]), list(h[1:])].prod() for h in histories]
    opening = [0.012, -0.004, 0.02, 0.007][:lags]
    start = {"growth": opening, "probabilities": prior}
    drawn = draw(bolder({"model.cycle": cycle | {"start": start}}, paths=6))
    for path in range(6):
        expected = statsmodels_filter(cycle, np.append(opening, drawn.growth[1:, path]))
        np.testing.assert_allclose(drawn.filtered[1:, :, path], expected[:, :-1], atol=1e-11)


@each_cycle
def test_the_start_is_stationary(cycle):
    drawn = draw(bolder({"model.cycle": cycle}, paths=60_000, horizon_years=1))
    weights, means = ergodic(cycle), np.array(cycle["means"])
    mean = weights @ means
    noise = arma_acovf([1, *(-phi for phi in cycle["ar"])], [1], 1, cycle["sigma"] ** 2)[0]
    assert_mean(drawn.recession, weights[0])
    assert_mean(drawn.in_recession, weights[0])
    assert_mean(drawn.growth, mean)
    assert_mean((drawn.growth - mean) ** 2, weights @ (means - mean) ** 2 + noise)
    # R is the true conditional probability only if its error is unrelated to what was seen.
    assert_mean((drawn.in_recession - drawn.recession) * drawn.recession, 0)
    assert_mean((drawn.in_recession - drawn.recession) * drawn.growth, 0)


def test_a_fitted_cycle_starts_from_its_last_state():
    start = {"growth": [-0.03], "probabilities": [0.9, 0.1]}
    cycle = BOLDER | {"ar": [0.5], "start": start}
    drawn = draw(bolder({"model.cycle": cycle}, paths=60_000, horizon_years=1))
    steps = np.arange(len(drawn.growth))
    odds = np.array([[0.9, 0.1] @ np.linalg.matrix_power(cycle["transition"], k) for k in steps])
    assert_mean(drawn.recession, odds[:, 0])
    assert_mean(
        drawn.growth, odds @ cycle["means"] + 0.5**steps * (-0.03 - odds[0] @ cycle["means"])
    )


def test_without_noise_the_filter_sees_the_true_regime():
    drawn = draw(bolder({"model.cycle.sigma": 0}, paths=500))
    np.testing.assert_allclose(drawn.recession, drawn.in_recession, atol=1e-12)
