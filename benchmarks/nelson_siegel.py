"""The Nelson-Siegel sampler: its speed, and studies of whether it is right.

    python -m benchmarks.nelson_siegel [speed|joint|coverage]
    python -m benchmarks.nelson_siegel data FILE [--from D] [--to D]

`speed`, the default, times a Gibbs cycle at the size of Kleppe et al.'s sample, and a simulation
beside one under CIR. The exit status is 1 if a target is missed.
"""

import argparse
import itertools
import sys
import time
import warnings
from functools import partial

import numpy as np

import debtsim
from benchmarks.timing import Report, medians
from debtsim.estimators.nelson_siegel import states
from debtsim.estimators.nelson_siegel.gibbs import Chain
from debtsim.estimators.nelson_siegel.panel import Panel
from debtsim.estimators.nelson_siegel.parameters import Normal, Parameters
from debtsim.estimators.nelson_siegel.start import set_up
from debtsim.simulator.curves.factor_loadings import loadings
from tests.builders import bolder
from tests.estimators import joint_distribution as joint
from tests.estimators.test_nelson_siegel import history, request, true_values
from tests.estimators.test_nelson_siegel_sampler import kalman

DAYS, CONTRACTS, DAYS_A_YEAR = 4_865, 24, 252
TRIALS, CYCLES, FITS = 3_000, 3, 50


def crude() -> tuple[np.ndarray, np.ndarray, Parameters]:
    """Log prices of rolling monthly contracts, one in a hundred missing, at Table 1's decays."""
    rng = np.random.default_rng(0)
    days = 21 * np.arange(2, CONTRACTS + 2) - np.arange(DAYS)[:, None] % 21
    sizes = np.array([0.015, 0.02, 0.025, 0.02])
    decays = DAYS_A_YEAR * np.array([0.00359, 0.01576])
    p = Parameters(decays, 0.00316, np.ones(4), np.zeros(4), np.diag(sizes**2), np.inf)
    mood = np.exp(0.5 * np.sin(np.arange(DAYS) / 100))[:, None]
    factors = np.array([3.5, 0, 0, 0]) + (mood * sizes * rng.standard_normal((DAYS, 4))).cumsum(0)
    values = np.einsum("tsf,tf->ts", loadings(days / DAYS_A_YEAR, decays), factors)
    values += p.error * rng.standard_normal(values.shape)
    values[rng.random(values.shape) < 0.01] = np.nan
    return values, days / DAYS_A_YEAR, p


def speed(report: Report) -> None:
    values, maturities, truth = crude()
    panel = Panel.of(values, maturities)
    for dynamics in ("drifting", "stationary"):
        chain = Chain(*set_up(panel, 4, dynamics, True, DAYS_A_YEAR), np.random.default_rng(0))
        for _ in range(200):
            chain.cycle(tune=True)
        start = time.process_time()
        (seconds,) = medians(200, chain.cycle)
        figure = f"{seconds * 1e3:.1f} ms (CPU {(time.process_time() - start) * 5:.1f})"
        report(f"Gibbs cycle, Wishart, {dynamics}", figure, "25 ms", seconds <= 0.025)
    first = Normal(np.zeros(4), np.eye(4) / 1000)
    ours = states.log_likelihood(panel.sums(truth.decays), truth, first)
    gap = abs(ours - kalman(values, maturities, truth, first).llf)
    report("Log-likelihood less statsmodels'", f"{gap:.1e} of {ours:,.0f}", "0.001", gap < 1e-3)

    rival = partial(debtsim.simulate, bolder(paths=50_000))
    for factors, volatility in [(3, "constant"), (4, "wishart")]:
        options = {"factors": factors, "volatility": volatility, "draws": 200, "dic": False}
        curve = debtsim.fit(request(history(240), **options)).model.model_dump()
        own = partial(debtsim.simulate, bolder({"model.curve": curve}, paths=50_000))
        theirs, ours = medians(7, rival, own)
        figure = f"{ours:.3f} s, {ours / theirs:.2f} times CIR's"
        report(f"Simulation, {factors} factors, {volatility}", figure, "3", ours <= 3 * theirs)


def joint_tests(report: Report) -> None:
    def judge(what: str, found: dict, faulty: bool) -> None:
        name, z = joint.worst(found)
        target = f" {'over' if faulty else 'under'} {joint.LIMIT}"
        report(what, f"|z| up to {z:.1f}, {name}", target, (z > joint.LIMIT) == faulty)

    for model in itertools.product((3, 4), (False, True), ("stationary", "drifting")):
        what = f"{model[0]} factors, {'Wishart' if model[1] else 'constant'}, {model[2]}"
        judge(what, joint.scores(joint.prior_of(*model), TRIALS, CYCLES), False)
    prior = joint.prior_of(3, True, "stationary")
    cycles = partial(joint.scores, prior, TRIALS, CYCLES)
    steps = partial(joint.metropolis_scores, prior, TRIALS, CYCLES)
    judge("The Metropolis steps alone", steps(), False)
    for fault in joint.FAULTS:
        with joint.planted(fault):
            judge(f"Planted: {fault}", steps() if "Metropolis" in fault else cycles(), True)


def coverage(report: Report) -> None:
    """Of the 90% intervals, with the fit's own priors and starts, on 25 years of months."""
    truth, held, converged = true_values(), [], 0
    for seed in range(FITS):
        fit = debtsim.fit(request(history(300, seed=seed), dic=False, seed=seed))
        held.append([p.low <= truth[p.name] <= p.high for p in fit.parameters])
        converged += fit.converged
    for p, share in zip(fit.parameters, np.mean(held, axis=0), strict=True):
        report(p.name, f"{share:.0%}")
    report("All parameters", f"{np.mean(held):.1%}; {converged} of {FITS} converged")


def compare(report: Report, file: str, start: str | None, end: str | None) -> None:
    asked = {"kind": "nelson_siegel", "curves": debtsim.load_curves(file)}
    for factors, volatility in itertools.product((3, 4), ("constant", "wishart")):
        options = {"factors": factors, "volatility": volatility, "start": start, "end": end}
        began = time.process_time()
        fit = debtsim.fit(asked | options)
        found, least = fit.deviance, min(p.effective_sample_size for p in fit.parameters)
        report(
            f"{factors} factors, {volatility}: {time.process_time() - began:.0f} CPU s",
            f"DIC {found.dic:,.0f} ± {found.standard_error:.0f} ({found.effective_parameters:.0f} "
            f"parameters), RMSE {fit.rmse * 1e4:.1f} bp, least ESS {least:.0f} of {fit.draws}",
            " converged",
            fit.converged,
        )


def main() -> int:
    studies = {"speed": speed, "joint": joint_tests, "coverage": coverage}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("study", nargs="?", default="speed", choices=[*studies, "data"])
    parser.add_argument("file", nargs="?", help="for `data`: a history of curves")
    parser.add_argument("--from", dest="start")
    parser.add_argument("--to", dest="end")
    arguments = parser.parse_args()
    if (arguments.study == "data") != bool(arguments.file):
        parser.error("a file goes with `data`, and only with it")
    warnings.simplefilter("ignore")
    studies["data"] = partial(
        compare, file=arguments.file, start=arguments.start, end=arguments.end
    )
    studies[arguments.study](report := Report())
    return report.status


if __name__ == "__main__":
    sys.exit(main())
