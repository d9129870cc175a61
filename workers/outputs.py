"""What a kind of run is given for one job, and what it gives back."""

from collections.abc import Callable
from typing import Any, NamedTuple

from sqlalchemy import Connection

from simulator.control import IsCancelled, Progress


class Assignment(NamedTuple):
    request: str
    share: dict[str, Any]
    threads: int | None
    progress: Progress
    cancelled: IsCancelled


class Output(NamedTuple):
    text: str
    store: Callable[[Connection, str, list[str]], None]
    """Called with the run's id, in the transaction that ends the job. If it is the run's last job,
    the list holds every job's text, and the result must be stored."""
