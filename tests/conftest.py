from contextlib import closing

import pytest

# They are long and spend much of it waiting, so at the end of a run they would leave cores idle.
_FIRST = ("test_openapi.py", "test_faults.py")


def pytest_collection_modifyitems(items):
    items.sort(key=lambda item: (item.path.name not in _FIRST, item.path.parent.name != "service"))


@pytest.fixture(scope="session")
def postgres():
    """For the tests that leave it running. Each takes a database of its own."""
    from tests.servers import Postgres

    with closing(Postgres()) as server:
        yield server
