"""Where each kind of run and of saved input is, under `/v1`. The routes and the client share it."""

from debtsim.storage.inputs import InputKind
from debtsim.storage.runs import RunKind

RUN_PATHS: dict[RunKind, str] = {
    "simulation": "simulations",
    "frontier": "frontiers",
    "sweep": "sweeps",
    "stress_test": "stress-tests",
    "backtest": "backtests",
    "fit": "fits",
}
INPUT_PATHS: dict[InputKind, str] = {
    "portfolio": "portfolios",
    "curve": "curves",
    "model": "models",
    "strategy": "strategies",
    "series": "series",
    "futures": "futures",
}
