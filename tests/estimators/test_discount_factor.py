"""Bounds against closed forms, the tests' size and power, and GMM on known economies."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize

import debtsim
from debtsim.estimators.diagnostics.discount_factor import gmm
from debtsim.estimators.diagnostics.discount_factor.bounds import compare, distance, variance_bound
from debtsim.estimators.diagnostics.discount_factor.models import consumption_models, linear_model
from debtsim.estimators.diagnostics.discount_factor.sample import Payoffs, sample_of
from debtsim.estimators.fits import fit, validate_fit
from debtsim.reports.render import document_of, rendered
from tests.estimators.discount_samples import TRUE, economy, on_the_bound, series, without_seasons
from tests.shared import shared_file
from tests.test_cli import cli


def asset(values, unit="fraction", excess=True, **dating):
    return {"returns": series(values, **dating), "unit": unit, "excess": excess}


def request(returns, factor=None, **more):
    assets = {f"asset {i}": asset(column) for i, column in enumerate(returns.T)}
    own = {} if factor is None else {"discount_factor": series(factor)}
    return {"kind": "discount_factor", "assets": assets} | own | more


def compared(returns, factor):
    payoffs = Payoffs(["a", "b", "c"], returns, np.zeros_like(returns))
    return compare(payoffs, factor, np.arange(len(factor)), 12)


def test_with_two_states_the_bound_is_that_of_the_only_factor():
    # A return of 1.2 or 0.9 at even odds. The factor of mean μ is μ ± (1.05μ − 1)/0.15.
    returns = np.tile([1.2, 0.9], 15)
    only = np.tile([0.98 - 0.029 / 0.15, 0.98 + 0.029 / 0.15], 15)
    assets = {"share": asset(returns, "gross", excess=False)}
    result = fit({"kind": "discount_factor", "assets": assets, "discount_factor": series(only)})
    for point in result.bounds:
        assert point.volatility == pytest.approx(abs(1.05 * point.mean - 1) / 0.15, abs=1e-12)
    (own,) = result.candidates
    assert [own.volatility, own.bound] == pytest.approx([0.029 / 0.15] * 2, abs=1e-12)
    assert own.distance == pytest.approx(0, abs=1e-12)
    # It turns every month, which is six cycles a year.
    assert [f.bound for f in own.frequencies] == pytest.approx([0] * 6 + [own.bound**2], abs=1e-12)


def test_the_bound_and_the_distance_solve_their_programmes():
    generator = np.random.default_rng(1)
    values = generator.normal([1.02, 0.03], 0.1, (12, 2))
    payoffs = Payoffs(["share", "future"], values, np.tile([1.0, 0.0], (12, 1)))
    prices = {"type": "eq", "fun": lambda m: m @ values / 12 - [1, 0]}
    mean = {"type": "eq", "fun": lambda m: m.mean() - 0.97}
    least = minimize(np.var, np.ones(12), constraints=[prices, mean], tol=1e-14)
    assert variance_bound(payoffs, 0.97) == pytest.approx(least.fun, rel=1e-6)
    wrong = generator.normal(1, 0.2, 12)
    nearest = minimize(lambda m: np.mean((m - wrong) ** 2), wrong, constraints=prices, tol=1e-14)
    assert distance(payoffs, wrong) == pytest.approx(np.sqrt(nearest.fun), rel=1e-6)


def test_the_bands_add_up_across_gaps():
    returns, factor, _ = on_the_bound(125, 0)
    result = fit(request(returns, factor, exclude=["1853-02:1853-05"]))
    (own,), kept = result.candidates, np.r_[:37, 41:125]
    assert result.observations == 121
    assert "1853-02 to 1853-05" in result.warnings[0]
    means = returns[kept].mean(axis=0)
    sharpe = np.sqrt(means @ np.linalg.solve(np.cov(returns[kept].T, bias=True), means))
    assert own.bound == pytest.approx(factor[kept].mean() * sharpe)
    assert sum(f.bound for f in own.frequencies) == pytest.approx(own.bound**2)
    assert sum(f.variance for f in own.frequencies) == pytest.approx(factor[kept].var())


def test_a_true_factor_is_rejected_about_as_often_as_the_level():
    found = [compared(*on_the_bound(240, seed)[:2]) for seed in range(200)]
    bands = np.array([[(f.bound_p_value, f.errors_p_value) for f in c.frequencies] for c in found])
    whole = np.array([each.p_value for each in found])
    for p_values in whole, bands[..., 0], bands[..., 1]:
        assert 0.02 <= (p_values <= 0.05).mean() <= 0.09
        assert 0.4 <= (p_values <= 0.5).mean() <= 0.6


def test_a_factor_blind_to_a_seasonal_premium_is_caught_by_its_errors_once_a_year():
    returns, true, blind = on_the_bound(600, 0, seasons=0.5)
    found = fit(request(returns, blind))
    (own,) = found.candidates
    assert [f.cycles_per_year for f in own.frequencies if f.errors_p_value < 0.01] == [1]
    assert own.rejected
    assert own.bound_p_value > 0.05
    assert "its errors swing once a year" in " ".join(document_of(found).finding)
    assert not fit(request(returns, true)).candidates[0].rejected


def test_a_factor_without_seasons_is_below_the_bound_once_a_year():
    returns, true, _ = on_the_bound(1200, 0)
    bands = compared(returns, without_seasons(true)).frequencies
    assert [f.cycles_per_year for f in bands if f.bound_p_value < 0.01] == [1]


def test_a_constant_factor_is_too_smooth():
    (own,) = fit(request(on_the_bound(600, 0)[0], np.full(600, 0.99))).candidates
    assert own.rejected
    assert max(own.bound_p_value, *(f.bound_p_value for f in own.frequencies)) < 0.001


@pytest.mark.parametrize("name", TRUE)
def test_gmm_recovers_an_economys_parameters(name):
    sample = sample_of(validate_fit(economy(name, 4800, 0)), [])
    models = [linear_model(sample)] if name == "linear" else consumption_models(sample, None)
    (model,) = (each for each in models if each.name == name)
    with np.errstate(all="ignore"):
        found = gmm.estimate(model)
    assert found.converged
    assert [each.name for each in found.parameters] == list(TRUE[name])
    for each in found.parameters:
        assert abs(each.value - TRUE[name][each.name]) < 3 * each.standard_error
        assert each.standard_error < 0.5 * abs(TRUE[name][each.name])
    assert found.j_statistic < 2.5 * found.degrees_of_freedom
    assert np.corrcoef(found.factor, sample.own)[0, 1] > 0.98


def test_months_are_compounded_to_the_quarters_of_another_series():
    net = np.random.default_rng(0).normal(0.01, 0.04, 120)
    gross = (1 + net).reshape(-1, 3).prod(axis=1)
    levels = 100 * 1.02 ** np.arange(40)
    result = fit(
        {
            "kind": "discount_factor",
            "assets": {"share": asset(100 * net, "percent", excess=False)},
            "price_index": series(levels, months=3),
            "discount_factor": series(1.02 / gross, months=3),
        }
    )
    (own,) = result.candidates
    assert (result.frequency, result.observations, len(own.frequencies)) == ("quarterly", 39, 3)
    assert own.errors == pytest.approx([0], abs=1e-12)
    assert not own.rejected


def test_a_future_is_followed_through_its_roll():
    # Each contract gains what the month gives, and the curve's slope is no return.
    gains = np.random.default_rng(0).normal(0, 0.05, 40)
    dates = series(gains)["dates"]
    expiries = series(np.zeros(42))["dates"]
    futures = {
        "dates": dates,
        "prices": [[p * 1.1**i, p * 1.1 ** (i + 1)] for i, p in enumerate(np.cumprod(1 + gains))],
        "days": [
            [(expiries[i + j] - day).days + 15 for j in (0, 1)] for i, day in enumerate(dates)
        ],
    }
    sample = sample_of(validate_fit({"kind": "discount_factor", "futures": futures}), [])
    assert sample.tested.values[:, 0] == pytest.approx(gains[1:])


RETURNS, FACTOR, _ = on_the_bound(120, 0)
MARKET = economy("power", 120, 0)["market"]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"assets": {}}, "nothing to price"),
        ({"assets": {"a": asset(100 * RETURNS[:, 0])}}, "check their unit"),
        ({"assets": {"a": asset(1 + RETURNS[:, 0], excess=False)}}, "check their unit"),
        ({"assets": {"a": asset(np.full(120, 0.002), excess=False)}}, "is constant"),
        ({"assets": {"a": asset(RETURNS[:, 0]), "b": asset(2 * RETURNS[:, 0])}}, "follows from"),
        ({"discount_factor": series(100 * FACTOR)}, "expected about 1"),
        ({"discount_factor": series(FACTOR, first=1900)}, "0 periods have every series"),
        ({"consumption": {"all": series(np.exp(FACTOR / 100))}}, "cannot fix the level"),
        ({"consumption": {"all": series(RETURNS[:, 0])}, "market": MARKET}, "above zero"),
        ({"consumption": {"all": series(np.ones(120))}, "market": MARKET}, "constant rate"),
        ({"factors": {"a": series(FACTOR), "b": series(1 - FACTOR)}}, "follows from"),
        ({"beta": 0.99}, "give consumption"),
        ({"weights": {"a": 1}}, "one for each part"),
    ],
)
def test_bad_data_are_refused(changes, message):
    with pytest.raises(debtsim.InputError, match=message):
        fit(request(RETURNS[:, :1], FACTOR) | changes)


def test_a_table_of_ones_own_by_the_command(tmp_path):
    table = pd.DataFrame(100 * RETURNS, series(FACTOR)["dates"], ["a", "b", "c"]).assign(m=FACTOR)
    table.to_csv(tmp_path / "own.csv", index_label="date")
    command = ["fit", "discount_factor", tmp_path / "own.csv", "--discount-factor-column", "m"]
    assert "--excess-column" in cli(*command, status=2).stderr
    command += [word for name in "abc" for word in ("--excess-column", name)]
    assert "--unit" in cli(*command, status=2).stderr
    (own,) = json.loads(cli(*command, "--unit", "percent", "--json").stdout)["candidates"]
    assert own["bound"] == pytest.approx(fit(request(RETURNS, FACTOR)).candidates[0].bound)


def test_the_report_opens_with_the_verdict_and_draws_both_bounds():
    document = document_of(fit(request(on_the_bound(600, 0)[0], np.ones(600))))
    assert any(text.startswith("Your own factor is rejected") for text in document.finding[:3])
    assert [chart.name for chart in document.charts()] == ["bound", "frequencies"]
    assert rendered(document, "xlsx").startswith(b"PK")


@pytest.mark.parametrize(
    ("files", "months", "bound"),
    [(["wti-nearby-daily.csv", "wti-expiries.csv"], 214, 0.039), (["corn-daily.csv"], 162, 0.015)],
)
def test_power_utility_is_below_the_bound_at_every_frequency(files, months, bound):
    prices, *calendar = (shared_file(f"data/commodities/{name}") for name in files)
    command = ["fit", "discount_factor", prices, *["--expiries"] * len(calendar), *calendar]
    for flag, name in [
        ("--consumption", "consumption/DNDGRA3M086SBEA"),
        ("--consumption", "consumption/DSERRA3M086SBEA"),
        ("--population", "consumption/POPTHM"),
        ("--market", "consumption/fama-french-factors"),
        ("--price-index", "macro/CPIAUCSL"),
    ]:
        command += [flag, shared_file(f"data/{name}.csv")]
    result = json.loads(cli(*command, "--weights", "1,3", "--json").stdout)
    found = {each["name"]: each for each in result["candidates"]}
    assert (result["observations"], result["converged"], list(found)) == (months, True, list(TRUE))
    assert found["power"]["bound"] ** 2 == pytest.approx(bound, abs=0.001)
    for name in "power", "habit", "seasonal_habit":
        assert all(f["variance"] < f["bound"] for f in found[name]["frequencies"])
