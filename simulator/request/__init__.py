"""The request: one set of models for the command line, Python and REST."""

from simulator.request.curves import CirCurve, CirFactor, PathCurve, Quotes
from simulator.request.debt import Instrument, Strategy
from simulator.request.economy import Cycle, Fiscal, Inflation
from simulator.request.explain import validate
from simulator.request.portfolio import DebtClass, Instalment, Loan, Portfolio, Security
from simulator.request.simulation import Model, SimulationRequest

__all__ = [
    "CirCurve",
    "CirFactor",
    "Cycle",
    "DebtClass",
    "Fiscal",
    "Inflation",
    "Instalment",
    "Instrument",
    "Loan",
    "Model",
    "PathCurve",
    "Portfolio",
    "Quotes",
    "Security",
    "SimulationRequest",
    "Strategy",
    "validate",
]
