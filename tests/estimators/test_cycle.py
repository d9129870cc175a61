"""The cycle's fit, against statsmodels and published figures."""

import itertools

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import approx_fprime
from statsmodels.tsa.regime_switching.markov_autoregression import MarkovAutoregression
from statsmodels.tsa.regime_switching.markov_regression import MarkovRegression

import debtsim
from debtsim.estimators.cycle import search
from debtsim.estimators.cycle.hamilton import empty_probabilities, make_sample, score
from tests.builders import bolder, draw
from tests.estimators.samples import Histories, series
from tests.shared import shared_file

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def macro(name, column=None, **options):
    return debtsim.load_series(shared_file(f"data/macro/{name}.csv"), column, **options)


def fit(data, **options):
    return debtsim.fit({"kind": "cycle", "series": data} | options)


def in_statsmodels(model, growth):
    """Their model of growth in per cent, and our parameters in their order."""
    regimes, lags = len(model.means), len(model.ar)
    theirs = (
        MarkovAutoregression(growth, regimes, lags, switching_ar=False)
        if lags
        else MarkovRegression(growth, regimes)
    )
    moves = np.array(model.transition).T[:-1].ravel()
    return theirs, np.r_[moves, 100 * np.array(model.means), (100 * model.sigma) ** 2, model.ar]


@pytest.fixture(scope="module")
def history():
    return Histories(2)


@pytest.mark.parametrize(
    ("name", "column", "end", "rows", "least"),
    [
        ("hamilton-1989-gnp", "rgnp", None, None, -181.27),
        ("GDPC1", "value", "2019Q4", 244, -260.62),
        ("canada-gdp", "nominal_gdp", "2001Q2", 162, -197.99),
    ],
)
def test_the_best_known_peak_is_found_from_any_seed(name, column, end, rows, least):
    figures = pd.read_csv(shared_file(f"data/macro/{name}.csv"))[column].to_numpy()
    growth = 100 * np.diff(np.log(figures[:rows])) if rows else figures
    for seed in range(3):
        found = fit(macro(name, column), end=end, lags=4, seed=seed)
        theirs, parameters = in_statsmodels(found.model, growth)
        assert theirs.loglike(parameters) > least - 0.01
        assert found.log_likelihood == pytest.approx(theirs.loglike(parameters), abs=1e-6)
        assert found.converged


def test_hamiltons_published_estimates():
    found = fit(macro("hamilton-1989-gnp", "rgnp"), lags=4)
    model = found.model
    # Hamilton (1989), Table I, as statsmodels' tests replicate it.
    assert 100 * np.array(model.means) == pytest.approx([-0.3588, 1.1635], abs=0.002)
    assert model.ar == pytest.approx([0.0135, -0.0575, -0.2470, -0.2129], abs=0.002)
    assert [r.expected_duration for r in found.regimes] == pytest.approx([4.076, 10.426], abs=0.01)
    theirs, parameters = in_statsmodels(model, 100 * found.growth.array())
    errors = theirs.smooth(parameters, cov_type="approx").bse
    ours = {p.name: p.standard_error for p in found.parameters}
    assert [ours["transition[0][0]"], ours["transition[1][0]"]] == pytest.approx(errors[:2], 0.002)
    assert [100 * ours["means[0]"], 100 * ours["means[1]"]] == pytest.approx(errors[2:4], 0.002)
    assert [ours[f"ar[{i}]"] for i in range(4)] == pytest.approx(errors[5:], 0.002)
    assert found.looks_like_recessions


@pytest.mark.parametrize(("regimes", "lags"), [(2, 0), (2, 3), (3, 0), (3, 2)])
def test_the_filter_and_smoother_match_statsmodels(history, regimes, lags):
    request = history.cycle(0)[0] | {"regimes": regimes, "lags": lags}
    found = debtsim.fit(request)
    assert found.model.means == sorted(found.model.means)
    theirs, parameters = in_statsmodels(found.model, 100 * history.growth[:, 0])
    expected = theirs.smooth(parameters, cov_type="none")
    assert found.log_likelihood == pytest.approx(expected.llf, abs=1e-6)
    for ours, wanted in [
        (found.filtered, expected.filtered_marginal_probabilities),
        (found.smoothed, expected.smoothed_marginal_probabilities),
    ]:
        np.testing.assert_allclose(np.array([s.array() for s in ours]).T[lags:], wanted, atol=1e-7)


