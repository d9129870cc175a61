"""Counts of factors: on the real futures, and how often each method finds the true number.

python -m benchmarks.factors FOLDER [--samples N]
"""

import argparse
import itertools
import sys
import time
from pathlib import Path

import numpy as np

import debtsim
from benchmarks.timing import Report
from debtsim.estimators.diagnostics.factors.criteria import count
from debtsim.estimators.diagnostics.factors.least_squares import solutions
from debtsim.estimators.diagnostics.factors.sample import of_futures
from debtsim.estimators.futures import Futures
from debtsim.estimators.request import Window
from tests.estimators.factor_samples import LAYOUTS, simulated

FILES = {
    "Crude": ("wti-nearby-daily.csv", "wti-expiries.csv"),
    "Corn": ("corn-daily.csv", None),
    "Gas": ("gas-nearby-daily.csv", "gas-expiries.csv"),
}
# The paper's crude has up to 15 contracts. It tries both 6 terms and 12.
CASES = [
    ("Crude", {}),
    ("Crude", {"terms": 6}),
    ("Crude", {"most": 7}),
    ("Crude", {"contracts": 15}),
    ("Crude", {"contracts": 15, "terms": 12, "most": 7}),
    ("Corn", {}),
    ("Corn", {"terms": 12}),
    ("Gas", {}),
]


def real(report: Report, folder: Path) -> None:
    for name, options in CASES:
        start, used, (prices, calendar) = time.perf_counter(), time.process_time(), FILES[name]
        futures = debtsim.load_futures(folder / prices, calendar and folder / calendar)
        fit = debtsim.fit({"kind": "factors", "futures": futures} | options)
        taken = time.perf_counter() - start
        times = f"{taken:.1f} s, {time.process_time() - used:.1f} s of CPU"
        if options:
            report(f"{name} {options} ", times)
        else:
            report(name, times, "under 60 s", taken < 60)
        for case, counts in fit.cases.items():
            errors = " ".join(f"{100 * each.rmse:.3f}" for each in counts.candidates)
            print(f"  {case}: {list(counts.by_method().values())}; RMSE, %: {errors}")
        if not fit.converged:
            report("  The search", "did not converge", "converges", False)


def without_seasons(futures: Futures) -> list[int]:
    """Half of a fit, in half of the time."""
    sample = of_futures(futures, Window(), None, 6, [])
    sses = [each.sse for each in solutions(sample.design(False), 5, lambda: None)]
    counts = count(sses, len(sample.widths), sample.widths.sum(), 6, sample.eigenvalues(False))
    return list(counts.by_method().values())


def recovery(report: Report, samples: int) -> None:
    """Each true number from 0 to 5 meets both of the paper's persistences and levels of noise."""
    settings = list(itertools.product((0.5, 0.9), (0.005, 0.025)))
    seeds = itertools.count()
    for weeks, layout in itertools.product((200, 1000), LAYOUTS):
        misses = np.zeros((6, samples, 5), int)
        for true, i in itertools.product(range(6), range(samples)):
            futures = simulated(true, next(seeds), weeks, layout, *settings[i % 4])
            misses[true, i] = np.array(without_seasons(futures)) - true
        right = (misses == 0).mean(axis=(0, 1))
        shown = " ".join(f"{share:.0%}" for share in right)
        report(f"{weeks} weeks, layout {layout}", shown, "the first 95%", right[0] >= 0.95)
        print(
            f"  too many {(misses > 0).sum(axis=(0, 1))}, too few {(misses < 0).sum(axis=(0, 1))}"
        )
        print(f"  right, by the true number: {(misses == 0).sum(axis=1).T.tolist()}", flush=True)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="with the files of crude, corn and gas")
    parser.add_argument("--samples", type=int, default=0, help="for each design and true number")
    arguments, report = parser.parse_args(), Report()
    real(report, arguments.folder)
    if arguments.samples:
        recovery(report, arguments.samples)
    return report.status


if __name__ == "__main__":
    sys.exit(main())
