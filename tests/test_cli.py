"""The command line."""

import contextlib
import io
import json
import os
import subprocess
import sys
from types import SimpleNamespace

import pytest

import debtsim
from debtsim.cli.main import main
from tests.builders import bolder, flat_curve
from tests.shared import ROOT, shared_file

US = ROOT / "examples" / "us-treasury.yaml"
TODAY = {"tenors": ["3M", "30Y"], "rates": [0.04, 0.05], "type": "zero", "compounding": "annual"}
BOOK = "name,kind,amount,coupon,maturity\nold,fixed,250000,5%,2012-06-30\n"
CURVES = "date,3M,10Y,30Y\n2002-02-28,1,2,3\n2002-03-28,2.5,5.5,6\n2002-04-01,7,8,9\n"


def cli(*arguments, status=0):
    """In this process, since starting one takes longer than most commands do."""
    out, err = io.StringIO(), io.StringIO()
    with (
        pytest.MonkeyPatch.context() as patch,
        contextlib.redirect_stdout(out),
        contextlib.redirect_stderr(err),
    ):
        patch.setattr(sys, "argv", ["debtsim", *map(str, arguments)])
        patch.chdir(ROOT)
        with pytest.raises(SystemExit) as ended:
            main()
    assert (ended.value.code or 0) == status, err.getvalue()
    return SimpleNamespace(stdout=out.getvalue(), stderr=err.getvalue())


def process(*arguments, status=0):
    done = subprocess.run(
        [sys.executable, "-m", "debtsim", *map(str, arguments)],
        capture_output=True,
        encoding="utf-8",
        env=os.environ | {"PYTHONIOENCODING": "utf-8"},
        cwd=ROOT,
    )
    assert done.returncode == status, done.stderr
    assert "Traceback" not in done.stderr
    return done


@pytest.fixture
def write(tmp_path):
    def write(name, content):
        (tmp_path / name).write_text(content if isinstance(content, str) else json.dumps(content))
        return tmp_path / name

    return write


def test_the_us_treasurys_book():
    statement = shared_file("data/portfolios/us-mspd-2023-08.csv")
    curves = shared_file("data/curves/us-liu-wu-zero-monthly.csv")
    done = cli("run", US, "--portfolio", statement, "--curve", curves, "--json")
    result = json.loads(done.stdout)
    book = result["assumptions"]["portfolio"]
    assert sum(book["counts_by_kind"].values()) == 442
    assert book["total"] == pytest.approx(25_472.007, abs=0.001)
    assert book["maturing_within_year"] == pytest.approx(8_162.066, abs=0.001)
    assert book["average_maturity_years"] == pytest.approx(6.04, abs=0.005)
    assert all(750 < s["debt_charges"]["mean"][0] < 950 for s in result["strategies"])
    assert "5,556 million less than Total Marketable" in done.stderr
    assert "5,556 million" in result["warnings"][0]
    # The example's own pooled book and rounded curve are a fair likeness.
    alone = debtsim.simulate(debtsim.load_request(US)).strategies[0].debt_charges.mean
    assert alone == pytest.approx(result["strategies"][0]["debt_charges"]["mean"], rel=0.02)


def test_the_demo_shows_each_strategys_cost_and_cost_at_risk():
    done = process("run", US)
    assert done.stderr == ""
    assert max(map(len, done.stdout.splitlines())) <= 80
    for strategy in debtsim.simulate(debtsim.load_request(US)).strategies:
        rows = [row for row in done.stdout.splitlines() if row.startswith(strategy.name)]
        assert f"{strategy.horizon.mean_yearly_charges:,.0f} ±" in rows[0]
        assert f"{100 * strategy.horizon.average_cost:.2f}" in rows[0]
        assert f"{strategy.debt_charges.cost_at_risk[-1]:,.0f} ±" in rows[1]


def test_json_is_the_python_result_alone(write):
    done = cli("run", write("r.txt", bolder()), "--json", "--paths", 700, "--seed", 0)
    expected = debtsim.simulate(bolder(paths=700, seed=0))
    assert json.loads(done.stdout) == expected.model_dump(mode="json")
    assert "warning: model.fiscal.basis is overall" in done.stderr


@pytest.mark.parametrize("changes", [{"detail": "costs"}, {"horizon_years": 1}])
def test_names_stay_text_in_tables(write, changes):
    request = bolder({"strategies.0.name": "[bold]x[/red] :smile:"} | changes, paths=500)
    assert "[bold]x[/red] :smile:" in cli("run", write("r.json", request)).stdout


def test_a_portfolio_file_is_converted_to_the_requests_unit(write):
    flags = ["--portfolio", write("book", BOOK), "--unit", "million", "--as-of", "2005-06-30"]
    done = cli("run", write("r.json", bolder(paths=500)), *flags, "--json")
    result = json.loads(done.stdout)
    assert result["as_of"] == "2005-06-30"
    assert result["assumptions"]["portfolio"]["total"] == 250
    assert "as_of moves from 2002-03-31 to 2005-06-30" in done.stderr
    assert "names no currency, so the request's CAD was taken" in done.stderr


