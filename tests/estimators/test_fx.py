"""The exchange-rate fit, on histories drawn by the simulator and on real ones."""

import json

import numpy as np
import pytest
from pydantic import TypeAdapter
from typer.testing import CliRunner

import debtsim
from debtsim.cli.main import app
from debtsim.estimators.fits import FitRequest, FitResult, validate_fit
from tests.builders import bolder, changed, draw, flat_curve, whole_book
from tests.estimators.samples import CYCLE, FACTORS, series
from tests.shared import shared_file

TRUTH = {"volatility": 0.12, "recession_impact": 0.3, "rate_correlation": 0.4, "drift": 0.05}


def test_the_simulators_parameters_are_recovered_within_the_errors_stated():
    curve = {"kind": "cir", "factors": [FACTORS[1] | {"kappa": 0.05, "sigma": 0.02}]}
    currencies = {"USD": {"curve": flat_curve(0.02), "exchange_rate": TRUTH}}
    changes = {"model.cycle": CYCLE, "model.curve": curve, "model.currencies": currencies}
    request = bolder(
        changes | {"portfolio.exchange_rates": {"USD": 1}}, horizon_years=40, paths=200
    )
    drawn, found = draw(request), []
    for path in range(200):
        recession = drawn.recession[:, path].clip(0, 1)
        fit = debtsim.fit(
            {
                "kind": "fx",
                "series": series(drawn.exchange[0, :, path]),
                "short_rate": series(drawn.short[:, path]),
                "cycle": {"model": CYCLE, "filtered": [series(recession), series(1 - recession)]},
                "drift": "sample",
            }
        )
        found.append({p.name: (p.value, p.standard_error) for p in fit.parameters})
    for name, truth in TRUTH.items():
        values, errors = np.array([row[name] for row in found]).T
        assert abs(values.mean() - truth) < 0.3 * values.std(), name
        assert 0.86 < (abs(values - truth) < 1.96 * errors).mean() <= 0.99, name


@pytest.mark.parametrize(("months", "understated"), [(1, (8 / 9) ** 0.5), (3, (2 / 3) ** 0.5)])
def test_averages_understate_volatility_unless_they_are_declared(months, understated):
    days = np.random.default_rng(0).normal(0, 0.1 / 360**0.5, 360 * 500).cumsum()
    means = series(np.exp(days.reshape(-1, 30 * months).mean(axis=1)), months)
    plain, told = (
        debtsim.fit({"kind": "fx", "series": means, "quoted": how}) for how in (None, "average")
    )
    assert told.model.volatility == pytest.approx(0.1, rel=0.04)
    assert plain.model.volatility == pytest.approx(told.model.volatility * understated)
    assert "--quoted average" in plain.warnings[0]


WALK = np.exp(np.random.default_rng(1).normal(0.02, 0.04, 80).cumsum())


def test_daily_rates_are_read_at_the_ends_of_quarters():
    days = np.arange("2000-01-01", "2012-01-01", dtype="datetime64[D]")
    rates = np.exp(np.random.default_rng(2).normal(0, 0.005, len(days)).cumsum())
    found = debtsim.fit({"kind": "fx", "series": {"dates": days.tolist(), "values": list(rates)}})
    ends = [(day.month % 3, day.day) == (1, 1) for day in (days + 1).tolist()]
    assert found.model.volatility == pytest.approx(2 * np.diff(np.log(rates[ends])).std(ddof=1))


def test_a_fit_survives_json_can_be_inverted_and_drives_a_run():
    request = validate_fit({"kind": "fx", "series": series(WALK), "drift": "sample"})
    found = debtsim.fit(TypeAdapter(FitRequest).validate_json(request.model_dump_json()))
    assert TypeAdapter(FitResult).validate_json(found.model_dump_json()) == found
    inverse = debtsim.fit(dict(request) | {"series": series(1 / WALK), "invert": True})
    assert inverse.model.drift == pytest.approx(found.model.drift)
    block = {"model.currencies.USD.exchange_rate": found.model_dump(mode="json")["model"]}
    rates = debtsim.simulate(changed(whole_book(0), block)).assumptions.exchange_rates["USD"]
    assert rates.mean[3] == pytest.approx(1.3 * (1 + found.model.drift[0]) ** 4, rel=0.05)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        (WALK[:9], "too little data"),
        (np.full(60, 3.75), "pegged"),
        (WALK - WALK[5], "expected rates above zero"),
        (np.where(np.arange(80) < 40, WALK, WALK / 1000), "more than tenfold in 1950Q1"),
    ],
)
def test_data_that_cannot_be_fitted(values, message):
    with pytest.raises(debtsim.InputError, match=message):
        debtsim.fit({"kind": "fx", "series": series(values)})


def test_a_crisis_is_pointed_out_and_can_be_excluded():
    request = {"kind": "fx", "series": series(np.where(np.arange(80) < 40, WALK, 2 * WALK))}
    assert "in 1950Q1 is" in " ".join(debtsim.fit(request).warnings)
    assert debtsim.fit(request | {"exclude": ["1950Q1"]}).model.volatility < 0.09


def test_the_command_on_the_canadian_dollar():
    file = shared_file("data/macro/fred-md-2026-01.csv")
    flags = ["--column=EXCAUSx", "--from=1990", "--to=2019", "--quoted=average", "--json"]
    done = CliRunner().invoke(app, ["fit", "fx", str(file), *flags])
    assert done.exit_code == 0, done.output
    rows = [line.split(",") for line in file.read_text().splitlines()]
    ends = {f"{month}/1/{year}" for year in range(1990, 2020) for month in (3, 6, 9, 12)}
    logs = np.log([float(row[rows[0].index("EXCAUSx")]) for row in rows if row[0] in ends])
    expected = 2 * np.diff(logs).std(ddof=1) / (8 / 9) ** 0.5
    assert json.loads(done.stdout)["model"]["volatility"] == pytest.approx(expected)
