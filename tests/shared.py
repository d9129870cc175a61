"""Real data that the project does not ship. Tests that need it skip when it is absent."""

import os
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
SHARED = Path(os.environ.get("DEBTSIM_SHARED", ROOT.parent / "shared"))


def shared_file(relative):
    path = SHARED / relative
    if not path.exists():
        reason = f"{relative} is not in {SHARED}; set DEBTSIM_SHARED to the folder that holds it"
        if os.environ.get("DEBTSIM_REQUIRE_ALL"):
            pytest.fail(reason)
        pytest.skip(reason)
    return path
