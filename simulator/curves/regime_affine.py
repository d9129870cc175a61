"""The `regime_affine` curve."""

from simulator.curves.path import PathRates
from simulator.curves.protocol import Setting
from simulator.errors import InputError
from simulator.request.regime_affine import RegimeAffineCurve


class RegimeAffineRates(PathRates):
    def __init__(self, curve: RegimeAffineCurve, setting: Setting) -> None:
        raise InputError("model.curve.kind", "regime_affine cannot be simulated yet")