@pytest.mark.parametrize(
    ("regimes", "lags", "varying"), [(2, 0, 0), (2, 4, 1), (3, 2, 0), (3, 1, 1)]
)
def test_the_gradient_is_the_likelihoods_slope(regimes, lags, varying):
    rng = np.random.default_rng(lags)
    scored = (np.arange(40) >= lags) & (rng.random(40) < 0.8)
    indicator = rng.normal(size=40) if varying else None
    sample = make_sample(rng.normal(size=40), scored, indicator, lags, regimes)
    x, out = search.starting_points(sample, 1, 0)[0], empty_probabilities(sample)
    slope = approx_fprime(x, lambda x: score(x, sample, out)[0], 1e-7)
    np.testing.assert_allclose(score(x, sample, out)[1], slope, atol=1e-4)


def test_a_gap_is_summed_over_every_path_of_regimes():
    growth = np.array([0.3, -1.0, 99.0, 0.5, 1.2, -0.4])
    scored = np.array([False, True, False, False, True, True])
    sample = make_sample(growth, scored, None, 1, 2)
    means, phi, sigma = np.array([-1.0, 0.6]), 0.4, 0.7
    moves, ergodic = np.array([[0.7, 0.3], [0.1, 0.9]]), [0.25, 0.75]
    total = 0.0
    for path in map(np.array, itertools.product([0, 1], repeat=6)):
        gap = growth - means[path]
        density = (
            np.exp(-0.5 * ((gap[1:] - phi * gap[:-1]) / sigma) ** 2) / np.sqrt(2 * np.pi) / sigma
        )
        total += ergodic[path[0]] * moves[path[:-1], path[1:]].prod() * density[scored[1:]].prod()
    x = np.r_[means, phi, np.log([sigma, 0.3 / 0.7, 0.1 / 0.9])]
    assert score(x, sample, empty_probabilities(sample))[0] == pytest.approx(np.log(total))


def test_filardos_time_varying_model():
    table = pd.read_csv(shared_file("data/macro/filardo-1994.csv"))
    growth, leading = (macro("filardo-1994", c, first="1948-01") for c in ("dlip", "dmdlleading"))
    found = fit(growth, indicator=leading, step="month", lags=4, transform="percent")
    assert found.model is None
    assert found.converged
    p = {p.name: p.value for p in found.parameters}
    parameters = [-p["log_odds[0][1]"], p["log_odds[1][0]"]]
    parameters += [-p["log_odds_slope[0][1]"], p["log_odds_slope[1][0]"]]
    parameters += [100 * p["means[0]"], 100 * p["means[1]"], (100 * p["sigma"]) ** 2]
    parameters += [p[f"ar[{i}]"] for i in range(4)]
    regressors = np.column_stack([np.ones(len(table) - 1), table.dmdlleading[:-1]])
    theirs = MarkovAutoregression(
        table.dlip[1:].to_numpy(), 2, 4, exog_tvtp=regressors, switching_ar=False
    )
    assert found.log_likelihood == pytest.approx(theirs.loglike(np.array(parameters)), abs=1e-6)
    assert found.log_likelihood == pytest.approx(-586.5718, abs=1e-3)  # statsmodels' own test
    # The file has probabilities of its own, in which regime 0 is expansion.
    for ours, column in [(found.filtered, table.filtered_0), (found.smoothed, table.smoothed_0)]:
        np.testing.assert_allclose(ours[1].array()[4:], column[5:], atol=1e-4)


