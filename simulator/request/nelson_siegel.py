"""The `nelson_siegel` curve's block of a request."""

from typing import TYPE_CHECKING, Literal

from simulator.request.stochastic_curve import StochasticCurve

if TYPE_CHECKING:
    from simulator.curves.protocol import Rates, Setting


class NelsonSiegelCurve(StochasticCurve):
    """Nelson-Siegel or Svensson factors."""

    kind: Literal["nelson_siegel"] = "nelson_siegel"

    def prepare(self, setting: "Setting") -> "Rates":
        from simulator.curves.nelson_siegel import NelsonSiegelRates

        return NelsonSiegelRates(self, setting)
