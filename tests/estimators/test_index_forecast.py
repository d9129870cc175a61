"""Index forecasts, held to statsmodels, to known parameters and to the paper's definitions."""

import numpy as np
import pytest
from scipy.signal import lfilter

from debtsim.estimators.data import Series
from debtsim.estimators.diagnostics.index_forecast import regressions
from debtsim.estimators.diagnostics.index_forecast.basket import Basket, monthly_panel
from debtsim.estimators.diagnostics.index_forecast.contest import MODELS, run_contest
from debtsim.estimators.diagnostics.index_forecast.smoothing import smoothed
from debtsim.estimators.fits import fit
from debtsim.estimators.periods import Regular
from debtsim.estimators.request import Window
from debtsim.simulator.control import running
from debtsim.simulator.errors import Cancelled, InputError


def walks(months, count, seed=0):
    shocks = np.random.default_rng(seed).normal(0.002, 0.04, (months, count))
    return 3 + np.cumsum(lfilter([1], [1, -0.4], shocks, axis=0), axis=0)


def seasonal(months, level, trend, season, seed=1):
    """Holt-Winters' own process."""
    height, slope = 3.0, 0.002
    terms = list(0.1 * np.sin(np.arange(12) * np.pi / 6)) if season else [0.0] * 12
    logs = []
    for shock in np.random.default_rng(seed).normal(0, 0.02, months):
        logs.append(height + slope + terms[0] + shock)
        height, slope = height + slope + level * shock, slope + level * trend * shock
        terms = [*terms[1:], terms[0] + season * shock]
    return np.array(logs)[:, None]


def series(values, name="", year=2000):
    return Series.of(name, Regular(12 * year, 1, np.array(values, float)))


def request(prices, weights=(3, 1), **basket):
    components = {
        f"p{i}": {"prices": series(column), "weight": weight}
        for i, (column, weight) in enumerate(zip(prices.T, weights, strict=True))
    }
    basket = {"components": components, **basket}
    return {"kind": "index_forecast", "basket": basket, "training": 36, "lags": 3}


PRICES = np.exp(walks(75, 2))


def test_the_autoregressions_are_those_of_statsmodels():
    from statsmodels.tsa.ar_model import AutoReg
    from statsmodels.tsa.vector_ar.var_model import VAR

    logs = np.column_stack([walks(90, 2), seasonal(90, 0.3, 0, 0), seasonal(90, 0.5, 0, 0.1)])
    chosen, changes = regressions.autoregression(logs, 6), regressions.ar_on_changes(logs)
    orders = set()
    for j, column in enumerate(logs.T):
        rivals = (AutoReg(column, p, hold_back=6).fit() for p in range(1, 7))
        best = min(rivals, key=lambda found: found.aic)
        orders.add(len(best.params))
        assert chosen.paths[:, j] == pytest.approx(best.forecast(12), abs=1e-7)
        steps = AutoReg(np.diff(column), 1).fit().forecast(12)
        assert changes.paths[:, j] == pytest.approx(column[-1] + steps.cumsum(), abs=1e-8)
        if j == 0:
            assert list(chosen.parameters.values()) == pytest.approx(best.params, abs=1e-7)
    assert len(orders) > 1
    expected = VAR(logs).fit(1).forecast(logs[-1:], 12)
    assert regressions.vector_autoregression(logs).paths == pytest.approx(expected)


@pytest.mark.parametrize(
    ("smoother", "shape", "truth"),
    [
        ("simple", {}, (0.4, 0, 0)),
        ("holt", {"trend": "add"}, (0.6, 0.2, 0)),
        (
            "holt_winters",
            {"trend": "add", "seasonal": "add", "seasonal_periods": 12},
            (0.5, 0.2, 0.4),
        ),
    ],
)
def test_the_smoothers_are_those_of_statsmodels(smoother, shape, truth):
    from statsmodels.tsa.holtwinters import ExponentialSmoothing

    logs = seasonal(120, *truth)
    (ours,) = smoothed(logs, 120, smoother)
    model = ExponentialSmoothing(logs[:, 0], initialization_method="estimated", **shape)
    names = ("smoothing_level", "smoothing_trend", "smoothing_seasonal")
    same = model.fit(**dict(zip(names, ours.parameters.values(), strict=False)), method="ls")
    assert ours.paths[:11, 0] == pytest.approx(same.forecast(11), abs=1e-5)
    assert same.sse < 1.01 * model.fit().sse  # the grid costs little beside a search


def test_a_pure_trend_and_season_is_carried_on_for_all_twelve_months():
    logs = 0.01 * np.arange(60) + np.tile(np.random.default_rng(0).normal(0, 0.1, 12), 5)
    (found,) = smoothed(logs[:48, None], 48, "holt_winters")
    assert found.paths[:, 0] == pytest.approx(logs[48:], abs=1e-6)


def test_known_parameters_are_recovered():
    logs = walks(3000, 1)
    assert regressions.ar_on_changes(logs).parameters["lag 1"] == pytest.approx(0.4, abs=0.04)
    shocks = np.random.default_rng(3).normal(0, 0.04, (3000, 2))
    found = regressions.autoregression(lfilter([1], [1, -1.2, 0.3], shocks, axis=0), 12)
    expected = {"constant": 0, "lag 1": 1.2, "lag 2": -0.3}
    assert found.parameters == pytest.approx(expected, abs=0.04)

    slopes, states = np.array([[0.9, 0.2], [0.0, 0.7]]), [np.zeros(2)]
    for shock in shocks:
        states.append(slopes @ states[-1] + shock)
    ahead = regressions.vector_autoregression(np.array(states)).paths[0]
    assert ahead == pytest.approx(slopes @ states[-1], abs=0.004)

    cases = {"simple": (0.4, 0, 0), "holt": (0.6, 0.2, 0), "holt_winters": (0.5, 0.1, 0.25)}
    for smoother, truth in cases.items():
        (outlook,) = smoothed(seasonal(700, *truth), 700, smoother)
        weights = list(outlook.parameters.values())
        assert weights == pytest.approx(truth[: len(weights)], abs=0.06)


