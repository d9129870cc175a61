"""The fit of the `nelson_siegel` curve."""

from collections.abc import Iterator
from typing import Literal

from estimators.request import CurveJob
from estimators.result import Fit
from simulator.control import Runner
from simulator.errors import InputError
from simulator.request.nelson_siegel import NelsonSiegelCurve


class NelsonSiegelRequest(CurveJob):
    """Nelson-Siegel or Svensson factors."""

    kind: Literal["nelson_siegel"] = "nelson_siegel"

    def run(self, runner: Runner, share: float) -> "NelsonSiegelFit":
        raise InputError("kind", "nelson_siegel cannot be fitted yet")


class NelsonSiegelFit(Fit):
    kind: Literal["nelson_siegel"] = "nelson_siegel"
    model: NelsonSiegelCurve

    def sections(self) -> Iterator[str]:
        yield from ()
