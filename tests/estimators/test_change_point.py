"""The `change_point` fit as it is used: breaks, updates, macro variables and bad input."""

import json
import warnings

import numpy as np
import pandas as pd
import pytest
from statsmodels.tsa.stattools import grangercausalitytests
from typer.testing import CliRunner

import debtsim
from debtsim.cli.main import app
from debtsim.simulator.errors import Cancelled, InputError
from tests.builders import bolder, changed
from tests.estimators.change_point_samples import (
    LOADINGS,
    SHOCKS,
    TENORS,
    curves,
    dates,
    planted,
    series,
)
from tests.shared import shared_file

RATES = planted(74, seed=0, shifts={45: np.array([2.5, 0, 0])})
WAVE = np.sin(np.arange(74.0))
MACRO = {"wave": {"series": series(WAVE)}}


def fit(rates=RATES, **fields):
    request = {"kind": "change_point", "curves": curves(rates), "particles": 100}
    return debtsim.fit(request | fields)


def figures(result):
    return result.model_dump(exclude={"data", "warnings"})


@pytest.fixture(scope="module")
def whole():
    return fit(macro=MACRO)


@pytest.fixture(scope="module")
def saved():
    """As it is read back from a file. It ends in February 1985."""
    return json.loads(fit(macro=MACRO, end="1985-02").model_dump_json())


def test_a_planted_jump_is_found_in_its_month(whole):
    (found,) = whole.breaks
    assert (found.date, found.probability > 0.99) == (dates(74)[45], True)
    assert found.bayes_factor > 1000


def test_a_turbulent_spell_is_found_and_measured():
    result = fit(planted(110, seed=1, volatilities={40: 3, 75: 1}), particles=200)
    months = [dates(110).index(b.date) for b in result.breaks if b.probability_nearby > 0.9]
    np.testing.assert_allclose(months, [40, 75], atol=2)
    usual = np.linalg.norm(LOADINGS.mean(axis=0) @ SHOCKS) / 100
    np.testing.assert_allclose(result.volatility.array()[[70, 109]], [3 * usual, usual], rtol=0.3)


def test_none_is_found_where_there_is_none():
    result = fit(planted(120, seed=2))
    assert (result.breaks, result.warnings) == ([], [])
    assert result.expected_breaks < 2


@pytest.mark.parametrize("first", [0, 61, 62])
def test_an_update_is_the_fit_from_the_start(whole, saved, first):
    updated = fit(curves=curves(RATES, first), macro=MACRO, previous=saved, particles=None)
    assert figures(updated) == figures(whole)
    assert any("shares no curve" in text for text in updated.warnings) == (first == 62)


def test_an_update_replaces_an_unfinished_month(whole):
    early = curves(RATES[:72] + 0.002 * (np.arange(72) == 71)[:, None])
    early["dates"][-1] = early["dates"][-1].replace(day=20)
    updated = fit(macro=MACRO, previous=fit(curves=early, macro=MACRO))
    assert (figures(updated), updated.warnings) == (figures(whole), whole.warnings)


def test_later_data_change_nothing_before_them(whole, saved):
    later = np.arange(74) >= 62
    other = {"wave": {"series": series(WAVE + 9 * later)}}
    cut = fit(RATES + 0.03 * later[:, None], macro=other, end="1985-02")
    assert json.loads(cut.model_dump_json()) == saved
    assert whole.bayes_factors.values[:62] == saved["bayes_factors"]["values"]