def test_lags_are_chosen_by_aic_on_a_common_sample(history):
    request = history.cycle(1)[0] | {"lags": None}
    found = debtsim.fit(request)
    assert found.lags == min(found.lag_choice, key=lambda choice: choice.aic).lags
    assert found.observations == 240 - found.lags
    for choice in found.lag_choice[1:]:
        shortened = series(history.growth[4 - choice.lags :, 1])
        alone = debtsim.fit(request | {"series": shortened, "lags": choice.lags})
        assert choice.log_likelihood == pytest.approx(alone.log_likelihood, abs=1e-4)
        assert choice.aic == pytest.approx(2 * (5 + choice.lags) - 2 * choice.log_likelihood)


def test_a_simulation_continues_the_filter(history):
    """Its next R is the one that a refit's filter gives on the history plus that quarter."""
    growth = history.growth[:, 0]
    growth = growth[: np.flatnonzero(history.recession[:, 0] > 0.5)[-1] + 1]
    found = fit(series(growth), transform="fraction", lags=3, starts=10)
    drawn = draw(bolder({"model.cycle": found.model.model_dump()}, paths=3))
    assert drawn.recession[0] == pytest.approx(found.filtered[0].values[-1])
    for path in range(3):
        theirs, parameters = in_statsmodels(
            found.model, 100 * np.r_[growth, drawn.growth[1:5, path]]
        )
        expected = theirs.filter(parameters, cov_type="none").filtered_marginal_probabilities
        assert drawn.recession[1:5, path] == pytest.approx(expected[-4:, 0], abs=1e-8)


def test_2020_captures_a_regime_unless_it_is_dropped():
    output, known = macro("GDPC1"), macro("USREC")
    naive = fit(output, lags=1, recessions=known)
    assert naive.outliers == ["2020Q2", "2020Q3"]
    assert "captures a regime of its own: regime 0 holds only 2020Q2" in naive.warnings[0]
    assert "does not look like recessions" in naive.warnings[1]
    treated = fit(output, lags=1, recessions=known, outliers="drop")
    before = fit(output, lags=1, end="2019Q4")
    assert treated.looks_like_recessions
    assert treated.model.means == pytest.approx(before.model.means, abs=0.002)
    assert treated.observations == naive.observations - 3
    named = fit(output, lags=1, exclude=["2020Q2:2020Q3"])
    assert named.model == treated.model


def test_agreement_with_the_nbers_dates():
    found = fit(macro("GDPC1"), end="2019Q4", lags=0, recessions=macro("USREC"))
    months = pd.read_csv(shared_file("data/macro/USREC.csv"), index_col=0, parse_dates=True)
    known = months.USREC.resample("QE").mean()[:"2019"] > 0.5
    smoothed = pd.Series(found.smoothed[0].values, pd.to_datetime(found.smoothed[0].dates))["1962":]
    assert found.agreement.periods == 232
    assert found.agreement.recessions_called == ((smoothed > 0.5) & known).sum()
    assert found.agreement.concordance == pytest.approx(((smoothed > 0.5) == known).mean())
    assert found.agreement.correlation == pytest.approx(smoothed.corr(known.astype(float)))


def test_a_best_peak_of_booms_is_named_and_can_be_passed_over():
    output = macro("canada-gdp", "real_gdp")
    best = fit(output, end=2019, lags=1)
    assert best.regimes[0].share > 0.8
    assert not best.looks_like_recessions
    assert "--peak recessions" in best.warnings[0]
    lower = fit(output, end=2019, lags=1, peak="recessions")
    assert lower.model.means[0] < 0
    assert lower.log_likelihood < best.log_likelihood
    assert "not the highest peak" in lower.warnings[0]


def test_a_sample_that_ends_in_outliers_does_not_start_from_them():
    found = fit(macro("canada-gdp", "real_gdp"), end="2020Q3", lags=2, outliers="drop")
    assert np.abs(found.model.start.growth).max() < 0.02
    assert any("a forecast from then" in warning for warning in found.warnings)
