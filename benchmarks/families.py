"""A simulation under each family of curves, beside the same one under `cir`.

    python -m benchmarks.families PATH/TO/canada-zero-monthly.csv

Each family is fitted to March 2002, and takes the place of the curve in the Bolder (2002) case.
The exit status is 1 if a target is missed.
"""

import argparse
import json
import sys
import warnings
from functools import partial

import debtsim
from benchmarks.engine import CASE
from benchmarks.timing import Report, medians
from debtsim.estimators.fits import CURVE_KINDS

_MOST_TIMES = 3
_VARIANTS = {kind: {"kind": kind} for kind in CURVE_KINDS} | {
    "Svensson, Wishart": {"kind": "nelson_siegel", "factors": 4, "volatility": "wishart"}
    | {"dic": False, "draws": 200}
}
_CASES = {
    "": {"paths": 100_000},
    ", 10,000 paths": {"paths": 10_000},
    ", monthly": {"paths": 20_000, "step": "month"},
}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("curves")
    parser.add_argument("--rounds", type=int, default=5)
    arguments, report = parser.parse_args(), Report()
    with warnings.catch_warnings(action="ignore"):
        data = {"curves": debtsim.load_curves(arguments.curves), "end": "2002-03-31"}
    curves = {name: debtsim.fit(data | fit).model for name, fit in _VARIANTS.items()}
    case = json.loads(CASE.read_text())

    def time_all(label: str, changes: dict[str, object], uncertain: bool) -> None:
        models = [
            case["model"] | {"curve": curve, "parameter_uncertainty": uncertain}
            for curve in curves.values()
        ]
        runs = [partial(debtsim.simulate, case | changes | {"model": model}) for model in models]
        medians(1, *runs)  # compiles
        seconds = dict(zip(curves, medians(arguments.rounds, *runs), strict=True))
        for name, taken in seconds.items():
            times = taken / seconds["cir"]
            target = f"at most {_MOST_TIMES}" * (name != "cir")
            report(
                name + label, f"{taken:.3f} s, {times:.2f} times cir", target, times <= _MOST_TIMES
            )

    for label, changes in _CASES.items():
        time_all(label, changes, uncertain=False)
    time_all(", uncertain", _CASES[", 10,000 paths"], uncertain=True)
    return report.status


if __name__ == "__main__":
    sys.exit(main())