def test_revised_macro_figures_are_warned_of_and_not_used(whole, saved):
    revised = {"wave": {"series": series(WAVE + (np.arange(74) == 30))}}
    updated = fit(macro=revised, previous=saved)
    assert "macro.wave: revised since the saved fit in 1982-07" in updated.warnings[0]
    assert figures(updated) == figures(whole)


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"curves.rates.10.1": 0.01}, "in 1 earlier months: 1Y in 1980-11 was .* and is 1.0000%"),
        ({"curves": curves(RATES, 63)}, "give the months between"),
        ({"curves.compounding": "annual"}, "curves.compounding: the saved fit has continuous"),
        ({"end": "1984"}, "an update cannot go back"),
        ({"start": "1981"}, "start: the saved fit starts on 1980-01-31"),
        ({"seed": 3}, "seed: the saved fit has 0"),
        ({"macro": {}}, "macro: the saved fit has .*wave"),
        ({"previous.state.format_version": 2}, "format_version: .*upgrade debtsim"),
        ({"previous.state.particles": "AAAA"}, "state: it is not as the fit saved it"),
        ({"previous.state.settings.decay": 0.5}, "state: it is not as the fit saved it"),
    ],
)
def test_an_update_that_does_not_match_is_refused(saved, changes, expected):
    request = {"kind": "change_point", "curves": curves(RATES), "macro": MACRO, "previous": saved}
    with pytest.raises(InputError, match=expected):
        debtsim.fit(changed(request, changes))


def test_a_macro_variable_acts_a_month_later_and_improves_the_forecasts():
    driver = np.random.default_rng(4).standard_normal(150)
    rates = planted(150, seed=4, pushes=0.25 * np.roll(driver, 1))
    result = fit(rates, macro={"driver": {"series": series(driver)}})
    effect = np.array(result.model.macro.effects[0]) / driver[:24].std()
    np.testing.assert_allclose(effect, [0.0025, 0, 0], atol=0.0008)
    row = next(row for row in result.forecasts if (row.months_ahead, row.tenor) == (1, "10Y"))
    assert row.random_walk_rmse == pytest.approx(np.mean(np.diff(rates[59:, -1]) ** 2) ** 0.5)
    assert (row.count, row.ratio < 0.85) == (90, True)


def test_a_quarterly_figure_counts_from_the_quarters_end():
    quarterly = {"dates": [day.replace(day=1) for day in dates(42)[::3]], "values": list(WAVE[:14])}
    monthly = series(np.repeat(WAVE[:14], 3)[:40])
    monthly["dates"] = dates(42)[2:]
    found, expected = (
        fit(RATES[:40], start="1980-03", macro={"x": {"series": each}})
        for each in (quarterly, monthly)
    )
    assert figures(found) == figures(expected)


def test_the_granger_tests_are_statsmodels_and_find_a_planted_lead(whole):
    measure = whole.log_bayes_factors.array()
    noise = np.random.default_rng(5).standard_normal(74)
    size = 5 + np.nan_to_num(np.roll(measure, 2)) + 0.5 * noise
    result = fit(macro=MACRO, previous=whole, activity=series(size * np.sign(WAVE - 0.1)))
    leads, follows = result.granger[:2]
    for test, pair in [(leads, [size, measure]), (follows, [measure, size])]:
        expected = grangercausalitytests(np.column_stack(pair)[1:], [3])[3][0]["ssr_ftest"]
        assert (test.f_statistic, test.p_value) == pytest.approx(expected[:2])
    assert (leads.effect, leads.p_value < 1e-6, follows.p_value > 0.05) == ("activity", True, True)


def test_gaps_are_passed_over_and_reported():
    rates = RATES[:50].copy()
    rates[30], rates[34:38, -1] = np.nan, np.nan
    result = fit(rates)
    assert result.bayes_factors.values[30] is None
    assert [found.date for found in result.breaks] == [dates(50)[45]]
    assert "1982-07 passed over" in result.warnings[0]
    assert "tenors come or go in 1982-11, 1983-03" in result.warnings[1]


def test_a_misplaced_decimal_point_and_a_pegged_start_are_warned_of():
    assert "3M goes from" in fit(RATES[:36] * np.append(np.ones(35), 10)[:, None]).warnings[0]
    pegged = RATES[np.maximum(np.arange(60), 24)]
    assert any("too calm to set the scale" in text for text in fit(pegged).warnings)


