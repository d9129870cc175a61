"""Schedules, and when each is next due."""

from datetime import datetime, timedelta
from typing import Any

from pydantic import computed_field
from sqlalchemy import Connection, delete, func, insert, select, update

from debtsim.storage.columns import Now
from debtsim.storage.database import lock
from debtsim.storage.errors import NotFound
from debtsim.storage.records import Page, Record, page
from debtsim.storage.tables import schedules


class Schedule(Record):
    name: str
    owner: str
    cron: str
    time_zone: str
    work: dict[str, Any]
    """What it submits, as it was given."""
    next_fire_at: datetime | None
    last_fired_at: datetime | None
    updated_at: datetime

    @computed_field  # type: ignore[prop-decorator]
    @property
    def enabled(self) -> bool:
        return self.next_fire_at is not None


def _all(connection: Connection, *conditions: Any) -> list[Schedule]:
    rows = connection.execute(select(schedules).where(*conditions).order_by(schedules.c.name))
    return [Schedule.model_validate(row) for row in rows]


def hold(connection: Connection, name: str) -> Schedule | None:
    """The schedule, which nothing else can change or fire until this transaction ends."""
    lock(connection, f"schedule {name}")
    return next(iter(_all(connection, schedules.c.name == name)), None)


def get(connection: Connection, name: str) -> Schedule:
    if found := _all(connection, schedules.c.name == name):
        return found[0]
    raise NotFound(f"there is no schedule {name!r}")


def put(connection: Connection, name: str, owner: str, **values: Any) -> Schedule:
    """Makes or replaces one that is held. It keeps its first owner."""
    values["updated_at"] = Now()
    change = update(schedules).where(schedules.c.name == name).values(values)
    if not connection.execute(change).rowcount:
        connection.execute(insert(schedules).values(name=name, owner=owner, **values))
    return get(connection, name)


def remove(connection: Connection, name: str) -> None:
    connection.execute(delete(schedules).where(schedules.c.name == name))


def listing(connection: Connection, limit: int, after: str | None = None) -> Page[Schedule]:
    query = select(schedules).order_by(schedules.c.name).limit(limit + 1)
    if after is not None:
        query = query.where(schedules.c.name > after)
    return page(Schedule, connection.execute(query).all(), limit, "name")


def owned_by(connection: Connection, owner: str) -> list[Schedule]:
    return _all(connection, schedules.c.owner == owner)


def due(connection: Connection, now: datetime) -> list[Schedule]:
    return _all(connection, schedules.c.next_fire_at <= now)


def count_overdue(connection: Connection, now: datetime) -> int:
    """So late that no scheduler can be running."""
    late = schedules.c.next_fire_at < now - timedelta(minutes=2)
    return connection.execute(select(func.count()).where(late)).scalar_one()


def advance(
    connection: Connection, seen: Schedule, now: datetime, following: datetime | None
) -> bool:
    """Takes the turn that is due. False if another scheduler has, or the schedule has changed."""
    if hold(connection, seen.name) != seen:
        return False
    turn = update(schedules).where(schedules.c.name == seen.name)
    connection.execute(turn.values(next_fire_at=following, last_fired_at=now))
    return True
