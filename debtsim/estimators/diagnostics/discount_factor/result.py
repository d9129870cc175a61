"""The result of a test of stochastic discount factors."""

from datetime import date
from typing import Literal

from debtsim.estimators.diagnostics.discount_factor.candidates import Candidate
from debtsim.estimators.periods import Frequency
from debtsim.estimators.result import Fit
from debtsim.simulator.figures import Figures


class Bound(Figures):
    mean: float
    volatility: float
    """The least of a factor that has this mean and prices the payoffs in the sample."""


class DiscountFactorFit(Fit):
    kind: Literal["discount_factor"] = "discount_factor"
    model: None = None
    frequency: Frequency
    first: date
    last: date
    observations: int
    payoffs: list[str]
    """Each asset, and with instruments each bet on it."""
    bounds: list[Bound]
    candidates: list[Candidate]
