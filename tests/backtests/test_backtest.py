"""Backtests from request to result."""

import json
from datetime import date

import numpy as np
import pytest

import debtsim
from debtsim.analyses.backtest import BacktestResult, backtest, forecasts
from debtsim.estimators.fits import CURVE_KINDS
from debtsim.simulator.errors import Cancelled, InputError
from tests.backtests.samples import CIR, QUICK, SIMULATION, TERMS, histories, knowing, monthly
from tests.builders import changed, foreign_currency, random_request, still
from tests.economy.test_commodities import FULL, TWO
from tests.estimators.samples import curves

HISTORY = monthly(96)  # 1940 to 1947
SMALL = {
    "simulation": SIMULATION,
    "curves": HISTORY,
    "families": [QUICK["cir"]],
    "first_origin": "1944-12",
    "every": "1Y",
    "horizons": ["3M", "1Y"],
    "paths": 200,
}


def score(result, name, horizon, family=None):
    family = family or result.families[0].name
    [found] = [s for s in result.scores if (s.family, s.name, s.horizon) == (family, name, horizon)]
    return found


@pytest.fixture
def fitting(monkeypatch):
    """Puts a quick stand-in for each refit, and keeps what each was given."""
    given = []

    def fit(request, *_):
        given.append(request)
        fate = fit.fates.get((request.get("seed", 0), str(request["curves"]["dates"][-1])[:4]))
        if isinstance(fate, Exception):
            raise fate
        return type("Fit", (), {"model": CIR, "converged": fate is None, "warnings": ["note"]})

    fit.given, fit.fates = given, {}
    monkeypatch.setattr(forecasts, "fit", fit)
    return fit


def test_coverage_is_nominal_on_the_models_own_data():
    fields = {"first_origin": "1940-06", "every": "1Y", "horizons": "1Y", "tenors": "3M,10Y"}
    [history] = histories(1, 41)
    for found in knowing(CIR, history, paths=256, **fields).scores:
        assert found.observations == found.effective_observations == 40
        for check in (found.band_50, found.band_90, found.above_at_risk):
            error = (check.nominal * (1 - check.nominal) / 40) ** 0.5
            assert abs(check.observed - check.nominal) < 2.6 * error
        assert found.pit_p_value > 0.01
        assert sum(found.pit_histogram) == 40


@pytest.mark.parametrize("kind", CURVE_KINDS)
def test_changing_later_data_changes_no_earlier_forecast(kind):
    request = SMALL | {"families": [QUICK[kind]], "first_origin": "1945-12", "last_origin": "1945"}
    # Later rates are others, there are fewer of them, and they bring a tenor of their own.
    later = monthly(90, seed=5)["rates"][72:]
    rates = [[*row, None] for row in HISTORY["rates"][:72]] + [[*row, 0.07] for row in later]
    other = {"dates": HISTORY["dates"][:90], "tenors": [*HISTORY["tenors"], "30Y"], "rates": rates}
    before, after = backtest(request), backtest(request | {"curves": other})
    assert before.refits == after.refits
    assert len(before.scores) == 8
    for old, new in zip(before.scores, after.scores, strict=True):
        for field in ("origins", "mean", "quantiles", "at_risk", "random_walk"):
            assert getattr(old.forecasts, field) == getattr(new.forecasts, field)
        assert old.forecasts.actual != new.forecasts.actual


def test_a_forecast_is_the_fit_and_the_simulation_that_a_user_would_have_run():
    result = backtest(SMALL | {"last_origin": "1944", "paths": 20_000})
    options = QUICK["cir"] | {"curves": HISTORY, "end": "1944-12"}
    today = {"tenors": HISTORY["tenors"], "rates": HISTORY["rates"][59]}
    today |= {"type": "zero", "compounding": "continuous"}
    curve = debtsim.fit(options).model.model_dump() | {"today": today}
    quiet = {"model.curve": curve, "model.fiscal.volatility": 0, "paths": 20_000}
    run = debtsim.simulate(changed(SIMULATION, quiet | {"horizon_years": 1}))
    for name, fan in [
        ("3M", run.assumptions.short_rate),
        ("10Y", run.assumptions.ten_year_rate),
        ("bills", run.strategies[0].debt_charges),
    ]:
        found = score(result, name, "1Y").forecasts.quantiles
        width = fan.quantiles["p95"][0] - fan.quantiles["p05"][0]
        for level, [expected] in fan.quantiles.items():
            assert found[level] == pytest.approx([expected], abs=0.03 * width)


