"""What recording a release and opening it again share."""

import json
import lzma
import math
import subprocess
from contextlib import contextmanager
from pathlib import Path

from fastapi.testclient import TestClient

from debtsim.api.app import create_app
from debtsim.storage import jobs
from debtsim.workers import execution
from debtsim.workers.service import open_service
from debtsim.workers.settings import Settings
from tests.servers import postgres_program
from tests.service.helpers import csv_rows

FOLDER = Path(__file__).parent / "releases"


def releases():
    """Their folders, the oldest first."""
    return sorted(FOLDER.glob("*.*"), key=lambda path: [int(n) for n in path.name.split(".")])


def unpacked(path):
    return lzma.decompress(path.read_bytes())


def pack(path, data):
    path.write_bytes(lzma.compress(data))


def run_postgres(name, *arguments, given=None):
    line = [postgres_program(name), *arguments]
    return subprocess.run(line, input=given, stdout=subprocess.PIPE, check=True).stdout


@contextmanager
def serving(url):
    """The service in this process, with no worker. Each strategy is a job of its own."""
    service = open_service(
        Settings(database_url=url, redis_url=None, strategies_per_job=1, threads=1)
    )
    try:
        with TestClient(create_app(service), base_url="http://localhost") as http:
            yield service, http
    finally:
        service.database.engine.dispose()


def work_off(service):
    while True:
        with service.database.read() as connection:
            tickets = jobs.waiting(connection, limit=1)
        if not tickets:
            return
        execution.work_on(service, tickets[0].run_id, tickets[0].part, "worker")


def bearer(secret):
    return {"Authorization": f"Bearer {secret}"}


def content(reply):
    """JSON as its value, and a CSV as a mapping for each row."""
    if "json" in reply.headers["content-type"]:
        return json.loads(reply.content)
    return csv_rows(reply.content)


def lost(old, new, path=""):
    """The places at which `new` lacks something of `old`, or differs from it. It may have more."""
    if old == new:
        return
    if isinstance(old, dict) and isinstance(new, dict):
        for name in old.keys() - {"format_version"}:
            place = f"{path}.{name}"
            yield from lost(old[name], new[name], place) if name in new else [place]
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for i, pair in enumerate(zip(old, new, strict=True)):
            yield from lost(*pair, f"{path}[{i}]")
    elif isinstance(old, float) and isinstance(new, float):
        if not math.isclose(old, new, rel_tol=1e-12):  # processors interpolate a little differently
            yield path
    else:
        yield path
