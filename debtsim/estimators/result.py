"""What the kinds of fit result share. Rates, growth and shares are fractions."""

from collections.abc import Sequence
from datetime import date
from typing import Self

from pydantic import model_validator

from debtsim.estimators.data import Series
from debtsim.estimators.periods import Frequency
from debtsim.estimators.summaries import Summarised
from debtsim.simulator import __version__
from debtsim.simulator.request.fitted import FittedBlock
from debtsim.simulator.result import Figures, VersionedResult


class Estimate(Figures):
    name: str
    """Its place in the model block, such as `means[0]`."""
    value: float
    standard_error: float | None
    """Null at a bound, where the likelihood has no single peak, or if it did not decide this."""


class Taken(Figures):
    """What a fit took from one series or history of curves."""

    name: str
    frequency: Frequency
    first: date
    last: date
    count: int
    """Dates with a figure, from `first` to `last`."""
    transformation: str

    @classmethod
    def of(cls, name: str, frequency: Frequency, dates: Sequence[date], how: str) -> Self:
        first, last, count = dates[0], dates[-1], len(dates)
        return cls(
            name=name, frequency=frequency, first=first, last=last, count=count, transformation=how
        )


class Fit(VersionedResult, Summarised):
    """Each kind adds its `kind` and its `model`."""

    engine_version: str = __version__
    converged: bool
    warnings: list[str]
    data: list[Taken]

    @model_validator(mode="after")
    def _date_the_model(self) -> Self:
        """Here, so that every kind does it, and results that were stored undated gain a date."""
        model = getattr(self, "model", None)
        if isinstance(model, FittedBlock) and model.data_end is None:
            # A series by quarter ends with the last whole quarter that all of its sources have.
            modelled = (getattr(self, name, None) for name in ("growth", "rates", "balance"))
            ends = (series.dates[-1] for series in modelled if isinstance(series, Series))
            model.data_end = next(ends, self.data[0].last)
        return self


class LikelihoodFit(Fit):
    parameters: list[Estimate]
    log_likelihood: float
    observations: int
    """The periods that the likelihood counts."""


class TenorError(Figures):
    """Of the observed zero rate less the model's, at the filtered factors."""

    tenor: str
    fitted: bool
    """Whether the likelihood used it."""
    mean: float
    rmse: float


class LongRun(Figures):
    """Zero rates with every factor at its mean."""

    short_rate: float
    ten_year_rate: float
    thirty_year_rate: float
    term_premium: float
    """Ten years less three months."""
