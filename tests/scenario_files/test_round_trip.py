"""Scenarios that are written and read back give the result again."""

import json

import pandas as pd
import pytest

import debtsim
from tests.builders import bolder, tight_market, whole_book
from tests.scenario_files.helpers import loaded, saved, worst_gap
from tests.shared import ROOT
from tests.test_cli import cli

EXAMPLES = ["bolder-2002", "emerging-economy", "oil-exporter", "us-treasury"]


def round_trip(request, file, *flags):
    cli("scenarios", request, "--output", file, *flags)
    before, after = (
        debtsim.SimulationResult.model_validate_json(cli("run", request, "--json", *more).stdout)
        for more in (flags, ["--scenarios", file])
    )
    assert after.paths == before.paths
    return worst_gap(before, after)


@pytest.mark.parametrize("name", EXAMPLES)
def test_every_example(name, tmp_path):
    gap, figure = round_trip(ROOT / f"examples/{name}.yaml", tmp_path / "s.csv", "--paths", 200)
    assert gap < 1e-3, figure


@pytest.mark.parametrize("book", [whole_book, tight_market])
@pytest.mark.parametrize("calendar", range(4))
def test_every_kind_of_debt_on_every_calendar(book, calendar, tmp_path):
    gap, figure = round_trip(saved(tmp_path, "r.json", book(calendar)), tmp_path / "s.parquet")
    assert gap < 1e-3, figure


def test_a_workbook_and_shocks_which_are_laid_on_once(tmp_path):
    request = bolder(paths=20, shocks=[{"kind": "parallel", "size": 0.02}])
    assert round_trip(saved(tmp_path, "r.json", request), tmp_path / "s.xlsx")[0] < 1e-3


def test_sobol_paths_keep_their_errors_unless_some_are_left_out(tmp_path):
    request, file = bolder(paths=4096, sampling="sobol", horizon_years=2), tmp_path / "s.parquet"
    assert round_trip(saved(tmp_path, "r.json", request), file)[0] < 1e-3
    fewer, notes = loaded(tmp_path, file, request, paths=1000)
    assert (fewer.paths, fewer.sampling) == (1000, None)
    assert "sampling went unused" in notes


def test_a_file_thinned_to_years_and_three_tenors_is_near(tmp_path):
    request, file = bolder(paths=300), tmp_path / "s.csv"
    arguments = [saved(tmp_path, "r.json", request), "--output", file, "--json"]
    said = json.loads(cli("scenarios", *arguments, "--tenors", "3M,2Y,30Y").stdout)
    table = pd.read_csv(file)
    assert (list(table), len(table)) == (said["columns"], 300 * 41)
    yearly = table[table.date.str[5:7] == table.date[0][5:7]].to_csv(index=False)
    thin, whole = debtsim.simulate(loaded(tmp_path, yearly, request)[0]), debtsim.simulate(request)
    for one, other in zip(thin.strategies, whole.strategies, strict=True):
        assert one.debt_charges.mean == pytest.approx(other.debt_charges.mean, rel=0.05)


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        (["--output", "s.txt"], "end in .csv or .parquet or .xlsx"),
        (["--output", "s.csv", "--tenors", "1M"], "multiples of the request's step"),
        (["--output", "s.csv", "--paths", "1000000"], "the limit is 60,000,000"),
    ],
)
def test_what_cannot_be_written_is_refused(flags, said, tmp_path):
    flags[1] = tmp_path / flags[1]
    assert said in cli("scenarios", "examples/bolder-2002.yaml", *flags, status=2).stderr
    assert not list(tmp_path.iterdir())
