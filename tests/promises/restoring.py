"""A release's database, restored and served."""

import json
from contextlib import contextmanager
from typing import NamedTuple

from sqlalchemy import text

from debtsim.storage.database import Database
from debtsim.storage.schema import migrate
from tests.promises import kept


class Restored(NamedTuple):
    service: object
    http: object
    expected: dict

    def get(self, path):
        reply = self.http.get(path)
        assert reply.status_code == 200, f"{path}: {reply.text}"
        return reply

    def sql(self, query):
        with self.service.database.write() as connection:
            found = connection.execute(text(query))
            return found.all() if found.returns_rows else None

    @property
    def runs(self):
        """Those that had succeeded, by path."""
        listing = self.expected["replies"]["/v1/runs?status=succeeded&limit=200"]
        return {f"/v1/runs/{run['id']}": run["kind"] for run in listing["items"]}


def _restore(release, folder, postgres):
    if postgres is None:
        (folder / "old.sqlite").write_bytes(kept.unpacked(release / "sqlite.db.xz"))
        return f"sqlite:///{folder}/old.sqlite"
    url = postgres.new_database()
    dump = kept.unpacked(release / "postgres.sql.xz")
    kept.run_postgres("psql", "--quiet", "--set", "ON_ERROR_STOP=1", url, given=dump)
    database = Database(url)
    migrate(database)
    database.engine.dispose()
    return url


@contextmanager
def restored(release, folder, postgres=None):
    backend = "postgres" if postgres else "sqlite"
    expected = json.loads(kept.unpacked(release / f"{backend}.expected.json.xz"))
    with kept.serving(_restore(release, folder, postgres)) as (service, http):
        http.headers.update(kept.bearer(expected["secrets"]["desk"]))
        yield Restored(service, http, expected)