def test_doubt_about_the_parameters_widens_the_bands():
    request = SMALL | {"last_origin": "1944", "horizons": "3Y", "paths": 2000}
    request["families"] = [QUICK["nelson_siegel"]]
    known, drawn = (
        score(backtest(request | {"parameter_uncertainty": doubt}), "10Y", "3Y").forecasts.quantiles
        for doubt in (False, True)
    )
    assert drawn["p95"][0] - drawn["p05"][0] > 1.02 * (known["p95"][0] - known["p05"][0])


@pytest.mark.parametrize("step", ["quarter", "month"])
def test_actual_rates_and_charges_by_hand(fitting, step):
    """Flat curves, and 100 of bills that are rolled over at every step."""
    levels, months = np.random.default_rng(0).uniform(0.02, 0.06, 96), 3 if step == "quarter" else 1
    bill = {"kind": "bill", "amount": 100, "coupon": 0.03, "maturity": f"2026-0{months}-31"}
    rolled = {"name": "rolled", "kind": "bill", "tenor": f"{months}M"}
    simulation = still({"securities": [bill]}, rolled, step=step)
    history = curves(np.repeat(levels[:, None], len(TERMS), axis=1), months=1)
    result = backtest(SMALL | {"simulation": simulation, "curves": history, "horizons": "1Y,2Y"})
    interest = np.expm1(levels * months / 12)
    assert result.origins == [date(year, 12, 31) for year in (1944, 1945, 1946)]
    first, second = score(result, "s", "1Y").forecasts, score(result, "s", "2Y").forecasts
    for i, origin in enumerate([59, 71, 83]):
        paid = 3 * months / 12 + 100 * interest[origin + months : origin + 12 : months].sum()
        assert first.actual[i] == pytest.approx(paid)
    assert second.actual == pytest.approx(
        [100 * interest[origin + 12 : origin + 24 : months].sum() for origin in (59, 71)]
    )
    assert second.random_walk == pytest.approx(1200 / months * interest[[59, 71]])
    found, par = score(result, "10Y", "2Y"), 4 * np.expm1(levels / 4)
    assert found.forecasts.actual == pytest.approx(par[[83, 95]])
    errors = np.array(found.forecasts.mean) - par[[83, 95]]
    assert (found.bias, found.rmse) == pytest.approx((errors.mean(), np.sqrt(np.mean(errors**2))))
    moves = par[[83, 95]] - par[[59, 71]]
    assert found.random_walk_rmse == pytest.approx(np.sqrt(np.mean(moves**2)))


def test_nothing_but_home_rates_moves_the_charges():
    """With a curve that cannot move, a book with every other risk has no band at all."""
    dollars = {"kind": "floating", "amount": 40, "maturity": "2031-01-15", "currency": "USD"}
    simulation = changed(random_request(1), {"model.currencies": {"USD": foreign_currency(0)}})
    simulation["portfolio"]["securities"].append(dollars)
    simulation["portfolio"]["exchange_rates"] = {"USD": 1.3}
    simulation["model"]["stress"] = {"probability": 0.5, "duration_quarters": 4, "spread": 0.02}
    oil = {"prices": TWO, "currency": "USD", "exposure": 0.5}
    simulation["model"]["commodities"] = {"oil": oil}
    simulation["strategies"][0]["hedges"] = {"oil": FULL}
    fixed = CIR.model_copy(update={"factors": [CIR.factors[0].model_copy(update={"sigma": 0})]})
    result = knowing(fixed, HISTORY, simulation=simulation, first_origin="1946-12", every="1Y")
    for strategy in result.strategies:
        found = score(result, strategy, "1Y").forecasts
        assert found.quantiles["p05"] == pytest.approx(found.quantiles["p95"], rel=1e-9)
    assert "exchange rates" in result.scope[-1]
    assert any(warning.startswith("model.stress, model.commodities") for warning in result.warnings)


def test_refits_that_fail_or_do_not_converge_are_reported(fitting):
    fitting.fates = {
        (1, "1943"): InputError("curves", "too little data"),
        (1, "1944"): np.linalg.LinAlgError("Singular matrix"),
        (0, "1945"): "unconverged",
    }
    families = ["cir", {"kind": "cir", "name": "frail", "seed": 1}]
    result = backtest(SMALL | {"families": families, "first_origin": "1942-12"})
    sound, frail = result.families
    assert (sound.converged, sound.not_converged, sound.failed, sound.charges.rank) == (4, 1, 0, 1)
    assert (frail.converged, frail.failed, frail.rates, frail.charges) == (3, 2, None, None)
    assert [refit.error for refit in result.refits if refit.status == "failed"] == [
        "curves: too little data",
        "LinAlgError: Singular matrix",
    ]
    assert [score(result, "2Y", "1Y", name).observations for name in ("cir", "frail")] == [5, 3]
    said = " ".join(result.summary().split())
    assert "frail: 2 of 5 refits failed (1943-12-31, 1944-12-31), so it is not ranked" in said
    assert "cir: 1 of 5 refits did not converge (1945-12-31)" in said
    assert BacktestResult.model_validate_json(result.model_dump_json()) == result
    tables = result.tables()
    assert tables["refits"].loc["frail"].status.tolist().count("failed") == 2
    assert tables["scores"].loc["cir", "rate", "2Y", "1Y"].crps == score(result, "2Y", "1Y").crps
    assert len(tables["forecasts"]) == tables["pit_histograms"].to_numpy().sum() == 8 * (5 + 3)


