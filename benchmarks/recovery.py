"""How often each estimator's intervals hold the parameters that the data were drawn from.

    python -m benchmarks.recovery [--samples 200] [--years 60]

A sound standard error holds the truth within one of itself 68% of the time, and within 1.96 of
itself 95%. The exit status is 1 if any parameter's share within 1.96 is below 85%.
"""

import argparse
import sys

import numpy as np

from tests.estimators.samples import Histories, errors_in_standard_errors


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--samples", type=int, default=200)
    parser.add_argument("--years", type=int, default=60)
    arguments = parser.parse_args()
    plain = Histories(arguments.samples, arguments.years)
    linked = Histories(arguments.samples, arguments.years, linked=True)
    worst = 1.0
    for title, make in {
        "cycle": plain.cycle,
        "inflation": plain.inflation,
        "fiscal": plain.fiscal,
        "fiscal, with timing noise": plain.noisy_fiscal,
        "cir": plain.cir,
        "cir, with a cycle and inflation": linked.cir,
    }.items():
        print(f"\n{title:34}within 1  within 1.96  median miss")
        for name, misses in errors_in_standard_errors(make, arguments.samples).items():
            one, two = ((np.abs(misses) < width).mean() for width in (1, 1.96))
            print(f"  {name:32}{one:8.0%}{two:13.1%}{np.median(misses):13.2f}", flush=True)
            worst = min(worst, two)
    return int(worst < 0.85)


if __name__ == "__main__":
    sys.exit(main())
