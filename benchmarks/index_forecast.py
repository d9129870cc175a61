"""Index forecasts: the time of a fit, the World Bank's indices, and how often the test errs.

python -m benchmarks.index_forecast WORKBOOK [--indices] [--chance]
"""

import argparse
import sys
import time
from pathlib import Path

import numpy as np

from benchmarks.timing import Report
from debtsim.estimators.data import Series
from debtsim.estimators.diagnostics.index_forecast.basket import Basket
from debtsim.estimators.diagnostics.index_forecast.contest import LEVEL
from debtsim.estimators.diagnostics.index_forecast.estimate import estimate
from debtsim.estimators.diagnostics.index_forecast.request import IndexForecastRequest
from debtsim.estimators.diagnostics.index_forecast.result import IndexForecastFit
from debtsim.estimators.periods import MONTH, Regular
from debtsim.readers.series.baskets import read_basket
from debtsim.readers.series.world_bank import PinkSheet
from debtsim.readers.series.world_bank_groups import INDICES
from debtsim.readers.source import Source
from debtsim.simulator.control import Progress, running

SAMPLES = 100


def fitted(request: IndexForecastRequest, progress: Progress | None = None) -> IndexForecastFit:
    with running(1, progress, None) as runner, np.errstate(all="ignore"):
        return estimate(request, runner, 1.0)


def timed(report: Report, workbook: Path) -> None:
    times, used = [time.perf_counter()], time.process_time()
    basket, _ = read_basket(Source.from_path(workbook))
    fitted(IndexForecastRequest(basket=basket), lambda _: times.append(time.perf_counter()))
    taken, used = times[-1] - times[0], time.process_time() - used
    report("The total index", f"{taken:.1f} s, {used:.1f} s of CPU", "under 60 s", taken < 60)
    report("Longest wait for progress", f"{np.diff(times).max():.1f} s")


def indices(workbook: Path) -> None:
    book = PinkSheet(Source.from_path(workbook))
    papers = IndexForecastRequest(basket=book.basket(), start="1992-01", end="2017-02")
    print(fitted(papers).summary(), end="\n\n")
    for name in INDICES:
        fit = fitted(IndexForecastRequest(basket=book.basket(name)))
        best = min(fit.errors, key=lambda error: error.ratio)
        better = [error for error in fit.errors if error.ratio < 1]
        print(
            f"{name}: {len(fit.weights)} components, gap {fit.rebuilding_gap:.1e}, AR(1) "
            f"{fit.errors[0].rmse:.4f} and {fit.errors[11].rmse:.4f}; best {best.model} "
            f"{best.approach} at {best.months_ahead}, {best.ratio:.3f}; better in {len(better)}, "
            f"by a test alone in {sum(e.differs for e in better)}, and allowing for all in "
            f"{sum((e.adjusted_p_value or 1) <= LEVEL for e in better)}",
            flush=True,
        )


def chance(report: Report) -> None:
    """On 302 months, as the paper has: an index that is AR(1), and one with seasons besides."""
    from scipy.signal import lfilter

    for what, swing, samples in ("AR(1) is true", 0.0, SAMPLES), ("Seasons", 0.1, SAMPLES // 5):
        beaten = alone = 0
        for seed in range(samples):
            changes = lfilter([1], [1, -0.3], np.random.default_rng(seed).normal(0, 0.04, 302))
            logs = np.cumsum(changes) + swing * np.sin(np.arange(302) * np.pi / 6)
            index = Series.of("index", Regular(1992 * 12, MONTH, np.exp(logs)))
            errors = fitted(IndexForecastRequest(basket=Basket(index=index))).errors
            better = [error for error in errors if error.ratio < 1]
            beaten += any((error.adjusted_p_value or 1) <= LEVEL for error in better)
            alone += any(error.differs for error in better)
        report(f"{what}: AR(1) beaten in", f"{beaten} of {samples}; by a test alone, {alone}")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("workbook", type=Path, help="the World Bank's monthly prices")
    parser.add_argument("--indices", action="store_true", help="fit each of its indices")
    parser.add_argument("--chance", action="store_true", help="count false wins over AR(1)")
    arguments, report = parser.parse_args(), Report()
    timed(report, arguments.workbook)
    if arguments.indices:
        indices(arguments.workbook)
    if arguments.chance:
        chance(report)
    return report.status


if __name__ == "__main__":
    sys.exit(main())
