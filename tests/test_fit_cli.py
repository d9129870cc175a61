"""The fit commands and the calibration file, from files to a run."""

import json

import numpy as np
import pandas as pd
import pytest
import yaml

import debtsim
from tests.builders import numbers
from tests.estimators.samples import CYCLE, FISCAL, INFLATION, LINKS, TERMS, Histories, dates
from tests.shared import ROOT, shared_file
from tests.test_cli import US, cli

CALIBRATION = """
cycle: {file: macro.csv, column: real, measure: real, lags: 1, starts: 10}
inflation: {file: macro.csv, column: prices}
curve: {file: curves.csv, starts: 2}
fiscal:
  balance: {file: macro.csv, column: surplus, unit: billion, per: period}
  interest: {file: macro.csv, column: interest, unit: billion, per: period}
  gdp: {file: macro.csv, column: nominal, unit: billion, per: year}
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder, history = tmp_path_factory.mktemp("data"), Histories(1, linked=True)
    real, prices = 1000 * np.exp(history.growth[:, 0].cumsum()), history.prices[:, 0]
    nominal, index = real * prices, pd.Index(dates(240), name="date")
    columns = {"real": real, "prices": prices, "nominal": nominal, "interest": 0.005 * nominal}
    columns["surplus"] = (history.balance[:, 0] - 0.005) * nominal
    pd.DataFrame(columns, index).to_csv(folder / "macro.csv")
    rates = history.zeros[0] + np.random.default_rng(0).normal(0, 0.0005, (240, len(TERMS)))
    pd.DataFrame(100 * rates, index, [f"{3 * n}M" for n in TERMS]).to_csv(folder / "curves.csv")
    (folder / "calibration.yaml").write_text(CALIBRATION)
    return folder


def with_model(model, **changes):
    return debtsim.load_request(US).model_dump() | {"model": model, "paths": 1000} | changes


def test_calibration_is_the_four_commands_in_turn(folder):
    def fit(kind, file, *flags):
        printed = cli("fit", kind, folder / file, *flags, "--json").stdout
        (folder / kind).write_text(printed)
        return json.loads(printed)["model"]

    cycle = ["--cycle", folder / "cycle"]
    parts = {
        "cycle": fit(
            "cycle",
            "macro.csv",
            *["--column", "real", "--measure", "real"],
            "--lags=1",
            "--starts=10",
        ),
        "inflation": fit("inflation", "macro.csv", "--column=prices", *cycle),
        "fiscal": fit(
            "fiscal",
            "macro.csv",
            *["--column=surplus", "--unit=billion", "--per=period", "--interest-column=interest"],
            *["--gdp-column=nominal", "--gdp-per=year", *cycle],
        ),
        "curve": fit(
            "cir",
            "curves.csv",
            *["--starts=2", "--means=sample", "--inflation", folder / "inflation", *cycle],
        ),
    }
    done = cli("calibrate", folder / "calibration.yaml", "--output", folder / "model.yaml")
    assert "Slope, mean" in done.stdout
    assert "taken as continuous zero rates" in " ".join(done.stdout.split())
    model = yaml.safe_load((folder / "model.yaml").read_text())["model"]
    today = model["curve"].pop("today")
    assert dict(numbers(model)) == pytest.approx(dict(numbers(parts)), rel=1e-6, abs=1e-9)

    assert model["cycle"]["means"] == pytest.approx(CYCLE["means"], abs=0.003)
    assert model["inflation"]["mean"] == pytest.approx(INFLATION["mean"], abs=0.006)
    assert model["fiscal"]["volatility"] == pytest.approx(FISCAL["volatility"], rel=0.15)
    assert model["curve"]["inflation_loading"] == pytest.approx(
        LINKS["inflation_loading"], abs=0.05
    )
    model["curve"]["today"] = today
    opening = debtsim.simulate(with_model(model)).assumptions.curve
    last = pd.read_csv(folder / "curves.csv").iloc[-1]
    assert opening.zero_rates[opening.tenors.index("5Y")] == pytest.approx(last["60M"] / 100)


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_a_true_models_moments_match_its_history(folder):
    found = debtsim.fit(debtsim.load_calibration(folder / "calibration.yaml"))
    moments = {moment.name: moment for moment in found.moments}
    assert len(moments) == 19
    assert sum(moment.is_missed for moment in found.moments) <= 1
    macro, rates = (pd.read_csv(folder / name) for name in ("macro.csv", "curves.csv"))
    short = 4 * np.expm1(rates["3M"] / 400)
    primary = 4 * (macro.surplus + macro.interest) / macro.nominal
    for name, expected in {
        "3-month rate, mean": short.mean(),
        "3-month rate, volatility over a year": short.diff(4).std(ddof=0),
        "Growth, mean": 4 * np.log(macro.real).diff().mean(),
        "Balance over GDP, std. deviation by year": primary.rolling(4).mean().std(ddof=0),
    }.items():
        assert moments[name].historical == pytest.approx(expected), name


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("column: real,", "colum: real,", "cycle.colum: unknown field; did you mean 'column'"),
        ("lags: 1", "lag: 1", "cycle.lag: unknown field; did you mean 'lags'"),
        ("lags: 1", "to: 1990", "cycle.to: unknown field; did you mean 'end'"),
        (" measure: real,", "", "cycle.measure: required"),
        ("file: curves.csv, ", "", "curve.file: required"),
        ("curves.csv", "other.csv", "other.csv: no such file"),
        (", column: prices", "", "inflation: .*macro.csv: several columns .* give `column`"),
        (", per: year", "", "fiscal.gdp.per: required"),
        ("inflation:", "#", "inflation: required"),
        ("\ncycle:", "end: 1943\ncycle:", "cycle: macro.csv, column real: too little data"),
    ],
)
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_a_bad_calibration_file_names_the_cause(folder, tmp_path, old, new, expected):
    (tmp_path / "bad.yaml").write_text(CALIBRATION.replace(old, new))
    with pytest.raises(debtsim.InputError, match=expected):
        debtsim.fit(debtsim.load_calibration(tmp_path / "bad.yaml", data=folder))


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        ("cycle --column real --from 1990Q7", "--from: expected a date such as"),
        ("fiscal --column surplus --unit billion --basis primary", "--per: required for amounts"),
    ],
)
def test_a_bad_flag_is_named(folder, arguments, expected):
    kind, *flags = arguments.split()
    assert expected in cli("fit", kind, folder / "macro.csv", *flags, status=2).stderr


def calibrated(country):
    path = ROOT / "examples" / f"{country}-calibration.yaml"
    return debtsim.fit(debtsim.load_calibration(path, data=shared_file("data")))


def test_the_us_example_is_its_calibration():
    found = calibrated("us")
    assert found.converged
    assert found.cycle.looks_like_recessions
    assert (str(found.as_of), str(found.cycle.growth.dates[-1])) == ("2023-08-31", "2023-06-30")
    fitted = dict(numbers(found.model.model_dump()))
    for path, value in numbers(debtsim.load_request(US).model.model_dump()):
        if "today" not in path and "plan" not in path:
            assert value == pytest.approx(fitted[path], rel=0.01, abs=1e-5), path
    result = debtsim.simulate(with_model(found.model))
    assert 750 < result.strategies[0].debt_charges.mean[0] < 950


def test_canadas_calibration_drives_a_run():
    found = calibrated("canada")
    assert found.converged
    smoothed = dict(zip(found.cycle.smoothed[0].dates, found.cycle.smoothed[0].values, strict=True))
    assert {1982, 1990, 2009} <= {day.year for day, p in smoothed.items() if p > 0.9}
    result = debtsim.simulate(with_model(found.model))
    assert result.assumptions.curve.zero_rates[0] == pytest.approx(0.0037403)
    assert 0 < result.assumptions.ten_year_rate.mean[-1] < 0.06


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_calibration_takes_another_family_of_curve(folder, tmp_path):
    def load(text):
        (tmp_path / "other.yaml").write_text(text)
        return debtsim.load_calibration(tmp_path / "other.yaml", data=folder)

    options = {"kind": "nelson_siegel", "draws": 20, "burn_in": 20, "dic": False}
    text = CALIBRATION.replace("starts: 2}", json.dumps(options)[1:])
    found = debtsim.fit(load(text))
    alone = debtsim.fit(options | {"curves": debtsim.load_curves(folder / "curves.csv")})
    assert found.model.curve == alone.model.model_copy(update={"today": found.model.curve.today})
    with pytest.raises(debtsim.InputError, match="link_curve: a nelson_siegel curve cannot follow"):
        load(text + "link_curve: true")
    with pytest.raises(debtsim.InputError, match=r"curve\.kind: expected one of 'cir'"):
        load(text.replace("nelson_siegel", "vasicek"))
