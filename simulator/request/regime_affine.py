"""The `regime_affine` curve's block of a request."""

from typing import TYPE_CHECKING, Literal

from simulator.request.stochastic_curve import StochasticCurve

if TYPE_CHECKING:
    from simulator.curves.protocol import Rates, Setting


class RegimeAffineCurve(StochasticCurve):
    """A Gaussian affine model with two regimes."""

    kind: Literal["regime_affine"] = "regime_affine"

    def prepare(self, setting: "Setting") -> "Rates":
        from simulator.curves.regime_affine import RegimeAffineRates

        return RegimeAffineRates(self, setting)
