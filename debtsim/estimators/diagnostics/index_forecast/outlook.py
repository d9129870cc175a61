"""What every model gives at a forecast origin."""

from typing import NamedTuple

from debtsim.simulator.numerics import Floats

HORIZON = 12


class Outlook(NamedTuple):
    paths: Floats
    """[months ahead, series], in logs."""
    parameters: dict[str, float]
    """Of the first series."""
