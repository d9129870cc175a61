"""How many factors move a curve of futures prices or of yields?"""

from collections.abc import Iterator
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from debtsim.estimators.data import Curves
from debtsim.estimators.factors.criteria import Counts, count
from debtsim.estimators.factors.least_squares import Solution, solutions
from debtsim.estimators.factors.sample import Sample, of_curves, of_futures
from debtsim.estimators.futures import MOST_CONTRACTS, Futures
from debtsim.estimators.kinds.cir import TenorChoice
from debtsim.estimators.request import Job
from debtsim.estimators.result import Fit, figure, percent, prose, table
from debtsim.simulator.control import Runner
from debtsim.simulator.errors import InputError
from debtsim.simulator.request.fields import NOT_BOOLEAN, FieldError

_MOST = 5
# Ji's 6 terms serve for so many contracts. Over more, they are too stiff to show a fifth factor.
_FEW_CONTRACTS = 15
# The shortest sample for which Ji chose the penalty.
_FEW_DATES = 200


class FactorsRequest(Job):
    """Counts the factors of `futures` or of `curves` in five ways, with and without seasons."""

    kind: Literal["factors"] = "factors"
    futures: Futures | None = None
    curves: Curves | None = None
    most: Annotated[int, Field(ge=1, le=10), NOT_BOOLEAN] | None = None
    """The most factors to try. By default 5, or as many as the data and `terms` allow."""
    terms: Annotated[int, Field(ge=2, le=16), NOT_BOOLEAN] | None = None
    """Futures: of the polynomials in maturity that the loadings are. By default 6, or as many as
    the contracts if they are fewer, or 12 with more than 15 contracts."""
    contracts: Annotated[int, Field(ge=3, le=MOST_CONTRACTS), NOT_BOOLEAN] | None = None
    """Futures: how many of the nearest to use. By default all."""
    tenors: TenorChoice | None = None
    """Curves: those to use, or `all`. By default up to twelve."""

    @model_validator(mode="after")
    def _one_kind_of_data(self) -> Self:
        if (self.futures is None) == (self.curves is None):
            raise FieldError(["futures"], "expected either futures or curves")
        for field in ("terms", "contracts") if self.curves else ("tenors",):
            if getattr(self, field) is not None:
                data = "yield curves" if self.curves else "futures"
                raise FieldError([field], f"it does not apply to {data}; leave it out")
        if self.futures and self.most and self.most >= self._terms(self.futures):
            needed = f"at least {self.most + 1} terms, and as many contracts"
            raise FieldError(["most"], f"{self.most} factors need {needed}")
        return self

    def run(self, runner: Runner, share: float) -> "FactorsFit":
        warnings: list[str] = []
        if self.futures:
            terms = self._terms(self.futures)
            whole = of_futures(self.futures, self, self.contracts, terms, warnings)
        else:
            assert self.curves
            whole = of_curves(self.curves, self, self.tenors, warnings)
        most, name = self._most(whole), whole.taken.name
        sample = whole.with_at_least(most)
        dates, figures, terms = len(sample.widths), int(sample.widths.sum()), sample.basis.shape[2]
        if lost := len(whole.widths) - dates:
            warnings.append(f"{name}: {lost:,} dates with fewer than {most} figures are left out")
        if dates < _FEW_DATES:
            warnings.append(
                f"The penalty was chosen for {_FEW_DATES} dates or more. With {dates}, the "
                "penalised error may count too few factors."
            )
        if terms > (columns := sample.basis.shape[1]):
            warnings.append(
                f"With {terms} terms for {columns} contracts, the loadings can follow noise, and "
                "the search may miss the least sum of squares."
            )
        counts, plain, converged = [], list[Solution](), True
        for seasons in (False, True):
            design = sample.design(seasons)
            found = solutions(design, most, lambda: runner.advance(share / most / 2), plain)
            sses = [solution.sse for solution in found]
            counts.append(count(sses, dates, figures, terms, sample.eigenvalues(seasons)))
            plain, converged = found, converged and all(each.converged for each in found)
        return FactorsFit(
            converged=converged,
            warnings=warnings,
            data=[sample.taken],
            of="futures" if self.futures else "curves",
            dates=dates,
            observations=figures,
            most=most,
            without_seasons=counts[0],
            with_seasons=counts[1],
        )

    def _terms(self, futures: Futures) -> int:
        contracts = self.contracts or len(futures.prices[0])
        return self.terms or (min(6, contracts) if contracts <= _FEW_CONTRACTS else 12)

    def _most(self, sample: Sample) -> int:
        """Most dates must have a figure to spare, or there would be no errors to judge by."""
        allowed = min(int(np.median(sample.widths)), sample.basis.shape[2]) - 1
        if (self.most or 1) > allowed:
            raise InputError(
                "most",
                f"{self.most or 1} factors need {(self.most or 1) + 1} figures on most dates, and "
                f"{sample.taken.name} has {allowed + 1}",
            )
        return self.most or min(_MOST, allowed)


