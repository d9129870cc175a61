from contextlib import closing
from pathlib import Path

import pytest

# They are long and spend much of it waiting, so at the end of a run they would leave cores idle.
_FIRST = ("test_openapi.py", "test_faults.py")


_SLOW = Path(__file__).with_name("slow.txt").read_text().splitlines()


@pytest.hookimpl(tryfirst=True)  # before `-m` chooses
def pytest_collection_modifyitems(items):
    slow = tuple(f"tests/{line}" for line in _SLOW if line and not line.startswith("#"))
    for item in items:
        if item.nodeid.startswith(slow):
            item.add_marker(pytest.mark.slow)
    items.sort(key=lambda item: (item.path.name not in _FIRST, item.path.parent.name != "service"))


@pytest.fixture(scope="session")
def postgres():
    """For the tests that leave it running. Each takes a database of its own."""
    from tests.servers import Postgres

    with closing(Postgres()) as server:
        yield server
