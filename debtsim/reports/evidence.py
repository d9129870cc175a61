"""Whether a difference between simulated figures is more than Monte Carlo error."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from debtsim.simulator.measures.errors import errors_needed, is_real
from debtsim.simulator.result import Gaps

MONTE_CARLO = (
    "A standard error (±) says how far another seed would typically move an estimate. It says "
    "nothing of errors in the model or its assumptions, and the paths are no forecast."
)


class Estimate(NamedTuple):
    name: str
    value: float
    error: float


class Ranking:
    """Estimates from the same paths, least first.

    A gap takes its error from `paired`, by the strategy that it is against. Failing that it has
    the sum of the two errors, which is the most that it can be, and exact if one of them is 0.
    """

    def __init__(
        self,
        estimates: Sequence[Estimate],
        replicates: int,
        size: float,
        paired: Mapping[str, Gaps] | None = None,
    ) -> None:
        self.order = sorted(estimates, key=lambda estimate: estimate.value)
        self.least, self.size, self._paired = self.order[0], size, paired or {}
        # With exact errors, any pair is a chance of a false finding.
        count = len(estimates)
        self.needed = errors_needed(replicates, math.comb(count, 2) if paired else count - 1)
        self.find: Callable[[str], Estimate] = {e.name: e for e in estimates}.__getitem__

    def error(self, one: Estimate, other: Estimate) -> float:
        for own, against in ((one, other), (other, one)):
            if gaps := self._paired.get(against.name):
                return gaps.gap_se[own.name]
        return one.error + other.error

    def differ(self, one: Estimate, other: Estimate) -> bool:
        gap = one.value - other.value
        return bool(is_real(gap, self.error(one, other), self.needed, self.size))

    def leaders(self) -> list[Estimate]:
        """The least, and those that it is not clearly below."""
        return [each for each in self.order if not self.differ(each, self.least)]

    def clearly_below(self, other: Estimate) -> Estimate | None:
        """The least of those that are."""
        below = (each for each in self.order if each.value < other.value)
        return next((each for each in below if self.differ(each, other)), None)

    def are_equal(self, estimates: Sequence[Estimate]) -> bool:
        return not any(is_real(e.value - self.least.value, 0, 0, self.size) for e in estimates)
