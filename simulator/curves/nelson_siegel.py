"""The `nelson_siegel` curve."""

from simulator.curves.path import PathRates
from simulator.curves.protocol import Setting
from simulator.errors import InputError
from simulator.request.nelson_siegel import NelsonSiegelCurve


class NelsonSiegelRates(PathRates):
    def __init__(self, curve: NelsonSiegelCurve, setting: Setting) -> None:
        raise InputError("model.curve.kind", "nelson_siegel cannot be simulated yet")
