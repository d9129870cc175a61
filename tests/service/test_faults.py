"""Real processes are killed, and every accepted run still ends with exactly one result."""

import json
import os
import signal
import zlib
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.servers import until
from tests.service.helpers import LONG, SMALL, assert_one_result, in_mid_run, problem


def child_at_work(stack, run_id, attempt=1):
    """The process id of the worker's child that has this attempt."""
    return until(lambda: stack.logged("started", run_id=run_id, attempt=attempt))[-1]["pid"]


def start_long_run(stack):
    stack.serve()
    first = stack.worker()
    run_id = stack.client.submit(LONG)["id"]
    in_mid_run(stack, run_id)
    return first, run_id


@pytest.mark.parametrize("child_too", [True, False])
def test_a_worker_gets_sigkill_in_mid_run(own_stack, child_too):
    stack = own_stack("postgres", "redis")
    first, run_id = start_long_run(stack)
    first.kill()
    if child_too:
        os.kill(child_at_work(stack, run_id), signal.SIGKILL)
    second = stack.start("worker")
    assert_one_result(stack, run_id, LONG, seconds=60)
    until(lambda: second.logged("done", run_id=run_id))
    assert stack.client.run(run_id)["attempts"] == 1 + child_too


def test_runs_submitted_while_redis_is_down_run_when_it_is_back(own_stack):
    stack = own_stack("postgres", "redis")
    stack.serve()
    worker = stack.worker()
    stack.redis.close()
    ids = [stack.client.submit(SMALL | {"seed": seed})["id"] for seed in range(5)]
    assert stack.http.get("/ready").json()["queue"] == "unreachable"
    until(lambda: worker.logged("Redis is unavailable"))
    assert {stack.client.run(run_id)["status"] for run_id in ids} == {"queued"}
    stack.redis.start()
    for seed, run_id in enumerate(ids):
        assert_one_result(stack, run_id, SMALL | {"seed": seed})


def test_redis_restarts_empty_with_20_runs_queued(own_stack):
    stack = own_stack("postgres", "redis")
    stack.serve()
    ids = [stack.client.submit(SMALL | {"seed": seed})["id"] for seed in range(20)]
    redis = stack.redis.client
    held = redis.lrange("rq:queue:debtsim-single", 0, -1)
    payloads = [json.loads(zlib.decompress(redis.hget(b"rq:job:" + job, "data"))) for job in held]
    assert {json.dumps(payload) for payload in payloads} == {
        json.dumps(["debtsim.workers.rq_worker.perform", None, [run_id, 0, 1], {}])
        for run_id in ids
    }
    stack.redis.close()
    stack.redis.start()
    assert not set(held) & set(redis.lrange("rq:queue:debtsim-single", 0, -1))
    stack.worker()
    for seed, run_id in enumerate(ids):
        assert_one_result(stack, run_id, SMALL | {"seed": seed})


@pytest.mark.parametrize("mode", ["fast", "immediate"])
def test_postgres_restarts_under_load(own_stack, mode):
    stack = own_stack("postgres", "redis", lease_seconds=5)
    processes = [stack.start("worker"), stack.start("worker"), stack.start("scheduler")]
    processes.append(stack.serve())
    long_run = stack.client.submit(LONG)["id"]
    in_mid_run(stack, long_run)
    with ThreadPoolExecutor(4) as pool:
        results = pool.map(stack.client.simulate, [SMALL | {"seed": seed} for seed in range(24)])
        until(lambda: len(list(stack.client.runs())) > 4)
        stack.postgres.stop(mode)
        for reply in (
            stack.http.get(f"/v1/runs/{long_run}"),
            stack.http.post("/v1/simulations", json=SMALL),
            stack.http.get("/ready"),
        ):
            problem(reply, 503)
            assert reply.headers["retry-after"]
        assert stack.http.get("/health").status_code == 200
        until(lambda: len(processes[2].logged("the database is unavailable")) > 1)
        stack.postgres.start()
        assert [result.seed for result in results] == list(range(24))
    runs = [run for run in stack.client.runs() if run["id"] != long_run]
    assert sorted(run["seed"] for run in runs) == list(range(24))  # no retry made a second
    for run in runs:
        assert_one_result(stack, run["id"], SMALL | {"seed": run["seed"]})
    assert_one_result(stack, long_run, LONG)

    stack.client.put_schedule("s", {"cron": "0 0 1 1 *", "time_zone": "UTC", "simulation": SMALL})
    stack.sql("UPDATE schedules SET next_fire_at = now() - interval '1 day'")
    [fired] = until(lambda: list(stack.client.runs(schedule="s")))
    assert_one_result(stack, fired["id"], SMALL)
    assert [process.poll() for process in processes] == [None] * 4
    assert not stack.logged(level="error")


