"""The `change_point` fit: its speed, its accuracy, and its results beside the paper's.

    python -m benchmarks.change_point PATH/TO/DATA [speed] [exact] [planted] [paper] [seeds]

The folder has `curves` and `macro` in it. The exit status is 1 if a target is missed.
"""

import argparse
import sys
import time
import warnings
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import debtsim
from benchmarks.timing import Report, medians
from debtsim.simulator.curves.factor_loadings import loadings
from debtsim.simulator.curves.quotes import years
from tests.builders import bolder
from tests.estimators import change_point_samples as samples

# Zantedeschi, Damien and Polson (2011). Table 7: the months with a Bayes factor above 2.
TABLE_7 = """1970-03 1972-09 1972-10 1973-03 1973-05 1973-09 1973-11 1974-03 1974-06 1977-01 1977-10
    1980-01 1980-05 1980-08 1980-11 1981-01 1981-02 1981-04 1982-03 1984-09 1985-09 1990-08 1995-02
    1996-09 1997-06 1997-08 1997-11 2000-03 2000-06"""
# Table 4, by months ahead: the random walk's RMSE in per cent, and the model's as a ratio to it.
TABLE_4_TENORS = ["3M", "1Y", "3Y", "5Y", "10Y"]
TABLE_4 = {
    1: ([0.18, 0.23, 0.25, 0.29, 0.28], [1.01, 1.01, 0.97, 0.98, 0.99]),
    3: ([0.39, 0.52, 0.53, 0.55, 0.49], [0.98, 0.94, 0.90, 0.91, 0.91]),
    6: ([0.74, 0.78, 0.95, 0.93, 0.90], [0.82, 0.84, 0.85, 0.83, 0.83]),
}
PLANTED: dict[str, dict[str, Any]] = {
    "level up 2 points": {"shifts": {80: np.array([2, 0, 0]), 160: np.array([-2, 0, 0])}},
    "level up 1 point": {"shifts": {80: np.array([1, 0, 0]), 160: np.array([-1, 0, 0])}},
    "slope up 2 points": {"shifts": {80: np.array([0, 2, 0]), 160: np.array([0, -2, 0])}},
    "volatility times 2.5": {"volatilities": {80: 2.5, 160: 1}},
    "no break": {},
}


def fama_bliss(data: Path) -> dict[str, Any]:
    curves = debtsim.load_curves(data / "curves/us-fama-bliss-1970-2000.txt")
    return {"kind": "change_point", "curves": curves}


def macro(data: Path) -> dict[str, Any]:
    """The paper's production, prices, money, and federal spending over GDP."""
    load = partial(debtsim.load_series, data / "macro/fred-md-2026-01.csv")
    names = ["INDPRO", "PCEPI", "M1SL"]
    found = {name: {"series": load(column=name), "transform": "growth"} for name in names}
    spending, gdp = (debtsim.load_series(data / f) for f in ("fiscal/FGEXPND.csv", "macro/GDP.csv"))
    output = dict(zip(gdp.dates, gdp.values, strict=True))
    pairs = zip(spending.dates, spending.values, strict=True)
    share = {day: value / output[day] for day, value in pairs if value and output.get(day)}
    return found | {"spending": {"series": {"dates": list(share), "values": list(share.values())}}}


def speed(data: Path, report: Report) -> None:
    request = fama_bliss(data)
    for name, extra in [("", {}), (", 4 macro series", {"macro": macro(data)})]:
        before = time.process_time()
        (wall,) = medians(1, partial(debtsim.fit, request | extra | {"particles": 10_000}))
        figure = f"{wall:.1f} s ({time.process_time() - before:.1f} s of CPU)"
        report(f"10,000 particles{name}", figure, "under 60 s", wall < 60)
    earlier = debtsim.fit(request | {"end": "2000-11"})
    whole, update = (partial(debtsim.fit, request | extra) for extra in ({}, {"previous": earlier}))
    report("Default fit, and an update", "{:.1f} s, {:.2f} s".format(*medians(3, whole, update)))
    report("Saved state", f"{len(earlier.state.model_dump_json()) / 1e3:.0f} kB")
    cir, ours = bolder(paths=50_000), bolder(paths=50_000)
    ours["model"]["curve"] = earlier.model.model_dump(mode="json")
    runs = [partial(debtsim.simulate, each) for each in (cir, ours)]
    medians(1, *runs)
    theirs, mine = medians(5, *runs)
    report("Simulation, over cir's", f"{mine / theirs:.2f} times", "at most 3", mine <= 3 * theirs)


def exact(data: Path, report: Report) -> None:
    factors = samples.wandering(372, seed=1)
    with samples.known_parameters(0.05) as prior:
        evidence, breaks = samples.product_partition(factors, 0.05, prior.drift)
        for count in (2_000, 10_000):
            _, found, chances = samples.filtered(factors, prior, count)
            gaps = np.abs(chances - breaks)
            figure = f"evidence {found - evidence:+.2f}, probability within {gaps.max():.3f}"
            report(f"{count:,} particles less the recursion", figure)


