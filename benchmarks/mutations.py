"""Breaks formulas on purpose, one at a time, and checks that the tests notice each.

    python -m benchmarks.mutations [WORD ...]

With words, only the mutations whose file or description has one are tried. All is done in a
temporary copy of the tree. A change to a source compiles its package's kernels again.
"""

import importlib.util
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parents[1]
_COPIED = ("debtsim", "tests", "examples")
_FAILED = 1  # pytest's status when it ran, and a test failed


class Mutation(NamedTuple):
    slip: str
    source: str  # under debtsim/
    right: str
    wrong: str
    tests: str  # under tests/

    @property
    def path(self) -> str:
        return f"debtsim/{self.source}"

    def applied(self, text: str) -> str:
        if (count := text.count(self.right)) != 1:
            sys.exit(f"{self.path} has {self.right!r} {count} times; mend {self.slip!r}")
        return text.replace(self.right, self.wrong)


MUTATIONS = [
    Mutation(
        "Foreign short rate a step early",
        "simulator/ledger/accounts.py",
        "FIRST_FOREIGN, k - 1, tile.lane",
        "FIRST_FOREIGN, k, tile.lane",
        "ledger/test_foreign.py",
    ),
    Mutation(
        "A class repaid half a month late",
        "simulator/ledger/tranches.py",
        "np.arange(12 * years) + 0.5",
        "np.arange(12 * years) + 1.0",
        "ledger/test_loans.py",
    ),
    Mutation(
        "A loan's average life rounded down",
        "simulator/instalments.py",
        "steps @ shares + 0.5 + 1e-9",
        "steps @ shares + 1e-9",
        "ledger/test_loans.py",
    ),
    Mutation(
        "Usual size grows by whole years",
        "simulator/ledger/plan.py",
        "(1 + impact.growth) ** grid.times",
        "(1 + impact.growth) ** grid.year_of",
        "ledger/test_market.py",
    ),
    Mutation(
        "A buyback's last step weighted backwards",
        "simulator/economy/valuation.py",
        "[1 - lived, lived]",
        "[lived, 1 - lived]",
        "ledger/test_operations.py",
    ),
    Mutation(
        "CIR's γ without its 2",
        "simulator/curves/cir_prices.py",
        "speed**2 + 2 * factor.sigma**2",
        "speed**2 + factor.sigma**2",
        "curves/test_cir.py",
    ),
    Mutation(
        "A whole coupon for an odd period",
        "simulator/curves/quotes.py",
        "coupon * np.diff(times, prepend=0.0)",
        "coupon * np.full(len(times), 1 / payments)",
        "curves/test_anchor.py",
    ),
    Mutation(
        "Affine convexity without its half",
        "simulator/curves/regime_prices.py",
        "total -= 0.5 * b[n - 1, f]",
        "total -= b[n - 1, f]",
        "curves/test_regime_affine.py",
    ),
    Mutation(
        "A half-life taken as a mean life",
        "simulator/scenarios/bolder/anchor.py",
        "0.5 ** (grid.times[:, None] / curve.half_life_years)",
        "np.exp(-grid.times[:, None] / curve.half_life_years)",
        "curves/test_anchor.py",
    ),
    Mutation(
        "The basis's convexity with the wrong sign",
        "simulator/economy/commodities.py",
        "-0.5 * size**2",
        "0.5 * size**2",
        "economy/test_commodities.py",
    ),
    Mutation(
        "A year's chance of stress split evenly",
        "simulator/economy/stress.py",
        "1 - (1 - regime.probability) ** (1 / STEPS_PER_YEAR)",
        "regime.probability / STEPS_PER_YEAR",
        "economy/test_stress.py",
    ),
    Mutation(
        "The past year's deficit a step too long",
        "simulator/economy/signals.py",
        "np.arange(grid.steps + 1) - grid.per_year",
        "np.arange(grid.steps + 1) - grid.per_year - 1",
        "ledger/test_market.py",
    ),
    Mutation(
        "n for n − 1 in the standard deviation",
        "simulator/measures/statistics.py",
        "squares_about(values, mean) / max(n - 1, 1)",
        "squares_about(values, mean) / n",
        "measures/test_against_plain_ledger.py",
    ),
    Mutation(
        "n for n − 1 in the spread of Sobol sets",
        "simulator/measures/errors.py",
        "np.maximum(replicates - 1.0, 1.0)",
        "replicates",
        "test_precision.py",
    ),
    Mutation(
        "The mean's sign in a relative risk's error",
        "simulator/measures/statistics.py",
        "influence -= value - mean",
        "influence += value - mean",
        "measures/test_estimate.py",
    ),
    Mutation(
        "A short year set against a whole year's GDP",
        "simulator/measures/series.py",
        '["gdp"] * paths.grid.year_lengths[:, None]',
        '["gdp"]',
        "analyses/test_stress_test.py",
    ),
    Mutation(
        "Newey and West's weights off by one",
        "estimators/inference.py",
        "1 - lag / (lags + 1)",
        "1 - lag / lags",
        "estimators/test_inference.py",
    ),
    Mutation(
        "One degree of freedom in a joint test",
        "estimators/svensson_futures/checks.py",
        "chdtrc(2, coverage + runs)",
        "chdtrc(1, coverage + runs)",
        "estimators/test_svensson_futures.py",
    ),
    Mutation(
        "A χ²'s variance without its 2",
        "estimators/diagnostics/factors/criteria.py",
        "sqrt(2 * (dates + terms))",
        "sqrt(dates + terms)",
        "estimators/test_factors.py",
    ),
    Mutation(
        "One tail for two in a band's test",
        "estimators/significance.py",
        "min(2 * tail, 1.0)",
        "min(tail, 1.0)",
        "backtests/test_statistics.py",
    ),
    Mutation(
        "Holt's trend a month short",
        "estimators/diagnostics/index_forecast/smoothing.py",
        "ahead + 1, np.eye",
        "np.maximum(ahead, 1), np.eye",
        "estimators/test_index_forecast.py",
    ),
    Mutation(
        "The filter's CIR variance without its half",
        "estimators/cir/kalman.py",
        "scale * inflow[f] / 2",
        "scale * inflow[f]",
        "estimators/test_cir.py",
    ),
]


