"""Schedules."""

from datetime import datetime
from typing import TYPE_CHECKING, Any

from fastapi import APIRouter, Response
from pydantic import ConfigDict, create_model

from debtsim.api import examples
from debtsim.api.access import TheCaller, TheService
from debtsim.api.bodies import TheDocument, takes
from debtsim.api.parameters import Limit, NameCursor, SavedName
from debtsim.runs.saved import Document
from debtsim.simulator.request import validate
from debtsim.simulator.request.fields import omitted
from debtsim.storage import schedules
from debtsim.storage.database import now
from debtsim.storage.records import Page, Record
from debtsim.workers import cron
from debtsim.workers.orders import ORDER_KINDS
from debtsim.workers.scheduler import ScheduleRequest, order_of

router = APIRouter()


class _State(Record):
    """As it was sent, with its state. It can be changed and sent again."""

    model_config = ConfigDict(json_schema_serialization_defaults_required=False)

    name: str
    owner: str
    cron: str
    time_zone: str
    enabled: bool
    next_fire_at: datetime | None
    last_fired_at: datetime | None
    updated_at: datetime


_WORK: dict[str, Any] = {kind: (Document | None, omitted(None)) for kind in ORDER_KINDS}
if TYPE_CHECKING:
    Schedule = _State
else:
    Schedule = create_model("Schedule", __base__=_State, __doc__=_State.__doc__, **_WORK)


def _shown(stored: schedules.Schedule) -> Schedule:
    return Schedule.model_validate(stored.model_dump(exclude={"work"}) | stored.work)


_STATE = Schedule.model_fields.keys() - ScheduleRequest.model_fields.keys()


@router.put(
    "/schedules/{name}",
    tags=["schedules"],
    responses={201: {"model": Schedule, "description": "It is new."}},
    openapi_extra=takes(ScheduleRequest, paused_nightly_batch=examples.SCHEDULE),
)
def put_schedule(
    name: SavedName,
    document: TheDocument,
    caller: TheCaller,
    service: TheService,
    response: Response,
) -> Schedule:
    """Makes or replaces a schedule. Its work is checked now, and again at each firing.

    To pause one, fetch it, and send it back with `enabled: false`.

    Times that were missed fire once, together. A time that daylight saving skips fires when the
    clocks have changed, and one that it repeats fires the first time only.
    """
    sent = {field: value for field, value in document.items() if field not in _STATE}
    asked = validate(ScheduleRequest, sent, root="schedule")
    if asked.enabled:  # one whose inputs have gone bad can still be paused
        order_of(service, asked.work)
    with service.database.write() as connection:
        old = schedules.hold(connection, name)
        if old:
            caller.require_own(old.owner, "this schedule")
        else:
            response.status_code = 201
        timing = {"cron": asked.cron, "time_zone": asked.time_zone}
        following = cron.next_time(asked.cron, asked.time_zone, now(connection))
        if old and old.enabled and old.model_dump(include=set(timing)) == timing:
            following = old.next_fire_at  # which may be due, and must not be lost to an edit
        stored = schedules.put(
            connection,
            name,
            caller.name,
            work=asked.work,
            next_fire_at=following if asked.enabled else None,
            **timing,
        )
    return _shown(stored)


@router.get("/schedules", tags=["schedules"])
def list_schedules(
    service: TheService, limit: Limit = 50, cursor: NameCursor = None
) -> Page[Schedule]:
    """By name."""
    with service.database.read() as connection:
        found = schedules.listing(connection, limit, cursor)
    return Page(items=list(map(_shown, found.items)), next=found.next)


@router.get("/schedules/{name}", tags=["schedules"])
def get_schedule(name: SavedName, service: TheService) -> Schedule:
    """Its runs are at `/v1/runs?schedule=NAME`, and its batches at `/v1/batches?schedule=NAME`."""
    with service.database.read() as connection:
        return _shown(schedules.get(connection, name))


@router.delete("/schedules/{name}", tags=["deleting"], status_code=204)
def delete_schedule(name: SavedName, caller: TheCaller, service: TheService) -> None:
    """The runs that it has made stay."""
    with service.database.write() as connection:
        schedule = schedules.hold(connection, name) or schedules.get(connection, name)
        caller.require_own(schedule.owner, "this schedule")
        schedules.remove(connection, name)
