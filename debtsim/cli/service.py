"""The commands that run and administer the service."""

import logging
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from debtsim.cli.console import tell
from debtsim.simulator.errors import InputError

if TYPE_CHECKING:
    from debtsim.workers.service import Service

log = logging.getLogger("debtsim")

_PANEL = "The service"
app = typer.Typer()
keys_app = typer.Typer(help="Make, list and revoke API keys.", no_args_is_help=True)
app.add_typer(keys_app, name="keys", rich_help_panel=_PANEL)

KeyName = Annotated[str, typer.Argument(help="Who or what holds it. It owns their runs.")]


@contextmanager
def _explained() -> Iterator[None]:
    from debtsim.storage.errors import Conflict, NotFound, Unavailable, WrongSchema

    try:
        yield
    except (Conflict, NotFound) as error:
        raise InputError("NAME", str(error)) from None
    except WrongSchema as error:
        raise InputError("database", str(error)) from None
    except Unavailable as error:
        tell(
            "error", [f"cannot use the database (DEBTSIM_DATABASE_URL, DEBTSIM_DATA_DIR): {error}"]
        )
        raise typer.Exit(1) from None


@contextmanager
def _opened() -> Iterator["Service"]:
    from debtsim.workers.service import open_service
    from debtsim.workers.settings import from_environment

    with _explained():
        yield open_service(from_environment())


@contextmanager
def _running() -> Iterator["Service"]:
    from debtsim.workers import logs
    from debtsim.workers.queues import RedisQueue

    logs.configure()
    with _opened() as service:
        if isinstance(service.queue, RedisQueue):
            service.queue.check_password()
        service.stop_on_signals()
        yield service


@app.command(rich_help_panel=_PANEL)
def serve(
    host: Annotated[str, typer.Option(help="Any but loopback needs an API key.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535)] = 8000,
) -> None:
    """Serve the web page and the REST API. Without Redis, work the runs and schedules too."""
    from debtsim.api import server

    with _running() as service:

        def announce(url: str) -> None:
            queue = "workers, through Redis" if service.settings.redis_url else "this process"
            print(f"Web page: {url}/\nSwagger UI: {url}/docs")
            print(f"Database: {service.database}\nRuns: {queue}", flush=True)

        server.serve(service, host, port, announce)


@app.command(rich_help_panel=_PANEL)
def worker() -> None:
    """Work on queued runs, one job at a time."""
    from debtsim.workers import execution, loops
    from debtsim.workers.queues import LocalQueue

    with _running() as service:
        execution.warm_up()
        log.info("ready to work", extra={"database": str(service.database)})
        if isinstance(service.queue, LocalQueue):
            loops.work_alone(service, service.queue)
        else:
            from debtsim.workers import rq_worker

            rq_worker.work(service, service.queue.url)
        log.info("stopped")


@app.command(rich_help_panel=_PANEL)
def scheduler() -> None:
    """Fire the schedules that are due, and recover lost runs. A second one is harmless."""
    from debtsim.workers import loops

    with _running() as service:
        log.info("ready to schedule", extra={"database": str(service.database)})
        loops.keep_house(service, fire_schedules=True)
        log.info("stopped")


@app.command(rich_help_panel=_PANEL)
def migrate() -> None:
    """Bring the database's tables up to this version."""
    from debtsim.storage import schema
    from debtsim.workers.service import open_database
    from debtsim.workers.settings import from_environment

    with _explained():
        database = open_database(from_environment())
        before, after = schema.migrate(database)
    print(f"{database} {'was already' if before == after else 'is now'} at schema {after}.")


@keys_app.command("create")
def create_key(
    name: KeyName,
    role: Annotated[
        Literal["reader", "analyst", "admin"],
        typer.Option(help="A reader looks, an analyst also submits, an admin changes others' too."),
    ],
) -> None:
    """Print a new key. From then on every request needs one."""
    from debtsim.runs.names import check_name
    from debtsim.storage import keys

    try:
        check_name(name)
    except ValueError as error:
        raise InputError("NAME", str(error)) from None
    with _opened() as service, service.database.write() as connection:
        secret = keys.create(connection, name, role)
    print(secret)
    print(f"Made in {service.database}. It cannot be shown again.", file=sys.stderr)


@keys_app.command("list")
def list_keys() -> None:
    """Show every key's name, role and state."""
    from debtsim.storage import keys

    with _opened() as service, service.database.read() as connection:
        found = keys.listing(connection)
    width = max((len(key.name) for key in found), default=0)
    for name, role, created, revoked in found:
        state = f", revoked {revoked.date()}" if revoked else ""
        print(f"{name:<{width}}  {role:<7}  made {created.date()}{state}")
    if not found:
        print(f"{service.database} has no keys, so it is open to this machine.", file=sys.stderr)


@keys_app.command("revoke")
def revoke_key(name: KeyName) -> None:
    """Refuse a key from now on. A new key with the same name takes over what it owned."""
    from debtsim.storage import keys, schedules

    with _opened() as service, service.database.write() as connection:
        keys.revoke(connection, name)
        owned = [s.name for s in schedules.owned_by(connection, name) if s.enabled]
    print(f"Revoked {name}.")
    if owned:
        tell("warning", [f"its schedules still fire: {', '.join(owned)}"])
