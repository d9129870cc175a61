"""Real servers for tests and benchmarks, each on a free port and in a folder of its own."""

import json
import os
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
import uuid
from contextlib import suppress
from pathlib import Path

import httpx
import psycopg
import redis
from sqlalchemy import text

import debtsim
from debtsim.storage.database import Database
from tests.shared import ROOT, program


def until(condition, seconds=120, what="the condition"):
    """The first true value of `condition()`."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, f"waited {seconds} s for {what}"
        time.sleep(0.05)
    return value


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def postgres_program(name):
    return program(name, *sorted(Path("/usr/lib/postgresql").glob("*/bin"), reverse=True))


class Postgres:
    def __init__(self):
        self._pg_ctl, initdb = postgres_program("pg_ctl"), postgres_program("initdb")
        self.port, self._folder = free_port(), tempfile.mkdtemp(prefix="debtsim-postgres-")
        self._user = "nobody" if os.geteuid() == 0 else None  # Postgres refuses to run as root
        if self._user:
            shutil.chown(self._folder, self._user)
        self._run(initdb, "-U", "debtsim", "-A", "trust", "-E", "UTF8", "--no-locale", "--no-sync")
        self.start()

    def _run(self, *command, check=True):
        line = [*command, "-D", f"{self._folder}/data"]
        subprocess.run(line, check=check, user=self._user, cwd=self._folder, capture_output=True)

    def start(self):
        options = f"-p {self.port} -c listen_addresses=127.0.0.1 -c unix_socket_directories="
        self._run(self._pg_ctl, "start", "-w", "-l", "log", "-o", options)

    def stop(self, mode="fast"):
        self._run(self._pg_ctl, "stop", "-w", "-m", mode, check=False)

    def close(self):
        self.stop("immediate")
        shutil.rmtree(self._folder)

    def new_database(self, options=""):
        base, name = f"postgresql://debtsim@127.0.0.1:{self.port}", f"d{uuid.uuid4().hex}"
        with psycopg.connect(f"{base}/postgres", autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {name} {options}")
            # Times must come back right from a server that is not on UTC.
            connection.execute(f"ALTER DATABASE {name} SET timezone = 'Pacific/Auckland'")
        return f"{base}/{name}"


class Redis:
    """It keeps nothing on disk, so it restarts empty."""

    def __init__(self, folder):
        self._program, self._folder, self.port = program("redis-server"), folder, free_port()
        self.url = f"redis://127.0.0.1:{self.port}/0"
        self.client = redis.Redis.from_url(self.url)
        self.start()

    def start(self):
        command = [self._program, "--port", str(self.port), "--bind", "127.0.0.1", "--save", ""]
        self._process = subprocess.Popen(command, cwd=self._folder, stdout=subprocess.PIPE)
        assert any(b"Ready to accept" in line for line in self._process.stdout)

    def close(self):
        self._process.kill()
        self._process.communicate()


class Process(subprocess.Popen):
    def __init__(self, stack, *arguments):
        self._log = stack.folder / f"{arguments[0]}-{len(stack.processes)}.log"
        with self._log.open("w") as log:
            command = [sys.executable, "-m", "debtsim", *arguments]
            super().__init__(command, env=stack.env, cwd=ROOT, stdout=log, stderr=log)

    def output(self):
        return self._log.read_text()

    def logged(self, message="", **fields):
        lines = (line for line in self.output().split("\n")[:-1] if line.startswith("{"))
        return [
            record
            for record in map(json.loads, lines)
            if record["message"].startswith(message) and fields.items() <= record.items()
        ]

    def wait_for(self, words):
        def said():
            assert self.poll() is None, self.output()
            return words in self.output()

        until(said, 300, words)  # the first start compiles the engine
        return self


class Stack:
    """debtsim's processes on one database. Settings are given without their `DEBTSIM_`."""

    def __init__(self, folder, **settings):
        self.folder, self.processes, self.port = Path(folder), [], free_port()
        self.env = {k: v for k, v in os.environ.items() if not k.startswith("DEBTSIM_")}
        # One thread, so that a long run is long on any machine; and other tests do not starve it.
        settings = {"data_dir": self.folder / "data", "threads": 1, "niceness": 0} | settings
        self.env |= {f"DEBTSIM_{name.upper()}": str(v) for name, v in settings.items()}
        self.url = f"http://127.0.0.1:{self.port}"
        self.http = httpx.Client(base_url=self.url, timeout=120)
        self.client = debtsim.Client(self.url)
        sqlite = f"sqlite:///{self.folder}/data/debtsim.sqlite"
        self.database = Database(settings.get("database_url", sqlite))

    def command(self, *arguments, status=0):
        line = [sys.executable, "-m", "debtsim", *map(str, arguments)]
        done = subprocess.run(
            line, env=self.env, cwd=ROOT, capture_output=True, text=True, timeout=300
        )
        assert done.returncode == status, done.stderr
        assert "Traceback" not in done.stderr
        return done

    def start(self, *arguments):
        self.processes.append(Process(self, *arguments))
        return self.processes[-1]

    def serve(self):
        return self.start("serve", "--port", str(self.port)).wait_for("startup complete")

    def worker(self):
        return self.start("worker").wait_for("ready to work")

    def sql(self, query, **parameters):
        with self.database.write() as connection:
            found = connection.execute(text(query), parameters)
            return found.all() if found.returns_rows else None

    def logged(self, message="", **fields):
        return [line for process in self.processes for line in process.logged(message, **fields)]

    def close(self):
        for process in self.processes:
            process.send_signal(signal.SIGTERM)
        for process in self.processes:
            with suppress(subprocess.TimeoutExpired):
                process.wait(15)
            process.kill()
        self.http.close()
        self.client.close()
        self.database.engine.dispose()
