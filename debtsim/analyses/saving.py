"""What a strategy could save: its cost less that of a line of points, at its own risk.

A line is by rising risk, and runs level beyond its last point.
"""

from collections.abc import Sequence
from typing import Protocol

import numpy as np

from debtsim.simulator.measures.estimate import Estimate

_REACH = 2.0  # standard errors, as of a 95% interval
_ROUNDS = 3


class Placed(Protocol):
    @property
    def cost(self) -> Estimate: ...

    @property
    def risk(self) -> Estimate: ...


def saving(own: Placed, line: Sequence[Placed]) -> Estimate:
    """The saving divides by the line's gap in risk, which can be as uncertain as it is small.

    So, as in Fieller's interval for a ratio, the line is followed each way for as long as its risk
    cannot be told from that of `own`. The greater change in cost on the way sets the error.
    """
    risks, level = [each.risk.value for each in line], own.risk.value

    def at(risk: float) -> tuple[Estimate, Estimate]:
        """The saving and the gap in risk, against the line where it has that risk."""
        place, along = divmod(float(np.interp(risk, risks, range(len(line)))), 1)
        below, above = line[int(place)], line[min(int(place) + 1, len(line) - 1)]
        return (
            own.cost - below.cost * (1 - along) - above.cost * along,
            own.risk - below.risk * (1 - along) - above.risk * along,
        )

    saved, gap = at(level)
    if not gap.error:
        return saved
    candidates = []
    for side in (-_REACH, _REACH):
        far, far_gap = saved, gap
        for _ in range(_ROUNDS):
            far, far_gap = at(level + side * far_gap.error)
        slope = (far.value - saved.value) / (side * gap.error)
        candidates.append(Estimate(saved.value, saved.parts + slope * gap.parts))
    return max(candidates, key=lambda each: each.error)


def sag(own: Placed, line: Sequence[Placed]) -> float:
    """How far a smooth curve through the points lies from the straight line, at its risk."""
    from scipy.interpolate import pchip_interpolate

    risks, costs = [each.risk.value for each in line], [each.cost.value for each in line]
    if not risks[0] < (level := own.risk.value) < risks[-1]:
        return 0.0
    return float(abs(pchip_interpolate(risks, costs, level) - np.interp(level, risks, costs)))