class FactorsFit(Fit):
    kind: Literal["factors"] = "factors"
    model: None = None
    of: Literal["futures", "curves"]
    dates: int
    """Those that the sums of squares cover."""
    observations: int
    """The prices or rates on them."""
    most: int
    """The most factors that were tried. A count of so many means at least so many."""
    without_seasons: Counts
    with_seasons: Counts

    @property
    def cases(self) -> dict[str, Counts]:
        return {"Without seasons": self.without_seasons, "With seasons": self.with_seasons}

    def count_rows(self) -> list[list[str]]:
        plain, seasonal = (counts.by_method() for counts in self.cases.values())
        return [[name, self._said(plain[name]), self._said(seasonal[name])] for name in plain]

    def sections(self) -> Iterator[str]:
        (taken,) = self.data
        what = "futures prices" if self.of == "futures" else "yields"
        yield prose(
            f"The number of factors. Models with 0 to {self.most} were fitted to "
            f"{self.observations:,} {what} on {self.dates:,} dates."
        )
        yield prose(
            f"{taken.name}: {taken.count:,} {taken.frequency} dates from {taken.first} to "
            f"{taken.last}; {taken.transformation}."
        )
        yield from map(prose, self._findings())
        yield table("Factors", ["Method", *self.cases], self.count_rows())
        unit, times = ("% of the price", 100) if self.of == "futures" else ("basis points", 1e4)
        for case, counts in self.cases.items():
            yield table(
                f"{case}. The RMSE is in {unit}, and the fall is that of log SSE",
                ["Factors", "RMSE", "Penalised", "Fall", "Critical", "Eigenvalue ratio", "Growth"],
                (
                    [
                        str(each.factors),
                        figure(each.rmse, 3, times),
                        *(figure(x, 3) for x in (each.penalised_error, each.fall)),
                        figure(each.critical_fall, 3),
                        *map(figure, (each.eigenvalue_ratio, each.growth_ratio)),
                    ]
                    for each in counts.candidates
                ),
            )

    def _said(self, factors: int) -> str:
        return f"{factors}{' or more' * (factors == self.most)}"

    def _range(self, counts: list[int]) -> str:
        low, high = min(counts), max(counts)
        return f"{low} to " * (low < high) + self._said(high)

    def _findings(self) -> Iterator[str]:
        plain, seasonal = self.cases.values()
        found = [list(counts.by_method().values()) for counts in (plain, seasonal)]
        tests = self._range(found[0][1:3] + found[1][1:3])
        penalised = (
            f"{self._said(plain.penalised_error)} by the penalised error, and "
            f"{self._said(seasonal.penalised_error)} once seasons are allowed for"
        )
        if self.dates >= _FEW_DATES:
            yield f"The number of factors is {penalised}. The sequential tests give {tests}."
        else:
            yield (
                f"The number of factors is {tests} by the sequential tests. It is {penalised}, but "
                "that penalty is too heavy for so few dates."
            )
        first = plain.candidates[1].variance_share
        yield (
            f"The two ratios give {self._range(found[0][3:] + found[1][3:])}. They look for the "
            "sharpest drop from one principal component to the next, where the other methods count "
            f"all that stand out from noise. The first has {percent(first, 1)}% of the variance."
        )
        if self.most in found[0] + found[1]:
            yield f"No more than {self.most} were tried, so that count is a floor."
