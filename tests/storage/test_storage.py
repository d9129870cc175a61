"""One suite, for SQLite and for Postgres."""

from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pytest
from sqlalchemy import func, select, update

import debtsim
from debtsim.simulator.errors import InputError
from debtsim.storage import (
    batches,
    idempotency,
    inputs,
    jobs,
    keys,
    results,
    runs,
    schedules,
    tables,
)
from debtsim.storage.database import now
from debtsim.storage.errors import Conflict, NotFound
from debtsim.storage.runs import Failure, Origin, Plan
from debtsim.storage.schema import migrate
from tests.builders import bolder

ME = Origin("me")


@pytest.fixture
def db(empty_database):
    migrate(empty_database)
    return empty_database


@pytest.fixture
def do(db):
    """Runs a query in a transaction of its own."""

    def do(query, *arguments, **more):
        with db.write() as connection:
            return query(connection, *arguments, **more)

    return do


def plan(parts=1):
    return Plan("simulation", "{}", [{"part": part} for part in range(parts)], seed=2**63 - 1)


def at_once(task, count=8):
    with ThreadPoolExecutor(count) as pool:
        return list(pool.map(task, range(count)))


def test_a_transaction_that_raises_leaves_nothing(db, do):
    def add_and_fail(connection):
        runs.add(connection, plan(), ME)
        raise KeyError

    with pytest.raises(KeyError):
        do(add_and_fail)
    assert do(runs.listing, 10).items == []


def test_documents_and_times_come_back_as_they_went_in(do):
    content = {"z": 0.1 + 0.2, "a": [1e-320, 1e21, 2**63], "text": "\x00\ud800'é"}
    do(inputs.save, "model", "m", content, "me", {}, [])
    assert list(do(inputs.get, "model", "m").content.items()) == list(content.items())
    time = datetime(2026, 10, 25, 2, 30, 0, 123456, ZoneInfo("Europe/Paris"), fold=1)
    run = do(runs.get, do(runs.add, plan(), Origin("me", scheduled_for=time)))
    assert run.scheduled_for == datetime(2026, 10, 25, 1, 30, 0, 123456, UTC)
    assert run.seed == 2**63 - 1
    assert abs(do(now) - datetime.now(UTC)) < timedelta(seconds=30)


def test_simultaneous_saves_get_a_version_each(do):
    saved = at_once(lambda i: do(inputs.save, "curve", "c", {"i": i}, "me", {}, [])[0].version)
    assert sorted(saved) == list(range(1, 9))
    assert [do(inputs.get, "curve", "c", version).content["i"] for version in saved] == [*range(8)]
    assert do(inputs.find, "model", "c") is None
    page = do(inputs.versions, "curve", "c", 5, None)
    rest = do(inputs.versions, "curve", "c", 5, int(page.next))
    assert ([v.version for v in page.items + rest.items], rest.next) == ([*range(8, 0, -1)], None)


def test_names_page_in_order(do):
    for i, name in enumerate("cabab"):
        do(inputs.save, "model", name, {"i": i}, "me", {}, [])
    page = do(inputs.latest_versions, "model", 2, None)
    assert [(v.name, v.version) for v in page.items] == [("a", 2), ("b", 2)]
    assert [v.name for v in do(inputs.latest_versions, "model", 2, page.next).items] == ["c"]


def test_only_one_of_many_claims_succeeds(do):
    run_id = do(runs.add, plan(), ME)
    leases = at_once(lambda i: do(jobs.claim, run_id, 0, f"worker {i}"))
    assert sum(lease is not None for lease in leases) == 1
    assert (do(runs.get, run_id).status, do(jobs.waiting)) == ("running", [])


def test_a_lease_that_was_taken_away_can_do_nothing(do):
    run_id = do(runs.add, plan(), ME)
    old = do(jobs.claim, run_id, 0, "old")
    assert do(jobs.requeue, old, counts=True)
    assert do(runs.get, run_id).status == "queued"
    new = do(jobs.claim, run_id, 0, "new")
    assert not do(jobs.heartbeat, old, 0.5)
    assert do(jobs.complete, old, "stale") is None
    assert not do(jobs.fail, old, Failure(detail="stale"))
    assert not do(jobs.requeue, old, counts=True)
    assert (do(jobs.held_by, "old"), do(jobs.held_by, "new")) == ([], [new])
    assert do(jobs.complete, new, "fresh") == ["fresh"]
    assert do(jobs.complete, new, "twice") is None
    assert (do(runs.get, run_id).attempts, do(jobs.count_retried)) == (2, 1)


def test_exactly_one_of_the_jobs_that_end_together_is_the_last(do):
    for _ in range(5):
        run_id = do(runs.add, plan(8), ME)
        leases = [do(jobs.claim, run_id, part, "w") for part in range(8)]
        outputs = at_once(lambda part, held=leases: do(jobs.complete, held[part], str(part)))
        assert sorted(outputs) == [[]] * 7 + [list("01234567")]