def test_families_are_ranked_on_the_origins_that_they_share(fitting):
    fitting.fates = {(1, "1944"): InputError("curves", "no peak")}
    families = ["cir", {"kind": "cir", "name": "twin", "seed": 1}]
    fields = {"families": families, "first_origin": "1940-12", "horizons": "1Y", "tenors": "2Y"}
    result = backtest(SMALL | fields | {"curves": monthly(156)})
    found = score(result, "2Y", "1Y", "twin")
    assert found.observations == len(result.origins) - 1 == 11
    for family in result.families:
        assert family.rates.score == pytest.approx(found.crps / found.random_walk_crps)


def test_a_window_and_gaps_in_the_history(fitting):
    gapped = changed(HISTORY, {"rates.65": [None] * 8, "rates.83.7": None})
    result = backtest(SMALL | {"curves": gapped, "window": "2Y"})
    dates = fitting.given[0]["curves"]["dates"]
    assert (dates[0], dates[-1]) == (date(1943, 1, 31), date(1944, 12, 31))
    # June 1945 is in the first year's charges. December 1946 has no ten-year rate.
    assert [day.year for day in score(result, "bills", "1Y").forecasts.origins] == [1945, 1946]
    assert [day.year for day in score(result, "10Y", "1Y").forecasts.origins] == [1944]
    assert any("gap" in warning for warning in result.warnings)


def test_charges_that_no_rate_can_move_are_not_counted_as_hits(fitting):
    bond = {"kind": "fixed", "amount": 100, "coupon": 0.03, "maturity": "2040-01-01"}
    result = backtest(SMALL | {"simulation": still({"securities": [bond]})})
    assert {found.variable for found in result.scores} == {"rate"}
    assert any("not scored" in warning for warning in result.warnings)


def test_defaults_progress_and_cancellation(fitting):
    shares = []
    result = backtest(SIMULATION | {"curves": monthly(48), "families": "cir"}, shares.append)
    assert (result.origins[0], len(result.origins)) == (date(1941, 12, 31), 8)
    assert (result.horizons, result.tenors) == (["3M", "1Y"], ["3M", "2Y", "10Y"])
    assert (result.paths, result.seed) == (1000, SIMULATION["seed"])
    assert shares == sorted(shares)
    assert shares[-1] == 1
    with pytest.raises(Cancelled):
        backtest(SMALL, cancelled=lambda: len(fitting.given) > 8)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"families": ["cri"]}, r"families\[0\].kind: .*did you mean 'cir'"),
        ({"families": ["cycle"]}, "no family of curves"),
        ({"families": ["cir", "cir"]}, r"families\[1\].name: 'cir' is used twice"),
        ({"families": [{"kind": "cir", "factors": 9}]}, r"families\[0\].factors: expected at most"),
        ({"families": [{"kind": "cir", "cycle": {"model": {}}}]}, "not known at the time"),
        ({"families": [{"kind": "cir", "end": "1947"}]}, "the backtest's own"),
        ({"horizons": ["4M"]}, r"horizons\[0\]: expected whole quarters"),
        ({"horizons": ["5Y"]}, "horizons: too little data"),
        ({"tenors": ["30Y"]}, r"tenors\[0\]: 30Y has no actual rates"),
        ({"tenors": ["4M"]}, "expected whole quarters"),
        ({"every": "1W"}, "every: expected whole months"),
        ({"first_origin": "1950"}, "first_origin: expected a month after the first curve"),
        ({"last_origin": "1941"}, "last_origin: 1941 is before the first"),
        ({"first_origin": "1940-06", "last_origin": "1940"}, "every refit failed.*too little"),
        ({"curves": monthly(480), "every": "1M"}, "origins is 418; the limit is 400"),
        ({"simulation.strategies.0.weights": {"x": 1}}, r"simulation.strategies\[0\].weights"),
    ],
)
def test_bad_requests_name_their_field(changes, message):
    with pytest.raises(InputError, match=message):
        backtest(json.loads(json.dumps(changed(SMALL, changes), default=str)))
