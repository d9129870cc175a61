"""Discount factors: the time of a fit, the findings on real data, and how often the tests err.

python -m benchmarks.discount_factor DATA [--paper] [--chance] [--recovery]
"""

import argparse
import sys
import time
from pathlib import Path

import numpy as np

from benchmarks.timing import Report
from debtsim.estimators.diagnostics.discount_factor.bounds import compare
from debtsim.estimators.diagnostics.discount_factor.candidates import LEVEL, evaluate, fitted
from debtsim.estimators.diagnostics.discount_factor.models import consumption_models, linear_model
from debtsim.estimators.diagnostics.discount_factor.sample import Payoffs, sample_of
from debtsim.estimators.fits import fit, validate_fit
from debtsim.readers.series.futures import read_futures
from debtsim.readers.series.reader import read_series
from debtsim.readers.source import Source
from tests.estimators.discount_samples import TRUE, economy, on_the_bound, without_seasons

SAMPLES, ECONOMIES = 1_000, 100
FUTURES = {"Crude": ("wti-nearby-daily.csv", "wti-expiries.csv"), "Corn": ("corn-daily.csv", None)}


def real_request(data: Path, commodity: str) -> dict[str, object]:
    def series(path: str, column: str | None = None) -> object:
        return read_series(Source.from_path(data / path), column=column)[0]

    prices, calendar = (
        name and Source.from_path(data / "commodities" / name) for name in FUTURES[commodity]
    )
    french = "consumption/fama-french-factors.csv"
    return {
        "kind": "discount_factor",
        "futures": read_futures(prices, expiries=calendar)[0],
        "consumption": {
            "nondurables": series("consumption/DNDGRA3M086SBEA.csv"),
            "services": series("consumption/DSERRA3M086SBEA.csv"),
        },
        "weights": {"nondurables": 1, "services": 3},
        "population": series("consumption/POPTHM.csv"),
        "price_index": series("macro/CPIAUCSL.csv"),
        "market": {
            "excess_returns": series(french, "Mkt-RF"),
            "riskless": series(french, "RF"),
            "unit": "percent",
        },
    }


def timed(report: Report, data: Path) -> None:
    for commodity in FUTURES:
        start, used = time.perf_counter(), time.process_time()
        fit(real_request(data, commodity))
        taken, used = time.perf_counter() - start, time.process_time() - used
        report(commodity, f"{taken:.1f} s, {used:.1f} s of CPU", "under 60 s", taken < 60)


def paper(data: Path) -> None:
    for commodity in FUTURES:
        request = real_request(data, commodity)
        variants = [{}, {"beta": 0.99}, {"contracts": 3}]
        for changes in variants + [{"end": "2019"}] * (commodity == "Crude"):
            result = fit(request | changes)
            print(f"{commodity} {changes}: {result.observations} months")
            for c in result.candidates:
                below = [f for f in c.frequencies if f.variance < f.bound]
                surely = [f.cycles_per_year for f in below if f.bound_p_value <= LEVEL]
                print(
                    f"  {c.name:<15} variance {c.volatility**2:.4f}, bound {c.bound**2:.4f} "
                    f"(p {c.bound_p_value:.3f}), J's p {c.j_test and round(c.j_test.p_value, 3)}, "
                    f"below in {len(below)}, surely {surely}, rejected {c.rejected};",
                    *(f"{p.name} {p.value:.3f}" for p in c.parameters),
                )
            bands = result.candidates[0].frequencies
            print("  The bound by band:", *(f"{each.bound:.4f}" for each in bands))


def rejections(periods: int, choose, **design) -> np.ndarray:
    """The share rejected by the bound, by the bound in each band, and by each wave of errors."""
    found = []
    for seed in range(SAMPLES):
        returns, true, plain = on_the_bound(periods, seed, **design)
        payoffs = Payoffs(["a", "b", "c"], returns, np.zeros_like(returns))
        result = compare(payoffs, choose(true, plain), np.arange(periods), 12)
        bands = result.frequencies
        found.append(
            [result.p_value, *(f.bound_p_value for f in bands), *(f.errors_p_value for f in bands)]
        )
    return (np.array(found) <= LEVEL).mean(axis=0)


def chance(report: Report) -> None:
    def shown(what: str, rates: np.ndarray) -> None:
        bound, bands, errors = (
            " ".join(f"{100 * rate:.1f}" for rate in part) for part in np.split(rates, [1, 8])
        )
        print(f"{what}: % rejected by the bound {bound}; by band {bands}; by errors {errors}")

    for what, design in ("normal", {}), ("t(5)", {"tails": 5}):
        rates = rejections(240, lambda true, _: true, **design)
        shown(f"True, {what}", rates)
        span = f"{rates.min():.1%} to {rates.max():.1%}"
        report("Size", span, "2.5% to 10%", rates.min() > 0.025 and rates.max() < 0.1)
    shown("True, seasonal premium", rejections(240, lambda true, _: true, seasons=0.5))
    blind = rejections(240, lambda _, plain: plain, seasons=0.5)
    shown("Blind to the seasonal premium", blind)
    report("Caught once a year", f"{blind[9]:.1%}", "over 90%", blind[9] > 0.9)
    for periods in 240, 600:
        hollow = rejections(periods, lambda true, _: without_seasons(true))
        shown(f"Seasons filtered out, {periods} months", hollow)
    report("Caught once a year", f"{hollow[2]:.1%}", "over 80%", hollow[2] > 0.8)


def recovery(report: Report) -> None:
    for name, true in TRUE.items():
        values, errors, tests = [], [], []
        for seed in range(ECONOMIES):
            sample = sample_of(validate_fit(economy(name, 2400, seed)), [])
            models = (
                [linear_model(sample)] if name == "linear" else consumption_models(sample, None)
            )
            with np.errstate(all="ignore"):
                found, _ = fitted(sample, next(m for m in models if m.name == name), [])
            values.append([p.value for p in found.parameters])
            errors.append([p.standard_error or np.nan for p in found.parameters])
            j_fails = found.j_test is not None and found.j_test.p_value <= LEVEL
            tests.append([j_fails, found.rejected, evaluate(sample, "own", sample.own).rejected])
        misses = np.abs(np.array(values) - list(true.values()))
        covered = (misses < 1.96 * np.array(errors)).mean(axis=0)
        for (key, value), median, share in zip(
            true.items(), np.median(values, 0), covered, strict=True
        ):
            figure = f"{median:.4g} for {value:g}; covered in {share:.0%}"
            report(f"{name}: {key}", figure, "80% or more", share >= 0.8)
        j, verdict, own = np.mean(tests, axis=0)
        report(f"{name}: rejected by", f"J {j:.1%}, all {verdict:.1%}; the truth {own:.1%}")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="holds commodities, consumption and macro")
    parser.add_argument("--paper", action="store_true", help="the findings on crude and corn")
    parser.add_argument("--chance", action="store_true", help="the tests' size and power")
    parser.add_argument("--recovery", action="store_true", help="GMM on known economies")
    arguments, report = parser.parse_args(), Report()
    timed(report, arguments.data)
    if arguments.paper:
        paper(arguments.data)
    if arguments.chance:
        chance(report)
    if arguments.recovery:
        recovery(report)
    return report.status


if __name__ == "__main__":
    sys.exit(main())
