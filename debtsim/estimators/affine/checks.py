"""What the user should know of any two-stage fit."""

from collections.abc import Iterator

import numpy as np

from debtsim.estimators.affine import em
from debtsim.estimators.affine.structural import MOST_BENT, SecondStage


def failures(first: em.FirstStage, second: SecondStage) -> list[str]:
    """Empty if both stages converged."""
    return [
        f"the fit did not converge: {problem}. Do not rely on these parameters; try more starts, "
        "a longer sample or other tenors."
        for problem in (first.problem, second.problem)
        if problem
    ]


def stage_warnings(first: em.FirstStage, second: SecondStage, searched: bool) -> Iterator[str]:
    """`searched` is false if the regimes were given."""
    if first.starts_at_peak == 1 and searched:
        yield "only one start reached this peak, so more starts may find a higher one."
    for j in np.flatnonzero(em.moves(first.regimes)[1] < 1.5).tolist():
        yield (
            f"the sample leaves regime {j} once at most, so the regimes are eras more than "
            "spells that recur, and how long one lasts is barely known."
        )
    for j in second.at_bound:
        yield (
            f"regimes[{j}].risk_neutral_staying is at a bound of the search. The data do not fix "
            "it, and the other standard errors take it as known."
        )
    if second.dynamics_held:
        yield (
            f"to fit the curve's shape, the second stage would change a volatility by over "
            f"{MOST_BENT - 1:.0%}, so the real-world dynamics are the first stage's."
        )
