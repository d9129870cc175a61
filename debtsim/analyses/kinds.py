"""The analyses by the name of their run, which is also that of their block in a request."""

from typing import Any

from debtsim.analyses.analysis import Analysis
from debtsim.analyses.frontier import Frontier
from debtsim.analyses.stress_test import StressTest
from debtsim.analyses.sweep import Sweep

ANALYSES: dict[str, type[Analysis[Any, Any]]] = {
    "frontier": Frontier,
    "sweep": Sweep,
    "stress_test": StressTest,
}
