"""`regime_affine` beside Zhecheva's tables, and the studies of `docs/methods/regime-affine.md`.

    python -m benchmarks.regime_affine PATH/TO/curves [--only STUDY ...] [--samples 200]

The folder holds the US and Canadian files named below. The exit status is 1 if a target is missed.
"""

import argparse
import sys
import warnings
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from scipy.stats import norm

import debtsim
from benchmarks.timing import Report, medians
from debtsim.estimators.affine import em
from debtsim.estimators.affine.reduced import Likelihood
from debtsim.estimators.affine.structural import second_stage
from debtsim.estimators.affine.wald import Stages
from debtsim.estimators.history import read_history
from debtsim.estimators.regime_affine import premia
from debtsim.estimators.request import Window
from debtsim.simulator.control import running
from tests.builders import bolder
from tests.regime_samples import (
    BONDS,
    CURVE,
    MONTHS,
    ONE_REGIME,
    PAPER_RISK_PRICES,
    curves,
    diagonal_second_stage,
    history,
    true_values,
)

GSW, CANADA = "us-gsw-svensson-parameters.csv", "canada-zero-monthly.csv"
LIU_WU = "us-liu-wu-zero-monthly.csv"
FIRST_STAGE = {  # Tables 2.1 and 2.2: the estimate and its standard error
    "regimes[0].A(10Y)": (0.5951, 0.0002),
    "regimes[1].A(10Y)": (0.5983, 0.0002),
    "regimes[0].A(4Y)": (0.2101, 0.000077),
    "regimes[1].A(4Y)": (0.2079, 0.000094),
    "B(10Y)[0]": (0.0432, 0.000056),
    "regimes[0].drift[0]": (-0.1081, 0.0369),
    "regimes[1].drift[0]": (0.0616, 0.0561),
    "persistence[0][0]": (0.9943, 0.0122),
    "regimes[0].staying": (0.8831, 0.0286),
    "regimes[1].staying": (0.8343, 0.0406),
}
SECOND_STAGE = {  # Table 2.3
    "regimes[0].risk_price[0]": (-0.1632, 0.0369),
    "regimes[1].risk_price[2]": (-0.0338, 0.0114),
    "risk_slope[0][1]": (-0.1060, 0.0328),
    "risk_slope[1][2]": (0.1599, 0.0815),
    "regimes[0].risk_neutral_staying": (0.9109, 0.0056),
    "regimes[1].risk_neutral_staying": (0.9016, 0.0070),
}
WALD = {"A(1M)": 14.68, "A(10Y)": -10.73, "drift[0]": -2.32, "covariance[0][0]": -2.08}
WALD |= {"risk_price[2]": 3.28, "regimes[0].staying less risk-neutral": -0.96}


def fit(data: Any, **options: Any) -> Any:
    return debtsim.fit({"kind": "regime_affine", "curves": data} | options)


def paper(report: Report, folder: Path, _: int) -> None:
    found = fit(debtsim.load_curves(folder / GSW), start="1990", end="2007")
    for printed, estimates in ((FIRST_STAGE, found.first_stage), (SECOND_STAGE, found.parameters)):
        for p in estimates:
            if p.name in printed:
                value, error = printed[p.name]
                ours = f"{p.value:.4f} ({p.classical_error:.2g}), paper {value} ({error})"
                target = "within half an error" if printed is FIRST_STAGE else ""
                near = not target or abs(p.value - value) < max(error / 2, 5e-5)
                report(p.name, ours, target, near)
    for test in found.wald_tests:
        if test.name in WALD:
            ours = f"{test.classical_statistic:.2f}, robust {test.statistic:.2f}"
            report(test.name, f"t {ours}, paper {WALD[test.name]}")
    report("Chi-square", f"{found.chi_square:.0f} on {found.degrees_of_freedom}")
    for name in ("recursion_error", "log_linear_error"):
        report(name, f"{getattr(found, name) * 1e4:.1e} bp")
    for p in found.term_premia[-2:]:
        figures = f"premium {p.term_premium:.2%}, excess return {p.excess_return:.2%}"
        report(f"{p.tenor} in regime {p.regime}", figures)


def weights(report: Report, folder: Path, _: int) -> None:
    """The second stage on the paper's sample, weighted by the information's diagonal alone."""
    found = diagonal_second_stage(debtsim.load_curves(folder / GSW)).model
    miss = np.abs(found.risk_prices - PAPER_RISK_PRICES).max()
    report("Diagonal weights: risk prices", f"within {miss:.4f} of Table 2.3")
    report("  risk-neutral staying", str(found.pricing.staying.round(4)))


