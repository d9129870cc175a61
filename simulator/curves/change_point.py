"""The `change_point` curve."""

from simulator.curves.path import PathRates
from simulator.curves.protocol import Setting
from simulator.errors import InputError
from simulator.request.change_point import ChangePointCurve


class ChangePointRates(PathRates):
    def __init__(self, curve: ChangePointCurve, setting: Setting) -> None:
        raise InputError("model.curve.kind", "change_point cannot be simulated yet")
