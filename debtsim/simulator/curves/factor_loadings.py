"""How the factors of Nelson and Siegel's curve, and of Svensson's, move each tenor."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from debtsim.simulator.numerics import Floats


def loadings(tenors: ArrayLike, decays: Sequence[float] | Floats) -> Floats:
    """[*tenors' shape, factor]: level, slope, and a curvature for each of the `decays`.

    Tenors are in years and decays are per year. One decay gives Nelson and Siegel's three factors,
    and two give Svensson's four. The slope uses the first decay.
    """
    years = np.asarray(tenors, dtype=np.float64)
    columns = [np.ones_like(years)]
    for decay in decays:
        scaled = decay * years
        # (1 - exp(-x)) / x, which tends to 1 at a tenor of zero.
        slope = np.divide(-np.expm1(-scaled), scaled, out=np.ones_like(years), where=scaled != 0)
        if len(columns) == 1:
            columns.append(slope)
        columns.append(slope - np.exp(-scaled))
    return np.stack(columns, axis=-1)
