"""`debtsim backtest`, from files."""

import json

import pandas as pd
import pytest
import yaml

from debtsim.analyses.backtest import backtest
from debtsim.backtesting import load_backtest
from debtsim.estimators.fits import CURVE_KINDS
from debtsim.simulator.errors import InputError
from tests.backtests.samples import QUICK, SIMULATION, monthly
from tests.shared import ROOT, shared_file
from tests.test_cli import cli

HISTORY = monthly(60)
FIELDS = {"families": [QUICK["cir"]], "first_origin": "1943-12", "every": "2Y", "paths": 200}


@pytest.fixture
def folder(tmp_path):
    table = pd.DataFrame(HISTORY["rates"], HISTORY["dates"], HISTORY["tenors"])
    (100 * table).to_csv(tmp_path / "curves.csv", index_label="date")
    (tmp_path / "run.json").write_text(json.dumps(SIMULATION))
    return tmp_path


def written(folder, **fields):
    (folder / "backtest.yaml").write_text(yaml.safe_dump(fields))
    return folder / "backtest.yaml"


def test_any_simulation_and_a_file_of_curves_make_a_backtest(folder):
    flags = ["--family", "cir", "--first-origin", "1943-12", "--every", "2Y", "--paths", "200"]
    done = cli("backtest", folder / "run.json", "--curve", folder / "curves.csv", *flags, "--json")
    assert "does not say how its rates are quoted" in done.stderr
    request = {"simulation": SIMULATION, "curves": HISTORY} | FIELDS | {"families": ["cir"]}
    for found, expected in zip(
        json.loads(done.stdout)["scores"], backtest(request).scores, strict=True
    ):
        assert found["forecasts"]["actual"] == pytest.approx(expected.forecasts.actual)
        assert found["crps"] == pytest.approx(expected.crps, rel=1e-3)


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_a_file_may_name_its_simulation_or_hold_its_fields(folder):
    curves = {"file": "curves.csv", "curve_type": "par", "compounding": "Annual"}
    named = load_backtest(written(folder, simulation="run.json", curves=curves, every="1Y"))
    assert (named.curves.type, named.curves.compounding) == ("par", "annual")
    assert load_backtest(written(folder, curves=curves, every="1Y", **SIMULATION)) == named
    assert load_backtest(folder / "backtest.yaml", compounding="monthly").curves.compounding == (
        "monthly"
    )
    family = {"kind": "cir", "Shift": "-1%"}
    path = written(folder, simulation="run.json", curves="curves.csv", families=[family])
    assert load_backtest(path).families[0].shift == -0.01


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({}, "curves: required: a file of past yield curves"),
        ({"curves": "absent.csv"}, "absent.csv"),
        ({"curves": {"fiel": "curves.csv"}}, "curves.fiel: unknown field; did you mean 'file'"),
        ({"curves": {"file": "curves.csv", "curve_type": "par"}}, "compounding"),
        ({"curves": "curves.csv", "horizon": "1Y"}, "did you mean 'horizons'"),
    ],
)
def test_bad_files_name_their_field(folder, fields, message):
    with pytest.raises(InputError, match=message):
        load_backtest(written(folder, simulation="run.json", **fields))


def test_the_us_example_tests_every_family():
    request = load_backtest(ROOT / "examples" / "us-backtest.yaml", data=shared_file("data"))
    assert {family.kind for family in request.families} == set(CURVE_KINDS)
