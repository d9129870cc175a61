"""Connections and transactions, with SQLite and Postgres made to behave alike."""

import re
import threading
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from datetime import datetime
from typing import Any

from sqlalchemy import URL, Connection, create_engine, event, exc, func, make_url, select

from debtsim.simulator.errors import InputError
from debtsim.storage.columns import Now
from debtsim.storage.errors import Unavailable

# More than the server has threads, so that a status request never waits for a connection.
_POOL = {"pool_size": 15, "max_overflow": 30, "pool_timeout": 10}
_POSTGRES = {
    "connect_timeout": 3,
    "application_name": "debtsim",
    "client_encoding": "utf8",
    # A peer that vanishes without a word is noticed in about 20 seconds.
    "keepalives_idle": 5,
    "keepalives_interval": 5,
    "keepalives_count": 3,
    "tcp_user_timeout": 20_000,
}


def _parsed(url: str | URL) -> URL:
    # The rest of the password would be taken for the host, and shown in errors.
    if isinstance(url, str) and re.match(r"postgres[^:]*://[^:/]*:[^@]*@[^?]*@", url):
        raise InputError("DEBTSIM_DATABASE_URL", "expected one @; in a password, write it as %40")
    try:
        parsed = make_url(url)
    except (exc.ArgumentError, ValueError):
        parsed = None
    if parsed and parsed.get_backend_name() in ("postgres", "postgresql"):
        return parsed.set(drivername="postgresql+psycopg")
    if parsed and parsed.drivername == "sqlite" and parsed.database not in (None, "", ":memory:"):
        return parsed
    # The value is not repeated, as it may hold a password.
    raise InputError(
        "DEBTSIM_DATABASE_URL", "expected postgresql://USER:PASSWORD@HOST/NAME or sqlite:///FILE"
    )


def _prepare_sqlite(connection: Any, _: Any) -> None:
    connection.isolation_level = None  # the driver's own BEGIN comes too late to take the lock
    connection.execute("PRAGMA synchronous = FULL")
    connection.execute("PRAGMA foreign_keys = ON")


class Database:
    def __init__(self, url: str | URL) -> None:
        self.url = _parsed(url)
        self.is_sqlite = self.url.drivername == "sqlite"
        if self.is_sqlite:
            self.engine = create_engine(self.url, connect_args={"timeout": 30}, **_POOL)
            event.listen(self.engine, "connect", _prepare_sqlite)
        else:
            defaults = {k: v for k, v in _POSTGRES.items() if k not in self.url.query}
            self.engine = create_engine(
                self.url, connect_args=defaults, pool_pre_ping=True, **_POOL
            )
        self._autocommit = (
            self.engine
            if self.is_sqlite
            else self.engine.execution_options(isolation_level="AUTOCOMMIT")
        )
        # SQLite makes a second writer sleep and try again. A lock hands over at once.
        self._writer = threading.Lock() if self.is_sqlite else nullcontext()

    def __str__(self) -> str:
        return self.url.set(drivername=self.url.get_backend_name(), query={}).render_as_string()

    @contextmanager
    def read(self) -> Iterator[Connection]:
        with self._reaching(), self._autocommit.connect() as connection:
            yield connection

    # One statement that commits itself, so a process that freezes is left holding no lock.
    write_once = read

    @contextmanager
    def write(self, *, altering: bool = False) -> Iterator[Connection]:
        """A transaction, committed unless the block raises."""
        with self._reaching(), self._writer, self.engine.begin() as connection:
            if self.is_sqlite:
                if altering:
                    # SQLite alters a table by copying and dropping it, and the drop would cascade
                    # to every row that refers to it. This connection is not used again.
                    connection.detach()
                    connection.exec_driver_sql("PRAGMA foreign_keys = OFF")
                connection.exec_driver_sql("BEGIN IMMEDIATE")
            else:
                # A process that freezes in a transaction must not hold a run's lock for good.
                connection.exec_driver_sql("SET LOCAL idle_in_transaction_session_timeout = '2min'")
            yield connection

    @contextmanager
    def _reaching(self) -> Iterator[None]:
        try:
            yield
        except exc.TimeoutError as failure:
            raise Unavailable("every connection to the database is busy") from failure
        except exc.DBAPIError as failure:
            lost = isinstance(failure, exc.OperationalError | exc.InterfaceError)
            if lost or failure.connection_invalidated:
                raise Unavailable(str(failure.orig).partition("\n")[0]) from failure
            raise


def lock(connection: Connection, name: str) -> None:
    """Makes transactions that give the same name take turns. On SQLite all of them do."""
    if connection.dialect.name == "postgresql":
        connection.execute(select(func.pg_advisory_xact_lock(zlib.crc32(name.encode()))))


def now(connection: Connection) -> datetime:
    return connection.execute(select(Now())).scalar_one()
