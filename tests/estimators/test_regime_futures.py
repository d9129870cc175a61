"""The `regime_futures` fit, against the paper's tables, plain simulation and SciPy."""

import json
from datetime import date, timedelta
from functools import cache

import numpy as np
import pytest
import yaml
from typer.testing import CliRunner

import debtsim
from debtsim.cli.main import app
from debtsim.estimators.affine.reduced import Likelihood
from debtsim.estimators.affine.structural import Structural
from debtsim.estimators.regime_futures import existence
from debtsim.estimators.regime_futures.estimate import fit_stages
from debtsim.estimators.regime_futures.returns import expected_returns
from debtsim.estimators.regime_futures.sample import panel_of, season_premia
from debtsim.reports.render import document_of
from debtsim.simulator.control import running
from debtsim.simulator.curves.regime_dynamics import Dynamics
from debtsim.simulator.curves.regime_prices import RiskNeutral, price_terms
from debtsim.simulator.errors import Cancelled, InputError
from tests import regime_futures_samples as known
from tests.builders import assert_mean, changed, draw
from tests.regime_futures_samples import MONTHS, TRUTH, futures, one_regime, two_regimes
from tests.shared import ROOT, shared_file

LOGS, _, REGIMES = two_regimes(200, seed=1)
REQUEST = {"kind": "regime_futures", "futures": futures(LOGS), "starts": 2, "samples": 0}
TABLE = Structural(
    Dynamics(
        known.DRIFT[:, None],
        np.array([[known.PERSISTENCE]]),
        np.sqrt(known.VARIANCE)[:, None, None],
        known.STAYING,
    ),
    RiskNeutral(
        -known.INTERCEPT,
        np.array([-known.LOADING]),
        (known.DRIFT - known.RISK_PRICE)[:, None],
        np.array([[known.PERSISTENCE - known.RISK_SLOPE]]),
        known.VARIANCE[:, None, None],
        known.NEUTRAL_STAYING,
    ),
    known.ERRORS,
)


@cache
def fitted():
    return debtsim.fit(REQUEST)


def test_table_1_2_gives_table_1_4():
    a, b = price_terms(TABLE.pricing, 7, discounts=False)
    printed = [
        [1.3743, 1.3948, 1.4142, 1.4326, 1.4502, 1.4670, 1.4831],
        [1.4959, 1.4734, 1.4515, 1.4304, 1.4099, 1.3901, 1.3711],
        [0.3767, 0.3774, 0.3781, 0.3788, 0.3794, 0.3801, 0.3808],
    ]
    np.testing.assert_allclose(-np.hstack([a, b]).T, printed, atol=4e-4)


def test_both_stages_recover_table_1_2():
    logs, factor, regimes = two_regimes(1000, seed=0)
    with running(1, None, None) as runner:
        panel = panel_of(logs)._replace(factors=factor[:, None])
        stages = fit_stages(panel, MONTHS, 2, 0, runner, 1.0)
    assert (stages.first.problem, stages.second.problem, stages.second.freedom) == (None, None, 13)
    assert (stages.first.regimes.smoothed[:, 1].round() == regimes).mean() > 0.97
    misses = [(p.value - TRUTH[p.name]) / p.standard_error for p in stages.structural_estimates()]
    assert len(misses) == len(TRUTH)
    assert np.abs(misses).max() < 3.3
    assert 0.5 < np.std(misses) < 1.5
    variances = [p.value for p in stages.error_variances()]
    np.testing.assert_allclose(variances, known.ERRORS**2, rtol=0.15)
    tests = {test.name: test for test in stages.tests()}
    assert tests["A(9M)"].difference == pytest.approx(1.4831 - 1.3711, abs=0.01)
    assert tests["regimes[1].staying less risk-neutral"].statistic < -3


def test_expected_returns_are_those_of_a_month_s_simulation():
    generator, (a, b), level = np.random.default_rng(0), known.coefficients(), 1.5
    simple, log = expected_returns(TABLE, np.array([level]), 6)
    for j in range(2):
        after = np.where(generator.random(100_000) < known.STAYING[j], j, 1 - j)
        mean = known.DRIFT[j] + known.PERSISTENCE * level
        ahead = generator.normal(mean, np.sqrt(known.VARIANCE[j]), len(after))
        earned = a[:-1, after] + np.outer(b[:-1], ahead) - (a[1:, j] + b[1:] * level)[:, None]
        assert_mean(earned, log[:, j, 0])
        assert_mean(np.expm1(earned), simple[:, j, 0])


