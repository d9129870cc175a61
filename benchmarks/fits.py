"""The speed of the fits: the cycle beside statsmodels in the same run, and a curve by the clock.

    python -m benchmarks.fits PATH/TO/GDPC1.csv PATH/TO/canada-zero-monthly.csv

The exit status is 1 if a target is missed. The cycle's is judged at the default of 50 starts.
"""

import argparse
import sys
import warnings
from functools import partial

import numpy as np
from statsmodels.tsa.regime_switching.markov_autoregression import MarkovAutoregression

import debtsim
from benchmarks.engine import medians


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("output", help="quarterly GDP")
    parser.add_argument("curves", help="25 years of monthly zero curves")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    met = True

    cycle = {"kind": "cycle", "series": debtsim.load_series(arguments.output)}
    cycle |= {"end": "2019Q4", "lags": 4}
    growth = 100 * debtsim.fit(cycle).growth.array()
    rival = MarkovAutoregression(growth, k_regimes=2, order=4, switching_ar=False)
    for starts in (20, 50, 100):
        # statsmodels takes five EM steps from each start, and climbs from the best alone.
        theirs = partial(rival.fit, search_reps=starts, rng=0)
        ours = partial(debtsim.fit, cycle | {"starts": starts})
        their_time, our_time = medians(5, theirs, ours)
        print(
            f"Cycle, {starts} starts: {our_time:.3f} s to {ours().log_likelihood:.2f}, statsmodels "
            f"{their_time:.3f} s to {theirs().llf:.2f}: {their_time / our_time:.1f} times as fast"
        )
        met &= starts != 50 or their_time / our_time >= 5

    curve = partial(debtsim.fit, {"kind": "cir", "curves": debtsim.load_curves(arguments.curves)})
    found = curve()
    (seconds,) = medians(5, curve)
    print(
        f"Two CIR factors, {found.observations} months, "
        f"{np.sum([error.fitted for error in found.errors])} tenors: {seconds:.2f} s (target 5)"
    )
    return int(not (met and seconds < 5 and found.converged))


if __name__ == "__main__":
    sys.exit(main())
