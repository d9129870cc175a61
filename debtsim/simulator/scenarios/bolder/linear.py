"""The base of every curve whose zero rates are linear in some features of each path.

A zero rate is intercept[term] + slopes[term] · features. The features may be Gaussian factors,
regime indicators or their products. A family says how they load and how they move. This module ties
them to `today` and `long_run`, and prices them.
"""

from abc import abstractmethod
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from debtsim.simulator import refusals
from debtsim.simulator.curves.par_rates import (
    Pricing,
    Region,
    prepare_pricing,
    price_tile,
    unit_box,
)
from debtsim.simulator.grid import tenor_years
from debtsim.simulator.numerics import Floats
from debtsim.simulator.numerics.draws import Seed
from debtsim.simulator.numerics.jit import kernel
from debtsim.simulator.numerics.lanes import LANES, aligned_empty, heap_rows
from debtsim.simulator.request.stochastic_curve import StochasticCurve
from debtsim.simulator.scenarios.bolder.anchor import ZeroCurve, fading, gap_warnings
from debtsim.simulator.scenarios.bolder.cycle import CyclePaths
from debtsim.simulator.scenarios.bolder.long_run import draw_pilot, gap_to_view
from debtsim.simulator.scenarios.bolder.rates import Rates, Setting

_PROBES = 400
_PILOT_BLOCKS = 16
_HIGHEST_RATE = 2.0
# Beside the fit to `today`, this is the weight of staying at the default start. It settles a tie.
_PULL = 1e-4


class Start(NamedTuple):
    features: Floats  # [feature]: at t_0, when there is no `today`
    # What the fit to `today` may move: the features' places, or directions as [feature, direction].
    fitted: Sequence[int] | Floats


class LinearRates(Rates):
    """A family sets what its methods need, calls this constructor, and then sets `shocks`."""

    @abstractmethod
    def loadings(self, tau: Floats) -> tuple[Floats, Floats]:
        """The zero rates' intercept [tau] and slopes [tau, feature], for any tenors in years."""

    @abstractmethod
    def default_start(self) -> Start: ...

    @abstractmethod
    def region(self) -> Region:
        """Where paths from `self.start` nearly always stay, up to the horizon."""

    @abstractmethod
    def draw_features(self, seed: Seed, first_path: int, cycle: CyclePaths, out: Floats) -> None:
        """Fills `out` [tile, step, feature, lane] from step 1. Step 0 holds `self.start`.

        Threads call it at once, and a path must depend on the seed and its own number alone.
        """

    def mean_features(self) -> Floats | None:
        """Their mean over paths [step, feature], if it is known. If not, a sample gives it."""
        return None

    def __init__(self, curve: StochasticCurve, setting: Setting) -> None:
        self.setting, grid = setting, setting.grid
        tau = grid.dt * np.arange(1, setting.terms.max() + 1)
        with np.errstate(all="ignore"):  # overflow is refused just below
            intercept, slopes = self.loadings(tau)
            intercept, start = intercept + curve.shift, self.default_start()
            sane = np.abs(intercept + slopes @ start.features) < _HIGHEST_RATE
        if not sane.all():
            raise refusals.wild_zero_rates(_HIGHEST_RATE, tau[sane.argmin()])
        self.start: Floats = np.array(start.features, float)
        self.short_slopes: Floats = slopes[0]
        opening_gap = np.zeros(len(tau))
        if curve.today is not None:
            today = ZeroCurve(curve.today, "today")
            self.start = self._fitted_start(curve, today, start)
            opening_gap = today.at(tau) - intercept - slopes @ self.start
        self.opening_zero_rates = intercept + slopes @ self.start + opening_gap
        if curve.long_run is None:
            gap = fading(curve, grid) * opening_gap + intercept
        else:
            known = self.mean_features()
            blocks = _PILOT_BLOCKS if known is None else 1
            pilot = draw_pilot(self.features, setting, self.lead, blocks)
            pilot = pilot if known is None else pilot._replace(mean=known)
            gap = gap_to_view(curve, self.opening_zero_rates, slopes, pilot, setting)

        low, high, probes = self.region()
        if probes is None:
            probes = low + unit_box(len(low), _PROBES) * (high - low)
        self._low, self._high = np.array(low, float), np.array(high, float)
        self.pricing = prepare_pricing(
            -tau[:, None] * slopes, gap, setting.terms, probes, grid.per_year
        )
        self.opening_factors = self.start.tolist()
        self.warnings = gap_warnings(curve, opening_gap, tau)

    def _fitted_start(self, curve: StochasticCurve, today: ZeroCurve, start: Start) -> Floats:
        """Least squares on zero rates, leaving out tenors that the model never saw."""
        tenors, rates = today.benchmarks()
        if curve.longest_tenor is not None:
            seen = tenors <= max(tenor_years(curve.longest_tenor) + 1e-9, tenors[0])
            tenors, rates = tenors[seen], rates[seen]
        directions = np.asarray(start.fitted)
        if directions.ndim == 1:
            directions = np.eye(len(start.features))[:, directions.astype(np.int64)]
        intercept, slopes = self.loadings(tenors)
        miss, system = (
            rates - curve.shift - intercept - slopes @ start.features,
            slopes @ directions,
        )
        pull = _PULL * np.linalg.norm(system) * np.eye(system.shape[1])
        moves = np.linalg.lstsq(np.vstack([system, pull]), np.append(miss, 0 * pull[:1]))[0]
        fitted: Floats = start.features + directions @ moves
        return fitted

    def short_rate_shocks(self, root: Floats) -> dict[int, float]:
        """`shocks`, if features move by `root` [feature, i] times the normals at address i."""
        sizes = self.short_slopes @ root
        total = float(np.linalg.norm(sizes))
        return {self.setting.variable + i: size / total for i, size in enumerate(sizes) if size}

    def features(self, seed: Seed, first_path: int, cycle: CyclePaths) -> Floats:
        out = aligned_empty(len(cycle.growth), self.setting.grid.steps + 1, len(self.start), LANES)
        out[:, 0] = self.start[:, None]
        self.draw_features(seed, first_path, cycle, out)
        out[:, 0] = self.start[:, None]  # today's curve is the same on every path
        return out

    def draw(
        self, seed: Seed, first_path: int, cycle: CyclePaths, short: Floats, par: Floats
    ) -> None:
        features = self.features(seed, first_path, cycle)
        _price(self.pricing, self._low, self._high, features, short, par)


@kernel
def _price(
    pricing: Pricing, low: Floats, high: Floats, features: Floats, short: Floats, par: Floats
) -> None:
    prices = heap_rows(pricing.annuity_weights.shape[2])
    for tile in range(len(short)):
        for k in range(short.shape[1]):
            outside = 0
            for f in range(len(low)):
                least, most = low[f], high[f]
                for lane in range(LANES):
                    value = features[tile, k, f, lane]
                    outside += (value < least) | (value > most)
            own = features[tile, k]
            price_tile(pricing, k, own, outside > 0, prices, short[tile, k], par[tile, k])
