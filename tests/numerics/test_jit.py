"""Compiling kernels and caching them, in processes of their own."""

import ast
import json
import os
import shutil
import subprocess
import sys
from inspect import ismodule
from pathlib import Path
from types import ModuleType

import numba
import pytest

import debtsim
from debtsim.simulator.numerics import jit
from tests.builders import numbers, random_request
from tests.shared import ROOT

COMPILERS = {"kernel", "kernel_in_place", "helper", "inlined"}
PROBE = """
import numpy as np
from debtsim.simulator.measures.statistics import Sample, means
from debtsim.simulator.numerics.jit import CACHE_FOLDER
mean = means(np.array([[1.0, 3.0]]), Sample(2, 1, 0.95))[0, 0]
print(mean, len(means.stats.cache_hits), CACHE_FOLDER)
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


def test_kernels_are_cached_until_a_kernel_s_source_changes(probe, tmp_path):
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


def test_kernels_compiled_afresh_for_a_processor_without_fma_give_the_same_figures(tmp_path):
    request = random_request(1)
    (tmp_path / "request").write_text(json.dumps(request))
    plain = {"NUMBA_CACHE_DIR": str(tmp_path), "NUMBA_CPU_NAME": "generic"}
    command = [sys.executable, "-m", "debtsim", "run", tmp_path / "request", "--json"]
    result = json.loads(subprocess.check_output(command, cwd=ROOT, env=os.environ | plain))
    ours = dict(numbers(debtsim.simulate(request).model_dump()))
    assert dict(numbers(result)) == pytest.approx(ours, rel=1e-9, abs=1e-9)


def test_a_change_of_wording_recompiles_nothing(probe, tmp_path):
    probe()
    with (tmp_path / "debtsim/simulator/advice.py").open("a") as words:
        words.write("\n# changed\n")
    assert probe()[0] == 1


def test_everything_that_a_kernel_takes_in_is_in_the_key_of_its_cache():
    package = ROOT / "debtsim/simulator"
    keyed = {path.resolve() for path in jit.kernel_sources(package)}
    for source in package.rglob("*.py"):
        tree = ast.parse(source.read_text())
        homes = {
            alias.asname or alias.name: node.module
            for node in ast.walk(tree)
            if isinstance(node, ast.ImportFrom) and node.module.startswith("debtsim.")
            for alias in node.names
        }
        compiled = [
            node
            for node in ast.walk(tree)
            if isinstance(node, ast.FunctionDef)
            and {ast.unparse(x) for x in node.decorator_list} & COMPILERS
        ]
        assert not compiled or source.resolve() in keyed
        names = {x.id for node in compiled for x in ast.walk(node) if isinstance(x, ast.Name)}
        for name in names & set(homes):
            home = __import__(homes[name], fromlist=[name])
            found = getattr(home, name, home)  # an import may share its name with a local
            assert Path((found if ismodule(found) else home).__file__).resolve() in keyed, name


def test_numba_s_own_setting_is_never_touched(monkeypatch, tmp_path):
    class Watched(ModuleType):
        def __setattr__(self, name, value):
            assert name != "CACHE_DIR"
            super().__setattr__(name, value)

    def double(x):
        return 2 * x

    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(numba.config, "__class__", Watched)
    assert jit.kernel_in(str(tmp_path / "ours"), double)(2) == 4
    assert [path.name for path in tmp_path.iterdir()] == ["ours"]
    assert list(tmp_path.rglob("*.nbi"))
