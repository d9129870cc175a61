"""The request: one set of models for the command line, Python and REST."""

from simulator.request.currencies import ExchangeRate, ForeignCurrency
from simulator.request.curves import CirCurve, CirFactor, PathCurve, Quotes
from simulator.request.debt import Instrument, Operation, Strategy
from simulator.request.economy import Cycle, Fiscal, Inflation
from simulator.request.explain import validate
from simulator.request.portfolio import DebtClass, Instalment, Loan, Portfolio, Security
from simulator.request.simulation import Model, SimulationRequest

__all__ = [
    "CirCurve",
    "CirFactor",
    "Cycle",
    "DebtClass",
    "ExchangeRate",
    "Fiscal",
    "ForeignCurrency",
    "Inflation",
    "Instalment",
    "Instrument",
    "Loan",
    "Model",
    "Operation",
    "PathCurve",
    "Portfolio",
    "Quotes",
    "Security",
    "SimulationRequest",
    "Strategy",
    "validate",
]
