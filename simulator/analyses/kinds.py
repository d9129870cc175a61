"""The analyses by the name of their run, which is also that of their block in a request."""

from typing import Any

from simulator.analyses.analysis import Analysis
from simulator.analyses.frontier import Frontier
from simulator.analyses.stress_test import StressTest
from simulator.analyses.sweep import Sweep

ANALYSES: dict[str, type[Analysis[Any, Any]]] = {
    "frontier": Frontier,
    "sweep": Sweep,
    "stress_test": StressTest,
}
