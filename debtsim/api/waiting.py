"""Lets requests wait for runs to end, holding no thread and no connection."""

import asyncio
import time
from collections import Counter
from collections.abc import Collection
from typing import Annotated

from fastapi import Depends, Request
from fastapi.concurrency import run_in_threadpool

from debtsim.storage import runs
from debtsim.workers.service import Service

_POLL_SECONDS = 0.02
_MOST_IDS = 10_000  # in one query


class Watcher:
    """All who wait share one query, so that their number does not load the database."""

    def __init__(self, service: Service) -> None:
        self._service = service
        self._wanted: Counter[str] = Counter()
        self._poll: asyncio.Task[set[str]] | None = None

    async def wait(self, run_ids: Collection[str], seconds: float) -> None:
        deadline, left = time.monotonic() + seconds, set(run_ids)
        self._wanted.update(run_ids)
        try:
            while left and time.monotonic() < deadline and not self._service.stopping.is_set():
                if self._poll is None or self._poll.done():
                    self._poll = asyncio.create_task(self._ended())
                left -= await asyncio.shield(self._poll)
        finally:
            self._wanted -= Counter(run_ids)

    async def _ended(self) -> set[str]:
        await asyncio.sleep(_POLL_SECONDS)
        asked = list(self._wanted)[:_MOST_IDS]

        def ask() -> set[str]:
            with self._service.database.read() as connection:
                return runs.still_active(connection, asked)

        return set(asked) - await run_in_threadpool(ask)


async def _watcher(request: Request) -> Watcher:
    watcher: Watcher = request.app.state.watcher
    return watcher


TheWatcher = Annotated[Watcher, Depends(_watcher)]
