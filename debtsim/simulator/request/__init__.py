"""The request: one set of models for the command line, Python and REST."""

from debtsim.simulator.request.bolder import Model
from debtsim.simulator.request.currencies import ExchangeRate, ForeignCurrency
from debtsim.simulator.request.curves import CirCurve, CirFactor, PathCurve, Quotes
from debtsim.simulator.request.debt import Instrument, Operation, Strategy
from debtsim.simulator.request.economy import Cycle, Fiscal, Inflation
from debtsim.simulator.request.explain import validate
from debtsim.simulator.request.model import EconomyModel
from debtsim.simulator.request.portfolio import DebtClass, Instalment, Loan, Portfolio, Security
from debtsim.simulator.request.simulation import SimulationRequest

__all__ = [
    "CirCurve",
    "CirFactor",
    "Cycle",
    "DebtClass",
    "EconomyModel",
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
