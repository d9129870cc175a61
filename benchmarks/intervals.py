"""How often each kind of result's 95% intervals cover the figure of a far larger run.

    python -m benchmarks.intervals [SEEDS [CASE...]]

The exit status is 1 if a share is too far from 95% for chance.
"""

import re
import sys
from collections import defaultdict
from collections.abc import Callable
from typing import Any

import numpy as np

import debtsim
from benchmarks.timing import Report
from tests.builders import bolder, numbers, whole_book

PATHS, TRUE_PATHS = 8192, 2**19
ERROR = re.compile(r"_se\b")
Request = dict[str, Any]
Run = Callable[[Request], Any]


def simulation(request: Request) -> Any:
    return debtsim.simulate(request, threads=1).model_dump()


def model_risk(request: Request) -> Any:
    result = debtsim.simulate(request, threads=1)
    standings = {
        name: r.model_dump()["strategies"] for name, r in result.comparison.rankings().items()
    }
    return standings | {"parameters": result.parameter_uncertainty.model_dump()}


def sweep(request: Request) -> Any:
    return {field.field: field.model_dump() for field in debtsim.sweep(request, threads=1).fields}


def stress_test(request: Request) -> Any:
    result = debtsim.stress_test(request, threads=1).model_dump()
    for strategy in result["strategies"]:  # their order is by size, and so by chance
        strategy["worst_paths"] = {each["name"]: each for each in strategy["worst_paths"]}
    return result


def cases() -> dict[str, tuple[Run, Request]]:
    short = bolder(horizon_years=3, detail="costs")
    two = short | {"strategies": short["strategies"][:2]}
    curve = {"preset": "bolder-2002-cir", "uncertainty": {"covariance": [[0.04, 0], [0, 4e-4]]}}
    uncertain = two["model"] | {"curve": curve, "parameter_uncertainty": True}
    rival = {"curve": curve | {"shift": 0.01}}
    fields = [
        {"field": "model.curve.factors[1].sigma", "values": [0.09]},
        {"field": "strategies[1].weights.2y", "values": [0.2]},
    ]
    shock = {"kind": "parallel", "size": 0.02}
    scenarios = {"scenarios": [{"name": "up", "shocks": [shock]}]}
    return {
        "whole book": (simulation, whole_book(1) | {"horizon_years": 3}),
        "model risk": (model_risk, two | {"model": uncertain, "models": {"higher": rival}}),
        "sweep": (sweep, two | {"sweep": {"fields": fields}}),
        "stress test": (stress_test, two | {"stress_test": scenarios}),
        "precision": (simulation, short | {"precision": 0.0015}),
    }


def coverage(runs: list[dict[str, float]], truth: dict[str, float]) -> dict[str, float]:
    """By measure, over all its years and strategies."""
    shares = defaultdict(list)
    for name in filter(ERROR.search, set(truth).intersection(*runs)):
        figure = ERROR.sub("", name)
        errors, values = (np.array([run[key] for run in runs]) for key in (name, figure))
        # Skip what is certain, and events so rare that many runs never see one.
        if np.quantile(errors, 0.1) > 1e-9:
            covered = abs(values - truth[figure]) < 1.96 * np.hypot(errors, truth[name])
            shares[re.sub(r"\.\d+\b|(?<=_se)\..*", "", name)].append(covered.mean())
    return {name: float(np.mean(each)) for name, each in shares.items()}


def main() -> int:
    seeds, report = int(sys.argv[1]) if sys.argv[1:] else 150, Report()
    noise = np.sqrt(0.95 * 0.05 / seeds)
    for what, (run, request) in cases().items():
        if sys.argv[2:] and what not in sys.argv[2:]:
            continue
        paths = TRUE_PATHS * (4 if "precision" in request else 1)
        large = {"paths": paths, "sampling": "sobol", "precision": None, "seed": 0}
        truth = dict(numbers(run(request | large)))
        for sampling in ("independent", "sobol"):
            sized = request | {"paths": PATHS, "sampling": sampling}
            runs = [dict(numbers(run(sized | {"seed": 1 + seed}))) for seed in range(seeds)]
            shares = coverage(runs, truth)
            mean, least = np.mean(list(shares.values())), min(shares, key=shares.get)
            figure = f"{mean:.1%} over {len(shares)} measures"
            report(f"{what}, {sampling}", figure, "about 95%", abs(mean - 0.95) < 2.5 * noise)
            passed = shares[least] > 0.95 - 4 * noise
            report("  the least of them", f"{shares[least]:.1%}", "within chance", passed)
            print(f"    {least}")
            if "precision" in request:
                report_stopping(report, runs, truth)
    return report.status


def report_stopping(report: Report, runs: list[dict[str, float]], truth: dict[str, float]) -> None:
    achieved = np.array([run["precision.achieved"] / run["precision.target"] for run in runs])
    figure = f"{achieved.mean():.2f} of the target, at most {achieved.max():.2f}"
    report("  largest error", figure, "at most 1", achieved.max() <= 1)
    tails = [name for name in truth if re.search(r"debt_charges.tail_cost_at_risk\.", name)]
    bias = np.array(
        [
            np.mean([(run[t] - truth[t]) / run[t.replace("risk.", "risk_se.")] for t in tails])
            for run in runs
        ]
    )
    of_truth = np.mean(
        [truth[e] / runs[0][e] for e in (t.replace("risk.", "risk_se.") for t in tails)]
    )
    noise = np.hypot(bias.std() / np.sqrt(len(runs)), of_truth)
    figure = f"{bias.mean():.2f} ± {noise:.2f} standard errors"
    report("  bias of tail cost-at-risk", figure)


if __name__ == "__main__":
    sys.exit(main())
