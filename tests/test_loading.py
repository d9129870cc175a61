"""The `load_` functions take what the commands take."""

import pytest
import typer

import debtsim
from debtsim.cli.main import app
from tests.builders import bolder
from tests.readers.samples import saved_request
from tests.shared import ROOT, shared_file


def test_load_request_takes_every_flag_of_run(tmp_path):
    flags = {flag.name for flag in typer.main.get_command(app).commands["run"].params}
    file = saved_request(tmp_path, bolder())
    unset = dict.fromkeys(flags - {"request", "as_json", "report", "save_paths"})
    assert debtsim.load_request(file, **unset) == debtsim.load_request(file)

    request = debtsim.load_request(file, paths=77, seed=0)
    assert (request.paths, request.seed) == (77, 0)
    assert debtsim.load_request(file, precision=0.01).precision == 0.01
    for wrong in ({"paths": 0}, {"paths": 100, "precision": 0.01}):
        with pytest.raises(debtsim.InputError, match="paths"):
            debtsim.load_request(file, **wrong)


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_load_backtest_takes_paths_and_seed():
    curve = shared_file("data/curves/canada-zero-monthly.csv")
    request = debtsim.load_backtest(
        ROOT / "examples/bolder-2002.yaml", curve=curve, paths=1234, seed=5
    )
    assert (request.paths, request.seed) == (1234, 5)
