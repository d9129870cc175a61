"""`regime_futures` beside Zhecheva's chapter 1, and the studies that its manual quotes.

    python -m benchmarks.regime_futures PATH/TO/commodities [--only STUDY ...] [--samples 100]

The folder holds the files named below. The exit status is 1 if a target is missed.
"""

import argparse
import sys
import time
import warnings
from collections.abc import Callable
from datetime import date
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import debtsim
from benchmarks.timing import Report
from debtsim.estimators.regime_futures.estimate import fit_stages
from debtsim.estimators.regime_futures.existence import NULLS, regime_tests
from debtsim.estimators.regime_futures.sample import panel_of
from debtsim.readers.series.world_bank import PinkSheet
from debtsim.readers.source import Source
from debtsim.simulator.control import running
from debtsim.simulator.numerics import Floats
from tests.regime_futures_samples import (
    MONTHS,
    TRUTH,
    capped_slope,
    independent_errors,
    lasting_errors,
    one_regime,
    two_regimes,
)

FILES = {
    "gas": ("gas-nearby-daily.csv", "gas-expiries.csv", "Natural gas, US"),
    "crude": ("wti-nearby-daily.csv", "wti-expiries.csv", "Crude oil, average"),
    "corn": ("corn-daily.csv", None, "Maize"),
}
WORLD_BANK = "world-bank-pink-sheet-2024-12.xlsx"
LENGTH = 216  # months, about that of the gas and crude files
DESIGNS: list[tuple[str, Callable[..., Floats], Any]] = [
    ("One regime, independent errors", independent_errors, NULLS[0]),
    ("A slope that lasts", one_regime, NULLS[0]),
    ("With seasons", partial(one_regime, seasons=0.08), NULLS[1]),
    ("And changing volatility", partial(one_regime, seasons=0.08, volatility=0.5), NULLS[2]),
    ("One regime, slope capped", capped_slope, NULLS[2]),
    ("Table 1.2's two regimes", lambda *given: two_regimes(*given)[0], NULLS[2]),
    ("Those, with errors that last", lasting_errors, NULLS[2]),
]


def fit(folder: Path, name: str, progress: Any = None, **fields: Any) -> Any:
    prices, expiries, _ = FILES[name]
    futures = debtsim.load_futures(folder / prices, expiries=expiries and folder / expiries)
    return debtsim.fit({"kind": "regime_futures", "futures": futures} | fields, progress)


def speed(report: Report, folder: Path, _: int) -> None:
    """In CPU time, which on an idle machine is the time taken: a fit has one thread."""
    for name in FILES:
        times = [time.process_time()]
        result = fit(folder, name, lambda _, times=times: times.append(time.process_time()))
        taken, pause = times[-1] - times[0], np.diff(times[1:]).max()
        report(f"The default fit of {name}", f"{taken:.1f} s", "under 60 s", taken < 60)
        report("  its bar's longest pause", f"{pause:.1f} s")
        report(
            "  p-values of one regime", ", ".join(f"{t.p_value:.3f}" for t in result.regime_tests)
        )


def paper(report: Report, folder: Path, _: int) -> None:
    for fields in ({}, {"end": "2014-06"}, {"seasonality": "remove"}):
        print(f"\nGas, with {fields}\n\n{fit(folder, 'gas', **fields).summary()}")


def outlook(report: Report, folder: Path, _: int) -> None:
    prices = PinkSheet(Source.from_path(folder / WORLD_BANK)).prices
    for name, (_, _, column) in FILES.items():
        spreads = fit(folder, name, samples=0).outlook
        rows = {
            field: [getattr(spread, field) for spread in spreads]
            for field in ("model", "as_estimated", "sample")
        }
        for year in (1960, 1986, 2000):
            logs = np.log(prices.figures(column)[prices.dates.index(date(year, 1, 31)) :])
            moves = (logs[12 * each.years :] - logs[: -12 * each.years] for each in spreads)
            rows[f"World Bank from {year}"] = [move.std() for move in moves]
        for label, row in rows.items():
            report(f"{name}, {label}", ", ".join(f"{each:.2f}" for each in row))


def recovery(report: Report, _: Path, samples: int) -> None:
    """From Table 1.2, with the factor seen, as the paper takes it, and as a component."""
    for is_seen in (True, False):
        found: dict[str, list[tuple[float, float | None]]] = {name: [] for name in TRUTH}
        rejected = []
        for seed in range(samples):
            logs, factor, _ = two_regimes(LENGTH, seed)
            panel = panel_of(logs)
            if is_seen:
                panel = panel._replace(factors=factor[:, None])
            with running(1, None, None) as runner:
                stages = fit_stages(panel, MONTHS, 3, 0, runner, 1.0)
            for each in stages.structural_estimates():
                found[each.name].append((each.value, each.standard_error))
            rejected.append(_chi_square_p(stages.second) < 0.05)
        print(f"The factor is {'seen' if is_seen else 'the first principal component'}")
        for name, pairs in found.items():
            # A component is centred on its sample, which moves the intercepts.
            if is_seen or not any(word in name for word in ("drift", ".shortest", "risk_price")):
                values, errors = np.array(pairs, float).T
                free = ~np.isnan(errors)
                held = np.mean(np.abs(values - TRUTH[name])[free] < 1.96 * errors[free])
                figures = f"{TRUTH[name]:.4f}: median {np.median(values):.4f}, held {held:.0%}"
                report(f"  {name}", figures + f" of {free.sum()}")
        report("  true restrictions rejected", f"{np.mean(rejected):.1%}")


def _chi_square_p(second: Any) -> float:
    from scipy.special import chdtrc

    return float(chdtrc(second.freedom, second.chi_square))


def size(report: Report, _: Path, samples: int) -> None:
    """With 19 samples a test at 5% is exact, if its samples have the data's law."""
    for label, draw, null in DESIGNS:
        ours, theirs = [], []
        for seed in range(samples):
            logs = draw(LENGTH, seed)
            with running(1, None, None) as runner:
                [test] = regime_tests(logs, 19, seed, runner, 0.5, (null,))
                stages = fit_stages(panel_of(logs), MONTHS, 2, 0, runner, 0.5)
            ours.append(test.p_value <= 0.05)
            wald = stages and stages.tests()[len(MONTHS) - 1]  # of A(9M)
            statistics = [wald.classical_statistic, wald.statistic] if wald else [0, 0]
            theirs.append(np.abs(statistics) > 1.96)
        classical, robust = np.mean(theirs, axis=0)
        report(label, f"bootstrap {np.mean(ours):.1%}, Wald {classical:.0%}, robust {robust:.0%}")


def main() -> int:
    studies = {study.__name__: study for study in (speed, paper, outlook, recovery, size)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--only", nargs="+", choices=studies, default=list(studies))
    parser.add_argument("--samples", type=int, default=100)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    report = Report()
    for name in arguments.only:
        studies[name](report, arguments.folder, arguments.samples)
    return report.status


if __name__ == "__main__":
    sys.exit(main())
