"""The request for a fit of futures prices with two regimes."""

from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from debtsim.estimators.futures import FuturesJob
from debtsim.estimators.request import Seed, TenorChoice
from debtsim.simulator.request.fields import NOT_BOOLEAN

LEVEL = 0.05


def _enough_to_reject(samples: int) -> int:
    if samples and 1 / (samples + 1) > LEVEL:
        raise ValueError("expected 19 or more, since fewer cannot reject at 5%, or 0 for no test")
    return samples


class RegimeFuturesRequest(FuturesJob):
    """An affine model of futures prices, with one factor and two regimes."""

    kind: Literal["regime_futures"] = "regime_futures"
    tenors: TenorChoice | None = None
    """Four to twenty, in whole months from 2M to 5Y. By default the paper's: 3M to 9M."""
    seasonality: Literal["keep", "remove"] = "keep"
    """`remove` takes out the usual premium of each month of delivery. The paper keeps it."""
    half_life_years: Annotated[float, Field(ge=0.1, le=100), NOT_BOOLEAN] | None = None
    """Of a shock to the level, in `model`. By default the risk-neutral one, lengthened if prices
    would then stray less than they did."""
    samples: Annotated[int, Field(ge=0, le=999), NOT_BOOLEAN, AfterValidator(_enough_to_reject)] = (
        199
    )
    """Of each bootstrap that tests for two regimes. 0 skips them."""
    starts: Annotated[int, Field(ge=1, le=100), NOT_BOOLEAN] = 24
    seed: Seed = 0
