"""The engine's speed and memory, beside a plain NumPy version in the same run.

    python -m benchmarks.engine PATH/TO/plain_numpy.py

It takes about three minutes. The exit status is 1 if a target is missed, and `benchmarks.stages`
then shows where the time goes.
"""

import argparse
import json
import multiprocessing
import os
import resource
import runpy
import subprocess
import sys
import tempfile
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import debtsim
from benchmarks.timing import Report, medians
from debtsim.simulator.control import cores

CASE = Path(__file__).resolve().parents[1] / "tests" / "cases" / "bolder-2002.json"
Request = dict[str, Any]


def many_strategies(request: Request, count: int = 1000) -> Request:
    """Each strategy issues every instrument, which is the slowest kind for the engine."""
    names = [instrument["name"] for instrument in request["instruments"]]
    weights = np.random.default_rng(0).dirichlet(np.ones(len(names)), count).tolist()
    strategies = [
        {"name": str(i), "rule": "issuance_shares", "weights": dict(zip(names, row, strict=True))}
        for i, row in enumerate(weights)
    ]
    return request | {"strategies": strategies, "detail": "costs"}


def many_securities(request: Request, count: int) -> Request:
    """Bonds of up to 30 years, worth the same whatever `count`."""
    rng = np.random.default_rng(0)
    days = np.datetime64(request["as_of"]) + rng.integers(1, 30 * 365, count)
    bonds = [
        {
            "name": str(i),
            "kind": "fixed",
            "amount": 400 / count,
            "coupon": rate,
            "maturity": str(day),
        }
        for i, (day, rate) in enumerate(zip(days, (rng.random(count) / 10).tolist(), strict=True))
    ]
    return request | {"portfolio": {"securities": bonds}}


def bare_draws(request: Request) -> None:
    """NumPy's own generators making the request's random numbers, on all cores."""
    steps, curve = 4 * request["horizon_years"], request["model"]["curve"]
    paths = request["paths"] // cores()

    def draw(seed: int) -> None:
        rng = np.random.default_rng(seed)
        cycle = steps + curve["lead_quarters"] + len(request["model"]["cycle"]["ar"])
        rng.random((cycle, paths))
        rng.standard_normal((cycle + steps, paths))
        for factor in curve["factors"]:
            kappa, variance = factor["kappa"], factor["sigma"] ** 2
            centre = 4 * kappa * factor["theta"] / (variance * np.expm1(kappa / 4))
            rng.noncentral_chisquare(4 * kappa * factor["theta"] / variance, centre, (steps, paths))

    with ThreadPoolExecutor(cores()) as pool:
        list(pool.map(draw, range(cores())))


def _peak_gigabytes() -> float:
    status = Path("/proc/self/status")
    if status.exists():  # on Linux, ru_maxrss would include the peak of the parent process
        return int(status.read_text().split("VmHWM:")[1].split()[0]) * 1024 / 1e9
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e9


def _simulate_and_weigh(make: Callable[[], Request]) -> tuple[float, float]:
    debtsim.simulate(json.loads(CASE.read_text()) | {"paths": 2})
    loaded = _peak_gigabytes()
    debtsim.simulate(make())
    return _peak_gigabytes(), _peak_gigabytes() - loaded


def weigh(make: Callable[[], Request]) -> tuple[float, float]:
    """The peak gigabytes of a new process that runs a request, and the part that is the run's."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_simulate_and_weigh, make).result()


def with_paths(request: Request, count: int) -> Request:
    return request | {"paths": count}


def command(*arguments: str, **settings: str) -> Callable[[], object]:
    line = [sys.executable, "-m", "debtsim", *arguments]
    return partial(subprocess.run, line, check=True, capture_output=True, env=os.environ | settings)


def race(report: Report, bolder: Request, yardstick: Callable[[Request], object]) -> None:
    def faster(what: str, target: int, ours: float, plain: float) -> None:
        figure = f"{plain / ours:.1f} times ({ours:.3f} s, {plain:.3f} s)"
        report(f"{what}, against the yardstick", figure, f"{target} times", plain / ours >= target)

    works = (debtsim.simulate, bare_draws, yardstick)
    medians(1, *(partial(work, bolder) for work in works))
    faster("bolder-2002", 18, *medians(9, *(partial(work, bolder) for work in works[::2])))
    ours, draws = medians(31, *(partial(work, bolder) for work in works[:2]))
    figure = f"{ours / draws:.2f} times ({ours:.3f} s, {draws:.3f} s)"
    report("  its time over NumPy's bare draws", figure, "at most 2", ours <= 2 * draws)
    many = many_strategies(bolder)
    faster("1,000 strategies", 8, *medians(3, *(partial(work, many) for work in works[::2])))


def two_cores(report: Report, bolder: Request) -> None:
    for what, request, rounds in (
        ("bolder-2002", bolder, 21),
        ("100,000 paths", with_paths(bolder, 100_000), 5),
        ("1,000 strategies", many_strategies(bolder), 3),
    ):
        one, two = medians(rounds, *(partial(debtsim.simulate, request, threads=n) for n in (1, 2)))
        figure = f"{one / two:.2f} times ({two:.3f} s, {one:.3f} s)"
        report(f"Two cores against one: {what}", figure, "1.7 times", one / two >= 1.7)


def tenfold(report: Report, bolder: Request) -> None:
    for what, grow, count, most_gigabytes in (
        ("paths", with_paths, 100_000, 2),
        ("strategies", many_strategies, 100, 1),
        ("securities", many_securities, 10_000, 1),
    ):
        makers = [partial(grow, bolder, size) for size in (count, 10 * count)]
        less, more = medians(3, *(partial(debtsim.simulate, make()) for make in makers))
        figure = f"{more / less:.1f} times ({more:.2f} s, {less:.2f} s)"
        report(f"{10 * count:,} {what}, against {count:,}", figure, "about 10", more < 12 * less)
        (_, less), (peak, more) = map(weigh, makers)
        figure = f"{more / less:.1f} times ({more:.3f} GB, {less:.3f} GB)"
        report("  the run's own memory", figure, "about 10", more < 12 * less)
        target = f"under {most_gigabytes} GB"
        report("  the whole process", f"{peak:.2f} GB", target, peak < most_gigabytes)


def commands(report: Report) -> None:
    [helping] = medians(7, command("--help"))
    report("debtsim --help", f"{helping:.2f} s", "under 0.5 s", helping < 0.5)
    with tempfile.TemporaryDirectory() as empty:
        run = command("run", str(CASE), NUMBA_CACHE_DIR=empty)
        [first], [later] = medians(1, run), medians(7, run)
    report("debtsim run, the very first time", f"{first:.1f} s")
    report("debtsim run, with cached kernels", f"{later:.2f} s", "under 1.5 s", later < 1.5)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("yardstick", type=Path, help="a script with run(request)")
    yardstick = runpy.run_path(str(parser.parse_args().yardstick))["run"]
    report, bolder = Report(), json.loads(CASE.read_text())
    race(report, bolder, yardstick)
    two_cores(report, bolder)
    tenfold(report, bolder)
    commands(report)
    return report.status


if __name__ == "__main__":
    sys.exit(main())
