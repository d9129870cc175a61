"""Schedules: checking one, and firing those that are due."""

import json
import logging
from datetime import datetime
from typing import Annotated, Any, Self

from pydantic import AfterValidator, Field, StrictBool, create_model, model_validator

from debtsim.runs.batches import Stored
from debtsim.runs.registry import KINDS
from debtsim.runs.saved import Document
from debtsim.simulator.errors import InputError
from debtsim.simulator.request.fields import Block
from debtsim.storage import runs, schedules
from debtsim.storage.database import now
from debtsim.storage.errors import Unavailable
from debtsim.storage.runs import Failure, Origin, Plan
from debtsim.storage.schedules import Schedule
from debtsim.workers import cron
from debtsim.workers.failures import failure_of
from debtsim.workers.orders import ORDER_KINDS, Order, prepare
from debtsim.workers.service import Service
from debtsim.workers.submission import QueueFull, accept, announce

log = logging.getLogger(__name__)


class _Timing(Block):
    """What to submit, and when. A reference with no version takes the latest at each firing."""

    cron: Annotated[str, Field(max_length=200), AfterValidator(cron.check_line)]
    """Minute, hour, day, month and weekday."""
    time_zone: Annotated[str, AfterValidator(cron.check_zone)]
    enabled: StrictBool = True

    @property
    def work(self) -> Document:
        given = {kind: getattr(self, kind) for kind in ORDER_KINDS}
        return {kind: document for kind, document in given.items() if document is not None}

    @model_validator(mode="after")
    def _one_thing_to_do(self) -> Self:
        if len(self.work) != 1:
            raise ValueError(f"expected exactly one of {', '.join(ORDER_KINDS)}")
        return self


_WORK: dict[str, Any] = dict.fromkeys(ORDER_KINDS, (Stored | None, None))
ScheduleRequest = create_model(
    "ScheduleRequest", __base__=_Timing, __doc__=_Timing.__doc__, **_WORK
)


def order_of(service: Service, work: Document) -> Order:
    [(kind, document)] = work.items()
    try:
        return prepare(service, kind, document)
    except InputError as error:
        raise error.within(kind) from None


def fire_due(service: Service) -> None:
    try:
        with service.database.read() as connection:
            moment = now(connection)
            due = schedules.due(connection, moment)
        for schedule in due:
            _fire(service, schedule, moment)
    except Unavailable:
        return  # it is still due, and the sweep reports the outage


def _fire(service: Service, schedule: Schedule, moment: datetime) -> None:
    """The turn is taken in the transaction that stores its runs: both happen, once, or neither."""
    assert schedule.next_fire_at is not None
    line, zone = schedule.cron, schedule.time_zone
    turn = cron.last_due(line, zone, schedule.next_fire_at, moment)
    origin = Origin(schedule.owner, schedule=schedule.name, scheduled_for=turn)
    about = {"schedule": schedule.name, "scheduled_for": turn}
    order, failure, tickets = None, None, []
    try:
        order = order_of(service, schedule.work)
    except Unavailable:
        raise
    except Exception as error:  # one schedule must not hold up the others
        failure = failure_of(error, **about)
    with service.database.write() as connection:
        if not schedules.advance(connection, schedule, moment, cron.next_time(line, zone, moment)):
            return
        try:
            tickets = accept(service, connection, order, origin).tickets if order else []
        except QueueFull as full:
            failure = Failure(detail=str(full))
        if failure:  # a failed run stands where its owner will look for the result
            kind = next((k for k in KINDS if k in schedule.work), "simulation")
            run_id = runs.add(connection, Plan(kind, json.dumps(schedule.work), []), origin, True)
            runs.stop(connection, run_id, failure)
            log.error(f"failed: {failure.detail}", extra=about | {"run_id": run_id})
    if turn > schedule.next_fire_at:
        log.warning("missed times fire as one", extra=about | {"since": schedule.next_fire_at})
    log.info("fired", extra=about)
    announce(service, tickets)