def test_a_fit_finds_contango_and_the_returns_that_it_brings():
    fit = fitted()
    assert fit.converged
    assert (np.round(fit.smoothed.values) == 1 - REGIMES).mean() > 0.95
    assert fit.regimes[0].contango_share > 0.8 > 0.3 > fit.regimes[1].contango_share
    returns = {(r.tenor, r.regime): r for r in fit.holding_returns}
    for row in returns.values():
        assert abs(row.expected - row.realised) < 3 * row.realised_error
    # Figure 1.5: leaving backwardation raises far prices and lowers near ones.
    assert returns["9M", 1].expected - returns["4M", 1].expected > 0.02
    assert returns["9M", 0].expected - returns["4M", 0].expected < -0.005
    assert "was not tested" in fit.summary()


def test_the_one_regime_likelihood_is_that_of_least_squares():
    from scipy.stats import linregress, norm

    panel, total = panel_of(LOGS), 0.0
    level = panel.factors[:, 0]
    for x, y in [*((level, column) for column in LOGS.T), (level[:-1], level[1:])]:
        line = linregress(x, y)
        misses = y - line.intercept - line.slope * x
        total += norm.logpdf(misses, scale=misses.std()).sum()
    assert existence.one_regime_likelihood(Likelihood(panel)) == pytest.approx(total)


def test_the_bootstrap_tells_regimes_from_a_slope_that_lasts_and_the_wald_tests_do_not():
    def tested(logs):
        with running(1, None, None) as runner:
            return next(existence.regime_tests(logs, 19, 0, runner, 1, existence.NULLS[2:]))

    gapped = LOGS.copy()
    gapped[40:43], gapped[70, 6] = np.nan, np.nan
    verdict = document_of(fitted().model_copy(update={"regime_tests": [tested(gapped)]})).finding[0]
    assert verdict.startswith("The data reject one regime")
    plain = one_regime(150, 1, seasons=0.05, volatility=0.3)
    assert tested(plain).p_value > 0.05  # the benchmark measures how often
    fit = debtsim.fit(REQUEST | {"futures": futures(plain)})
    assert fit.wald_tests[0].p_value < 0.001


@pytest.mark.parametrize("null", existence.NULLS)
def test_a_sample_with_one_regime_keeps_what_its_null_says(null):
    logs = one_regime(400, 0, seasons=0.05)
    logs[200:] += 3 * (logs - one_regime(400, 0, seasons=0.05).mean(axis=0))[200:, :1]
    logs[50:53] = np.nan
    drawn = existence.OneRegime(logs, null).draw(np.random.default_rng(0))
    whole = ~np.isnan(logs[:, 0])
    assert (np.isnan(drawn) == np.isnan(logs)).all()
    np.testing.assert_allclose(np.cov(drawn[whole].T), np.cov(logs[whole].T))
    januaries = [np.nanmean(each[::12], axis=0) for each in (drawn, logs)]
    assert np.allclose(*januaries) == (null != "lasting_shapes")
    early, late = np.nanstd(np.diff(drawn[:, 3])[1:].reshape(2, -1), axis=1)
    assert (late > 2 * early) == (null == "seasons_and_volatility")


def test_seasons_are_found_and_are_no_part_of_the_risk():
    premia = 0.1 * np.cos(np.pi / 6 * np.arange(12)) + 0.03 * (-1) ** np.arange(12)
    deliveries = np.add.outer(np.arange(200), MONTHS) % 12
    exact = np.add.outer(LOGS[:, 0], 0.01 * MONTHS) + premia[deliveries]
    exact[::7, 2] = np.nan
    np.testing.assert_allclose(season_premia(exact, deliveries), premia, atol=1e-10)
    request = REQUEST | {"futures": futures(LOGS + premia[deliveries])}
    assert any("partly the calendar" in warning for warning in debtsim.fit(request).warnings)
    ours, plain = (debtsim.fit(each | {"seasonality": "remove"}) for each in (request, REQUEST))
    assert ours.log_likelihood == pytest.approx(plain.log_likelihood, abs=2)
    assert ours.outlook[0].model == pytest.approx(plain.outlook[0].model, rel=0.02)
    # Today's curve keeps its seasons, but the price that is held for ever has none.
    ratios = np.log(ours.model.today.prices) - np.log(plain.model.today.prices)
    np.testing.assert_allclose(ratios[-8:], [*premia[deliveries[-1]], 0], atol=2e-3)


def test_gaps_are_left_out_and_later_data_change_nothing():
    logs = LOGS.copy()
    logs[40:43], logs[70, 6], logs[150:] = np.nan, np.nan, logs[150:] + 1
    fit = debtsim.fit(REQUEST | {"futures": futures(logs), "end": "1999"})
    assert (fit.converged, fit.observations) == (True, 117)
    assert any("1993-05 to 1993-07" in warning for warning in fit.warnings)
    early = debtsim.fit(REQUEST | {"futures": futures(logs[:120])})
    assert early.model == fit.model


