"""`debtsim init`, and the first steps that it leads to."""

import json
import re
import shlex

import pytest

import debtsim
from tests.shared import ROOT
from tests.test_cli import cli


def contents(folder):
    return {p.relative_to(folder): p.read_bytes() for p in folder.rglob("*") if p.is_file()}


@pytest.fixture
def study(tmp_path):
    cli("init", tmp_path / "study")
    return tmp_path / "study"


def test_the_command_that_it_suggests_runs_and_says_what_is_made_up(tmp_path):
    folder = tmp_path / "new" / "my study"
    said = cli("init", folder).stdout
    assert shlex.split(re.search("^  (cd .*)", said, re.M)[1]) == ["cd", str(folder)]
    words = re.search("^  debtsim (.*)", said, re.M)[1].split()
    done = cli(*(folder / word if "." in word else word for word in words), "--json")
    (warning,) = json.loads(done.stdout)["warnings"]
    assert "PLACEHOLDER: currency, gdp, instruments" in warning
    report = (folder / "report.html").read_text()
    assert "request.yaml: the results are only an illustration" in report
    assert tmp_path.name not in report


def test_the_warning_lists_the_marks_that_are_left(study):
    request = study / "request.yaml"
    request.write_text(re.sub(r"(?m)^(?!gdp)(.*)# PLACEHOLDER", r"\1#", request.read_text()))
    with pytest.warns(UserWarning, match=r"Still marked PLACEHOLDER: gdp\.$"):
        debtsim.load_request(request, portfolio=study / "portfolio.csv")
    request.write_text(request.read_text().replace("# PLACEHOLDER", "#"))
    done = cli("run", request, "--portfolio", study / "portfolio.csv", "--paths", 500)
    assert done.stderr == ""


def test_the_starter_has_no_debt_to_fall_back_on(study):
    assert "--portfolio: required" in cli("run", study / "request.yaml", status=2).stderr


def test_it_copies_the_examples(study):
    assert contents(study / "examples") == contents(ROOT / "examples")


@pytest.mark.parametrize("name", ["request.yaml", "portfolio.csv"])
def test_it_writes_nothing_beside_a_file_of_the_same_name(tmp_path, name):
    (tmp_path / name).write_text("mine")
    assert f"{name}: is there already" in cli("init", tmp_path, status=2).stderr
    assert [*contents(tmp_path).values()] == [b"mine"]


def test_it_leaves_a_folder_of_examples_alone(tmp_path):
    (tmp_path / "examples").mkdir()
    assert "examples were left out" in cli("init", tmp_path).stdout
    assert {*map(str, contents(tmp_path))} == {"request.yaml", "portfolio.csv"}


def test_a_file_is_no_folder(tmp_path):
    (tmp_path / "notes").write_text("mine")
    assert "cannot be made a folder" in cli("init", tmp_path / "notes", status=2).stderr


def test_a_shock_may_be_typed_as_the_starter_writes_its_rates(study):
    starter = [study / "request.yaml", "--portfolio", study / "portfolio.csv", "--paths", 200]
    shocks = ["--shock", "parallel=2%+deficit=1%", "--shock", "parallel=0.02+deficit=0.01"]
    typed, plain = json.loads(cli("stress", *starter, *shocks, "--json").stdout)["scenarios"]
    assert typed["strategies"] == plain["strategies"]
    assert typed["strategies"][0]["cost_change"] > 0


def test_the_starters_block_for_foreign_debt_needs_only_its_comment_signs_taken_off(study):
    request, portfolio = study / "request.yaml", study / "portfolio.csv"
    head, block = request.read_text().split("  # currencies:")
    request.write_text(f"{head}  currencies:" + block.replace("\n  # ", "\n  "))
    portfolio.write_text(
        "as_of,2025-12-31\ncurrency,EUR\nunit,million\nexchange_rate,USD,0.9\n"
        "kind,amount,currency,coupon,maturity\nfixed,5000,USD,4%,2030-06-30\n"
    )
    with pytest.warns(UserWarning, match="inflation, currencies"):
        loaded = debtsim.load_request(request, portfolio=portfolio)
    assert loaded.model.currencies["USD"].curve.zero_rates == [[0.045]]
