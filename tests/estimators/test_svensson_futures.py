import json
import math
from datetime import date

import numpy as np
import pytest
from scipy import integrate, stats
from statsmodels.stats.diagnostic import acorr_ljungbox
from typer.testing import CliRunner

import debtsim
from debtsim.cli.fit_commands.files import _weights
from debtsim.cli.fit_commands.kinds import commands as app
from debtsim.estimators.autoregression import ljung_box
from debtsim.estimators.fits import fit, validate_fit
from debtsim.estimators.nelson_siegel.panel import Panel
from debtsim.estimators.svensson_futures import block
from debtsim.estimators.svensson_futures.checks import coverage_tests
from debtsim.estimators.svensson_futures.contracts import rolled
from debtsim.estimators.svensson_futures.forecasts import filtered
from debtsim.estimators.svensson_futures.result import PriceOutlook, SvenssonFuturesFit
from debtsim.reports.kinds.fit import fit_document
from debtsim.simulator.curves.factor_loadings import loadings
from debtsim.simulator.economy.commodity_prices import price_outlook
from debtsim.simulator.request.commodities import Commodity, FuturesCurve
from tests.estimators import test_nelson_siegel_sampler as sampler
from tests.estimators.svensson_samples import COVARIANCE, DECAYS, simulated, true_values
from tests.shared import shared_file

QUICK = {"factors": 3, "volatility": "constant", "draws": 20, "burn_in": 20}


def request(futures, **fields):
    return {"kind": "svensson_futures", "futures": futures} | fields


def small():
    return simulated(200, 6, freedom=math.inf, factors=3)[0]


@pytest.fixture(scope="module")
def recovered():
    (futures, states), shares = simulated(400), []
    options = {"draws": 100, "burn_in": 120, "particles": 100, "test_start": "2011-05"}
    result = fit(request(futures, portfolios={"spread": {1: 1, 4: -1}}, **options), shares.append)
    return result, futures, states, shares


def test_it_finds_the_true_specification_and_its_parameters(recovered):
    result, _, states, _ = recovered
    best, truth = result.specifications[0], true_values(states, 261)
    assert [each.factors for each in result.specifications] == [4, 4, 3, 3]
    assert best.volatility == "wishart"
    assert {p.name for p in best.parameters} == set(truth)
    for p in best.parameters:
        assert abs(p.value - truth[p.name]) < 3.5 * p.standard_error, p.name
    assert np.corrcoef(result.factors[0].values, states[:, 0])[0, 1] > 0.99
    assert all(0.7 < row.std < 1.3 for row in best.residuals)


def test_progress_rises_in_small_steps(recovered):
    steps = np.diff([0, *recovered[3]])
    assert steps.min() >= 0
    assert steps.max() < 0.1


def test_its_model_is_a_commoditys_prices_from_the_last_curve(recovered):
    result, futures, *_ = recovered
    prices = json.loads(result.model_dump_json())["model"]
    today = Commodity(prices=prices, currency="USD", exposure=1).prices.today
    # July's contract expires within the month, so it has been rolled.
    assert today.date == date(2011, 7, 15)
    assert today.prices == pytest.approx(futures["prices"][-1][1:])
    assert today.tenors[0] == f"{67 / 365.25 * 12:.2f}M"


def test_the_report_opens_with_the_finding(recovered):
    document = fit_document(recovered[0])
    assert "4 factors with Wishart volatility fit best" in " ".join(document.finding)
    assert len(document.charts()) == 4


def test_a_return_follows_its_contract_through_a_roll():
    futures = small()
    contracts = rolled(validate_fit(request(futures)), [])
    i, prices = contracts.dates.index(date(2010, 3, 1)), np.log(futures["prices"])
    assert contracts.years[i - 1 : i + 1, 0] * 365.25 == pytest.approx([22, 80])
    assert contracts.returns[i] == pytest.approx(prices[i, 1:] - prices[i - 1, 1:])


def test_a_change_of_unit_is_pointed_out():
    futures, warnings = small(), []
    futures["prices"][100:] = (100 * np.array(futures["prices"][100:])).tolist()
    rolled(validate_fit(request(futures)), warnings)
    assert "on 2010-05-24. If that is a slip or a change of unit" in warnings[0]


def test_a_forecast_knows_nothing_of_its_day_or_later_ones():
    futures, options = small(), QUICK | {"volatility": "wishart", "particles": 100}
    crashed = np.array(futures["prices"])
    crashed[-19:] *= 0.8  # from the day of a refit
    calm, hit = (
        fit(request(each, **options)).specifications[0].usual_risks[0]
        for each in (futures, futures | {"prices": crashed.tolist()})
    )
    assert hit.daily[:-18] == calm.daily[:-18]
    assert hit.daily[-18] > 1.1 * calm.daily[-18]


