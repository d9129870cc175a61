"""The frontier's speed beside a plain NumPy version, and its quality beside random strategies.

    python -m benchmarks.frontier PATH/TO/plain_numpy.py PATH/TO/US-STATEMENT.csv

The exit status is 1 if a target is missed.
"""

import argparse
import json
import runpy
import sys
import time
import warnings
from pathlib import Path
from typing import Any

import numpy as np

import debtsim
from benchmarks.engine import CASE, many_strategies
from benchmarks.timing import Report, medians
from debtsim.analyses.frontier_result import FrontierResult

Request = dict[str, Any]
US_CONSTRAINTS: Request = {
    "weights": {"3m": {"min": 0.02, "max": 0.2}, "10y": {"min": 0.03}, "30y": {"max": 0.25}},
    "average_maturity_years": {"min": 5, "max": 8},
    "share_maturing_within_year": {"max": 0.4},
    "share_refixing_within_year": {"max": 0.45},
    "linked_share": {"min": 0.05, "max": 0.2},
}


def us_request(statement: Path, paths: int, points: int) -> Request:
    with warnings.catch_warnings(action="ignore"):
        example = Path(__file__).resolve().parents[1] / "examples" / "us-treasury.yaml"
        request = debtsim.load_request(example, portfolio=statement).model_dump(mode="json")
    return request | {"paths": paths, "frontier": {"points": points, "constraints": US_CONSTRAINTS}}


def random_feasible(request: Request, count: int) -> list[Request]:
    """Judged by plain simulations, and so not by the frontier's code."""
    names, rng = [each["name"] for each in request["instruments"]], np.random.default_rng(0)
    plain, found = request["strategies"][0], list[Request]()

    def within(figures: Request, bounds: Request) -> bool:
        return all(b.get("min", 0) <= figures[k] <= b.get("max", 99) for k, b in bounds.items())

    while len(found) < count:
        drawn = (
            dict(zip(names, rng.dirichlet([0.7] * len(names)).tolist(), strict=True))
            for _ in range(count)
        )
        tried = [
            plain | {"name": f"random {len(found)} {i}", "weights": weights}
            for i, weights in enumerate(drawn)
            if within(weights, US_CONSTRAINTS["weights"])
        ]
        for strategy, run in zip(
            tried, debtsim.simulate(request | {"strategies": tried}).strategies, strict=True
        ):
            yearly = dict(run.refinancing) | {"linked_share": run.debt.linked_share}
            bounds = {name: b for name, b in US_CONSTRAINTS.items() if name != "weights"}
            if within({name: yearly[name][-1] for name in bounds}, bounds):
                found.append(strategy)
    return found[:count]


def beaten_by(result: FrontierResult) -> float:
    """The most standard errors by which a strategy is cheaper at its risk, or safer than all."""
    safest = result.points[0]
    return max(
        (safest.risk - s.risk) / s.risk_se
        if s.saving is None
        else -s.saving / max(s.saving_se or 0.0, 1e-6 * s.cost)
        for s in result.strategies
    )


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("yardstick", type=Path)
    parser.add_argument("statement", type=Path)
    given, report = parser.parse_args(), Report()
    case, yardstick = json.loads(CASE.read_text()), runpy.run_path(str(given.yardstick))["run"]
    debtsim.frontier(case | {"paths": 200})
    ours, plain = medians(
        3, lambda: debtsim.frontier(case), lambda: yardstick(many_strategies(case))
    )
    figure = f"{ours:.2f} s against {plain:.2f} s"
    report("15 points, and the yardstick's 1,000", figure, "less", ours < plain)

    request = us_request(given.statement, paths=10_000, points=15)
    start = time.perf_counter()
    debtsim.frontier(request)
    report("US book, 15 points, with constraints", f"{time.perf_counter() - start:.1f} s")
    result = debtsim.frontier(request | {"strategies": random_feasible(request, 1000)})
    savings = [s.saving for s in result.strategies if s.saving is not None]
    figure = f"{min(savings):.1f} to {max(savings):.1f} bn, for {len(savings)}"
    report("Savings of 1,000 random feasible ones", figure, "none beats it", beaten_by(result) < 3)
    return report.status


if __name__ == "__main__":
    sys.exit(main())
