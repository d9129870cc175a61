"""The Svensson fit to futures: its time on crude oil, the paper's findings, and recovery.

    python -m benchmarks.svensson_futures [speed|2008|2016|recovery]

`speed`, the default, fits all the dates with default settings, and sets the ten-year fan beside the
World Bank's prices. `2008` and `2016` are the paper's two tests. The exit status is 1 on a miss.
"""

import argparse
import sys
import time
import warnings
from functools import partial

import numpy as np

import debtsim
from benchmarks.timing import Report
from debtsim.estimators.fits import fit
from debtsim.estimators.svensson_futures.block import BELIEVABLE
from debtsim.readers.series.world_bank import PinkSheet
from debtsim.readers.source import Source
from tests.estimators.svensson_samples import simulated, true_values
from tests.shared import SHARED

DATA = SHARED / "data/commodities"
SECONDS, FITS, DAYS = 300, 20, 750


def crude(report: Report, **fields):
    futures = debtsim.load_futures(DATA / "wti-nearby-daily.csv", DATA / "wti-expiries.csv")
    began, wall, times = time.process_time(), time.perf_counter(), []
    asked = {"kind": "svensson_futures", "futures": futures} | fields
    result = fit(asked, lambda _: times.append(time.process_time()))
    seconds, wall = time.process_time() - began, time.perf_counter() - wall
    figure = f"{seconds:.0f} CPU s, {wall:.0f} s in all"
    report(f"{result.data[0].count:,} dates", figure, f"{SECONDS} s", seconds < SECONDS)
    report("Longest wait for progress", f"{np.diff([began, *times]).max():.1f} CPU s")
    for each in result.specifications:
        least = min(p.effective_sample_size for p in each.parameters)
        report(each.name, f"least ESS {least:.0f} of {each.draws}", "converged", each.converged)
    print(result.summary())
    return result


def speed(report: Report) -> None:
    result, (low, high) = crude(report), BELIEVABLE
    sheet = PinkSheet(Source.from_path(DATA / "world-bank-pink-sheet-2024-12.xlsx")).prices

    def spread(prices: np.ndarray, years: int) -> float:
        return np.nanstd(np.log(prices[12 * years :] / prices[: -12 * years]))

    for name in ("Crude oil, WTI", "Crude oil, average"):
        spreads = (spread(sheet.figures(name), row.years) for row in result.outlook)
        report(f"World Bank: {name}", ", ".join(f"{x:.2f}" for x in spreads))
    decades = [spread(x, 10) for x in sheet.columns.values() if (x > 0).sum() >= 480]
    ends = np.quantile(decades, [0.05, 0.95])
    report(f"Nine tenths of {len(decades)} prices, in ten years", f"{ends[0]:.2f} to {ends[1]:.2f}")
    ours = result.outlook[-1].model
    report("The model, in ten years", f"{ours:.2f}", f"{low} to {high}", low <= ours <= high)


def recovery(report: Report) -> None:
    """Of four factors with Wishart volatility, tested on the last third of each sample."""
    held, rates, rejected, converged, chosen = [], [], [], 0, 0
    for seed in range(FITS):
        futures, states = simulated(DAYS, seed=seed)
        asked = {"kind": "svensson_futures", "futures": futures, "factors": 4, "seed": seed}
        asked |= {"particles": 200, "test_start": futures["dates"][-250]}
        ranked, truth = fit(asked).specifications, true_values(states, 261)
        found = next(each for each in ranked if each.volatility == "wishart")
        chosen += found is ranked[0]
        held.append([p.low <= truth[p.name] <= p.high for p in found.parameters])
        rates.append([row.breach_rate for row in found.value_at_risk])
        rejected.append([row.coverage_p_value < 0.05 for row in found.value_at_risk])
        converged += found.converged
    for p, share in zip(found.parameters, np.mean(held, axis=0), strict=True):
        report(f"90% intervals of {p.name}", f"{share:.0%}")
    figure = f"{np.mean(held):.1%}; {converged} of {FITS} converged"
    report("All parameters", figure, "80% or more", np.mean(held) >= 0.8)
    for row, rate in zip(found.value_at_risk, np.mean(rates, axis=0), strict=True):
        level = 1 - row.confidence
        near = abs(rate - level) < 3 * (level * row.confidence / (250 * FITS)) ** 0.5
        report(f"{row.confidence:.0%} value-at-risk broken", f"{rate:.2%}", f"{level:.0%}", near)
    report("The DIC chose Wishart volatility", f"{chosen} of {FITS}")
    report("Coverage rejected at 5%", f"{np.mean(rejected):.1%}")


def main() -> int:
    paper = partial(crude, portfolios={"bull spread": {1: 1, 8: -1}})
    studies = {
        "speed": speed,
        "2008": partial(paper, test_start="2008", end="2008"),
        "2016": partial(paper, test_start="2015-06", end="2016-05"),
        "recovery": recovery,
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("study", nargs="?", default="speed", choices=list(studies))
    warnings.simplefilter("ignore")
    studies[parser.parse_args().study](report := Report())
    return report.status


if __name__ == "__main__":
    sys.exit(main())
