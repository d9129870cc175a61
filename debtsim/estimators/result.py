"""What the kinds of fit result share. Rates, growth and shares are fractions."""

import textwrap
from abc import abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from typing import Self

from pydantic import model_validator

from debtsim.estimators.data import Series
from debtsim.estimators.periods import Frequency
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


class Fit(VersionedResult):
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

    def summary(self, warnings: bool = True) -> str:
        """The fit as plain text."""
        return plain_text(self.sections(), self.warnings if warnings else [])

    def headlines(self) -> list[str]:
        """What a written report opens with, if not the summary's paragraphs in their order."""
        return []

    @abstractmethod
    def sections(self) -> Iterator[str]:
        """The summary's paragraphs and tables."""


class LikelihoodFit(Fit):
    parameters: list[Estimate]
    log_likelihood: float
    observations: int
    """The periods that the likelihood counts."""

    def opening(self, title: str) -> Iterator[str]:
        verdict = "Converged" if self.converged else "DID NOT CONVERGE"
        yield prose(
            f"{title}. {verdict}, with a log-likelihood of {self.log_likelihood:,.2f} on "
            f"{self.observations:,} periods."
        )
        yield "\n".join(
            prose(
                f"{taken.name}: {taken.count:,} {taken.frequency} dates from {taken.first} to "
                f"{taken.last}; {taken.transformation}."
            )
            for taken in self.data
        )
        yield table(
            "Parameters, as a request takes them (0.01 is 1%)",
            ["Parameter", "Estimate", "Std. error"],
            ([p.name, figure(p.value, 5), figure(p.standard_error, 5)] for p in self.parameters),
        )


def plain_text(sections: Iterable[str], warnings: Iterable[str]) -> str:
    return "\n\n".join([*sections, *(prose(f"Warning: {warning}") for warning in warnings)])


def prose(text: str) -> str:
    return textwrap.fill(text, 80, break_long_words=False, break_on_hyphens=False)


def figure(value: float | None, decimals: int = 2, times: float = 1.0) -> str:
    return "-" if value is None else f"{value * times:z,.{decimals}f}"


def percent(value: float | None, decimals: int = 2) -> str:
    return figure(value, decimals, 100)


def table(title: str, headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    grid = [headings, *rows]
    widths = [max(map(len, column)) for column in zip(*grid, strict=True)]
    lines = [
        "  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]).rstrip()
        for row in grid
    ]
    return "\n".join(
        [prose(title), lines[0], "-" * (sum(widths) + 2 * len(widths) - 2), *lines[1:]]
    )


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
