"""How often the warning of four-quarter sums is given, when it is due and when it is not.

python -m benchmarks.four_quarter_sums
"""

import argparse
from collections.abc import Callable, Iterator

import numpy as np
from scipy.signal import lfilter

from debtsim.estimators.moving_sums import persistence_behind_sums
from debtsim.simulator.numerics import Floats


def summed(quarters: Floats) -> Floats:
    return np.convolve(quarters, np.ones(4), "valid")


def kinds(rng: np.random.Generator, count: int) -> Iterator[tuple[str, Callable[[], Floats]]]:
    def plain(tails: float = 100) -> Floats:
        shocks = rng.standard_t(tails, count + 103)
        return np.asarray(lfilter([1], [1, -rng.uniform(0, 0.97)], shocks)[100:])

    def seasons() -> Floats:
        return np.resize(rng.normal(0, 2, 4), count + 3)

    yield "quarters", plain
    yield "quarters, fat tails", lambda: plain(3)
    yield "quarters, seasons and noise", lambda: plain() + seasons() + rng.normal(size=count + 3)
    yield "quarters, with momentum", lambda: lfilter([1], [1, -0.5], plain())
    yield "sums", lambda: summed(plain() + seasons())
    yield "sums, rounded", lambda: (summed(plain()) / 2).round(1)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--samples", type=int, default=200)
    samples, rng = parser.parse_args().samples, np.random.default_rng(1)
    for count in (24, 40, 80, 160):
        for name, draw in kinds(rng, count):
            warned = sum(persistence_behind_sums(draw()) is not None for _ in range(samples))
            print(f"{count:4} {name:30}{warned / samples:7.1%}", flush=True)


if __name__ == "__main__":
    main()
