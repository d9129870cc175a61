"""Where a simulated figure crosses zero. On common paths it is continuous in what is varied."""

from collections.abc import Callable
from functools import cache

from debtsim.simulator.measures.estimate import Estimate

_PRECISION = 1e-7  # as a share of the interval


def crossing(
    figure: Callable[[float], Estimate], before: float, after: float, whole: bool
) -> tuple[float, float | None]:
    """The first value from `before` at which the figure is at least 0, and its standard error.

    The figure is below 0 at `before`, and not at `after`. With `whole`, only whole numbers count.
    """
    from scipy.optimize import brentq

    at = cache(figure)
    if whole:
        while abs(after - before) > 1:
            middle = (before + after) // 2
            before, after = (middle, after) if at(middle).value < 0 else (before, middle)
        return after, None
    step = _PRECISION * (after - before)
    root = brentq(lambda x: at(x).value, before, after, xtol=abs(step))
    root = next((x for x in (root, root + step, root + 2 * step) if at(x).value >= 0), after)
    # A quantile's slope is that of a single path, so it is taken over a good stretch.
    reach = 0.25 * (after - before)
    first, last = sorted((before, after))
    low, high = (min(max(root + side * reach, first), last) for side in (-1, 1))
    slope = abs((at(high).value - at(low).value) / (high - low))
    return root, at(root).error / slope if slope else None
