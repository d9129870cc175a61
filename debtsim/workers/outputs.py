"""What a kind of run is given for one job, and what it gives back."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from sqlalchemy import Connection

from debtsim.simulator.control import IsCancelled, Progress
from debtsim.simulator.errors import InputError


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


def require_alike(versions: Iterable[str]) -> None:
    """Of the engines that worked a run's jobs."""
    if len(different := sorted(set(versions))) > 1:
        raise InputError(
            "workers",
            f"parts of this run were worked by debtsim {' and '.join(different)}; "
            "submit it again once all workers are alike",
        )
