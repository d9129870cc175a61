"""Commodity prices and hedges, against closed forms and a plain simulation of the factors."""

import numpy as np
import pytest
from scipy.stats import norm

import debtsim
from debtsim.reports.kinds.commodities import hedge_words
from debtsim.simulator.economy.commodity_prices import price_outlook
from debtsim.simulator.request.commodities import FactorPrices
from debtsim.simulator.request.hedges import Hedge
from tests.builders import (
    THREE_REGIMES,
    assert_mean,
    changed,
    draw,
    foreign_currency,
    still,
    whole_book,
)
from tests.shared import ROOT
from tests.test_cli import cli

BILLS = {"securities": [{"kind": "bill", "amount": 100, "coupon": 0.04, "maturity": "2026-03-31"}]}
TODAY = {"tenors": ["3M", "1Y", "2Y"], "prices": [80, 74, 70]}
TWO = {"kind": "two_factor", "today": TODAY, "long_volatility": 0.15, "short_volatility": 0.3}
TWO |= {"half_life_years": 0.8, "correlation": 0.3}
REGIMES = {
    "kind": "factors",
    "today": TODAY,
    "growth": 0.02,
    "tenors": ["1M", "2Y"],
    "loadings": [[1, 1], [1, 0.2]],
    "persistence": [[1, 0.01], [0, 0.92]],
    "initial_probability": 0.9,
    "regimes": [
        {"covariance": [[0.004, 0.001], [0.001, 0.02]], "drift": [0, -0.04], "staying": 0.8},
        {"covariance": [[0.001, 0], [0, 0.003]], "staying": 0.95},
    ],
}
FULL = {"kind": "futures", "share": 1, "ahead": "1Y"}


def exporter(prices=TWO, paths=20_000, top=None, **terms):
    oil = {"prices": prices, "currency": "CAD", "exposure": 0.5} | terms
    return still(BILLS, paths=paths, model__commodities={"oil": oil}, **(top or {}))


def two_factor_variance(years):
    speed = np.log(2) / 0.8
    short, cross = (-np.expm1(-n * speed * years) / (n * speed) for n in (2, 1))
    return 0.15**2 * years + 0.3**2 * short + 2 * 0.3 * 0.15 * 0.3 * cross


def only(request):
    return debtsim.simulate(request).strategies[0]


@pytest.mark.parametrize("top", [{}, {"step": "month", "fiscal_year_end": "07-15"}])
def test_two_factor_prices_are_lognormal_about_todays_curve(top):
    drawn = draw(exporter(top=top))
    times, spot = drawn.economy.grid.times, drawn.commodities[0]
    assert_mean(spot, np.exp(np.interp(times, [0.25, 1, 2], np.log([80, 74, 70]))))
    logs = np.log(spot) - np.log(spot).mean(axis=1, keepdims=True)
    assert_mean(logs**2, two_factor_variance(times))


def test_with_regimes_the_means_are_pinned_and_the_spread_is_that_of_a_plain_simulation():
    drawn = draw(exporter(REGIMES, top={"step": "month"}, recession_impact=-0.4, hedge=FULL))
    assert_mean(drawn.commodities[0, [12, 24, 36]], [74, 70, 70 * 1.02])
    assert_mean(drawn.balance, 0)
    assert_mean(drawn.hedges[0], 0)

    rng, paths = np.random.default_rng(0), 20_000
    state, zero = np.zeros((paths, 2)), rng.random(paths) < 0.9
    for _ in range(36):
        zero = rng.random(paths) < np.where(zero, 0.8, 0.05)
        shocks = [
            rng.multivariate_normal(each.get("drift", [0, 0]), each["covariance"], paths)
            for each in REGIMES["regimes"]
        ]
        state = state @ np.transpose(REGIMES["persistence"]) + np.where(zero[:, None], *shocks)
    spread = state.sum(axis=1).std()
    drawn = draw(exporter(REGIMES, top={"step": "month"}))
    assert np.log(drawn.commodities[0, -1]).std() == pytest.approx(spread, rel=0.02)
    assert price_outlook(FactorPrices(**REGIMES), [3]) == pytest.approx(spread, rel=0.03)


