"""The result of a count of the factors that move a curve."""

from typing import Literal

from debtsim.estimators.diagnostics.factors.criteria import Counts
from debtsim.estimators.result import Fit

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
