"""From sums of squares and eigenvalues to five counts of factors."""

from collections.abc import Sequence
from math import log, sqrt
from statistics import NormalDist

import numpy as np

from debtsim.simulator.figures import Figures
from debtsim.simulator.numerics import Floats

# Ji's choices, from simulations of 200 and 1,000 dates.
PENALTY = 50
LEVEL = 0.01
# Of the largest eigenvalue. Below it lies only rounding error.
_EXACT = 1e-14


class FactorCount(Figures):
    """The model with so many factors. What compares it with one fewer is null with none."""

    factors: int
    sse: float
    """The sum of squared errors, of log prices or of rates."""
    rmse: float
    """Allowing for the degrees of freedom that each date's factors take."""
    penalised_error: float
    fall: float | None
    """In the log of `sse`, from one factor fewer."""
    critical_fall: float | None
    """A larger `fall` rejects one factor fewer, at the 1% level."""
    variance_share: float | None
    """That of this principal component alone."""
    eigenvalue_ratio: float | None
    growth_ratio: float | None

    @property
    def is_needed(self) -> bool:
        return self.fall is None or self.fall > (self.critical_fall or 0)


class Counts(Figures):
    """The number of factors by each method."""

    penalised_error: int
    general_to_specific: int
    specific_to_general: int
    eigenvalue_ratio: int
    growth_ratio: int
    candidates: list[FactorCount]

    def by_method(self) -> dict[str, int]:
        return {
            "Penalised error": self.penalised_error,
            "Tests from general to specific": self.general_to_specific,
            "Tests from specific to general": self.specific_to_general,
            "Eigenvalue ratio": self.eigenvalue_ratio,
            "Growth ratio": self.growth_ratio,
        }


def count(
    sses: Sequence[float], dates: int, figures: int, terms: int, eigenvalues: Floats
) -> Counts:
    """`sses` are for 0, 1, ... factors, each with `terms` loadings. `eigenvalues` descend."""
    roots = np.maximum(eigenvalues, _EXACT * eigenvalues[0])
    beyond = np.cumsum(roots[::-1])[::-1][1:]
    growth = np.log1p(roots[:-1] / beyond)
    shares, ratios, growths = roots / roots.sum(), roots[:-1] / roots[1:], growth[:-1] / growth[1:]
    # Equation 3.54: the normal approximation to a chi-square with dates + terms degrees of freedom.
    critical = dates + terms + NormalDist().inv_cdf(1 - LEVEL) * sqrt(2 * (dates + terms))

    def of(values: Floats, k: int) -> float | None:
        return float(values[k - 1]) if 1 <= k <= len(values) else None

    candidates = []
    for k, sse in enumerate(sses):
        freedom = figures - k * dates
        candidates.append(
            FactorCount(
                factors=k,
                sse=sse,
                rmse=sqrt(sse / freedom),
                penalised_error=log(sse / freedom) + PENALTY * k * log(dates) / dates,
                fall=log(sses[k - 1] / sse) if k else None,
                critical_fall=critical / freedom if k else None,
                variance_share=of(shares, k),
                eigenvalue_ratio=of(ratios, k),
                growth_ratio=of(growths, k),
            )
        )
    needed, most = [each.is_needed for each in candidates], len(sses) - 1
    return Counts(
        penalised_error=min(candidates, key=lambda each: each.penalised_error).factors,
        general_to_specific=max(k for k, is_needed in enumerate(needed) if is_needed),
        specific_to_general=[*needed, False].index(False) - 1,
        eigenvalue_ratio=1 + int(ratios[:most].argmax()),
        growth_ratio=1 + int(growths[:most].argmax()),
        candidates=candidates,
    )
