"""`--save-paths`."""

import json

import pandas as pd
import pytest

import debtsim
from debtsim.reports.table_files import write_table
from tests.builders import bolder
from tests.scenario_files.helpers import saved
from tests.test_cli import cli


@pytest.mark.parametrize("form", ["csv", "parquet"])
def test_the_file_has_the_paths_of_the_runs_own_seed(form, tmp_path):
    request, file = bolder({"strategies.0.name": "=1+1", "seed": ...}, paths=150), f"p.{form}"
    done = cli("run", saved(tmp_path, "r.json", request), "--json", "--save-paths", tmp_path / file)
    expected = debtsim.paths(request | {"seed": json.loads(done.stdout)["seed"]})
    if form == "csv":
        expected["strategy"] = expected["strategy"].replace("=1+1", "'=1+1")
    found = getattr(pd, f"read_{form}")(tmp_path / file)
    pd.testing.assert_frame_equal(found, expected, check_dtype=False, rtol=1e-12)


def test_the_paths_are_those_that_a_precision_chose(tmp_path):
    request = saved(tmp_path, "r.json", bolder(horizon_years=1))
    flags = ["--precision", 0.1, "--json", "--save-paths", tmp_path / "p.parquet"]
    result = json.loads(cli("run", request, *flags).stdout)
    table, first = pd.read_parquet(tmp_path / "p.parquet"), result["strategies"][0]
    charges = table.debt_charges[table.strategy == first["name"]]
    assert len(charges) == result["paths"]
    assert [charges.mean()] == pytest.approx(first["debt_charges"]["mean"], rel=1e-12)


@pytest.mark.parametrize(
    ("name", "paths", "said"),
    [
        ("p.xlsx", 100, "end in .csv or .parquet"),
        ("none/p.csv", 100, "there is no folder"),
        ("p.csv", 2_000_000, "the limit is 250,000,000"),
        ("book.csv", 100, "this command reads that file"),
    ],
)
def test_it_is_refused_before_the_work(name, paths, said, tmp_path):
    book = saved(tmp_path, "book.csv", "kind,amount,coupon,maturity\nfixed,250,5%,2012-06-30\n")
    flags = ["--portfolio", book, "--paths", paths, "--save-paths", tmp_path / name]
    done = cli("run", "examples/bolder-2002.yaml", *flags, status=2)
    assert said in done.stderr
    assert not done.stdout


def test_a_failure_half_way_leaves_the_earlier_file(tmp_path):
    def blocks():
        yield pd.DataFrame({"path": [1]})
        raise debtsim.InputError("model", "grew without bound")

    file = saved(tmp_path, "p.csv", "earlier")
    with pytest.raises(debtsim.InputError):
        write_table(file, blocks())
    assert [(each, each.read_text()) for each in tmp_path.iterdir()] == [(file, "earlier")]
