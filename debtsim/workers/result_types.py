"""What each kind of run gives."""

from typing import Any, get_args

from debtsim.analyses.backtest import BacktestResult
from debtsim.analyses.frontier_result import FrontierResult
from debtsim.analyses.results import StressResult, SweepResult
from debtsim.estimators.fits import AnyResult, FitResult
from debtsim.simulator.result import SimulationResult

AnyRunResult = (
    SimulationResult | FrontierResult | SweepResult | StressResult | BacktestResult | AnyResult
)
RESULT_MODELS = get_args(AnyRunResult)
RESULT_TYPES: dict[str, Any] = {
    "simulation": SimulationResult,
    "frontier": FrontierResult,
    "sweep": SweepResult,
    "stress_test": StressResult,
    "backtest": BacktestResult,
    "fit": FitResult,
}
