"""How often the 95% interval of a frontier's saving covers the true saving, over seeds.

    python -m benchmarks.savings [--request FILE --portfolio FILE] [--paths N] [--seeds N]

Every seed runs the whole frontier, search and all. The truth is the same request's saving on
262,144 Sobol paths, after a search on 32,768. A seed that gives no saving counts as a miss. The
exit status is 1 if any strategy is covered less than 90% of the time.
"""

import argparse
import sys
from pathlib import Path
from typing import Any

import numpy as np

import debtsim
from benchmarks.timing import Report
from tests.builders import bolder

TRUE_PATHS, TRUE_SEARCH_PATHS = 2**18, 2**15
USUAL_SIZES = {"3m": 400, "5y": 30, "30y": 6}
Request = dict[str, Any]


def three_instruments(**options: Any) -> Request:
    """Price impacts make its frontier a smooth curve, with no point in a corner."""
    request = bolder(paths=2000, horizon_years=6, frontier={"points": 6} | options)
    request["instruments"] = [
        each | {"price_impact": {"usual_size": USUAL_SIZES[each["name"]], "slope": 0.002}}
        for each in request["instruments"]
        if each["name"] in USUAL_SIZES
    ]
    mixes = {"own": (0.5, 0, 0.5), "long": (0.1, 0.5, 0.4), "short": (0.6, 0.3, 0.1)}
    strategies = [
        {"name": name, "rule": "stock_shares", "weights": dict(zip(USUAL_SIZES, mix, strict=True))}
        for name, mix in mixes.items()
    ]
    return request | {"strategies": strategies}


def savings(request: Request) -> np.ndarray:
    """[strategy, the saving and its error], with NaN where there is none."""
    placed = debtsim.frontier(request, threads=1).strategies
    return np.array([(each.saving, each.saving_se) for each in placed], float)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--request", type=Path)
    parser.add_argument("--portfolio", type=Path)
    parser.add_argument("--paths", type=int, default=3000)
    parser.add_argument("--seeds", type=int, default=100)
    given, report, request = parser.parse_args(), Report(), three_instruments()
    if given.request:
        request = debtsim.load_request(given.request, portfolio=given.portfolio)
        request = request.model_dump(mode="json")
    options = (request.get("frontier") or {}) | {"search_paths": TRUE_SEARCH_PATHS}
    large = {"paths": TRUE_PATHS, "sampling": "sobol", "seed": 0, "frontier": options}
    truths = savings(request | large)
    sized = request | {"paths": given.paths}
    runs = np.array([savings(sized | {"seed": 1 + seed}) for seed in range(given.seeds)])
    for i, (truth, truth_error) in enumerate(truths):
        values, errors = runs[:, i].T
        covered = np.mean(abs(values - truth) < 1.96 * errors)
        report(request["strategies"][i]["name"], f"{covered:.0%}", "90%", covered >= 0.9)
        print(
            f"    truth {truth:.4f} ±{truth_error:.4f}; mean {np.nanmean(values):.4f}, from "
            f"{np.nanmin(values):.4f} to {np.nanmax(values):.4f}; spread "
            f"{np.nanstd(values, ddof=1):.4f}, mean error {np.nanmean(errors):.4f}; "
            f"{np.isnan(values).sum()} with none"
        )
    return report.status


if __name__ == "__main__":
    sys.exit(main())