def planted(data: Path, report: Report, histories: int = 10) -> None:
    """Each change is undone 80 months later. A break is found if listed within three months."""
    for name, plan in PLANTED.items():
        found = false = 0
        for seed in range(histories):
            curves = samples.curves(samples.planted(240, seed, **plan))
            listed = debtsim.fit({"kind": "change_point", "curves": curves}).breaks
            months = np.array([curves["dates"].index(each.date) for each in listed])
            near = np.abs(months[:, None] - ([80, 160] if plan else [])) <= 3
            found, false = found + near.any(axis=0).sum(), false + (~near.any(axis=1)).sum()
        report(name, f"{found} of {2 * histories * bool(plan)} found, and {false} false")


def paper(data: Path, report: Report) -> None:
    request = fama_bliss(data) | {"particles": 10_000}
    request["activity"] = debtsim.load_series(data / "macro/CFNAI.csv")
    for name, extra in [
        ("Default", {}),
        ("With macro", {"macro": macro(data)}),
        ("With macro and the paper's uniform prior", {"macro": macro(data), "break_prior": [1, 1]}),
    ]:
        early = debtsim.fit(request | extra | {"end": "1993"})
        fit = debtsim.fit(request | extra | {"previous": early})
        print(f"\n{name}\n{fit.summary(warnings=False)}")
        months = [f"{day:%Y-%m}" for day in fit.bayes_factors.dates]
        factors, theirs = fit.bayes_factors.array(), np.isin(months, TABLE_7.split())
        ours = factors > 2
        print("Above 2:", *(f"{months[i]} ({factors[i]:.3g})" for i in np.flatnonzero(ours)))
        for reach in (0, 1):
            near = np.convolve(ours, np.ones(2 * reach + 1), "same") > 0
            report(
                f"Table 7's within {reach} months of ours",
                f"{near[theirs].sum()} of 29; by chance {near.mean() * 29:.1f}",
            )
        _forecasts(fit, early, report)
    curves = request["curves"]
    shapes = [loadings(years(curves.tenors), [decay]) for decay in np.geomspace(0.05, 20, 400)]
    squares = [np.linalg.lstsq(shape, curves.array().T)[1] for shape in shapes]
    rmse = np.sqrt(np.min(squares, axis=0).mean() / len(curves.tenors))
    report("Least squares, with a decay for each month", f"RMSE {100 * rmse:.3f} (Table 2: 0.043)")


def _forecasts(fit: Any, early: Any, report: Report) -> None:
    print("The random walk's RMSE and the model's ratio to it, for 1975-2000 and for 1994-2000")
    sums = [
        {
            (r.months_ahead, r.tenor): r.count * np.array([1, r.random_walk_rmse**2, r.rmse**2])
            for r in each.forecasts
        }
        for each in (fit, early)
    ]
    for ahead, printed in TABLE_4.items():
        for tenor, their_walk, ratio in zip(TABLE_4_TENORS, *printed, strict=True):
            whole, before = (each[ahead, tenor] for each in sums)
            figures = [
                f"{100 * np.sqrt(walk / count):.2f}, {np.sqrt(ours / walk):.2f}"
                for count, walk, ours in (whole, whole - before)
            ]
            report(f"{tenor}, {ahead} ahead (Table 4: {their_walk}, {ratio})", "; ".join(figures))


def seeds(data: Path, report: Report, count: int = 8) -> None:
    rows, chances = [], []
    for seed in range(count):
        fit = debtsim.fit(fama_bliss(data) | {"seed": seed})
        request = bolder(paths=20_000)
        request["model"]["curve"] = fit.model.model_dump(mode="json")
        fan = debtsim.simulate(request).assumptions.ten_year_rate
        rows.append([fit.log_evidence, 1e4 * fan.mean[-1], 1e4 * fan.quantiles["p95"][-1]])
        chances.append(fit.break_probabilities.array())
    spread = np.std(chances, axis=0, ddof=1)
    print(f"Standard deviations over {count} seeds")
    report("A break's probability", f"{spread.mean():.3f}, at most {spread.max():.3f}")
    names = ["Log evidence", "10-year rate in year 10, bp", "Its 95% quantile, bp"]
    for name, values in zip(names, np.array(rows).T, strict=True):
        report(name, f"{values.std(ddof=1):.1f}, about {values.mean():.1f}")


def main() -> int:
    studies = {study.__name__: study for study in (speed, exact, planted, paper, seeds)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("studies", nargs="*", help=f"{', '.join(studies)}; by default all")
    arguments, report = parser.parse_args(), Report()
    if unknown := set(arguments.studies) - set(studies):
        parser.error(f"unknown study {unknown.pop()}")
    warnings.simplefilter("ignore")
    for name in arguments.studies or studies:
        studies[name](arguments.data, report)
    return report.status


if __name__ == "__main__":
    sys.exit(main())
