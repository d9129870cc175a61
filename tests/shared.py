"""Data and programs that the project does not ship. Tests skip when theirs are absent."""

import os
import shutil
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
SHARED = Path(os.environ.get("DEBTSIM_SHARED", ROOT.parent / "shared"))


def lacking(reason):
    """Skips the test, or fails it in CI, which installs every program."""
    if os.environ.get("DEBTSIM_REQUIRE_ALL"):
        pytest.fail(reason)
    pytest.skip(reason)


def shared_file(relative):
    path = SHARED / relative
    if not SHARED.is_dir():  # most people have none, in CI too
        pytest.skip(f"there is no {SHARED}; set DEBTSIM_SHARED to the folder of real data")
    if not path.exists():
        lacking(f"{relative} is not in {SHARED}; set DEBTSIM_SHARED to the folder that holds it")
    return path


def program(name, *folders):
    found = shutil.which(name, path=os.pathsep.join([os.environ["PATH"], *map(str, folders)]))
    return found or lacking(f"{name} is not installed")
