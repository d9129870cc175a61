"""The generator of each kind of `model`."""

from collections.abc import Callable
from typing import Any

from debtsim.simulator.request import EconomyModel, Model
from debtsim.simulator.request.file_model import FileModel
from debtsim.simulator.scenarios.bolder.generator import Bolder
from debtsim.simulator.scenarios.file import ScenarioFile
from debtsim.simulator.scenarios.protocol import Frame, Generator

GENERATORS: dict[type[EconomyModel], Callable[[Any, Frame], Generator]] = {
    Model: Bolder,
    FileModel: ScenarioFile,
}
