"""The families of curves, and a block of paths under any of them."""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from debtsim.simulator.numerics import Floats, Ints
from debtsim.simulator.numerics.draws import Seed
from debtsim.simulator.numerics.lanes import LANES, aligned_empty
from debtsim.simulator.request import CirCurve, PathCurve
from debtsim.simulator.request.change_point import ChangePointCurve
from debtsim.simulator.request.fields import Block
from debtsim.simulator.request.nelson_siegel import NelsonSiegelCurve
from debtsim.simulator.request.regime_affine import RegimeAffineCurve
from debtsim.simulator.scenarios.bolder.change_point import ChangePointRates
from debtsim.simulator.scenarios.bolder.cir import CirRates
from debtsim.simulator.scenarios.bolder.cycle import CyclePaths
from debtsim.simulator.scenarios.bolder.nelson_siegel import NelsonSiegelRates
from debtsim.simulator.scenarios.bolder.path import PathRates
from debtsim.simulator.scenarios.bolder.rates import Rates, Setting
from debtsim.simulator.scenarios.bolder.regime_affine import RegimeAffineRates
from debtsim.simulator.scenarios.protocol import Curve

FAMILIES: dict[type[Block], Callable[[Any, Setting], Rates]] = {
    CirCurve: CirRates,
    RegimeAffineCurve: RegimeAffineRates,
    NelsonSiegelCurve: NelsonSiegelRates,
    ChangePointCurve: ChangePointRates,
    PathCurve: PathRates,
}


def prepare_curve(curve: Block, setting: Setting) -> Rates:
    return FAMILIES[type(curve)](curve, setting)


class NominalCurve(Curve):
    """Par rates are interpolated among nodes that suit their terms, so a family is made ready
    anew for each set of terms. Its draws are addressed, so all of them see the same paths."""

    def __init__(
        self, prepared: Callable[..., Rates], seed: Seed, first_path: int, cycle: CyclePaths
    ) -> None:
        """`prepared` takes the terms."""
        self._prepared, self._paths = prepared, (seed, first_path, cycle)
        self._features = cache(lambda last: prepared(last).features(seed, first_path, cycle))
        self._kept: list[int] = []

    def keep(self, terms: Ints, dates: int) -> None:
        """Draws `short` and these par rates now, for a curve that others rest on."""
        tiles = len(self._paths[2].growth)
        self.short = aligned_empty(tiles, dates, LANES)
        self._par = aligned_empty(tiles, dates, len(terms), LANES)
        self._prepared(*terms).draw(*self._paths, self.short, self._par)
        self._kept = terms.tolist()

    def fill_rates(self, terms: Ints, short: Floats, par: Floats, dt: float) -> None:
        if self._kept == terms.tolist():
            short[:], par[:] = self.short, self._par
        elif set(terms) <= set(self._kept):
            short[:], par[:] = self.short, self._par[:, :, [self._kept.index(x) for x in terms]]
        else:
            self._prepared(*terms).draw(*self._paths, short, par)

    def value(self, steps: Ints, flows: Floats) -> Floats:
        last = flows.shape[1] - 1
        return self._prepared(last).value(self._features(last), steps, flows)

    def discounts(self, step: int, terms: Ints) -> Floats:
        return self.value(np.full(len(terms), step), np.eye(terms.max() + 1)[terms])