def test_with_no_exposure_the_results_are_those_of_a_run_without():
    for request in (whole_book(3), still(BILLS)):
        oil = {"prices": REGIMES, "currency": "CAD", "exposure": 0, "hedge": FULL}
        without, having = (
            debtsim.simulate(changed(request, {"model.commodities": each})).model_dump()
            for each in ({}, {"oil": oil})
        )
        assert having["assumptions"].pop("commodity_prices")
        having["gaps"] = having.get("gaps") and having["gaps"][: len(without["gaps"])]
        assert having == without | {"gaps": without.get("gaps")}


def test_the_budget_gains_the_exposure_times_the_surprise_and_risk_grows_with_it():
    drawn = draw(exporter(paths=500))
    assert drawn.balance[4] == pytest.approx(0.5 / 4 * (drawn.commodities[0, 4] - 74))
    at_risk = [only(exporter(paths=500, exposure=x)).budget.budget_at_risk for x in (0, 0.5, 1)]
    assert (np.diff(at_risk, axis=0) < -1).all()


def test_a_full_futures_hedge_leaves_only_the_basis_in_the_period_that_it_covers():
    hedge = FULL | {"ahead": "2Y", "share": [1, 1, 0], "cost": 0.01}
    budget = only(exporter(REGIMES, hedge=hedge)).budget
    worth = 0.5 * np.exp(np.interp(np.arange(1, 9) / 4, [0.25, 1, 2], np.log([80, 74, 70]))) / 4
    assert budget.budget_at_risk[:2] == pytest.approx(-0.01 * worth.reshape(2, 4).sum(axis=1))
    assert budget.budget_at_risk[2] < -10
    drawn = draw(exporter(hedge=FULL, basis_volatility=0.05))
    left = (drawn.balance + drawn.hedges[0])[4] / (0.5 / 4 * drawn.commodities[0, 4])
    assert left.std() == pytest.approx(0.05, rel=0.02)


def test_the_basis_neither_gains_nor_loses_on_average():
    assert_mean(draw(exporter(basis_volatility=0.3)).balance, 0)


def test_a_rolling_hedge_leaves_the_variance_of_the_futures_price():
    drawn = draw(exporter(hedge=FULL))
    locked = 70 + (drawn.balance + drawn.hedges[0])[12] * 4 / 0.5
    variance = two_factor_variance(3) - two_factor_variance(1)
    assert_mean(locked, 70)
    assert np.log(locked).var() == pytest.approx(variance, rel=0.03)


@pytest.mark.parametrize("exposure", [0.5, -0.5])
def test_options_are_fair_at_the_models_volatility_and_set_a_floor(exposure):
    side = np.sign(exposure)
    puts = {"kind": "puts", "share": 1, "strike": 1 - 0.1 * side}
    assert_mean(draw(exporter(exposure=exposure, hedge=puts)).hedges[0], 0)
    drawn = draw(exporter(exposure=exposure, hedge=puts | {"volatility": 0.4}))
    high = np.log(1 / puts["strike"]) / 0.4 + 0.2
    premium = side * (puts["strike"] * norm.cdf(side * (0.4 - high)) - norm.cdf(-side * high))
    worst = (drawn.balance + drawn.hedges[0])[4].min()
    assert worst == pytest.approx(-0.5 / 4 * 74 * (0.1 + premium))


@pytest.mark.parametrize("seed", [0, 1])  # by interest parity, and by a stated drift
def test_links_move_the_exchange_rate_and_spreads_and_leave_the_means(seed):
    currency = changed(foreign_currency(seed), {"exchange_rate.rate_correlation": 0})
    top = {"model__currencies": {"USD": currency}, "portfolio__exchange_rates": {"USD": 1.3}}
    links = {"exchange_rate_elasticity": 0.4, "spread_impact": 0.02, "currency": "USD"}
    plain, linked = draw(exporter(top=top)), draw(exporter(top=top, **links))
    fall = -np.diff(np.log(linked.commodities[0, -1, :2]))
    moved = linked.exchange[0] / plain.exchange[0]
    assert np.diff(np.log(moved[-1, :2])) == pytest.approx(0.4 * fall)
    spread = (linked.par - plain.par)[:, 0]
    assert np.diff(spread[-1, :2]) == pytest.approx(0.02 * fall / np.log(2))
    assert_mean(moved, 1)
    assert_mean(spread, 0)
    assert_mean(linked.balance, 0)


