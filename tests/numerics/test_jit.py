"""Compiling kernels and caching them, in processes of their own."""

import json
import os
import shutil
import subprocess
import sys

import pytest

import debtsim
from tests.builders import random_request
from tests.shared import ROOT

PROBE = """
import numpy as np
from debtsim.simulator.measures.statistics import means
from debtsim.simulator.numerics.jit import CACHE_FOLDER
print(means(np.array([[1.0, 3.0]]), 2)[0, 0], len(means.stats.cache_hits), CACHE_FOLDER)
"""


@pytest.fixture
def probe(tmp_path):
    ignore = shutil.ignore_patterns("__pycache__")
    shutil.copytree(ROOT / "debtsim", tmp_path / "debtsim", ignore=ignore)
    env = {k: v for k, v in os.environ.items() if k != "NUMBA_CACHE_DIR"}
    env["XDG_CACHE_HOME"] = str(tmp_path / "home")

    def run():
        command = [sys.executable, "-c", PROBE]
        mean, hits, folder = subprocess.check_output(
            command, cwd=tmp_path, env=env, text=True
        ).split(maxsplit=2)
        assert float(mean) == 2.0
        return int(hits), folder.strip()

    return run


def test_kernels_are_cached_until_any_source_changes(probe, tmp_path):
    assert [probe()[0], probe()[0]] == [0, 1]
    with (tmp_path / "debtsim/simulator" / "numerics" / "selection.py").open("a") as other_file:
        other_file.write("\n# changed\n")
    assert probe()[0] == 0


def test_the_cache_falls_back_when_folders_cannot_be_made(probe, tmp_path):
    (tmp_path / "debtsim/simulator" / "__pycache__").touch()  # permissions would not stop root
    assert probe()[1].startswith(str(tmp_path / "home"))
    shutil.rmtree(tmp_path / "home")
    (tmp_path / "home").touch()
    assert probe() == (0, "None")


def test_kernels_compiled_afresh_for_a_plainer_processor_give_the_same_bits(tmp_path):
    request = random_request(1)
    (tmp_path / "request").write_text(json.dumps(request))
    plain = {"NUMBA_CACHE_DIR": str(tmp_path), "NUMBA_CPU_NAME": "generic"}
    command = [sys.executable, "-m", "debtsim", "run", tmp_path / "request", "--json"]
    result = json.loads(subprocess.check_output(command, cwd=ROOT, env=os.environ | plain))
    assert result == debtsim.simulate(request).model_dump(mode="json")