def test_value_at_risk_is_near_the_true_quantile_and_gaps_are_skipped():
    futures = simulated(500, 6, freedom=math.inf, factors=3)[0]
    futures["prices"][-1][2] = futures["prices"][-30][2] = None
    for field in ("dates", "prices", "days"):
        del futures[field][-60:-45]
    portfolios = {"long": {2: 1}, "more": {2: 3}, "both": {2: 1, 3: 1}}
    result = fit(request(futures, portfolios=portfolios, **QUICK))
    equal, long, more, both = result.specifications[0].usual_risks
    slopes = loadings(0.33, DECAYS[:1])
    known = np.array([x for x in long.daily if x is not None])
    true = 1.645 * (slopes @ COVARIANCE[:3, :3] @ slopes) ** 0.5
    assert known.mean() == pytest.approx(true, rel=0.15)
    assert [x for x in more.daily if x is not None] == pytest.approx(3 * known, rel=1e-4)
    assert both.next_day is None
    assert equal.next_day > 0
    assert [x is None for x in equal.daily] == [x is None for x in result.returns[0].values]
    assert equal.daily.count(None) == 1  # the day after the break
    gains = np.array(result.returns[1].values, float)
    assert long.breaches == (gains < -np.array(long.daily, float)).sum()


def test_a_value_at_risk_that_counts_on_a_pricing_error_vanishing_is_warned_of():
    futures = small()
    futures["prices"][-1][2] *= 0.97
    result = fit(request(futures, portfolios={"cheap": {3: 1, 2: -1}}, **QUICK))
    assert result.specifications[0].usual_risks[1].expected_return > 0.01
    assert ["'cheap'" in text for text in result.warnings if "overnight" in text] == [True]


def test_constant_forecasts_are_the_kalman_filters():
    values, years, p, first = sampler.futures(persistence=1.0)
    theirs = sampler.kalman(values, years, p, first)
    densities, forecasts = zip(*filtered(Panel.of(values, years), p, first, 1, None), strict=True)
    assert densities == pytest.approx(theirs.llf_obs.tolist(), abs=1e-6)
    t = np.flatnonzero(np.isfinite(values).all(axis=1))[-1]
    mean, variance = forecasts[t - 1].moments(years[t])
    covariance, weights = theirs.forecasts_error_cov[:, :, t], np.linspace(1, -2, len(mean))
    assert mean == pytest.approx(theirs.forecasts[:, t])
    assert variance == pytest.approx(covariance.diagonal())
    floor = stats.norm.ppf(0.05, weights @ mean, (weights @ covariance @ weights) ** 0.5)
    assert forecasts[t - 1].quantiles(years[t], weights, [0.05]) == pytest.approx([floor])


def test_with_known_factors_a_wishart_quantile_is_students():
    _, _, p, first = sampler.futures(persistence=1.0)
    p, years = p._replace(error=1e-7, freedom=9.0), np.linspace(0.1, 5, 7)
    slopes = loadings(years, p.decays)
    panel = Panel.of((slopes @ first.mean)[None], years)
    ((_, forecast),) = filtered(panel, p, first, 2000, np.random.default_rng(0))
    row, levels = slopes.mean(axis=0), [0.01, 0.1]
    scale = (row @ p.covariance @ row * 4 / 6) ** 0.5
    found = forecast.quantiles(years, np.full(7, 1 / 7), levels) - row @ (first.mean + p.intercept)
    assert found == pytest.approx(stats.t.ppf(levels, 6) * scale, rel=0.005)


def test_the_coverage_tests_are_likelihood_ratios():
    breaches = np.zeros(253)
    breaches[[3, 4, 5, 40, 90, 91, 200]] = 1
    coverage, independence, joint = coverage_tests(breaches, 0.01)
    rate = stats.power_divergence([246, 7], [253 * 0.99, 2.53], lambda_=0)
    runs = stats.chi2_contingency([[241, 4], [4, 3]], correction=False, lambda_=0)
    assert (coverage, independence) == pytest.approx((rate.pvalue, runs.pvalue))
    assert joint == pytest.approx(stats.chi2.sf(rate.statistic + runs.statistic, 2))
    # The paper's Table 5: five lone breaches of the 1% value-at-risk in 2008.
    lone = np.where(np.arange(253) % 50 == 20, 1.0, 0.0)
    assert coverage_tests(lone, 0.01) == pytest.approx((0.16, 0.66, 0.35), abs=0.011)
    none = stats.chi2.sf(-200 * math.log(0.95), 1)
    assert coverage_tests(np.r_[np.zeros(100), np.nan], 0.05) == (pytest.approx(none), None, None)