def errors(report: Report, _: Path, samples: int) -> None:
    """On 216 months drawn from the model, with its own factors and independent errors."""
    truth, misses, rejected = true_values(CURVE), [], []
    with running(1, None, None) as runner:
        for seed in range(samples):
            first = em.first_stage(Likelihood(history(CURVE, 216, seed)[0]), 4, 0, runner, 0)
            assert first is not None
            second = second_stage(first, BONDS, runner, 0)
            found = Stages(first, second, list(map(str, MONTHS)), "short_rate", 12)
            misses += [
                abs(p.value - truth[p.name]) / np.array([p.standard_error, p.classical_error])
                for p in found.structural_estimates()
                if p.standard_error
            ]
            rejected.append(second.chi_square > 35.17)  # the 5% point, on 23 degrees of freedom
    robust, classical = (np.array(misses) < 1.96).mean(axis=0)
    report("95% intervals hold the truth", f"{robust:.1%}, classical {classical:.1%}")
    report("True restrictions rejected at 5%", f"{np.mean(rejected):.1%}")


def one_regime(report: Report, _: Path, samples: int) -> None:
    """The Wald tests where there is only one regime, and errors of 2 bp last as real ones do."""
    found = []
    for seed in range(samples // 4):
        panel = history(ONE_REGIME, 216, seed, noise=0)[0]
        noise = np.random.default_rng([seed, 1]).normal(0, 0.02 * 0.6, panel.values.shape)
        for t in range(1, len(noise)):
            noise[t] += 0.8 * noise[t - 1]
        tests = fit(curves(panel._replace(values=panel.values + noise)), starts=4).wald_tests
        found.append([(t.statistic, t.classical_statistic) for t in tests[: len(MONTHS)]])
    robust, classical = (np.abs(found) > 1.96).mean(axis=(0, 1))
    report("One regime: A differs at 5%", f"{robust:.0%}, classical {classical:.0%}")
    report("  the largest classical t, median", f"{np.median(np.abs(found)[..., 1].max(1)):.0f}")


def long_end(report: Report, folder: Path, _: int) -> None:
    """The 30Y rate's RMSE over the sample, by each way of reaching it from 10Y."""
    for name, window in ((GSW, {"start": "1990", "end": "2007"}), (CANADA, {})):
        data, thirty = debtsim.load_curves(folder / name), np.array([30.0])
        found, seen = fit(data, **window), read_history(data, Window(**window), 1).curves(thirty)
        states = np.column_stack([each.array() for each in (*found.factors, found.smoothed)])
        for way, changes in {
            "regression": {},
            "flat forward": {"long_end": []},
            "recursion": {"long_end": [], "priced_to": "30Y"},
        }.items():
            miss = premia.zero_rates(found.model.model_copy(update=changes), states, thirty) - seen
            report(f"{name[:6]}, 30Y by {way}", f"{np.sqrt(np.mean(miss**2)) * 1e4:.0f} bp")


def bounds(report: Report, folder: Path, _: int) -> None:
    """The 3M and 10Y rates five years on, from twenty years of US data to every other December."""
    data, tau = debtsim.load_curves(folder / LIU_WU), np.array([0.25, 10.0])
    whole = read_history(data, Window(), 1)
    actual = dict(zip(whole.periods.tolist(), whole.curves(tau), strict=True))
    for choice in ("bounded", "estimated"):
        rows = []
        for year in range(1981, 2021, 2):
            options = {"start": str(year - 19), "end": str(year), "starts": 8}
            model = fit(data, means=choice, dispersion=choice, **options).model
            state = np.append(model.initial, model.initial_probability)
            low, mean, high = premia.band(model, state, tau, 60)
            spread = (high - low) / (2 * norm.ppf(0.95))
            z = (actual[12 * (year + 5) + 11] - mean) / spread
            crps = spread * (z * (2 * norm.cdf(z) - 1) + 2 * norm.pdf(z) - np.pi**-0.5)
            rows.append([crps, abs(z) < norm.ppf(0.95)])
        crps, held = np.mean(rows, axis=(0, 2))
        report(f"Five years on, {choice}", f"CRPS {crps * 1e4:.0f} bp, 90% band held {held:.0%}")


def speed(report: Report, folder: Path, _: int) -> None:
    data = debtsim.load_curves(folder / CANADA)
    model = fit(data, end="2002-03-31").model.model_dump()
    report("A fit of 296 months", f"{medians(3, partial(fit, data))[0]:.2f} s")
    runs = [
        partial(debtsim.simulate, bolder(changes, paths=100_000))
        for changes in ({}, {"model.curve": model})
    ]
    medians(1, *runs)
    cir, ours = medians(5, *runs)
    report("A simulation, beside cir", f"{ours / cir:.2f} times", "at most 3", ours <= 3 * cir)


def main() -> int:
    studies = {f.__name__: f for f in (paper, weights, errors, one_regime, long_end, bounds, speed)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--only", nargs="+", choices=studies, default=list(studies))
    parser.add_argument("--samples", type=int, default=200)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    report = Report()
    for name in arguments.only:
        studies[name](report, arguments.folder, arguments.samples)
    return report.status


if __name__ == "__main__":
    sys.exit(main())
