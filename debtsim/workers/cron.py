"""When a cron line fires. Daylight saving follows Debian's cron, as `cronsim` does."""

from datetime import UTC, datetime
from functools import cache
from zoneinfo import ZoneInfo, available_timezones

from cronsim import CronSim, CronSimError

from debtsim.simulator.request.fields import nearest

_zones = cache(available_timezones)


def check_line(line: str) -> str:
    expected = "expected five fields (minute hour day month weekday), such as '30 2 * * MON-FRI'"
    if len(line.split()) != 5 or not line.isascii() or not line.isprintable():
        raise ValueError(f"{expected}, got {line[:60]!r}")
    try:
        following = next_time(line, "UTC", datetime.now(UTC))
    except (CronSimError, ValueError) as failure:
        raise ValueError(f"{str(failure).lower()} in {line[:60]!r}; {expected}") from None
    if following is None:
        raise ValueError(f"{line!r} would never fire")
    return line


def check_zone(name: str) -> str:
    if name not in _zones() or name == "localtime":  # that one differs between machines
        close = nearest(name, _zones() - {"localtime"})
        hint = f"did you mean {close!r}?" if close else "expected one such as 'Europe/Paris'"
        raise ValueError(f"unknown time zone {name[:60]!r}; {hint}")
    return name


def next_time(line: str, zone: str, after: datetime) -> datetime | None:
    # In an hour that repeats, the next time by the wall clock can be one that has passed.
    times = (time.astimezone(UTC) for time in CronSim(line, after.astimezone(ZoneInfo(zone))))
    return next((time for time in times if time > after), None)


def last_due(line: str, zone: str, first: datetime, now: datetime) -> datetime:
    """The latest time from `first`, which is due, up to `now`."""
    times = CronSim(line, now.astimezone(ZoneInfo(zone)).replace(microsecond=1), reverse=True)
    return max(first, next((t for time in times if (t := time.astimezone(UTC)) <= now), first))
