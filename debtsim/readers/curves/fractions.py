"""Signs that fractions were typed where per cent is expected: 0.052, and so 0.052%, for 5.2%."""

import numpy as np
from numpy.typing import NDArray

from debtsim.readers.conventions import PER_CENT
from debtsim.readers.curves.history import CurveHistory
from debtsim.readers.tables.cells import listed
from debtsim.readers.tables.numerals import Floats
from debtsim.readers.tables.rate_scale import DOUBTFUL

# How many times larger the next curve is, or a single rate's neighbours are, beside such a slip.
_CURVE_GAP = 20
_RATE_GAP = 50
# Among rates below this, such gaps do occur.
_LOW = 0.005


def fraction_warnings(history: CurveHistory) -> list[str]:
    """For the whole file, or else for some of its dates, or else for single rates."""
    sizes, name = np.abs(history.rates), history.name
    tops = np.nanmax(sizes, axis=1)
    if 0 < (top := tops.max()) < DOUBTFUL / PER_CENT:
        return [
            f"{name}: every rate is below {DOUBTFUL}%, the largest being {100 * top:.3g}%; check "
            f"that they are not fractions, meant as {1e4 * top:.3g}%"
        ]
    pairs = np.sort([tops[:-1], tops[1:]], axis=0)
    if len(breaks := np.flatnonzero((pairs[1] > _CURVE_GAP * pairs[0]) & (pairs[1] > _LOW))):
        i = int(breaks[0])
        return [
            f"{name}: the highest rate goes from {100 * tops[i]:.3g}% on {history.dates[i]} to "
            f"{100 * tops[i + 1]:.3g}% on {history.dates[i + 1]}; check that all rows are in the "
            "same unit"
        ]
    # Short rates do fall this low, so a slip must also stand out from its own tenor's history.
    lone = _stands_out(sizes.T).T & (_stands_out(sizes) if len(sizes) > 1 else True)
    slips = [
        f"{100 * history.rates[i, j]:.3g}% at {history.tenors[j]} on {history.dates[i]}"
        for i, j in np.argwhere(lone).tolist()
    ]
    problem = "about a hundredth of the rates around it; check that it is not a fraction"
    return [f"{name}: {listed(slips, 3)}: {problem}"] if slips else []


def _stands_out(sizes: Floats) -> NDArray[np.bool_]:
    """The cells that are far below those in the rows before and after, as far as there are any."""
    padded = np.pad(sizes, [(1, 1), (0, 0)], constant_values=np.nan)
    nearest = np.fmin(padded[:-2], padded[2:])
    return np.asarray((sizes > 0) & (nearest > _RATE_GAP * sizes) & (nearest > _LOW))
