"""The result of a count of the factors that move a curve."""

from collections.abc import Iterator
from typing import Literal

from debtsim.estimators.diagnostics.factors.criteria import Counts
from debtsim.estimators.result import Fit, figure, percent, prose, table

# The shortest sample for which Ji chose the penalty.
FEW_DATES = 200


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
        if self.dates >= FEW_DATES:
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