def test_a_curve_file_gives_its_last_row_on_or_before_as_of(write):
    view = {"tenors": ["1Y"], "rates": [0.04]}
    request = write("r.json", bolder({"model.curve.today": TODAY, "model.curve.long_run": view}))
    curves = write("curves", CURVES)
    with pytest.warns(UserWarning, match=r"taken as zero \(--curve-type\) and annual"):
        today = debtsim.load_request(request, curve=curves).model.curve.today
    assert today.rates == pytest.approx([0.025, 0.055, 0.06])
    assert (today.type, today.compounding) == ("zero", "annual")
    curve = debtsim.load_request(
        request, curve=curves, curve_type="par", compounding="semiannual"
    ).model.curve
    assert (curve.today.type, curve.today.compounding) == ("par", "semiannual")
    assert (curve.long_run.type, curve.long_run.compounding) == ("zero", "annual")


def test_a_curve_file_that_contradicts_the_flags_gets_a_warning(write):
    curves = write("curves", "# continuously compounded zero-coupon yields\n" + CURVES)
    flags = ["--curve", curves, "--curve-type", "par", "--compounding", "continuous"]
    done = cli("run", write("r.json", bolder(paths=500)), *flags)
    assert "it says zero rates, but they were taken as par" in done.stderr
    request = write("today.json", bolder({"model.curve.today": TODAY}))
    with pytest.warns(UserWarning, match="says continuous rates, so the request's annual was not"):
        today = debtsim.load_request(request, curve=curves).model.curve.today
    assert today.compounding == "continuous"


def test_portfolio_and_curve_show_what_was_read(write):
    flags = ["--as-of", "2002-06-30", "--currency", "eur", "--unit", "thousand"]
    book = json.loads(cli("portfolio", write("book", BOOK), *flags, "--json").stdout)
    assert (book["as_of"], book["currency"], book["unit"]) == ("2002-06-30", "EUR", "thousand")
    assert (book["total"], book["warnings"]) == (250_000, [])
    assert book["average_maturity_years"] == pytest.approx(10, abs=0.01)
    assert book["securities"] == [
        {
            "name": "old",
            "kind": "fixed",
            "amount": 250_000,
            "maturity": "2012-06-30",
            "coupon": 0.05,
        }
    ]
    assert "250,000" in cli("portfolio", write("book", BOOK), *flags).stdout
    curve = json.loads(cli("curve", write("c", CURVES), "--date", "2002-03-01", "--json").stdout)
    assert (curve["date"], curve["tenors"]) == ("2002-02-28", ["3M", "10Y", "30Y"])
    assert curve["rates"] == pytest.approx([0.01, 0.02, 0.03])
    assert "9.000" in cli("curve", write("c", CURVES)).stdout


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("run missing", "missing: no such file"),
        ("run typo", "error: pahts: unknown field; did you mean 'paths'?"),
        ("run request --paths 1", "paths: expected at least 2"),
        ("run request --portfolio book --currency USD", "it is in USD; expected the request's CAD"),
        ("run request --portfolio matured", "row 2, column 'maturity'"),
        ("run request --curve curves", "--curve-type: required"),
        ("run replay --curve curves", "a path curve has no `today`"),
        ("run request --as-of 2003-01-01", "--portfolio: required"),
        ("run request --compounding annual", "--curve: required"),
        ("portfolio book", "give --as-of, --currency, --unit"),
        ("curve curves --date 1999-01-01", "expected a curve on or before 1999-01-01"),
        ("curve curves --date yesterday", "expected a date as YYYY-MM-DD"),
    ],
)
def test_bad_input_exits_2(write, arguments, message):
    files = {"request": bolder(), "typo": bolder(pahts=5), "book": BOOK, "curves": CURVES}
    files |= {
        "replay": bolder({"model.curve": flat_curve(0)}),
        "matured": BOOK.replace("2012", "2001"),
    }
    done = cli(*(write(a, files[a]) if a in files else a for a in arguments.split()), status=2)
    assert message in done.stderr
    assert done.stdout == ""


def test_bad_input_ends_a_real_process_with_no_traceback():
    assert "missing: no such file" in process("run", "missing", status=2).stderr


def test_help_imports_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "debtsim", "run", "--help"]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", check=True, cwd=ROOT)
    imported = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    assert "typer" in imported
    assert not imported & {"numba", "numpy", "pandas", "scipy"}


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_a_terminal_gets_a_progress_bar():
    reader, terminal = os.openpty()
    command = [sys.executable, "-m", "debtsim", "run", US, "--json"]
    env = os.environ | {"TERM": "xterm"}
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=terminal, env=env) as process:
        os.close(terminal)
        screen = b""
        with contextlib.suppress(OSError):  # Linux ends a terminal's output with an error
            while chunk := os.read(reader, 4096):
                screen += chunk
    os.close(reader)
    assert process.returncode == 0
    assert b"Simulating" in screen
    assert b"100%" in screen
