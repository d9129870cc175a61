"""The files that users write or are given, and how a release reads them."""

import json
import shutil
import warnings
from contextlib import chdir

import yaml
from typer.testing import CliRunner

import debtsim
from debtsim.api import examples
from debtsim.cli.main import app
from tests.promises import kept, samples
from tests.shared import ROOT

_MAPPED = {"mapping": "mapping.yaml", "as_of": "2025-12-31", "unit": "billion"}
_LOADS = [
    *(("load_request", name, {}) for name in [*samples.EXAMPLES, "request.json"]),
    ("load_request", "request.yaml", {"portfolio": "book.csv", "curve": "today.csv"}),
    ("load_request", "request.yaml", {"portfolio": "list.csv"} | _MAPPED),
    ("load_calibration", "calibration.yaml", {}),
    ("load_backtest", "backtest.yaml", {}),
]


def printed(command):
    done = CliRunner().invoke(app, command.split(), catch_exceptions=False)
    assert done.exit_code == 0, done.output
    return done.stdout


def loaded(folder, function, name, options):
    with chdir(folder), warnings.catch_warnings(action="ignore", category=UserWarning):
        return getattr(debtsim, function)(name, **options).model_dump(mode="json")


def _table(heading, dates, rows):
    lines = (",".join(map(str, [day, *row])) for day, row in zip(dates, rows, strict=True))
    return "\n".join([heading, *lines, ""])


def _written():
    curves = samples.CURVES
    heading = "# Zero-coupon yields, continuously compounded, in per cent\ndate,"
    in_percent = [[round(100 * rate, 3) for rate in row] for row in curves["rates"][:48]]
    calibration = {
        "cycle": {"file": "output.csv", "measure": "real"},
        "inflation": "prices.csv",
        "curve": {"file": "history.csv", "kind": "nelson_siegel"},
        "fiscal": {"balance": {"file": "balance.csv", "unit": "percent_of_gdp"}},
    }
    calibration["fiscal"]["basis"] = "primary"
    backtest = {"simulation": "request.yaml", "curves": "history.csv", "families": ["cir"]}
    files = {
        "request.yaml": yaml.safe_dump(samples.SMALL, sort_keys=False, default_flow_style=None),
        "request.json": debtsim.SimulationRequest(**samples.SMALL).model_dump_json(),
        "calibration.yaml": yaml.safe_dump(calibration, sort_keys=False),
        "backtest.yaml": yaml.safe_dump(backtest, sort_keys=False),
        "book.csv": examples.PORTFOLIO_FILE,
        "list.csv": samples.FOREIGN_LIST,
        "today.csv": examples.CURVE_FILE,
        "history.csv": _table(
            heading + ",".join(curves["tenors"]), curves["dates"][:48], in_percent
        ),
    }
    for name in ("output", "prices", "balance"):
        series = samples.SERIES[name]
        files[f"{name}.csv"] = _table(f"date,{name}", series["dates"], zip(series["values"]))
    return files


def record_files(folder):
    folder.mkdir()
    for name, text in _written().items():
        (folder / name).write_text(text, "utf-8")
    for name in samples.EXAMPLES:
        shutil.copy(ROOT / "examples" / name, folder)
    with chdir(folder):
        printed("portfolio list.csv --save-mapping mapping.yaml")
        for name, command in {
            "result": "run request.yaml",
            "cycle": "fit cycle output.csv --measure real --lags 0 --starts 4",
            "change-point": "fit change_point history.csv --to 1943-06 --particles 100",
        }.items():
            kept.pack(folder / f"{name}.json.xz", printed(f"{command} --json").encode())
    expected = [(load, loaded(folder, *load)) for load in _LOADS]
    kept.pack(folder / "expected.json.xz", json.dumps(expected).encode())