def test_progress_is_the_mean_of_the_jobs_and_silence_is_noticed(do):
    run_id = do(runs.add, plan(4), ME)
    done, quiet = (do(jobs.claim, run_id, part, "w") for part in (0, 1))
    do(jobs.complete, done, "")
    assert do(jobs.heartbeat, quiet, 0.5)
    assert do(runs.get, run_id).progress == 0.375
    assert do(jobs.silent, 60) == []
    earlier = update(tables.jobs).values(heartbeat_at=do(now) - timedelta(seconds=61))
    do(lambda connection: connection.execute(earlier))
    assert do(jobs.silent, 60) == [quiet]


def test_single_runs_are_served_first_and_then_in_order(do):
    nightly = do(runs.add, plan(), ME, unattended=True)
    split, first, second = (do(runs.add, plan(parts), ME) for parts in (2, 1, 1))
    assert [t.run_id for t in do(jobs.waiting)] == [first, second, split, split, nightly]
    assert [do(runs.count_active, "me", unattended) for unattended in (False, True)] == [3, 1]


def test_ending_a_run_drops_its_jobs_and_is_final(do):
    run_id = do(runs.add, plan(2), ME)
    lease = do(jobs.claim, run_id, 0, "w")
    do(results.add_distributions, run_id, {"a": np.zeros((2, 3))})
    assert do(runs.cancel, run_id).status == do(runs.cancel, run_id).status == "cancelled"
    assert not do(jobs.heartbeat, lease, 0.1)
    assert do(jobs.claim, run_id, 1, "w") is None
    assert not do(runs.stop, run_id, Failure(detail="late"))
    assert do(lambda c: c.scalar(select(func.count()).select_from(tables.distributions))) == 0
    failed = do(runs.add, plan(), ME)
    do(runs.stop, failed, Failure.of(InputError("paths", "too few")))
    assert do(runs.get, failed).error.errors[0].field == "paths"
    assert do(runs.cancel, failed).status == "failed"


def test_a_batch_with_its_results_is_compared_and_deleted_whole(do):
    result, levels = debtsim.simulate(bolder(paths=100)), np.array([0, 0.5, 1])
    batch_id = do(batches.add, [{"name": "a"}], ME)
    run_id = do(runs.add, plan(), Origin("me", batch_id=batch_id, scenario="a"))
    attempt = idempotency.Attempt("me", "key", "print")
    do(idempotency.remember, attempt, batch_id=batch_id)
    quantiles = {
        s.name: np.arange(33.0).reshape(11, 3) + i for i, s in enumerate(result.strategies)
    }
    do(results.add_distributions, run_id, quantiles)
    do(results.add_summaries, run_id, result, levels)
    do(results.succeed, run_id, result)

    assert do(results.body, run_id) == result.model_dump_json()
    assert do(batches.get, batch_id).status == "succeeded"
    assert [(r.strategy, r.year_end, r.cost_at_risk) for r in do(results.comparison, batch_id)] == [
        (s.name, result.years[-1].end, s.debt_charges.cost_at_risk[-1]) for s in result.strategies
    ]
    found = do(results.distributions_of, run_id)
    assert list(found) == list(quantiles)
    assert found["long"].quantile(0.25)[:2] == [2.5, 5.5]
    assert do(idempotency.recall, attempt) == batch_id
    assert do(idempotency.recall, attempt._replace(owner="you")) is None

    do(batches.remove, batch_id)
    for table in tables.metadata.tables.values():
        assert do(lambda c, t=table: c.scalar(select(func.count()).select_from(t))) == 0, table


def test_a_schedules_turn_is_taken_once(do):
    moment = do(now)
    fields = {"cron": "* * * * *", "time_zone": "UTC", "work": {"simulation": {}}}
    do(schedules.put, "paused", "me", next_fire_at=None, **fields)
    do(schedules.put, "due", "me", next_fire_at=moment, **fields)
    [seen] = do(schedules.due, moment)
    taken = at_once(lambda _: do(schedules.advance, seen, moment, moment + timedelta(1)))
    assert (sum(taken), do(schedules.due, moment)) == (1, [])
    assert do(schedules.put, "due", "you", next_fire_at=None, **fields).owner == "me"


def test_keys(do):
    assert not do(keys.any_made)
    first = do(keys.create, "desk", "reader")
    with pytest.raises(Conflict):
        do(keys.create, "desk", "admin")
    do(keys.revoke, "desk")
    with pytest.raises(NotFound):
        do(keys.revoke, "desk")
    second = do(keys.create, "desk", "admin")
    assert do(keys.find, first).revoked_at is not None
    assert (do(keys.find, second).role, do(keys.find, second).revoked_at) == ("admin", None)
    assert do(keys.find, second + "x") is None
