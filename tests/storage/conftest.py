import pytest

from debtsim.storage.database import Database


@pytest.fixture(params=["sqlite", "postgres"])
def empty_database(request, tmp_path):
    if request.param == "sqlite":
        database = Database(f"sqlite:///{tmp_path}/debtsim.sqlite")
    else:
        database = Database(request.getfixturevalue("postgres").new_database())
    yield database
    database.engine.dispose()
