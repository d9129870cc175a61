"""The result of a fit of an exchange rate."""

from collections.abc import Iterator
from typing import Literal

from debtsim.estimators.result import Estimate, LikelihoodFit, percent, prose
from debtsim.simulator.request import ExchangeRate


class FxFit(LikelihoodFit):
    kind: Literal["fx"] = "fx"
    model: ExchangeRate
    depreciation: Estimate
    """The sample's own `drift`, whether or not the model takes it."""
    first_rate: float
    last_rate: float
    """In home currency for one unit of the foreign one."""

    def sections(self) -> Iterator[str]:
        yield from self.opening("Exchange rate")
        used = "has that drift" if self.model.drift else "follows interest parity instead"
        yield prose(
            f"One unit of the foreign currency cost {self.first_rate:.6g} of the home one at the "
            f"start and {self.last_rate:.6g} at the end; if that is the wrong way up, invert it. "
            f"Its mean rose by {percent(self.depreciation.value)}% a year, with a standard error "
            f"of {percent(self.depreciation.standard_error)}. The model {used}."
        )
