"""What the benchmarks share. Rivals take turns, so that a noisy machine slows both."""

import platform
import statistics
import time
from collections.abc import Callable

from debtsim.simulator.control import cores


def medians(rounds: int, *works: Callable[[], object]) -> list[float]:
    times: list[list[float]] = [[] for _ in works]
    for _ in range(rounds):
        for work, taken in zip(works, times, strict=True):
            start = time.perf_counter()
            work()
            taken.append(time.perf_counter() - start)
    return [statistics.median(taken) for taken in times]


class Report:
    """Prints each figure beside its target. `status` is 1 once a target is missed."""

    def __init__(self) -> None:
        self.status = 0
        print(f"{platform.machine()}, {cores()} cores, Python {platform.python_version()}")

    def __call__(self, what: str, figure: str, target: str = "", passed: bool = True) -> None:
        self.status |= not passed
        verdict = f"{target}: {'met' if passed else 'MISSED'}" if target else ""
        print(f"{what:<42}{figure:<38}{verdict}", flush=True)
