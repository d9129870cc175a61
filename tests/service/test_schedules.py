import json
import uuid
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta

import pytest
from sqlalchemy import update

from debtsim.storage.tables import schedules
from debtsim.workers import cron
from debtsim.workers.scheduler import fire_due
from debtsim.workers.service import open_service
from debtsim.workers.settings import Settings
from tests.servers import until
from tests.service.helpers import SMALL, faults

# Yearly, so that nothing fires but what a test makes due.
YEARLY = {"cron": "0 3 1 7 *", "time_zone": "America/Toronto"}
BOOK = {"as_of": "2002-03-31", "currency": "CAD", "unit": "billion"} | SMALL["portfolio"]


def utc(text):
    return datetime.fromisoformat(text).replace(tzinfo=UTC)


def make_due(stack, name, since=utc("2020-07-01T07:00")):  # noqa: B008
    with stack.database.write() as connection:
        connection.execute(update(schedules).filter_by(name=name).values(next_fire_at=since))


# Paris went from 02:00 to 03:00 on 29 March 2026, and from 03:00 back to 02:00 on 25 October.
@pytest.mark.parametrize(
    ("line", "after", "expected"),
    [
        ("30 2 * * *", "03-27T12:00", ["03-28T01:30", "03-29T01:00", "03-30T00:30"]),
        ("30 2 * * *", "10-23T12:00", ["10-24T00:30", "10-25T00:30", "10-26T01:30"]),
        ("30 2 * * *", "10-25T01:10", ["10-26T01:30"]),
        ("10,40 2 * * *", "03-28T12:00", ["03-29T01:00", "03-30T00:10"]),
        ("30 * * * *", "10-24T23:45", ["10-25T00:30", "10-25T01:30", "10-25T02:30"]),
    ],
)
def test_daylight_saving(line, after, expected):
    time = utc(f"2026-{after}")
    for wanted in expected:
        time = cron.next_time(line, "Europe/Paris", time)
        assert time == utc(f"2026-{wanted}")
        for late in (0, 1, 20 * 60):
            assert cron.last_due(line, "Europe/Paris", time, time + timedelta(0, late)) == time


@pytest.mark.parametrize(
    ("changes", "field", "words"),
    [
        ({"cron": "* * * * * *"}, "cron", "five fields"),
        ({"cron": "0 25 * * *"}, "cron", "bad hour"),
        ({"cron": "0 0 30 2 *"}, "cron", "bad day-of-month"),
        ({"time_zone": "Europe/Pariss"}, "time_zone", "did you mean 'Europe/Paris'"),
        ({"time_zone": "../zone"}, "time_zone", "unknown time zone"),
        ({"simulation": None}, "schedule", "exactly one of"),
        ({"simulation": SMALL | {"paths": 1}}, "simulation.paths", "at least 2"),
    ],
)
def test_a_bad_schedule_is_refused(laptop, changes, field, words):
    reply = laptop.http.put("/v1/schedules/bad", json=YEARLY | {"simulation": SMALL} | changes)
    assert words in faults(reply)[field]


@pytest.mark.parametrize("value", ['"\\ud800"', "NaN", "1e999"])
def test_a_paused_schedule_must_still_be_storable(laptop, value):
    body = json.dumps(YEARLY | {"enabled": False, "simulation": {"x": "?"}}).replace('"?"', value)
    reply = laptop.http.put(
        "/v1/schedules/odd", content=body, headers={"Content-Type": "text/json"}
    )
    assert list(faults(reply)) == ["simulation"]


def test_readiness_shows_that_no_scheduler_is_running(cluster):
    cluster.client.put_schedule("unserved", YEARLY | {"simulation": SMALL})
    make_due(cluster, "unserved")
    ready = cluster.http.get("/ready").json()
    cluster.client.delete_schedule("unserved")
    assert (ready["status"], ready["overdue_schedules"]) == ("degraded", 1)


def test_the_server_alone_fires_with_the_latest_input_and_reports_a_bad_one(laptop):
    name, client = uuid.uuid4().hex, laptop.client
    client.save("portfolio", name, BOOK)
    schedule = YEARLY | {"simulation": SMALL | {"portfolio": {"saved": name}}}
    following = client.put_schedule(name, schedule)["next_fire_at"]
    assert following.endswith("-07-01T07:00:00Z")

    def fired(count):
        make_due(laptop, name)
        until(lambda: len(list(client.runs(schedule=name))) == count)
        assert client.schedule(name)["next_fire_at"] == following
        return client.wait(next(client.runs(schedule=name))["id"])

    client.save("portfolio", name, BOOK | {"cash": 7})
    run = fired(1)
    assert client.result(run["id"]).assumptions.portfolio.cash == 7
    # The years that were missed fired as one, for the latest of them.
    assert run["scheduled_for"] == f"{int(following[:4]) - 1}{following[4:]}"

    client.save("portfolio", name, BOOK | {"currency": "USD"})
    run = fired(2)
    assert (run["status"], run["error"]["errors"][0]["field"]) == ("failed", "simulation.portfolio")

    paused = client.put_schedule(name, schedule | {"enabled": False})
    assert (paused["enabled"], paused["next_fire_at"]) == (False, None)
    client.delete_schedule(name)
    assert name not in [s["name"] for s in client.schedules()]
    assert len(list(client.runs(schedule=name))) == 2


def test_two_schedulers_fire_each_schedule_once(cluster):
    names = [uuid.uuid4().hex for _ in range(12)]
    batch = {"base": SMALL, "scenarios": [{"name": "a"}, {"name": "b"}]}
    for name in names:
        cluster.client.put_schedule(name, YEARLY | {"batch": batch})
    schedulers = [cluster.start("scheduler") for _ in range(2)]
    for scheduler in schedulers:
        scheduler.wait_for("ready to schedule")
    for name in names:
        make_due(cluster, name)
    until(lambda: all(cluster.client.schedule(name)["last_fired_at"] for name in names))
    for scheduler in schedulers:
        scheduler.terminate()
        assert scheduler.wait(30) == 0
    for name in names:
        [made] = cluster.client.batches(schedule=name)
        assert len(cluster.client.comparison(made["id"])["rows"]) == 8


def test_schedulers_that_race_for_one_turn_fire_it_once(cluster):
    """The processes above may take turns by luck. These start at the same instant."""
    name = uuid.uuid4().hex
    cluster.client.put_schedule(name, YEARLY | {"simulation": SMALL})
    service = open_service(
        Settings(database_url=cluster.env["DEBTSIM_DATABASE_URL"], redis_url=None)
    )
    with ThreadPoolExecutor(6) as pool:
        for turn in range(1, 4):
            make_due(cluster, name)
            list(pool.map(fire_due, [service] * 6))
            assert len(list(cluster.client.runs(schedule=name))) == turn
    service.database.engine.dispose()
    for run in cluster.client.runs(schedule=name):  # they were never announced, so the sweep does
        assert cluster.client.wait(run["id"], timeout=120)["status"] == "succeeded"
