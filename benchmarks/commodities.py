"""What a commodity adds to a simulation's time.

    python -m benchmarks.commodities

The exit status is 1 if a target is missed.
"""

import json
import sys
from functools import partial
from typing import Any

import numpy as np

import debtsim
from benchmarks.engine import CASE
from benchmarks.timing import Report, medians

TODAY = {"tenors": ["1M", "2Y"], "prices": [70, 67]}
TWO = {"kind": "two_factor", "long_volatility": 0.17, "short_volatility": 0.3, "half_life_years": 1}
FOUR = {
    "kind": "factors",
    "tenors": ["1M", "2Y"],
    "loadings": [[1, 1, 0.1, 0.1], [1, 0.2, 0.3, 0.2]],
    "persistence": np.diag([1, 0.94, 0.9, 0.8]).tolist(),
    "regimes": [{"covariance": (x * np.eye(4)).tolist(), "staying": 0.9} for x in (1e-3, 4e-3)],
}


def with_oil(request: dict[str, Any], prices: dict[str, Any], **more: Any) -> dict[str, Any]:
    oil = {"currency": "CAD", "exposure": 0.2, "prices": prices | {"today": TODAY}} | more
    return request | {"model": request["model"] | {"commodities": {"oil": oil}}}


def main() -> int:
    case, report = json.loads(CASE.read_text()), Report()
    puts = {"kind": "puts", "share": 0.5}
    for what, request in [
        ("Two factors", with_oil(case, TWO)),
        ("Four, in two regimes, with puts", with_oil(case, FOUR, hedge=puts, spread_impact=0.01)),
    ]:
        debtsim.simulate(request)
        having, without = medians(21, *(partial(debtsim.simulate, x) for x in (request, case)))
        figure = f"{having / without:.2f} times as long"
        report(what, figure, "1.5", having <= 1.5 * without)
    return report.status


if __name__ == "__main__":
    sys.exit(main())
