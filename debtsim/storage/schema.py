"""Keeps a database's tables at this version's, through Alembic."""

from pathlib import Path

from alembic import command
from alembic.config import Config
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import Connection, exc

from debtsim import migrations
from debtsim.storage import jobs
from debtsim.storage.database import Database, lock
from debtsim.storage.errors import Unavailable, WrongSchema


def alembic_config(connection: Connection | None = None) -> Config:
    config = Config(attributes={"connection": connection})
    folder = str(Path(migrations.__file__).parent)
    config.set_main_option("script_location", folder.replace("%", "%%"))
    return config


def _revisions(database: Database, connection: Connection) -> tuple[str | None, str]:
    """The database's, and this version's."""
    known = [s.revision for s in ScriptDirectory.from_config(alembic_config()).walk_revisions()]
    current = MigrationContext.configure(connection).get_current_revision()
    if current is not None and current not in known:
        raise WrongSchema(
            f"{database} is at schema {current}, from a later debtsim or another program; "
            "upgrade debtsim, or give it a database of its own"
        )
    return current, known[0]


def _upgrade(database: Database, connection: Connection) -> None:
    if not database.is_sqlite:
        encoding = connection.exec_driver_sql("SHOW server_encoding").scalar_one()
        if encoding != "UTF8":
            raise WrongSchema(
                f"{database} is in {encoding}, which cannot hold every name; make it with "
                "`createdb --encoding UTF8 --template template0`"
            )
    command.upgrade(alembic_config(connection), "head")
    if database.is_sqlite and connection.exec_driver_sql("PRAGMA foreign_key_check").first():
        raise WrongSchema(f"{database} is unchanged, since rows would have lost their run or batch")


def migrate(database: Database) -> tuple[str | None, str]:
    """Brings the tables up to date, all or nothing. Gives the revisions before and after."""
    try:
        if database.is_sqlite:
            with database.read() as connection:  # lets readers carry on beside a writer
                connection.exec_driver_sql("PRAGMA journal_mode = WAL")
        with database.write(altering=True) as connection:
            lock(connection, "migrate")
            current, head = _revisions(database, connection)
            if current != head:
                _upgrade(database, connection)
            jobs.restart_after_upgrade(connection)
    except (exc.DatabaseError, Unavailable) as failure:
        if isinstance(failure, Unavailable) and not database.is_sqlite:
            raise
        reason = str(getattr(failure, "orig", failure)).partition("\n")[0]
        if reason.startswith("permission denied"):
            reason += "; make this user the database's owner"
        raise WrongSchema(f"{database} could not be migrated, and is unchanged: {reason}") from None
    return current, head


def ensure_current(database: Database) -> None:
    """SQLite migrates itself. Postgres is shared, so that is left to its administrator."""
    if database.is_sqlite:
        migrate(database)
        return
    with database.read() as connection:
        current, head = _revisions(database, connection)
    if current != head:
        state = f"is at schema {current}, not {head}" if current else "has no tables yet"
        raise WrongSchema(f"{database} {state}; run `debtsim migrate`")
