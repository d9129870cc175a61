"""What each way of drawing paths saves, and whether its intervals cover the true figure.

    python -m benchmarks.variance_reduction [SEEDS]

Antithetic draws and control variates are not in the product. They are laid on its engine here, to
keep the evidence against them. The exit status is 1 if a target is missed.
"""

import sys
import time
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

import numba
import numpy as np
from scipy.stats import norm

from benchmarks.timing import Report
from debtsim.simulator.numerics import draws, jit

EXAMPLES = Path(__file__).resolve().parents[1] / "examples"
PATHS, TRUE_PATHS, LEVEL = 10_240, 2**20, 0.95
MIRRORED = 2**62  # seeds from here on give antithetic pairs
FIGURES = ("mean", "difference", "cost_at_risk", "tail_cost_at_risk", "std")


def allow_antithetic_draws() -> None:
    """Must come before the engine is imported. Its kernels are then compiled, and not cached."""
    plain = draws.fill_draws

    @jit.helper
    def fill_draws(at, uniform, normal):
        plain(at, uniform, normal)
        if at.seed >= MIRRORED:
            for lane in range(0, len(normal), 2):
                uniform[lane + 1], normal[lane + 1] = 1.0 - uniform[lane], -normal[lane]

    def uncached(_, function, allocates=True):
        return numba.njit(nogil=True, _nrt=allocates, **jit._OPTIONS)(function)

    draws.fill_draws, jit.kernel_in = fill_draws, uncached


def simulated(request, **changes):
    """Figures and their errors by name, the charges [strategy, year, path], and the CPU time."""
    from debtsim.analyses.simulation import Workload, simulate

    request, charges, start = request.model_copy(update=changes), {}, time.process_time()
    result = simulate(request, None, None, Workload(1), lambda k, x: charges.update({k: x.copy()}))
    seconds, found = time.process_time() - start, {}
    for end in ("", "_se"):
        for name in FIGURES:
            found[name + end] = [
                getattr(s.horizon, f"difference_from_baseline{end}")
                if name == "difference"
                else getattr(s.debt_charges, name + end)[-1]
                for s in result.strategies[name == "difference" :]
            ]
    return found, np.array([charges[s.name] for s in result.strategies]), seconds


def controlled(request, seed, charges):
    """Regresses on each year's sum of each normal shock, and on its count of low cycle uniforms.

    The fit to the normals alone is itself normal, so its tail is known and controls the figure's.
    """
    from debtsim.simulator.economy.economy import Economy
    from debtsim.simulator.numerics.blocks import block_draws

    years, tiles = request.horizon_years, PATHS // 128
    variables = [draws.CYCLE, draws.FISCAL, *Economy(request, seed).generator.rates[None].shocks]
    drawn = [
        block_draws(draws.independent(seed), variable, 0, tiles, 4 * years + 1)
        for variable in variables
    ]

    def by_year(values):
        return np.hstack(list(values[:, 1:].reshape(tiles, years, 4, -1).sum(axis=2))) / 2

    normals = np.vstack([by_year(normal) for _, normal in drawn])
    entry = request.model.cycle.transition[-1][0]
    controls = np.vstack([normals, by_year((drawn[0][0] < entry) - entry)])
    last, cost = charges[:, -1], charges.mean(axis=1)
    rows = np.vstack([last, cost[1:] - cost[0]])
    slopes = np.linalg.solve(np.cov(controls), controls @ (rows.T - rows.mean(axis=1)) / PATHS).T
    means, z = rows.mean(axis=1) - slopes @ controls.mean(axis=1), norm.ppf(LEVEL)

    def miss(figure, control, known):
        (_, covariance), (_, variance) = np.cov(figure, control)
        return covariance / variance * (control.mean() - known)

    found = defaultdict(list, mean=means[: len(last)], difference=means[len(last) :])
    for values, slope in zip(last, slopes[:, : len(normals)], strict=False):
        fit, plain = slope @ normals / np.linalg.norm(slope), np.quantile(values, LEVEL)
        at_risk = np.quantile(values, LEVEL - miss(values > plain, fit > z, 1 - LEVEL))
        excess, known = np.maximum(values - at_risk, 0), norm.pdf(z) - z * (1 - LEVEL)
        tail = excess.mean() - miss(excess, np.maximum(fit - z, 0), known)
        squares = (values - values.mean()) ** 2
        found["cost_at_risk"].append(at_risk)
        found["tail_cost_at_risk"].append(at_risk + tail / (1 - LEVEL))
        found["std"].append(np.sqrt(squares.mean() - miss(squares, fit**2, 1.0)))
    return found


def trials(request, seed: int) -> Iterator[tuple[str, dict, float]]:
    found, charges, seconds = simulated(request, seed=seed)
    yield "independent", found, seconds
    start = time.process_time()
    yield "controls", controlled(request, seed, charges), seconds + time.process_time() - start
    yield "antithetic", *simulated(request, seed=MIRRORED + seed)[::2]
    yield "sobol", *simulated(request, seed=seed, sampling="sobol")[::2]


def main() -> int:
    allow_antithetic_draws()
    import debtsim

    seeds, report = int(sys.argv[1]) if sys.argv[1:] else 200, Report()
    for example in ("bolder-2002", "us-treasury"):
        request = debtsim.load_request(EXAMPLES / f"{example}.yaml")
        truth = simulated(request, paths=TRUE_PATHS, sampling="sobol", detail="costs")[0]
        gaps, errors, times = defaultdict(list), defaultdict(list), defaultdict(list)
        for seed in range(10_000, 10_000 + seeds):
            for way, found, seconds in trials(request.model_copy(update={"paths": PATHS}), seed):
                times[way].append(seconds)
                for name in FIGURES:
                    gaps[way, name].append(np.subtract(found[name], truth[name]))
                    errors[way, name].append(found.get(f"{name}_se"))
        for way, taken in times.items():
            slower = np.median(np.divide(taken, times["independent"]))
            report(f"{example}, {way}", f"{np.median(taken):.3f} s, {slower:.2f} times as long")
            for name in FIGURES:
                plain, own = (np.square(gaps[w, name]).mean(axis=0) for w in ("independent", way))
                gain = np.exp(np.log(plain / own).mean())
                if way != "independent":
                    figure = f"{gain:.1f} times less; {gain / slower:.1f} for the time"
                    target = ("over 1", gain > slower) if way == "sobol" else ()
                    report(f"  {name}: squared error", figure, *target)
                if way in ("independent", "sobol"):
                    share = np.mean(np.abs(gaps[way, name]) < 1.96 * np.array(errors[way, name]))
                    near = abs(share - 0.95) < 3 * np.sqrt(0.95 * 0.05 / seeds)
                    report(f"  {name}: covered", f"{share:.1%}", "about 95%", near)
    return report.status


if __name__ == "__main__":
    sys.exit(main())
