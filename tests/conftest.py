from contextlib import closing

import pytest


@pytest.fixture(scope="session")
def postgres():
    """For the tests that leave it running. Each takes a database of its own."""
    from tests.servers import Postgres

    with closing(Postgres()) as server:
        yield server
