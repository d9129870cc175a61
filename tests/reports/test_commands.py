"""`--report`, and the files that it may and may not write."""

import errno
import json
import stat
import sys
from pathlib import Path

import openpyxl
import pytest
import typer.main

import debtsim
from debtsim.cli import main as cli
from tests.reports.samples import FORMULA, SCRIPT, cells, named

BOOK = f"""as_of,2025-12-31\ncurrency,EUR\nunit,billion\nname,kind,amount,coupon,maturity
{SCRIPT},bill,60,2%,2026-06-17\n{FORMULA},fixed,340,3%,2035-04-15\n"""


@pytest.fixture
def command(monkeypatch, capsys, tmp_path):
    monkeypatch.chdir(tmp_path)
    Path("book.csv").write_text(BOOK)

    def command(*arguments, status=0):
        monkeypatch.setattr(sys, "argv", ["debtsim", *arguments])
        with pytest.raises(SystemExit) as ended:
            cli.main()
        said = capsys.readouterr()
        assert ended.value.code == status, said.err
        return said

    return command


def test_every_command_that_prints_a_result_can_report_it():
    root = typer.main.get_command(cli.app).commands
    flags = {
        name: {flag for parameter in each.params for flag in parameter.opts}
        for name, each in (root | root["fit"].commands).items()
    }
    giving = {name for name in flags if "--json" in flags[name]}
    assert giving >= {
        "run",
        "portfolio",
        "curve",
        "calibrate",
        "frontier",
        "sweep",
        "stress",
        "cir",
    }
    assert {name for name in giving if "--report" not in flags[name]} == set()


def test_a_portfolios_securities_stay_text_in_both_forms(command):
    said = command("portfolio", "book.csv", "--json", "--report", "r.html", "--report", "R.XLSX")
    assert json.loads(said.out)["total"] == 400
    html = Path("r.html").read_text("utf-8").replace("\N{NO-BREAK SPACE}", " ")
    assert "EUR 60.0 billion, or 15.0%, falls due within a year" in html
    assert "<script" not in html
    assert "&lt;script&gt;alert(1)&lt;/script&gt;" in html
    with Path("R.XLSX").open("rb") as file:
        texts = {
            cell.value for cell in cells(openpyxl.load_workbook(file)) if cell.data_type == "s"
        }
    assert {SCRIPT, FORMULA} <= texts


def test_a_run_reports_its_request_and_a_curve_its_rates(command):
    Path("request.json").write_text(json.dumps(named(["a"], seed=None)))
    command("run", "request.json", "--report", "run.xlsx")
    assert {"Strategies", "Model"} <= set(openpyxl.load_workbook("run.xlsx").sheetnames)
    Path("curve.csv").write_text("date,3M,10Y\n2025-12-31,2.1,3.0\n")
    command("curve", "curve.csv", "--report", "curve.xlsx")
    values = [cell.value for cell in cells(openpyxl.load_workbook("curve.xlsx"))]
    assert "On 31 December 2025 the yield curve runs from 2.10% at 3M to 3.00% at 10Y." in values


@pytest.mark.parametrize(
    ("path", "why"),
    [
        ("report.pdf", "end in .html or .xlsx"),
        ("nowhere/report.html", "there is no folder nowhere"),
        ("folder.html", "it is a folder"),
        ("mine.xlsx", "not an earlier report"),
        ("x" * 300 + ".html", "too long"),
    ],
)
def test_a_bad_path_is_refused_before_the_request_is_even_read(command, path, why):
    Path("folder.html").mkdir()
    openpyxl.Workbook().save("mine.xlsx")
    before = {each: each.stat().st_mtime_ns for each in Path().iterdir()}
    said = command("run", "missing.yaml", "--report", path, status=2)
    assert why in said.err
    assert {each: each.stat().st_mtime_ns for each in Path().iterdir()} == before


def test_a_full_disk_loses_neither_the_result_nor_the_earlier_report(command, monkeypatch):
    arguments = ("portfolio", "book.csv", "--json", "--report", "r.xlsx")
    command(*arguments)
    Path("r.xlsx").chmod(0o600)
    command(*arguments)
    assert stat.S_IMODE(Path("r.xlsx").stat().st_mode) == 0o600
    earlier = Path("r.xlsx").read_bytes()

    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(Path, "replace", full)
    said = command(*arguments, status=2)
    assert json.loads(said.out)["total"] == 400
    assert "r.xlsx: cannot be written: No space left" in said.err
    assert Path("r.xlsx").read_bytes() == earlier
    assert sorted(each.name for each in Path().iterdir()) == ["book.csv", "r.xlsx"]


def test_python_says_what_it_cannot_report(tmp_path):
    with pytest.raises(debtsim.InputError, match="result: expected what a simulation"):
        debtsim.write_report({"strategies": []}, tmp_path / "r.html")