def test_a_price_shock_is_known_to_futures_agreed_after_it():
    shock = {"kind": "commodity_price", "size": -0.5, "years": 2}
    calm, hit = (draw(exporter(paths=9, hedge=FULL, top={"shocks": x})) for x in ([], [shock]))
    assert hit.commodities[0] / calm.commodities[0] == pytest.approx(
        np.repeat([1] + [0.5] * 8 + [1] * 4, 9).reshape(13, 9)
    )
    lost = (calm.balance + calm.hedges[0] - hit.balance - hit.hedges[0])[1:, 0]
    assert (lost > 1).tolist() == [False] * 4 + [True] * 4 + [False] * 4


CERTAIN = TWO | {"long_volatility": 0, "short_volatility": 0}


def test_a_short_hedge_rolled_through_a_long_recession_locks_in_recession_prices():
    top = {"shocks": [{"kind": "recession", "size": 8}]}
    drawn = draw(exporter(CERTAIN, 9, top, recession_impact=-0.4, hedge=FULL | {"ahead": "3M"}))
    stays, low = drawn.economy.generator.cycle.transition[0, 0], drawn.commodities[0, 2:9]
    agreed = stays * low + (1 - stays) * low * np.exp(0.4)
    assert drawn.hedges[0, 2:9] == pytest.approx(0.5 / 4 * (agreed - low))


@pytest.mark.parametrize("top", [{}, {"step": "month", "model__cycle": THREE_REGIMES}])
def test_futures_that_know_of_recessions_are_still_fair(top):
    hedge = FULL | {"ahead": "6M"}
    assert_mean(draw(exporter(CERTAIN, top=top, recession_impact=-0.4, hedge=hedge)).hedges[0], 0)


def test_puts_are_fair_where_futures_do_not_load_as_the_expected_price_does():
    walk = {"kind": "factors", "today": TODAY, "tenors": ["1M", "2Y"], "loadings": [[1], [0.2]]}
    walk |= {"persistence": [[1]], "regimes": [{"covariance": [[0.008]]}]}
    assert_mean(draw(exporter(walk, hedge={"kind": "puts", "share": 1})).hedges[0], 0)


def test_a_tilt_sees_the_deficit_after_its_own_hedge():
    request = exporter(paths=50, hedge=FULL | {"ahead": "3Y"})
    request["instruments"].append({"name": "5y", "kind": "fixed", "tenor": "5Y"})
    tilt = {"signal": "deficit", "around": 0, "shifts": {"bill": 0.05, "5y": -0.05}}
    request["strategies"][0] |= {"weights": {"bill": 0.5, "5y": 0.5}, "tilts": [tilt]}
    issued = only(request).refinancing.gross_issuance["5y"]
    assert issued[0] == pytest.approx(50 + 25 + 12.5 + 6.25)  # with no deficit it never tilts


def test_a_rival_model_of_prices_judges_the_same_hedge():
    request = exporter(paths=50, hedge=FULL, top={"model__fiscal__basis": "primary"})
    request["models"] = {"same": {"commodities": exporter()["model"]["commodities"]}}
    under = debtsim.simulate(request).comparison.risk.strategies[0].under
    assert under["same"].value == pytest.approx(under["base"].value)


def test_a_sweep_varies_the_exposure_whatever_the_commodity_is_called():
    request = exporter(paths=9)
    request["model"]["commodities"] = {"No. 2 [oil]": request["model"]["commodities"]["oil"]}
    swept = {each.field: each.base_value for each in debtsim.sweep(request).fields}
    assert swept["model.commodities.No. 2 [oil].exposure"] == 0.5


