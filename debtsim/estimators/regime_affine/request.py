"""The request for a fit of the `regime_affine` curve."""

from typing import Annotated, Literal

from pydantic import Field

from debtsim.estimators.request import CurveJob, FittedCycle, Seed, TenorChoice
from debtsim.simulator.request.fields import NOT_BOOLEAN

Means = Literal["bounded", "estimated", "sample"]


class RegimeAffineRequest(CurveJob):
    """A Gaussian affine model of three principal components, with two regimes."""

    kind: Literal["regime_affine"] = "regime_affine"
    tenors: TenorChoice | None = None
    """Five to twenty, in whole months. By default those nearest the paper's nine, from 1M to 10Y.
    Longer ones in the data become the model's `long_end`."""
    means: Means = "bounded"
    """The long-run curve: as `estimated`, the `sample`'s average, or as estimated but `bounded`
    to within a percentage point of that average."""
    dispersion: Literal["bounded", "estimated"] = "bounded"
    """`bounded` speeds up reversion, if need be, until no rate's long-run standard deviation is
    over 1.5 times the sample's."""
    cycle: FittedCycle | None = None
    """A cycle fit's result. Regime 0 is then its recessions, and the model `follows_cycle`."""
    starts: Annotated[int, Field(ge=1, le=100), NOT_BOOLEAN] = 24
    seed: Seed = 0
