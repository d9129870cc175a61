"""Where the engine's time goes, in CPU time on one thread, so other work disturbs it little.

python -m benchmarks.stages
"""

import json
import sys
import threading
import time
from collections import defaultdict
from collections.abc import Callable
from typing import Any

import debtsim
from benchmarks.engine import CASE, Request, many_strategies

# The kernels of each stage, by the module that calls them.
STAGES = {
    "The cycle and its filter": [("scenarios.bolder.generator", "draw_cycle")],
    "The curve's factors and par rates": [("scenarios.bolder.cir", "draw_cir")],
    "The fiscal balance": [("scenarios.bolder.generator", "draw_balance")],
    "The ledger and its indicators": [("ledger.ledger", "run_strategies")],
    "Quantiles and moments": [
        ("measures.economy", "sum_by_year"),
        ("measures.statistics", "_describe"),
        ("measures.statistics", "conditional_volatility"),
        ("measures.statistics", "_yearly_rise"),
        ("measures.paths", "pooled_means"),
        ("measures.paths", "means"),
        ("measures.summaries", "means"),
    ],
}
_spent: dict[str, float] = defaultdict(float)


def _timed(stage: str, kernel: Callable[..., Any]) -> Callable[..., Any]:
    def run(*arguments: Any) -> Any:
        assert threading.current_thread() is not threading.main_thread()
        start = time.thread_time()
        result = kernel(*arguments)
        _spent[stage] += time.thread_time() - start
        return result

    return run


def profile(request: Request, rounds: int) -> dict[str, float]:
    """Milliseconds in each stage of a run."""
    _spent.clear()
    start, own_start = time.process_time(), time.thread_time()
    for _ in range(rounds):
        debtsim.simulate(request, threads=1)
    whole, serial = time.process_time() - start, time.thread_time() - own_start
    times = {stage: _spent[stage] for stage in STAGES} | {
        "Python between kernels, and the result": whole - serial - sum(_spent.values()),
        "Checking and preparing, on one core": serial,
        "All": whole,
    }
    return {stage: 1000 * taken / rounds for stage, taken in times.items()}


def main() -> None:
    bolder = json.loads(CASE.read_text())
    debtsim.simulate(bolder)  # a kernel must be compiled before those it calls are wrapped
    for stage, kernels in STAGES.items():
        for module, name in kernels:
            owner = sys.modules[f"debtsim.simulator.{module}"]
            setattr(owner, name, _timed(stage, getattr(owner, name)))
    few, many = profile(bolder, 20), profile(many_strategies(bolder), 2)
    print(f"{'Milliseconds':<40}{'bolder-2002':>14}{'1,000 strategies':>20}")
    for stage in few:
        print(f"{stage:<40}{few[stage]:>14.1f}{many[stage]:>20.0f}")


if __name__ == "__main__":
    main()
