"""Runs blocks of work on threads, reporting progress and heeding cancellation between them."""

import os
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from contextlib import contextmanager
from typing import TypeVar

import numpy as np

from debtsim.simulator.errors import Cancelled, InputError

T = TypeVar("T")
R = TypeVar("R")
Progress = Callable[[float], None]
IsCancelled = Callable[[], bool]


def cores() -> int:
    """How many cores this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


class Runner:
    """Calls back only from the caller's thread, so callbacks need no locks."""

    def __init__(
        self,
        pool: ThreadPoolExecutor,
        threads: int,
        progress: Progress | None,
        cancelled: IsCancelled | None,
    ) -> None:
        self.threads = threads
        self._pool, self._progress, self._cancelled = pool, progress, cancelled
        self._done = 0.0

    def map(self, task: Callable[[T], R], items: Iterable[T], share: float) -> list[R]:
        """The results in order. Together these tasks are `share` of the whole run."""
        self._check()
        futures = [self._pool.submit(task, item) for item in items]
        if not (self._progress or self._cancelled):  # waking for each would take the GIL from them
            wait(futures, return_when=FIRST_EXCEPTION)
        results = []
        for future in futures:
            results.append(future.result())
            self.advance(share / len(futures))
        return results

    def advance(self, share: float) -> None:
        """Counts `share` of the whole run as done."""
        self._done += share
        if self._progress and share:
            self._progress(min(self._done, 1.0))
        self._check()

    def _check(self) -> None:
        if self._cancelled and self._cancelled():
            raise Cancelled("the run was cancelled")


@contextmanager
def running(
    threads: int | None, progress: Progress | None, cancelled: IsCancelled | None
) -> Iterator[Runner]:
    if threads is not None and threads < 1:
        raise InputError("threads", f"expected at least 1, got {threads}")
    # Overflow need not warn in the workers: a result refuses what is not finite.
    threads = threads or cores()
    pool = ThreadPoolExecutor(threads, "debtsim", lambda: np.seterr(all="ignore"))
    try:
        yield Runner(pool, threads, progress, cancelled)
        if progress:
            progress(1.0)
    finally:
        pool.shutdown(cancel_futures=True)
