"""The Nelson-Siegel fit, from request to result."""

import math
import warnings

import numpy as np
import pytest
from scipy.linalg import expm, solve_continuous_lyapunov
from statsmodels.tsa.statespace.kalman_filter import KalmanFilter

import debtsim
from debtsim.simulator.curves.factor_loadings import loadings
from debtsim.simulator.errors import Cancelled, InputError
from tests.builders import bolder, draw
from tests.estimators.samples import curves
from tests.shared import shared_file

TERMS = np.array([1, 2, 4, 8, 12, 20, 28, 40])
TRUTH = {
    "decays": [0.7],
    "means": [0.05, -0.015, 0.0],
    "reversions": [0.5, 0.5, 0.5],
    "volatilities": [0.008, 0.012, 0.02],
}
CORRELATIONS = np.array([[1, -0.5, 0.2], [-0.5, 1, 0], [0.2, 0, 1]])
YIELD_ERROR = 0.0005
QUICK = {"draws": 20, "burn_in": 20, "dic": False}


def history(count, months=1, seed=0, calm_from=None):
    """Zero rates [date, tenor] with gaps. From `calm_from` on, shocks are a third of the size."""
    rng, kept = np.random.default_rng(seed), math.exp(-0.5 * months / 12)
    root = np.array(TRUTH["volatilities"])[:, None] * np.linalg.cholesky(CORRELATIONS)
    path = [root @ rng.standard_normal(3)]
    for t in range(1, count):
        size = math.sqrt(1 - kept**2) / (3 if calm_from and t >= calm_from else 1)
        path.append(kept * path[-1] + size * root @ rng.standard_normal(3))
    rates = (np.array(path) + TRUTH["means"]) @ loadings(TERMS / 4, TRUTH["decays"]).T
    rates += rng.normal(0, YIELD_ERROR, rates.shape)
    rates[rng.random(rates.shape) < 0.05] = np.nan
    rates[count // 3 : count // 3 + 3] = np.nan
    return rates


def request(rates, months=1, **options):
    return {"kind": "nelson_siegel", "curves": curves(rates, TERMS, months)} | options


def true_values():
    named = {f"{name}[{i}]": x for name, values in TRUTH.items() for i, x in enumerate(values)}
    named |= {f"correlations[{i}][{j}]": CORRELATIONS[i, j] for i, j in [(0, 1), (0, 2), (1, 2)]}
    return named | {"yield_error": YIELD_ERROR}


@pytest.fixture(scope="module")
def quarterly():
    rates = history(240, months=3)
    return rates, debtsim.fit(request(rates, 3, draws=400, burn_in=150))


def test_known_parameters_are_recovered(quarterly):
    _, fit = quarterly
    truth = true_values()
    misses = {p.name: (p.value - truth[p.name]) / p.standard_error for p in fit.parameters}
    assert misses.keys() == truth.keys()
    assert max(map(abs, misses.values())) < 3.5
    assert fit.converged
    assert fit.observations == 237
    assert [m.model / m.sample for m in fit.yearly_moves] == pytest.approx([1, 1], abs=0.1)
    assert fit.deviance.effective_parameters == pytest.approx(len(truth), abs=2)
    assert fit.warnings == ["rates beyond 120M, where the fitted tenors end, are extrapolated."]


def test_the_block_has_the_likelihood_that_is_reported(quarterly):
    """By statsmodels, from the block's own terms. It is not quite at the same posterior mean."""
    rates, fit = quarterly
    model, axes = fit.model, np.array(fit.model.components).T
    pull = axes @ np.diag(model.reversions) @ np.linalg.inv(axes)
    noise = np.outer(model.volatilities, model.volatilities) * model.correlations
    move, settled = expm(-pull / 4), solve_continuous_lyapunov(pull, noise)
    design = loadings(TERMS / 4, model.decays)
    kalman = KalmanFilter(len(TERMS), 3, tolerance=0)
    kalman.bind(rates.copy())
    kalman["design"], kalman["obs_cov"] = design, fit.parameters[-1].value ** 2 * np.eye(len(TERMS))
    kalman["transition"], kalman["state_intercept"] = move, (np.eye(3) - move) @ model.means
    kalman["selection"], kalman["state_cov"] = np.eye(3), settled - move @ settled @ move.T
    first = 100 * np.nanmean(rates**2) * np.linalg.inv(design.T @ design / len(TERMS))
    kalman.initialize_known(np.zeros(3), first)
    found = kalman.filter()
    assert fit.deviance.log_likelihood == pytest.approx(found.llf, abs=0.3)
    np.testing.assert_allclose(model.initial, found.filtered_state[:, -1], atol=3e-4)


def test_the_blocks_draws_have_the_posteriors_spread(quarterly):
    _, fit = quarterly
    draws, spread = fit.model.uncertainty, {p.name: p.standard_error for p in fit.parameters}
    found = {
        "means[1]": np.std(draws.mean_shifts, axis=0)[1],
        "reversions[2]": np.std(draws.reversion_ratios, axis=0)[2] * fit.model.reversions[2],
        "volatilities[0]": np.std(draws.shock_scales, axis=0)[0] * fit.model.volatilities[0],
    }
    assert found == pytest.approx({name: spread[name] for name in found}, rel=0.2)
    np.testing.assert_allclose(np.mean(draws.mean_shifts, axis=0), 0, atol=1e-6)


def test_wishart_volatility_follows_a_calm_and_wins_on_dic():
    asked = request(history(160, calm_from=80), draws=100, burn_in=60, particles=200)
    constant, moving = (debtsim.fit(asked | {"volatility": v}) for v in ("constant", "wishart"))
    assert moving.deviance.dic < constant.deviance.dic - 30
    short = loadings(0.25, TRUTH["decays"]) * TRUTH["volatilities"]
    wild, path = math.sqrt(short @ CORRELATIONS @ short), moving.volatilities[0].array()
    assert (path[30:75].mean(), path[-30:].mean()) == pytest.approx((wild, wild / 3), rel=0.3)
    assert moving.model.wishart.volatilities[0] < 0.7 * moving.model.volatilities[0]


def test_nothing_after_the_end_is_used():
    rates = history(80)
    later = rates.copy()
    later[60:] += 0.03
    options = QUICK | {"end": "1944-12", "factors": 4, "volatility": "wishart"}
    first = debtsim.fit(request(rates, **options))
    assert debtsim.fit(request(later, **options)) == first
    assert debtsim.fit(request(rates, **options, seed=1)).model != first.model
    assert not first.converged
    assert "have not converged" in first.warnings[0]
    assert "The fit did not converge" in " ".join(first.summary().split())


def test_rates_that_move_in_runs_get_a_warning_and_quarters_help():
    rates = history(240) / 4 + 0.03 * np.sin(np.arange(240) / 12)[:, None]
    months, quarters = (debtsim.fit(request(rates, **QUICK, step=p)) for p in ("month", "quarter"))
    assert any("understates cost-at-risk; fit quarters" in text for text in months.warnings)
    seen = np.sqrt(np.nanmean((rates[12:, 0] - rates[:-12, 0]) ** 2))
    assert months.yearly_moves[0].sample == pytest.approx(seen)
    assert 1.3 * months.yearly_moves[0].model < quarters.yearly_moves[0].model < seen
    assert quarters.observations == 79


def test_random_walks_have_no_drift():
    fit = debtsim.fit(request(history(60), **QUICK, dynamics="random_walk"))
    assert (fit.model.means, fit.model.reversions) == (None, [0, 0, 0])
    assert [row.mean_in_ten_years for row in fit.outlook] == [row.last for row in fit.outlook]


def test_a_fit_can_be_cancelled_early():
    seen = []
    with pytest.raises(Cancelled):
        debtsim.fit(request(history(60)), progress=seen.append, cancelled=lambda: bool(seen))
    assert 0 < seen[-1] < 0.25


@pytest.mark.parametrize(
    ("rates", "options", "message"),
    [
        (history(20), {}, "too little data: 17 usable"),
        (history(60), {"tenors": "3M,2Y,10Y"}, "3 factors need at least 4 tenors"),
        (np.full((60, 8), 0.03), {}, "constant"),
        (history(4000), {"draws": 20_000}, "draws and burn_in may come to"),
        (history(400), {"volatility": "wishart", "particles": 100_000}, "the limit is 50,000"),
    ],
)
def test_bad_requests_are_explained(rates, options, message):
    with pytest.raises(InputError, match=message):
        debtsim.fit(request(rates, **options))


def test_canada_to_2002_gives_believable_rates_in_bolders_case():
    with warnings.catch_warnings(action="ignore"):
        data = debtsim.load_curves(shared_file("data/curves/canada-zero-monthly.csv"))
    fit = debtsim.fit({"kind": "nelson_siegel", "curves": data, "end": "2002-03-31"})
    assert (fit.converged, fit.warnings) == (True, [])
    drawn = draw(bolder({"model.curve": fit.model.model_dump()}, paths=1000, horizon_years=10))
    low, middle, high = np.quantile(drawn.par, [0.05, 0.5, 0.95], axis=-1)
    assert -0.01 < low.min() < high.max() < 0.10
    assert 0.03 < middle[-1].min() < middle[-1].max() < 0.07