def test_rates_that_never_revert_still_give_a_model_and_a_warning():
    result = fit(RATES[:45] + 0.002 * 1.1 ** np.arange(45.0)[:, None])
    assert any("hardly show that rates revert" in text for text in result.warnings)
    assert np.abs(np.linalg.eigvals(result.model.transition)).max() < 1


@pytest.mark.parametrize(
    ("fields", "expected"),
    [
        ({"end": "1982-06"}, "30 usable months, and this fit needs at least 36"),
        ({"tenors": "1Y,10Y"}, "tenors: three factors need three tenors"),
        ({"curves": curves(0 * RATES + 0.03)}, "the data are constant"),
        ({"curves": curves(RATES[:24]) | {"dates": dates(72)[::3]}}, "not quarterly"),
        ({"macro": {"x": {"series": series(WAVE[:50])}}}, "macro.x: it has no figure for 1985-03"),
        ({"macro": {"x": {"series": series(WAVE), "transform": "growth"}}}, "levels above zero"),
        ({"activity": series(WAVE + 100)}, "expected an index centred on zero"),
    ],
)
def test_what_cannot_be_fitted_is_refused_with_its_cause(fields, expected):
    with pytest.raises(InputError, match=expected):
        fit(**fields)


def test_it_reports_progress_and_can_be_cancelled():
    seen = []
    with pytest.raises(Cancelled):
        debtsim.fit(
            {"kind": "change_point", "curves": curves(RATES)}, seen.append, lambda: len(seen) > 2
        )
    np.testing.assert_allclose(seen, np.arange(1, 4) / 73)


def test_the_command_line_updates_a_fit_from_a_file_of_one_month(tmp_path):
    table = pd.DataFrame(100 * RATES[:40], pd.Index(dates(40), name="date"), list(TENORS))
    table.to_csv(tmp_path / "all.csv")
    table[-1:].to_csv(tmp_path / "new.csv")
    pd.DataFrame({"date": dates(40), "a": WAVE[:40], "b": 1}).to_csv(
        tmp_path / "m.csv", index=False
    )

    def run(file, *flags):
        macro = f"{tmp_path / 'm.csv'}:a"
        arguments = ["fit", "change_point", tmp_path / file, "--macro", macro, "--json", *flags]
        reply = CliRunner().invoke(app, list(map(str, arguments)))
        assert reply.exit_code == 0, reply.output
        return reply.stdout

    options = ["--particles", "100", "--break-prior", "2,20"]
    (tmp_path / "fit.json").write_text(run("all.csv", "--to", "1983-03", *options))
    updated = json.loads(run("new.csv", "--previous", tmp_path / "fit.json"))
    assert updated["model"] == json.loads(run("all.csv", *options))["model"]


def real(name, **fields):
    with warnings.catch_warnings(action="ignore"):  # the files do not say how they are quoted
        data = debtsim.load_curves(shared_file(f"data/curves/{name}"))
    return debtsim.fit({"kind": "change_point", "curves": data, "particles": 200} | fields)


def test_it_dates_the_federal_reserves_experiment():
    found = real("us-fama-bliss-1970-2000.txt", end="1984")
    assert "1979-10" in found.summary(warnings=False)
    assert any(each.date.year == 1982 for each in found.breaks)
    volatility = pd.Series(found.volatility.values, pd.to_datetime(found.volatility.dates))
    assert volatility["1981"].mean() > 2 * max(volatility[year].mean() for year in ("1978", "1983"))


def test_canadas_model_drives_a_simulation():
    model = real("canada-zero-monthly.csv", end="2002-03-31").model
    assert model.longest_tenor == "30Y"
    request = bolder({"model.curve": model.model_dump(mode="json")}, paths=1024)
    assumed = debtsim.simulate(request).assumptions
    for fan, low, high in [(assumed.short_rate, -0.015, 0.11), (assumed.ten_year_rate, 0.02, 0.11)]:
        assert low < min(fan.quantiles["p05"]) < max(fan.quantiles["p95"]) < high
