"""The result of a fit of an exchange rate."""

from typing import Literal

from debtsim.estimators.result import Estimate, LikelihoodFit
from debtsim.simulator.request import ExchangeRate


class FxFit(LikelihoodFit):
    kind: Literal["fx"] = "fx"
    model: ExchangeRate
    depreciation: Estimate
    """The sample's own `drift`, whether or not the model takes it."""
    first_rate: float
    last_rate: float
    """In home currency for one unit of the foreign one."""
