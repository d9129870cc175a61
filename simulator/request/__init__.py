"""The request: one set of models for the command line, Python and REST."""

from simulator.request.curves import CirCurve, CirFactor, PathCurve, Quotes
from simulator.request.debt import Instrument, Portfolio, Security, Strategy
from simulator.request.economy import Cycle, Fiscal, Inflation
from simulator.request.explain import validate
from simulator.request.simulation import Model, SimulationRequest

__all__ = [
    "CirCurve",
    "CirFactor",
    "Cycle",
    "Fiscal",
    "Inflation",
    "Instrument",
    "Model",
    "PathCurve",
    "Portfolio",
    "Quotes",
    "Security",
    "SimulationRequest",
    "Strategy",
    "validate",
]
