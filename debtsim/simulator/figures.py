"""The base of every part of a result."""

from pydantic import ConfigDict

from debtsim.simulator.described import Described


class Figures(Described):
    model_config = ConfigDict(allow_inf_nan=False)
