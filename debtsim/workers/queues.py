"""How workers hear of jobs. SQL holds the truth, so a queue may lose a ticket or repeat it."""

import logging
import secrets
import threading
from collections.abc import Sequence

import rq
from redis import AuthenticationError, Redis, RedisError
from redis.backoff import NoBackoff
from redis.retry import Retry
from rq.serializers import JSONSerializer

from debtsim.simulator.errors import InputError
from debtsim.simulator.versions import current
from debtsim.storage.jobs import Ticket
from debtsim.storage.runs import QUEUES

log = logging.getLogger(__name__)

QUEUE_NAMES = {queue: f"debtsim-{queue}" for queue in QUEUES}


class LocalQueue:
    """Without Redis, workers look in the database. This spares one in this process the wait."""

    def __init__(self) -> None:
        self.announced = threading.Event()

    def announce(self, tickets: Sequence[Ticket]) -> None:
        self.announced.set()


def connect(url: str) -> Redis:
    try:
        # It fails at once, since a caller is waiting and the sweep will try again.
        return Redis.from_url(
            url, socket_connect_timeout=1, socket_timeout=2, retry=Retry(NoBackoff(), 1)
        )
    except ValueError:
        raise InputError("DEBTSIM_REDIS_URL", "expected redis://:PASSWORD@HOST:PORT/0") from None


class RedisQueue:
    def __init__(self, url: str) -> None:
        self.url, self.redis = url, connect(url)
        self._queues = {
            queue: rq.Queue(name, self.redis, serializer=JSONSerializer)
            for queue, name in QUEUE_NAMES.items()
        }

    def check_password(self) -> None:
        """An outage passes, but a wrong password would leave every run waiting for good."""
        try:
            self.redis.ping()
        except AuthenticationError:
            raise InputError(
                "DEBTSIM_REDIS_URL", "Redis refused it; expected redis://:PASSWORD@HOST:PORT/0"
            ) from None
        except RedisError as failure:
            log.warning("Redis is unavailable", extra={"reason": str(failure)})

    def announce(self, tickets: Sequence[Ticket]) -> None:
        try:
            self._enqueue(tickets)
        except RedisError as failure:
            for run_id in dict.fromkeys(ticket.run_id for ticket in tickets):
                log.warning("waits for Redis", extra={"run_id": run_id, "reason": str(failure)})

    def restore(self, tickets: Sequence[Ticket]) -> list[Ticket]:
        """Enqueues those that Redis does not hold, and gives them."""
        held = {i.rpartition("-")[0] for queue in self._queues.values() for i in queue.job_ids}
        lost = [ticket for ticket in tickets if f"{ticket.run_id}-{ticket.part}" not in held]
        self._enqueue(lost)
        return lost

    def count_workers(self) -> int:
        return len(rq.Worker.all(queue=self._queues[QUEUES[0]], serializer=JSONSerializer))

    def _enqueue(self, tickets: Sequence[Ticket]) -> None:
        with self.redis.pipeline() as pipeline:
            for run_id, part, queue in tickets:
                job = rq.Queue.prepare_data(
                    "debtsim.workers.rq_worker.perform",
                    (run_id, part, current("job")),
                    # rq deletes a finished job by its id, which would take a later namesake too.
                    job_id=f"{run_id}-{part}-{secrets.token_hex(4)}",
                    timeout=-1,
                    result_ttl=0,
                    failure_ttl=60,
                )
                self._queues[queue].enqueue_many([job], pipeline)
            pipeline.execute()
