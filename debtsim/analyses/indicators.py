"""The indicators of the debt that the frontier's constraints bound."""

from typing import NamedTuple

import numpy as np

from debtsim.simulator.errors import InputError
from debtsim.simulator.ledger.profile import RATIOS
from debtsim.simulator.measures.paths import Paths
from debtsim.simulator.numerics import Floats
from debtsim.simulator.request import SimulationRequest
from debtsim.simulator.request.analyses import Constraints

NAMES = (*RATIOS, "linked_share", "foreign_share")


def read_indicators(paths: Paths) -> Floats:
    """[indicator, year], with NaN where no path has debt. The ledger kept full detail."""
    return np.array([paths.means(name)[:, 0] for name in NAMES])


class Bound(NamedTuple):
    """One side of one constraint."""

    name: str
    side: str  # min or max
    value: float
    width: float  # to its other side

    @property
    def scale(self) -> float:
        """Ten years of maturity count as much as the whole of a share."""
        return 10.0 if self.name.endswith("years") else 1.0

    def __str__(self) -> str:
        return f"{self.name}.{self.side} = {self.value:g}"


class Bounds:
    def __init__(self, request: SimulationRequest, constraints: Constraints) -> None:
        first, years = constraints.from_year or request.horizon_years, request.horizon_years
        if first > years:
            raise InputError(
                "frontier.constraints.from_year", f"expected at most {years}, the horizon"
            )
        self.first_year, self.years, self.all = first, years - first + 1, list[Bound]()
        for name in NAMES:
            if given := getattr(constraints, name):
                # A bound that the indicator cannot pass would leave the search no margin.
                widest = {"min": 0.0, "max": np.inf if name.endswith("years") else 1.0}
                sides = widest | {side: x for side, x in given if x is not None}
                width = sides["max"] - sides["min"]
                self.all += [Bound(name, k, x, width) for k, x in sides.items() if x != widest[k]]

    def slack(self, read: Floats) -> Floats:
        """[bound, year], scaled, and negative where it is broken. With no debt all of them hold."""
        slack = np.empty((len(self.all), self.years))
        for row, bound in zip(slack, self.all, strict=True):
            above = (read[NAMES.index(bound.name), -self.years :] - bound.value) / bound.scale
            row[:] = above if bound.side == "min" else -above
        return np.nan_to_num(slack, nan=1.0)

    def reached(self, place: int, slack: Floats) -> str:
        """Says how near a bound's worst year came."""
        bound, year = self.all[place], int(slack[place].argmin())
        value = bound.value + bound.scale * slack[place, year] * (1 if bound.side == "min" else -1)
        return f"{bound.name} is {value:.4g} in year {self.first_year + year}"