def test_today_is_the_last_curve_though_its_month_is_unfinished():
    data = futures(LOGS)
    days = [
        date(1990, 1, 1) + timedelta(n) for n in range((date(2006, 9, 10) - date(1990, 1, 1)).days)
    ]
    prices = [data["prices"][min(12 * (day.year - 1990) + day.month - 1, 199)] for day in days]
    prices[-2:] = [9.0] * 7, [8.0, *[None] * 6]
    daily = {"dates": days, "prices": prices, "days": data["days"][:1] * len(days)}
    fit = debtsim.fit(REQUEST | {"futures": daily})
    assert fit.level == fitted().level
    assert fit.model.today.date == date(2006, 9, 8)
    assert fit.model.today.prices[:9] == pytest.approx([9.0] * 9)


def test_a_price_past_the_contracts_moves_as_the_last_one_is_expected_to():
    model = fitted().model
    loadings = dict(zip(model.tenors, model.loadings, strict=True))
    expected = loadings["9M"] @ np.linalg.matrix_power(np.array(model.persistence), 15)
    assert loadings["24M"] == pytest.approx(expected)
    assert loadings["6M"][0] == pytest.approx(known.coefficients()[1][3], abs=0.005)


def test_the_report_opens_with_the_verdict():
    document = document_of(fitted())
    assert document.finding[0] == "Whether there are two regimes was not tested."
    [bars] = document.charts()[1].plots
    assert bars.traces[1].values == [r.expected for r in fitted().holding_returns[1::2]]


def test_the_half_life_sets_the_long_run():
    fit = debtsim.fit(REQUEST | {"half_life_years": 0.25})
    assert fit.model.persistence[0][0] ** 3 == pytest.approx(0.5)
    assert any("understates the risk" in warning for warning in fit.warnings)
    assert fitted().outlook[-1].model > np.sqrt(2) * LOGS[:, 0].std() * 0.99


def test_a_month_in_the_wrong_unit_is_named():
    logs = LOGS.copy()
    logs[60] += np.log(100)
    warnings = debtsim.fit(REQUEST | {"futures": futures(logs)}).warnings
    assert any("over 3 in 1995-01 to 1995-02. Check" in warning for warning in warnings)


def test_progress_moves_and_cancellation_is_heeded():
    shares = []
    with pytest.raises(Cancelled):
        debtsim.fit(REQUEST | {"samples": 199}, shares.append, lambda: len(shares) > 8)
    assert 0 < shares[0] < shares[-1] < 0.2


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"tenors": "3M,4M,5M"}, "tenors: expected 4 to 20"),
        ({"tenors": "1M,4M,5M,6M"}, "from 2M to 5Y, got 1M"),
        ({"tenors": "3M,4M,5M,2Y"}, "span 24M in 0%"),
        ({"samples": 5}, "samples: expected 19 or more"),
        ({"end": "1992"}, "needs 48 months"),
        ({"futures": futures(np.tile(LOGS[:, :1], 7))}, "level and slope both move"),
    ],
)
def test_bad_input_is_refused(changes, message):
    with pytest.raises(InputError, match=message):
        debtsim.fit(REQUEST | changes)


def test_gas_shows_no_regimes_and_its_model_drives_a_simulation():
    prices = str(shared_file("data/commodities/gas-nearby-daily.csv"))
    expiries = str(shared_file("data/commodities/gas-expiries.csv"))
    flags = ["--expiries", expiries, "--samples", "19", "--starts", "4", "--json"]
    fit = json.loads(CliRunner().invoke(app, ["fit", "regime_futures", prices, *flags]).stdout)
    assert fit["converged"]
    assert fit["wald_tests"][0]["classical_statistic"] < -8  # the paper's evidence
    assert min(test["p_value"] for test in fit["regime_tests"]) > 0.5
    for spread in fit["outlook"]:
        assert 0.7 < spread["model"] / spread["sample"] < 1.3
    example = yaml.safe_load((ROOT / "examples" / "oil-exporter.yaml").read_text())
    request = changed(example, {"model.commodities.oil.prices": fit["model"], "paths": 4000})
    request["model"]["commodities"]["oil"] |= {"recession_impact": 0, "basis_volatility": 0}
    spot = draw(request).commodities[0]
    assert_mean(spot[-1], fit["model"]["today"]["prices"][-1])
    assert np.log(spot[-1]).std() == pytest.approx(fit["outlook"][1]["model"], rel=0.06)
