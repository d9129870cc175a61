from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest
from alembic.autogenerate import compare_metadata
from alembic.operations import Operations
from alembic.runtime.migration import MigrationContext
from sqlalchemy import Column, Text, inspect

from debtsim import InputError
from debtsim.storage import runs
from debtsim.storage.database import Database
from debtsim.storage.errors import WrongSchema
from debtsim.storage.schema import ensure_current, migrate
from debtsim.storage.tables import metadata
from debtsim.workers.queues import RedisQueue
from tests.servers import Redis, Stack


def test_the_migrations_build_exactly_the_tables(empty_database):
    before, head = migrate(empty_database)
    assert before is None
    assert migrate(empty_database) == (head, head)
    with empty_database.read() as connection:
        assert compare_metadata(MigrationContext.configure(connection), metadata) == []
        for name, table in metadata.tables.items():  # which Alembic does not compare
            found = inspect(connection).get_pk_constraint(name)["constrained_columns"]
            assert found == table.primary_key.columns.keys()


def test_migrations_that_start_together_take_turns(empty_database, tmp_path):
    url = empty_database.url.render_as_string(hide_password=False)
    with closing(Stack(tmp_path, database_url=url)) as stack, ThreadPoolExecutor(3) as pool:
        said = list(pool.map(lambda _: stack.command("migrate").stdout, range(3)))
    assert sum("is now at" in line for line in said) == 1


def test_a_migration_that_fails_changes_nothing(empty_database):
    with empty_database.write() as connection:
        connection.exec_driver_sql("CREATE TABLE results (theirs integer)")
    with pytest.raises(WrongSchema, match=r"is unchanged: .*already exists"):
        migrate(empty_database)
    assert inspect(empty_database.engine).get_table_names() == ["results"]


def test_a_migration_that_copies_a_sqlite_table_keeps_what_refers_to_it(tmp_path, monkeypatch):
    def copy_runs(config, _):
        operations = Operations(MigrationContext.configure(config.attributes["connection"]))
        with operations.batch_alter_table("runs", recreate="always") as table:
            table.add_column(Column("note", Text))

    database = Database(f"sqlite:///{tmp_path}/debtsim.sqlite")
    migrate(database)
    with database.write() as connection:
        run_id = runs.add(connection, runs.Plan("fit", "{}", [{}]), runs.Origin("desk"))
        connection.exec_driver_sql("DELETE FROM alembic_version")
    monkeypatch.setattr("alembic.command.upgrade", copy_runs)
    migrate(database)
    with database.write() as connection:
        assert runs.request(connection, run_id) == "{}"
        runs.remove(connection, run_id)  # which must still cascade
        assert connection.exec_driver_sql("SELECT count(*) FROM requests").scalar_one() == 0


@pytest.mark.parametrize("encoding", ["SQL_ASCII", "LATIN1"])
def test_a_postgres_that_is_not_in_utf8_is_refused(postgres, encoding):
    url = postgres.new_database(f"ENCODING '{encoding}' TEMPLATE template0")
    with pytest.raises(WrongSchema, match=f"is in {encoding}.*--encoding UTF8"):
        migrate(Database(url))


def test_part_of_a_password_is_not_taken_for_the_host():
    with pytest.raises(InputError, match="write it as %40"):
        Database("postgresql://debtsim:hunter@2@localhost/debtsim")
    assert Database("postgresql://a@b:hunter%402@localhost/debtsim").url.password == "hunter@2"


def test_a_wrong_redis_password_is_refused_and_an_outage_is_not(tmp_path):
    with closing(Redis(tmp_path)) as redis:
        redis.client.config_set("requirepass", "right")
        RedisQueue(redis.url.replace("//", "//:right@")).check_password()
        for url in (redis.url, redis.url.replace("//", "//:wrong@")):
            with pytest.raises(InputError, match="DEBTSIM_REDIS_URL: Redis refused"):
                RedisQueue(url).check_password()
    RedisQueue(redis.url).check_password()


def test_a_later_versions_database_is_refused(empty_database):
    migrate(empty_database)
    with empty_database.write() as connection:
        connection.exec_driver_sql("UPDATE alembic_version SET version_num = '9999'")
    with pytest.raises(WrongSchema, match="upgrade debtsim"):
        ensure_current(empty_database)


@pytest.mark.parametrize("command", ["serve --port 0", "worker", "scheduler"])
def test_a_postgres_that_is_behind_names_the_command_that_mends_it(postgres, tmp_path, command):
    url = postgres.new_database().replace("debtsim@", "debtsim:hunter2@")
    with closing(Stack(tmp_path, database_url=url)) as stack:
        message = stack.command(*command.split(), status=2).stderr
    assert "run `debtsim migrate`" in message
    assert "hunter2" not in message


@pytest.mark.parametrize(
    ("setting", "value"),
    [("DATABASE_URL", "mysql://a:hunter2@b/c"), ("REDIS_URL", "hunter2"), ("MAX_ATTEMPTS", "0")],
)
def test_a_bad_setting_is_named(tmp_path, setting, value):
    with closing(Stack(tmp_path)) as stack:
        stack.env[f"DEBTSIM_{setting}"] = value
        message = stack.command("scheduler", status=2).stderr
    assert f"error: DEBTSIM_{setting}: expected" in message
    assert "hunter2" not in message