def test_the_embedded_server_gets_sigkill_with_runs_queued_and_running(own_stack):
    stack = own_stack()
    server = stack.serve()
    requests = [LONG, *(SMALL | {"seed": seed} for seed in range(5))]
    ids = [stack.client.submit(request)["id"] for request in requests]
    in_mid_run(stack, ids[0])
    server.kill()
    server.wait()
    assert sorted(stack.sql("SELECT status FROM runs")) == [("queued",)] * 5 + [("running",)]
    stack.serve()
    until(lambda: len(list(stack.client.runs(status="succeeded"))) == 6, seconds=60)
    for run_id, request in zip(ids, requests, strict=True):
        assert_one_result(stack, run_id, request)


def test_a_late_worker_cannot_overwrite_the_result(own_stack):
    stack = own_stack("postgres", "redis", lease_seconds=3)
    first, run_id = start_long_run(stack)
    frozen = child_at_work(stack, run_id)
    os.kill(frozen, signal.SIGSTOP)
    try:
        stack.worker()
        finished = stack.client.wait(run_id, timeout=120)
    finally:
        os.kill(frozen, signal.SIGCONT)
    until(lambda: first.logged("dropped", run_id=run_id))
    assert stack.client.run(run_id) == finished
    assert_one_result(stack, run_id, LONG)


def test_a_run_that_keeps_killing_its_worker_fails_with_a_reason(own_stack):
    stack = own_stack("postgres", "redis")
    _, run_id = start_long_run(stack)
    for attempt in (1, 2, 3):
        os.kill(child_at_work(stack, run_id, attempt), signal.SIGKILL)
    run = stack.client.wait(run_id, timeout=60)
    assert (run["status"], run["attempts"]) == ("failed", 3)
    assert "3 attempts; the last one was killed by SIGKILL" in run["error"]["detail"]
    assert_one_result(stack, stack.client.submit(SMALL)["id"], SMALL)


@pytest.mark.parametrize("servers", [(), ("postgres",), ("redis",)], ids=str)
def test_each_url_works_alone_and_sigterm_hands_the_run_back(own_stack, servers):
    stack = own_stack(*servers)
    server = stack.serve()
    start = stack.worker if "redis" in servers else stack.serve
    working = start() if "redis" in servers else server
    run_id = stack.client.submit(LONG)["id"]
    in_mid_run(stack, run_id)
    working.terminate()
    assert working.wait(30) == 0
    assert stack.sql("SELECT status, attempts FROM jobs") == [("queued", 0)]
    start()
    assert_one_result(stack, run_id, LONG)


def test_a_worker_needs_no_redis(own_stack):
    stack = own_stack("postgres")
    server = stack.serve()
    busy, waiting = (
        stack.client.submit(LONG)["id"],
        stack.client.submit(SMALL)["id"],
    )
    in_mid_run(stack, busy)
    server.terminate()
    server.wait()
    stack.sql("DELETE FROM runs WHERE id = :id", id=busy)
    worker = stack.worker()
    until(lambda: worker.logged("done", run_id=waiting))
    worker.terminate()
    assert worker.wait(30) == 0
