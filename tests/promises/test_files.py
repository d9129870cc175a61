"""The files that users kept from any release are read as they were."""

import json
import shutil
from contextlib import chdir

import pytest
from pydantic import TypeAdapter

import debtsim
from debtsim.estimators.fits import FitResult
from tests.promises import kept
from tests.promises.record_files import loaded, printed


@pytest.fixture(params=kept.releases(), ids=lambda folder: folder.name)
def files(request, tmp_path):
    folder = shutil.copytree(request.param / "files", tmp_path / "files")
    for packed in folder.glob("*.xz"):
        packed.with_suffix("").write_bytes(kept.unpacked(packed))
    with chdir(folder):
        yield folder


def document(path):
    return json.loads(path.read_bytes())


def test_requests_mappings_and_their_data(files):
    for load, request in document(files / "expected.json"):
        assert list(kept.lost(request, loaded(files, *load))) == [], load


def test_results(files):
    kinds = {"result": debtsim.SimulationResult, "cycle": FitResult, "change-point": FitResult}
    for name, kind in kinds.items():
        path = files / f"{name}.json"
        result = TypeAdapter(kind).validate_json(path.read_bytes())
        assert list(kept.lost(document(path), result.model_dump(mode="json"))) == []


def test_a_fit_takes_an_earlier_one(files):
    found = json.loads(printed("fit inflation prices.csv --cycle cycle.json --json"))
    assert found["model"]["recession_impact"] != 0


def test_a_change_point_state_takes_new_months(files):
    command = "fit change_point history.csv --json"
    updated = json.loads(printed(f"{command} --previous change-point.json"))
    whole = json.loads(printed(f"{command} --particles 100"))
    assert updated["months"] == document(files / "change-point.json")["months"] + 6
    # Another processor may have rounded a particle's weight the other way.
    assert updated["log_evidence"] == pytest.approx(whole["log_evidence"], abs=1)