def test_ljung_box_is_statsmodels():
    x = np.random.default_rng(0).standard_normal(250)
    assert ljung_box(x - x.mean(), 10) == pytest.approx(acorr_ljungbox(x, [10]).lb_pvalue.item())


@pytest.mark.parametrize(("decays", "last"), [(DECAYS, 23), (DECAYS[::-1], 11), ([2.0], 23)])
def test_the_spots_variance_is_that_of_a_contract_as_it_ages(decays, last):
    m = len(decays) + 2
    covariance, curve = 252 * COVARIANCE[:m, :m], FuturesCurve(tenors=["1M"], prices=[70])
    model = block.factor_prices(np.array(decays), covariance, (1, last), curve)

    def rate(years):
        slopes = loadings(min(years + 1 / 12, last / 12), decays)
        return slopes @ covariance @ slopes

    exact = [integrate.quad(rate, 0, years)[0] ** 0.5 for years in (1, 3, 10)]
    assert price_outlook(model, [1, 3, 10]) == pytest.approx(exact, rel=0.01)
    assert exact[-1] < 0.8 * (10 * rate(0)) ** 0.5


@pytest.mark.parametrize(("spread", "words"), [(0.2, "narrow"), (0.8, None), (1.3, "wide")])
def test_a_fan_unlike_historys_is_warned_of(spread, words):
    rows = [PriceOutlook(years=n, model=spread, random_walks=2, sample=None) for n in (1, 10)]
    said = " ".join(block.advice(rows, rolled(validate_fit(request(small())), [])))
    assert f"too {words}" in said if words else "fan" not in said
    assert "the sample is short" in said


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"contracts": 6}, "oil has 5, apart from any in the month of its expiry"),
        ({"contracts": 4}, "4 factors need at least 5 contracts"),
        ({"end": "2010-05"}, "needs at least 150"),
        ({"test_start": "2010-02"}, "120 usable dates before it"),
        ({"test_start": "2030"}, "has 200 and 0"),
        ({"portfolios": {"far": {6: 1}}}, "'far' holds contract 6, but the fit has 5"),
        ({"portfolios": {"none": {1: 0}}}, "holds nothing"),
        ({"portfolios": {"equal weights": {1: 1}}}, "always added"),
        ({"portfolios": {"spot": {0: 1}}}, "portfolios"),
    ],
)
def test_a_bad_request_is_explained(fields, words):
    with pytest.raises(debtsim.InputError, match=words):
        fit(request(small(), **fields))


def test_weekly_or_stale_prices_are_refused():
    futures = small()
    with pytest.raises(debtsim.InputError, match="expected daily prices, got weekly"):
        fit(request({field: futures[field][::5] for field in ("dates", "prices", "days")}))
    with pytest.raises(debtsim.InputError, match="the same as the day before"):
        fit(request(futures | {"prices": [[50] * 6] * 200}))


@pytest.mark.parametrize("text", ["", "1", "1=1,1=2", "a=1", "1=0,5", "1=1=1"])
def test_a_portfolio_that_cannot_be_read_is_refused(text):
    with pytest.raises(debtsim.InputError, match="--portfolio"):
        _weights(text)


def test_crudes_value_at_risk_held_in_2008_only_with_stochastic_volatility():
    prices, expiries = (
        str(shared_file(f"data/commodities/wti-{name}.csv"))
        for name in ("nearby-daily", "expiries")
    )
    flags = "--from 2007-06 --to 2008 --test-from 2008 --factors 3 --portfolio 1=1,8=-1 --json"
    flags += " --draws 20 --burn-in 60 --particles 100"
    arguments = ["svensson_futures", prices, "--expiries", expiries, *flags.split()]
    printed = CliRunner().invoke(app, arguments, catch_exceptions=False).stdout
    result = SvenssonFuturesFit.model_validate_json(printed)
    wishart, constant = result.specifications
    assert (wishart.volatility, result.returns[1].name) == ("wishart", "1=1,8=-1")
    assert wishart.log_predictive_likelihood > constant.log_predictive_likelihood
    assert wishart.usual_risks[0].coverage_p_value > 0.01 > constant.usual_risks[0].coverage_p_value
    assert constant.usual_risks[0].breach_rate > 0.12
    assert result.outlook[-1].model < result.outlook[-1].random_walks
