"""What the service adds to a simulation, on a Postgres and a Redis of its own.

    python -m benchmarks.service

The exit status is 1 if a target is missed.
"""

import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing
from functools import partial

import numpy as np

import debtsim
from benchmarks.timing import Report, medians
from tests.builders import case
from tests.servers import Postgres, Redis, Stack
from tests.shared import ROOT

RUNS, CLIENTS, WORKERS = 500, 20, 2
POLL_SECONDS = 0.25


def overhead(report: Report, stack: Stack, name: str, request: debtsim.SimulationRequest) -> None:
    served, alone = partial(stack.client.simulate, request), partial(debtsim.simulate, request)
    assert served() == alone()
    through, direct = medians(21, served, alone)
    figure = f"{through - direct:.3f} s more ({through:.3f} s, {direct:.3f} s)"
    report(f"Submission to result, {name}", figure, "0.25 s more", through - direct <= 0.25)


def one_client(url: str, key: str, seeds: range) -> tuple[list[float], int]:
    """Submits all its runs, then polls them in turn. Gives the polls' times, and the results."""
    times, results = [], 0
    with debtsim.Client(url, key, patience=0) as client:
        ids = {seed: client.submit(case("bolder-2002") | {"seed": seed})["id"] for seed in seeds}
        for seed, run_id in ids.items():
            while True:
                start = time.perf_counter()
                status = client.run(run_id)["status"]
                times.append(time.perf_counter() - start)
                if status not in ("queued", "running"):
                    break
                time.sleep(POLL_SECONDS)
            results += status == "succeeded" and client.result(run_id).seed == seed
    return times, results


def load(report: Report, stack: Stack, key: str) -> None:
    [(before,)] = stack.sql("SELECT count(*) FROM results")
    start = time.perf_counter()
    with ThreadPoolExecutor(CLIENTS) as pool:
        shares = [range(i, RUNS, CLIENTS) for i in range(CLIENTS)]
        times, results = zip(*pool.map(partial(one_client, stack.url, key), shares), strict=True)
    seconds = time.perf_counter() - start
    [(after,)] = stack.sql("SELECT count(*) FROM results")
    figure = f"{sum(results)} results in {seconds:.0f} s"
    report(
        f"{RUNS} runs from {CLIENTS} clients",
        figure,
        "none lost",
        sum(results) == after - before == RUNS,
    )
    polls = np.concatenate(times)
    median, slow = 1000 * np.quantile(polls, [0.5, 0.95])
    figure = f"{slow:.0f} ms (median {median:.0f}, of {len(polls):,})"
    report("  status replies, 95th percentile", figure, "100 ms", slow <= 100)


def main() -> int:
    report = Report()
    with ExitStack() as held:
        folder = held.enter_context(tempfile.TemporaryDirectory())
        postgres, redis = (held.enter_context(closing(s)) for s in (Postgres(), Redis(folder)))
        urls = {"database_url": postgres.new_database(), "redis_url": redis.url}
        defaults = {"threads": "", "niceness": ""}  # not those of the tests
        stack = held.enter_context(closing(Stack(folder, **defaults, **urls)))
        stack.command("migrate")
        key = stack.command("keys", "create", "benchmark", "--role", "analyst").stdout
        stack.client = debtsim.Client(stack.url, key)
        stack.serve()
        for _ in range(WORKERS):
            stack.worker()
        overhead(report, stack, "bolder-2002", debtsim.SimulationRequest(**case("bolder-2002")))
        us = debtsim.load_request(ROOT / "examples" / "us-treasury.yaml")
        overhead(report, stack, "the US example", us)
        load(report, stack, key)
    return report.status


if __name__ == "__main__":
    sys.exit(main())
