"""The `change_point` curve's block of a request."""

from typing import TYPE_CHECKING, Literal

from simulator.request.stochastic_curve import StochasticCurve

if TYPE_CHECKING:
    from simulator.curves.protocol import Rates, Setting


class ChangePointCurve(StochasticCurve):
    """Nelson-Siegel factors with breaks."""

    kind: Literal["change_point"] = "change_point"

    def prepare(self, setting: "Setting") -> "Rates":
        from simulator.curves.change_point import ChangePointRates

        return ChangePointRates(self, setting)
