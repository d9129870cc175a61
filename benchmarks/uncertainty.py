"""Whether a `cir` fit's `uncertainty` covers the true κ, on simulated histories.

python -m benchmarks.uncertainty [HISTORIES]
"""

import sys

import numpy as np

import debtsim
from benchmarks.timing import Report
from tests.estimators.samples import FACTORS, Histories


def main(count: int) -> None:
    report, truth = Report(), np.array([factor["kappa"] for factor in FACTORS])
    for years in (60, 20):
        histories, misses = Histories(count, years), []
        for i in range(count):
            model = debtsim.fit(histories.cir(i)[0] | {"means": "sample"}).model
            errors = np.sqrt(np.diagonal(model.uncertainty.covariance))
            misses.append(np.abs([factor.kappa for factor in model.factors] - truth) / errors)
        for kappa, miss in zip(truth, np.transpose(misses), strict=True):
            report(
                f"kappa of {kappa}, {years} years",
                f"{np.mean(miss < 1):.0%} within 1 error, {np.mean(miss < 1.96):.0%} within 1.96",
            )


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 200)