def test_no_forecast_sees_later_data():
    def forecasts(prices):
        panel = monthly_panel(Basket(**request(prices)["basket"]), Window(), [])
        with running(1, None, None) as runner:
            return run_contest(panel.index.values, panel.parts, MODELS, 36, 3, runner, 1).forecasts

    prices = PRICES[:44].copy()
    prices[39, 0] = np.nan  # at the last origin that must not change
    changed = prices.copy()
    changed[40:] *= [1.5, 0.8]
    before, after = forecasts(prices), forecasts(changed)
    assert len(before) == 11
    for method, paths in before.items():
        assert np.array_equal(paths[:5], after[method][:5]), method
        assert np.abs(paths[5] - after[method][5]).min() > 1e-4, method


def test_errors_are_those_of_the_papers_definition():
    shares = []
    result = fit(request(PRICES), shares.append)
    relatives = 100 * PRICES / PRICES[0]
    index = relatives @ [0.75, 0.25]
    assert result.index.values == pytest.approx(index)

    def ahead(levels, months):
        changes = np.diff(np.log(levels))
        slope, constant = np.polyfit(changes[:-1], changes[1:], 1)
        mean = constant / (1 - slope)
        steps = mean + slope ** np.arange(1, months + 1) * (changes[-1] - mean)
        return levels[-1] * np.exp(steps.sum())

    for months in (1, 12):
        ends = np.arange(36, 75 - 11)
        outcomes = index[ends - 1 + months]
        forecasts = {
            "direct": [ahead(index[:end], months) for end in ends],
            "components": [
                np.dot([ahead(each, months) for each in relatives[:end].T], [0.75, 0.25])
                for end in ends
            ],
        }
        for approach, levels in forecasts.items():
            errors, found = np.log(levels / outcomes), result.by_method()["ar1", approach]
            assert found[months - 1].rmse == pytest.approx(np.sqrt(np.mean(errors**2)))
            assert found[months - 1].bias == pytest.approx(errors.mean())
    assert (result.origins, str(result.first_origin)) == (28, "2002-12-31")
    assert result.forecasts[0].values[-1] == pytest.approx(ahead(index, 12))
    assert str(result.forecasts[0].dates[0]) == "2006-04-30"
    assert "Nothing beats AR(1)" in result.summary()
    assert shares == sorted(shares)
    assert len(set(shares)) > 20


def test_a_method_that_is_truly_better_is_found():
    index = series(np.exp(seasonal(150, 0.9, 0, 0.01)[:, 0]))
    result = fit({"kind": "index_forecast", "basket": {"index": index}, "training": 48})
    assert result.by_method()["holt_winters", "direct"][0].adjusted_p_value < 0.05
    assert "AR(1) is beaten by more than chance" in result.summary()


def test_a_price_that_stands_still_is_forecast_to():
    logs = np.column_stack([walks(60, 1), np.full(60, 1.1)])
    for outlook in (
        regressions.ar_on_changes(logs),
        regressions.autoregression(logs, 12),
        regressions.vector_autoregression(logs),
    ):
        assert outlook.paths[:, 1] == pytest.approx(1.1)


def test_the_base_decides_whether_the_components_rebuild_the_index():
    index = series(100 * PRICES / PRICES[12:24].mean(axis=0) @ [0.75, 0.25])
    for base, is_right in (("2001", True), (None, False), ("none", False)):
        warnings = []
        basket = Basket(**request(PRICES, index=index, base=base)["basket"])
        assert (monthly_panel(basket, Window(), warnings).gap < 1e-12) == is_right
        assert any("do not rebuild" in warning for warning in warnings) != is_right


def spoilt(months, value):
    prices = PRICES.copy()
    prices[months, 1] = value
    return request(prices)


@pytest.mark.parametrize(
    ("bad", "message"),
    [
        (spoilt(5, 0), "p1: expected prices above zero, got 0 in 2000-06"),
        (spoilt(slice(5, 9), np.nan), "p1: no price for 2000-06 to 2000-09"),
        (request(PRICES[:70]), "it has 70 months .* needs 71"),
        (request(PRICES, base="1999"), "throughout 1999, the base period"),
        (request(PRICES, (1, -1)), "components.*p1.*weight"),
        (request(PRICES) | {"start": "2010"}, "no month of those asked for has every price"),
        (request(PRICES) | {"lags": 13}, "13 lags need 39 months"),
        (request(np.ones((71, 2))), "no surprises"),
        ({"kind": "index_forecast", "basket": {}}, "expected components, or an index"),
    ],
)
def test_bad_requests_are_refused(bad, message):
    with pytest.raises(InputError, match=message):
        fit(bad)


def test_it_heeds_cancellation():
    shares = []
    with pytest.raises(Cancelled):
        fit(request(PRICES), shares.append, lambda: bool(shares))
    assert shares[-1] < 0.1
