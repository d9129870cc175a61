"""What the kinds of fit result share. Rates, growth and shares are fractions."""

import textwrap
from abc import abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from datetime import date

from debtsim.estimators.periods import Frequency
from debtsim.simulator import __version__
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