def test_each_strategy_has_its_own_hedge_and_the_debt_follows_it():
    request = exporter(paths=300, hedge=FULL)
    own = request["strategies"][0]
    hedges = {"none": None, "half": FULL | {"share": 0.5}}
    request["strategies"] += [own | {"name": k, "hedges": {"oil": x}} for k, x in hedges.items()]
    request["model"]["fiscal"]["basis"] = "primary"
    for found, hedge in zip(
        debtsim.simulate(request).strategies, [FULL, *hedges.values()], strict=True
    ):
        alone = only(changed(request, {"strategies": [own], "model.commodities.oil.hedge": hedge}))
        assert (found.debt, found.budget, found.hedging) == (
            alone.debt,
            alone.budget,
            alone.hedging,
        )
        net_debt = np.subtract(found.debt.mean, found.debt.cash)
        assert np.diff(net_debt, prepend=100) == pytest.approx(np.negative(found.budget.mean))


def test_in_the_example_hedging_and_home_debt_each_lower_the_risk():
    request = debtsim.load_request(ROOT / "examples" / "oil-exporter.yaml").model_dump()
    result = debtsim.simulate(request | {"paths": 1000})
    short, _, _, long, hedged, _ = result.strategies
    assert hedged.budget.budget_at_risk[-1] > long.budget.budget_at_risk[-1] + 30
    assert long.debt_charges.cost_at_risk[-1] < short.debt_charges.cost_at_risk[-1] - 30
    assert result.warnings == []


@pytest.mark.parametrize(
    ("terms", "message"),
    [
        ({"currency": "USD"}, "model.currencies.USD: required by the prices of 'oil'"),
        ({"exchange_rate_elasticity": 0.3}, "no foreign currency"),
        ({"hedge": FULL | {"ahead": "4M"}}, "oil.hedge.ahead: expected whole quarters"),
        ({"hedge": FULL | {"share": 60}}, "share.*at most 1"),
        ({"prices": TWO | {"long_volatility": 15}}, "prices.long_volatility.*write 0.15"),
        ({"prices": REGIMES | {"persistence": [[1.01, 0], [0, 1]]}}, "explosive"),
        ({"prices": REGIMES | {"loadings": [[1, 1]]}}, "loadings: expected 2 rows of 2"),
    ],
)
def test_a_mistake_is_named(terms, message):
    with pytest.raises(debtsim.InputError, match=message):
        debtsim.simulate(exporter(**terms))


@pytest.mark.parametrize(
    ("terms", "message"),
    [
        ({"exposure": 5e8}, "yearly volume in the request's unit"),
        ({"prices": TWO | {"long_volatility": 0.9}}, "a few paths carry the mean"),
        ({"prices": TWO | {"today": TODAY | {"date": "2022-01-31"}}}, "is of 2022-01-31"),
    ],
)
def test_what_is_doubtful_is_warned_of(terms, message):
    assert any(message in text for text in debtsim.simulate(exporter(paths=9, **terms)).warnings)


def test_the_reports_show_the_budget_the_prices_and_the_hedges(tmp_path):
    page = tmp_path / "oil.html"
    shown = cli("run", "examples/oil-exporter.yaml", "--paths", 600, "--report", page).stdout
    assert "Budget-at-risk" in shown
    assert "Commodity prices assumed" in shown
    for words in (
        "Price of oil",
        "It hedges 60% of oil, 2Y ahead, with futures",
        "move the budget",
    ):
        assert words in page.read_text()


def test_another_mean_price_is_said_to_leave_the_mean_budget_alone():
    request = exporter(paths=200)
    cheap = changed(request, {"model.commodities.oil.prices.today.prices": [40, 37, 35]})
    wild = changed(request, {"model.commodities.oil.prices.long_volatility": 0.2})
    rivals = {"cheap": cheap, "wild": wild}
    models = {name: {"commodities": x["model"]["commodities"]} for name, x in rivals.items()}
    field = {"field": "model.commodities.oil.prices.growth", "values": [-0.1]}
    compared = debtsim.simulate(request | {"models": models})
    swept = debtsim.sweep(request | {"sweep": {"fields": [field]}})
    said = [w for w in compared.warnings + swept.warnings if "commodity_price shock" in w]
    assert [w.split(":")[0] for w in said] == ["models.cheap.commodities.oil.prices", "sweep"]


def test_a_hedge_that_comes_back_is_told_in_full():
    hedge = Hedge(kind="futures", share=[0.6, 0.6, 0, 0.6])
    assert "60% to year 2, then 0% to year 3, then 60% of oil" in hedge_words("oil", hedge)
