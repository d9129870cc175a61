"""The request for a fit of the `nelson_siegel` curve."""

from typing import Annotated, Literal

from pydantic import Field

from debtsim.estimators.request import CurveJob, Seed, TenorChoice
from debtsim.simulator.request.fields import NOT_BOOLEAN


class NelsonSiegelRequest(CurveJob):
    """Nelson-Siegel or Svensson factors, by Gibbs sampling."""

    kind: Literal["nelson_siegel"] = "nelson_siegel"
    factors: Annotated[int, Field(ge=3, le=4), NOT_BOOLEAN] = 3
    """3 is Nelson and Siegel's curve, and 4 is Svensson's."""
    volatility: Literal["constant", "wishart"] = "constant"
    dynamics: Literal["stationary", "random_walk"] = "stationary"
    step: Literal["month", "quarter"] = "month"
    """It takes the last curve of each. Quarters catch more of the runs in which rates move."""
    tenors: TenorChoice | None = None
    """Those to fit, or `all`. By default all of up to twelve, or else eleven from 3M to 30Y."""
    draws: Annotated[int, Field(ge=20, le=20_000), NOT_BOOLEAN] | None = None
    """Kept from each of two chains. By default 750, and up to 4,500 until they have converged."""
    burn_in: Annotated[int, Field(ge=0, le=20_000), NOT_BOOLEAN] = 250
    """Cycles that each chain first spends on tuning, and drops."""
    dic: bool = True
    """Whether to compute the DIC, which takes a while with Wishart volatility."""
    particles: Annotated[int, Field(ge=100, le=100_000), NOT_BOOLEAN] = 1_000
    """For the likelihood in the DIC, with Wishart volatility."""
    seed: Seed = 0
