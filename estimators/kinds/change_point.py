"""The fit of the `change_point` curve."""

from collections.abc import Iterator
from typing import Literal

from estimators.request import CurveJob
from estimators.result import Fit
from simulator.control import Runner
from simulator.errors import InputError
from simulator.request.change_point import ChangePointCurve


class ChangePointRequest(CurveJob):
    """Nelson-Siegel factors with breaks."""

    kind: Literal["change_point"] = "change_point"

    def run(self, runner: Runner, share: float) -> "ChangePointFit":
        raise InputError("kind", "change_point cannot be fitted yet")


class ChangePointFit(Fit):
    kind: Literal["change_point"] = "change_point"
    model: ChangePointCurve

    def sections(self) -> Iterator[str]:
        yield from ()
