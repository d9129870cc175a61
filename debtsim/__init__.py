"""Compare a government's financing strategies by cost and cost-at-risk.

The names in `__all__` are the whole Python interface; every other module is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from debtsim.estimators.summaries import Summarised
from debtsim.runs.registry import KINDS as _KINDS
from debtsim.simulator import __version__
from debtsim.simulator.errors import Cancelled, InputError

if TYPE_CHECKING:
    from debtsim.backtesting import backtest, load_backtest
    from debtsim.client import Client
    from debtsim.estimators.fits import fit
    from debtsim.fitting import (
        load_basket,
        load_calibration,
        load_curves,
        load_futures,
        load_series,
    )
    from debtsim.functions import frontier, paths, simulate, stress_test, sweep
    from debtsim.reading import load_request
    from debtsim.reporting import write_report
    from debtsim.simulator.request import SimulationRequest
    from debtsim.simulator.result import SimulationResult
    from debtsim.transport import ServiceError

__all__ = [
    "Cancelled",
    "Client",
    "InputError",
    "ServiceError",
    "SimulationRequest",
    "SimulationResult",
    "__version__",
    "backtest",
    "fit",
    "frontier",
    "load_backtest",
    "load_basket",
    "load_calibration",
    "load_curves",
    "load_futures",
    "load_request",
    "load_series",
    "paths",
    "simulate",
    "stress_test",
    "sweep",
    "write_report",
]
__all__ += sorted({kind.function for kind in _KINDS.values()} - {*__all__})

# Loaded on first use, so that `debtsim --help` does not wait for NumPy.
_HOMES = {
    "Client": "debtsim.client",
    "ServiceError": "debtsim.transport",
    "SimulationRequest": "debtsim.simulator.request",
    "SimulationResult": "debtsim.simulator.result",
    "backtest": "debtsim.backtesting",
    "fit": "debtsim.estimators.fits",
    "load_backtest": "debtsim.backtesting",
    "load_basket": "debtsim.fitting",
    "load_calibration": "debtsim.fitting",
    "load_curves": "debtsim.fitting",
    "load_futures": "debtsim.fitting",
    "load_request": "debtsim.reading",
    "load_series": "debtsim.fitting",
    "paths": "debtsim.functions",
    "write_report": "debtsim.reporting",
}


def __getattr__(name: str) -> Any:
    if name in _HOMES:
        return getattr(import_module(_HOMES[name]), name)
    for kind, entry in _KINDS.items():
        if entry.function == name:
            return import_module("debtsim.functions").function_of(kind)
    raise AttributeError(f"module 'debtsim' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__


def _summary(result: object, warnings: bool) -> str:
    from debtsim.reports.render import document_of
    from debtsim.reports.text import text_of

    return text_of(document_of(result), warnings)


Summarised.summarise_with(_summary)
