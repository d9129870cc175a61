"""Whether a backtest passes a model that is right.

    python -m benchmarks.backtest sizes [--samples 1000]
    python -m benchmarks.backtest known [--samples 100]
    python -m benchmarks.backtest refitted [--samples 30]

`sizes` gives how often each test rejects at 5% on an autoregression. The others backtest `cir` on
36 years drawn from it, with the true parameters or with refits. The exit status is 1 if a test
rejects a true null over 10% of the time, or if known parameters miss nominal coverage by more than
3.5 standard errors.
"""

import argparse
import sys
from collections import defaultdict

import numpy as np

from debtsim.analyses.backtest import backtest
from tests.backtests.samples import CIR, SIMULATION, histories, knowing, rejections

# Origins, the months between them, and the horizon in months.
_DESIGNS = [(26, 12, 12), (25, 12, 24), (22, 12, 60), (100, 3, 12), (84, 3, 60), (20, 3, 12)]
_FIELDS = {"every": "1Y", "horizons": "3M,1Y,2Y,5Y", "tenors": "3M,10Y"}


def sizes(samples: int) -> int:
    worst = 0.0
    for title, half_life, width in [
        ("Right bands, half-life of 5 years", 60, 1.0),
        ("Right bands, half-life of 1 year", 12, 1.0),
        ("Right bands, half-life of 30 years", 360, 1.0),
        ("Bands a third too narrow, half-life of 5 years", 60, 2 / 3),
    ]:
        print(f"\n{title}")
        for origins, every, horizon in _DESIGNS:
            found = rejections(origins, every, horizon, samples, half_life, width)
            shares = "  ".join(f"{name} {share:5.1%}" for name, share in found.items())
            print(f"  {origins:3} origins, {every:2}M apart, {horizon:2}M ahead:  {shares}")
            if width == 1:
                worst = max(worst, *(v for name, v in found.items() if "plain" not in name))
    return int(worst > 0.1)


def coverage(samples: int, refit: bool) -> int:
    found, worst = defaultdict(list), 0.0
    for i, history in enumerate(histories(samples, 36, noise=0.0002 * refit)):
        if refit:
            request = {"simulation": SIMULATION, "curves": history, "seed": i} | _FIELDS
            result = backtest(request | {"families": [{"kind": "cir", "shift": 0, "starts": 2}]})
        else:
            result = knowing(CIR, history, seed=i, **_FIELDS)
        for s in result.scores:
            checks = (s.band_50, s.band_90, s.above_at_risk)
            p_values = [s.band_90.p_value, s.above_at_risk.p_value, s.pit_p_value]
            row = [check.observed for check in checks] + [p < 0.05 for p in p_values]
            found[s.name if s.variable == "rate" else "charges", s.horizon, s.name].append(row)
    print("Per cent in 50, in 90 and above 95, with standard errors; then rejected by each test")
    for (what, horizon, name), rows in found.items():
        means, errors = np.mean(rows, axis=0), np.std(rows, axis=0, ddof=1) / samples**0.5
        shares = "".join(
            f"{100 * m:7.1f} ±{100 * e:3.1f}" for m, e in zip(means[:3], errors, strict=False)
        )
        rejected = "".join(f"{100 * m:6.1f}" for m in means[3:])
        print(f"{what:8}{horizon:4}{shares}  {rejected}  {name * (what == 'charges')}")
        worst = max(worst, np.abs((means[:3] - [0.5, 0.9, 0.05]) / errors[:3]).max())
    return int(not refit and worst > 3.5)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("study", choices=["sizes", "known", "refitted"])
    parser.add_argument("--samples", type=int)
    arguments = parser.parse_args()
    if arguments.study == "sizes":
        return sizes(arguments.samples or 1000)
    refit = arguments.study == "refitted"
    return coverage(arguments.samples or (30 if refit else 100), refit)


if __name__ == "__main__":
    sys.exit(main())
