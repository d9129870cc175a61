"""Records this version as a release: its interface, two databases, and the files that users keep.

python -m tests.promises.record [--replace]
"""

import argparse
import json
import logging
import re
import shutil
import sqlite3
import sys
from contextlib import closing
from datetime import timedelta
from pathlib import Path
from tempfile import TemporaryDirectory

from sqlalchemy import update

import debtsim
from debtsim.api import examples
from debtsim.estimators.fits import KINDS
from debtsim.storage import jobs, keys, tables
from debtsim.storage.database import Database, now
from debtsim.storage.schema import migrate
from debtsim.workers import execution
from debtsim.workers.scheduler import fire_due
from tests.promises import interface, kept, samples
from tests.promises.record_files import record_files
from tests.servers import Postgres
from tests.shared import ROOT


class Office:
    """Uses a service in every way that leaves something in its database."""

    def __init__(self, service, http):
        self.service, self.http, self.repeatable = service, http, []
        with service.database.write() as connection:
            roles = {"head": "admin", "desk": "analyst", "audit": "reader", "former": "analyst"}
            self.secrets = {
                name: keys.create(connection, name, role) for name, role in roles.items()
            }
            keys.revoke(connection, "former")
        http.headers.update(kept.bearer(self.secrets["desk"]))

    def send(self, path, body=None, method="POST", **more):
        reply = self.http.request(method, f"/v1/{path}", json=body, **more)
        assert reply.is_success, f"{path}: {reply.text}"
        return reply.json()

    def send_with_key(self, path, body):
        headers = {"Idempotency-Key": f"first-{path}"}
        made = self.send(path, body, headers=headers)
        self.repeatable.append({"path": f"/v1/{path}", "body": body, "headers": headers})
        self.repeatable[-1]["id"] = made["id"]

    def finish(self, route, request, status="succeeded"):
        run = self.send(route, request, params={"label": "budget round, 1ᵉʳ tour"})
        kept.work_off(self.service)
        run = self.send(f"runs/{run['id']}", method="GET")
        assert run["status"] == status, (route, request.get("kind"), run["error"])

    def save_inputs(self):
        for collection, named in samples.SAVED.items():
            for name, document in named.items():
                self.send(f"{collection}/{name}", document)
        self.send("portfolios/book/file", content=examples.PORTFOLIO_FILE)
        self.send("curves/today/file?extend=true", content=examples.CURVE_FILE)

    def finish_runs(self):
        for kind in KINDS:
            self.finish("fits", samples.FITS[kind] | {"kind": kind})
        for route, request in samples.RUNS:
            self.finish(route, request)
        for name in samples.EXAMPLES:
            request = debtsim.load_request(ROOT / "examples" / name).model_dump(mode="json")
            self.finish("simulations", request | {"paths": 32})
        self.finish("frontiers", samples.IMPOSSIBLE_FRONTIER, "failed")
        self.send(f"runs/{self.send('simulations', samples.SMALL)['id']}/cancel")
        self.send_with_key("simulations", samples.SMALL)
        self.send_with_key("batches", samples.BATCH)

    def fire_schedules(self):
        timing = {"cron": "30 2 * * MON-FRI", "time_zone": "Europe/Paris"}
        self.send("schedules/nightly", timing | {"simulation": samples.WITH_SAVED}, "PUT")
        with self.service.database.write() as connection:
            due = now(connection) - timedelta(days=7)
            connection.execute(update(tables.schedules).values(next_fire_at=due))
        fire_due(self.service)
        self.send("schedules/paused", timing | {"batch": samples.BATCH, "enabled": False}, "PUT")
        kept.work_off(self.service)

    def leave_unfinished(self):
        """One with a job done and a job in hand, one that is queued, and one behind its fit."""
        half_done = self.send("simulations", samples.SMALL)["id"]
        execution.work_on(self.service, half_done, 0, "worker")
        with self.service.database.write() as connection:
            assert jobs.claim(connection, half_done, 1, "worker")
        waiting = [self.send("simulations", r) for r in (samples.SMALL, samples.WITH_REFIT)]
        return [half_done, *(run["id"] for run in waiting), waiting[1]["fit_id"]]

    def readings(self):
        """Every path that reads what has ended, or is saved."""
        for status in ("succeeded", "failed", "cancelled"):
            yield (listing := f"runs?status={status}&limit=200")
            for run in self.send(listing, method="GET")["items"]:
                yield from (f"runs/{run['id']}{end}" for end in ("", "/request", "/result"))
                if (run["kind"], status) == ("simulation", "succeeded"):
                    yield f"runs/{run['id']}/quantiles?level=0.5&level=0.99"
        first, batch = (made["id"] for made in self.repeatable)
        yield from (f"runs/{first}/{end}" for end in ("result.csv", "histogram?strategy=long"))
        yield from (f"batches/{batch}{end}" for end in ("", "/comparison", "/comparison.csv"))
        yield from ("batches", "schedules")
        for collection in samples.SAVED:
            yield collection
            for latest in self.send(collection, method="GET")["items"]:
                yield (versions := f"{collection}/{latest['name']}/versions")
                yield from (f"{versions}/{n + 1}" for n in range(latest["version"]))


def fill(url):
    """Gives what a later release must answer."""
    with kept.serving(url) as (service, http):
        office = Office(service, http)
        office.save_inputs()
        office.finish_runs()
        office.fire_schedules()
        unfinished = office.leave_unfinished()
        paths = [f"/v1/{path}" for path in office.readings()]
        return {
            "secrets": office.secrets,
            "repeatable": office.repeatable,
            "unfinished": unfinished,
            "replies": {path: kept.content(http.get(path)) for path in paths},
        }


def record_sqlite(folder):
    with TemporaryDirectory() as scratch:
        expected = fill(f"sqlite:///{scratch}/live.sqlite")
        with closing(sqlite3.connect(f"{scratch}/live.sqlite")) as connection:
            connection.execute("VACUUM INTO ?", [f"{scratch}/copy.sqlite"])
        kept.pack(folder / "sqlite.db.xz", Path(scratch, "copy.sqlite").read_bytes())
    kept.pack(folder / "sqlite.expected.json.xz", json.dumps(expected).encode())


def record_postgres(folder):
    with closing(Postgres()) as server:
        url = server.new_database()
        migrate(Database(url))
        expected = fill(url)
        dump = kept.run_postgres("pg_dump", "--no-owner", url)
    dump = re.sub(rb"(?m)^\\(un)?restrict .*\n", b"", dump)  # which an older psql does not know
    kept.pack(folder / "postgres.sql.xz", dump)
    kept.pack(folder / "postgres.expected.json.xz", json.dumps(expected).encode())


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--replace", action="store_true", help="only before it is released")
    replace, target = parser.parse_args().replace, kept.FOLDER / debtsim.__version__
    logging.getLogger("debtsim").setLevel(logging.ERROR)
    if target.exists() and not replace:
        sys.exit(f"{target.name} is already recorded; raise __version__, or give --replace")
    if missing := KINDS.keys() - samples.FITS.keys():
        sys.exit(f"tests/promises/samples.py has no fit of kind {', '.join(sorted(missing))}")
    with TemporaryDirectory() as scratch:
        (folder := Path(scratch, "release")).mkdir()
        (folder / "interface.txt").write_text(interface.written(interface.current()), "utf-8")
        record_files(folder / "files")
        record_sqlite(folder)
        record_postgres(folder)
        shutil.rmtree(target, ignore_errors=True)
        shutil.copytree(folder, target)
    print(f"Recorded {target.relative_to(ROOT)}")


if __name__ == "__main__":
    main()