def failing_test(tree: Path, *files: str) -> str | None:
    """The first test that fails in `tree`."""
    paths = os.pathsep.join(filter(None, [str(tree), os.environ.get("PYTHONPATH")]))
    settings = {"DEBTSIM_SHARED": str(ROOT.parent / "shared"), **os.environ, "PYTHONPATH": paths}
    command = [sys.executable, "-m", "pytest", "-xq", "--tb=no", *(f"tests/{x}" for x in files)]
    run = subprocess.run(command, cwd=tree, env=settings, capture_output=True, text=True)
    if not run.returncode:
        return None
    failed = re.search(r"^(?:FAILED|ERROR) tests/(\S+::\w+)", run.stdout, re.MULTILINE)
    if run.returncode != _FAILED or not failed:
        sys.exit(f"the tests did not run:\n{run.stdout}{run.stderr}")
    return failed[1]


def write(path: Path, text: str) -> None:
    """Python would trust the old bytecode of a file with the same size and second."""
    path.write_text(text, "utf-8")
    Path(importlib.util.cache_from_source(str(path))).unlink(missing_ok=True)


def main(words: list[str]) -> int:
    chosen = [x for x in MUTATIONS if any(word in x.source + x.slip for word in words or [""])]
    if not chosen:
        sys.exit(f"no mutation has any of {', '.join(words)}")
    survivors = 0
    with tempfile.TemporaryDirectory() as folder:
        tree = Path(folder)
        shutil.copy(ROOT / "pyproject.toml", tree)
        for name in _COPIED:
            shutil.copytree(ROOT / name, tree / name, ignore=shutil.ignore_patterns("__pycache__"))
        texts = {x: (tree / x.path).read_text("utf-8") for x in chosen}
        broken = {x: x.applied(text) for x, text in texts.items()}
        if failed := failing_test(tree, *dict.fromkeys(x.tests for x in chosen)):
            sys.exit(f"{failed} fails with nothing broken")
        for mutation in chosen:
            write(tree / mutation.path, broken[mutation])
            failed = failing_test(tree, mutation.tests)
            write(tree / mutation.path, texts[mutation])
            survivors += failed is None
            print(f"{mutation.slip:<46}{failed or 'SURVIVED'}", flush=True)
    print(f"{len(chosen) - survivors} of {len(chosen)} were caught.")
    return int(survivors > 0)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
