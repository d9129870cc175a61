"""The request for a fit of the business cycle."""

from typing import Annotated, Literal

from pydantic import Field

from debtsim.estimators.data import Series
from debtsim.estimators.request import Exclusions, Job, Outliers, Seed, Starts, Transform, Window
from debtsim.simulator.request.fields import NOT_BOOLEAN

MOST_LAGS = 4


class CycleOptions(Window):
    series: Series
    """Output, in levels or as growth."""
    transform: Transform | None = None
    """What the figures are. Needed unless they are plainly levels or growth in per cent."""
    measure: Literal["nominal", "real"] | None = None
    """Whether the series leaves inflation out. It is passed on to the model."""
    regimes: Annotated[int, Field(ge=2, le=3), NOT_BOOLEAN] = 2
    lags: Annotated[int, Field(ge=0, le=MOST_LAGS), NOT_BOOLEAN] | None = None
    """By default, chosen by AIC on a common sample."""
    outliers: Outliers = "keep"
    """`drop` takes periods of extreme growth as gaps."""
    exclude: Exclusions = Field(default=[])
    """Periods, or ranges such as 2020Q1:2020Q4, to take as gaps."""
    peak: Literal["best", "recessions"] = "best"
    """`recessions` takes the highest peak at which regime 0 looks like recessions."""
    recessions: Series | None = None
    """Known recessions, as 1 or 0, to compare regime 0 with. They are not in the likelihood."""
    starts: Starts = 50
    seed: Seed = 0


class CycleRequest(CycleOptions, Job):
    """Hamilton's Markov-switching autoregression."""

    kind: Literal["cycle"] = "cycle"
    indicator: Series | None = None
    """The odds of changing regime are then logistic in its value of the period before."""
    step: Literal["quarter", "month"] = "quarter"
