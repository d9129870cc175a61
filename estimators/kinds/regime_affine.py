"""The fit of the `regime_affine` curve."""

from collections.abc import Iterator
from typing import Literal

from estimators.request import CurveJob
from estimators.result import Fit
from simulator.control import Runner
from simulator.errors import InputError
from simulator.request.regime_affine import RegimeAffineCurve


class RegimeAffineRequest(CurveJob):
    """A Gaussian affine model with two regimes."""

    kind: Literal["regime_affine"] = "regime_affine"

    def run(self, runner: Runner, share: float) -> "RegimeAffineFit":
        raise InputError("kind", "regime_affine cannot be fitted yet")


class RegimeAffineFit(Fit):
    kind: Literal["regime_affine"] = "regime_affine"
    model: RegimeAffineCurve

    def sections(self) -> Iterator[str]:
        yield from ()
