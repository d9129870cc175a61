"""What the hand-written LLVM and the patches to numba are worth, and the cost of lacking FMA.

    python -m benchmarks.shortcuts

It compiles the engine four times, and takes about five minutes.
"""

import os
import statistics
import subprocess
import sys
import tempfile
from functools import partial

import numba
import numpy as np

from benchmarks.engine import CASE
from benchmarks.timing import Report, medians
from debtsim.simulator.curves.par_rates import _multiply
from debtsim.simulator.numerics.lanes import LANES, aligned_empty, stack_row
from debtsim.simulator.numerics.sums import squares_about

# Prints the seconds to the first result, and those of a run once warm.
_RUN = """
import json, statistics, sys, time, timeit
start = time.perf_counter()
import numba
if sys.argv[2] == "unpatched":
    numba.version_info = numba.version_info._replace(short=(0, 0))
import debtsim
request = json.load(open(sys.argv[1]))
debtsim.simulate(request)
first = time.perf_counter() - start
warm = timeit.repeat(lambda: debtsim.simulate(request), number=1, repeat=9)
print(first, statistics.median(warm))
"""
_VARIANTS = {
    "usual": {},
    "unpatched": {},
    "AVX without FMA": {"NUMBA_CPU_NAME": "sandybridge", "NUMBA_CPU_FEATURES": ""},
    "SSE2 alone": {"NUMBA_CPU_NAME": "generic"},
}


def engines(report: Report) -> None:
    with tempfile.TemporaryDirectory() as caches:

        def run(name: str) -> list[float]:
            settings = os.environ | _VARIANTS[name] | {"NUMBA_CACHE_DIR": f"{caches}/{name}"}
            command = [sys.executable, "-c", _RUN, str(CASE), name]
            return list(map(float, subprocess.check_output(command, env=settings).split()))

        compiling = {name: run(name)[0] for name in _VARIANTS}
        rounds = [{name: run(name) for name in _VARIANTS} for _ in range(5)]
    start, warm = (
        {name: statistics.median(each[name][i] for each in rounds) for name in _VARIANTS}
        for i in (0, 1)
    )
    for what, times in (("the very first run", compiling), ("a later start", start)):
        compare(report, f"Unpatched numba: {what}", times["unpatched"], times["usual"])
    for name in list(_VARIANTS)[2:]:
        ratio = warm[name] / warm["usual"]
        report(f"bolder-2002 on {name}", f"{ratio:.1f} times as long", "3 times", ratio <= 3)


def compare(report: Report, what: str, without: float, having: float) -> None:
    report(what, f"{without / having:.1f} times as long", "over 1.1 times", without > 1.1 * having)


@numba.njit
def _plain_multiply(weights, rows, out):
    for i in range(len(weights)):
        out[i] = 0.0
        for f in range(weights.shape[1]):
            weight = weights[i, f]
            for lane in range(LANES):
                out[i, lane] += weight * rows[f, lane]


@numba.njit
def _plain_squares(values, mean):
    total = 0.0
    for value in values:
        total += (value - mean) ** 2
    return total


def _scratch_user(new_row):
    @numba.njit(error_model="numpy")
    def use(rows, i):
        row = new_row()
        for lane in range(LANES):
            row[lane] = 2.0 * rows[i, lane]
        for lane in range(LANES):
            rows[1 - i, lane] = 0.5 * row[lane]
        return row[i]

    return use


def _repeated(work, *arguments):
    @numba.njit
    def repeat(*arguments):
        for _ in range(20_000):
            work(*arguments)

    repeat(*arguments)
    return partial(repeat, *arguments)


def _kept(work):
    """So that the compiler cannot leave out a sum that nothing reads."""

    @numba.njit
    def keep(values):
        values[0] = 1e-9 * work(values, 0.5)

    return keep


def intrinsics(report: Report) -> None:
    weights, rows, out = np.full((12, 12), 0.1), aligned_empty(12, LANES), aligned_empty(12, LANES)
    rows.fill(1.0)
    on_heap = numba.njit(lambda: np.empty(LANES))
    for what, plain, ours, arguments in (
        ("Without packs: par rates' products", _plain_multiply, _multiply, (weights, rows, out)),
        ("Without packs: a sum", _kept(_plain_squares), _kept(squares_about), (np.ones(2048),)),
        ("Without rows on the stack", _scratch_user(on_heap), _scratch_user(stack_row), (rows, 0)),
    ):
        compare(report, what, *medians(9, *(_repeated(x, *arguments) for x in (plain, ours))))


def main() -> int:
    report = Report()
    intrinsics(report)
    engines(report)
    return report.status


if __name__ == "__main__":
    sys.exit(main())
