"""The engine's speed and memory, beside a plain NumPy version in the same run.

    python -m benchmarks.engine PATH/TO/plain_numpy.py

The exit status is 1 if a target is missed.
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


def many_strategies(request: Request) -> Request:
    """Each strategy issues every instrument, which is the slowest kind for the engine."""
    names = [instrument["name"] for instrument in request["instruments"]]
    weights = np.random.default_rng(0).dirichlet(np.ones(len(names)), 1000).tolist()
    strategies = [
        {"name": str(i), "rule": "issuance_shares", "weights": dict(zip(names, row, strict=True))}
        for i, row in enumerate(weights)
    ]
    return request | {"strategies": strategies, "detail": "costs"}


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


def _simulate_and_weigh(request: Request) -> float:
    debtsim.simulate(request)
    status = Path("/proc/self/status")
    if status.exists():  # on Linux, ru_maxrss would include the peak of the parent process
        return int(status.read_text().split("VmHWM:")[1].split()[0]) * 1024 / 1e9
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e9


def peak_gigabytes(request: Request) -> float:
    """Of a whole new process that runs the request."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_simulate_and_weigh, request).result()


def command(*arguments: str, **settings: str) -> Callable[[], object]:
    line = [sys.executable, "-m", "debtsim", *arguments]
    return partial(subprocess.run, line, check=True, capture_output=True, env=os.environ | settings)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("yardstick", type=Path, help="a script with run(request)")
    yardstick = runpy.run_path(str(parser.parse_args().yardstick))["run"]
    bolder = json.loads(CASE.read_text())
    many, million = many_strategies(bolder), bolder | {"paths": 1_000_000}
    report = Report()

    def race(what: str, request: Request, rounds: int, target: int) -> None:
        ours, plain = medians(
            rounds, partial(debtsim.simulate, request), partial(yardstick, request)
        )
        figure = f"{plain / ours:.1f} times ({ours:.3f} s, {plain:.3f} s)"
        report(what, figure, f"{target} times", plain / ours >= target)

    debtsim.simulate(bolder)
    yardstick(bolder)
    race("bolder-2002, against the yardstick", bolder, 15, 10)
    ours, draws = medians(15, partial(debtsim.simulate, bolder), partial(bare_draws, bolder))
    report("  the limit: NumPy's draws on all cores", f"{draws:.3f} s, against our {ours:.3f} s")
    race("1,000 strategies, detail: costs", many, 3, 8)
    peak = peak_gigabytes(many)
    report("  peak memory", f"{peak:.2f} GB", "under 1 GB", peak < 1)

    tenth, whole = medians(
        3,
        partial(debtsim.simulate, bolder | {"paths": 100_000}),
        partial(debtsim.simulate, million),
    )
    figure = f"{whole / tenth:.1f} times ({whole:.2f} s, {tenth:.2f} s)"
    report("A million paths, against 100,000", figure, "about 10 times", whole / tenth < 12)
    peak = peak_gigabytes(million)
    report("  peak memory", f"{peak:.2f} GB", "under 2 GB", peak < 2)

    [helping] = medians(7, command("--help"))
    report("debtsim --help", f"{helping:.2f} s", "under 0.5 s", helping < 0.5)
    with tempfile.TemporaryDirectory() as empty:
        run = command("run", str(CASE), NUMBA_CACHE_DIR=empty)
        [first], [later] = medians(1, run), medians(5, run)
    report("debtsim run, first and with a cache", f"{first:.1f} s, {later:.2f} s")
    return report.status


if __name__ == "__main__":
    sys.exit(main())
