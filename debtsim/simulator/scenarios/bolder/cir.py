"""The `cir` curve: prices on each path, from square-root factors and the cycle."""

import math
from typing import NamedTuple

import numpy as np

from debtsim.simulator import refusals
from debtsim.simulator.curves import cir_prices
from debtsim.simulator.curves.par_rates import (
    Pricing,
    prepare_pricing,
    price_tile,
    unit_box,
)
from debtsim.simulator.notices import Notice, notice
from debtsim.simulator.numerics import Floats, Ints
from debtsim.simulator.numerics.draws import CHI_SQUARE_VARIABLES, Seed
from debtsim.simulator.numerics.jit import helper, inlined, kernel
from debtsim.simulator.numerics.lanes import LANES, aligned_empty, heap_rows, stack_row
from debtsim.simulator.request import CirCurve
from debtsim.simulator.scenarios.bolder.anchor import ZeroCurve, fading, gap_warnings
from debtsim.simulator.scenarios.bolder.cir_factors import (
    Factors,
    mean_factors,
    prepare_factors,
    step_factors,
)
from debtsim.simulator.scenarios.bolder.cycle import CyclePaths, expected_regimes
from debtsim.simulator.scenarios.bolder.long_run import Pilot, draw_pilot, gap_to_view
from debtsim.simulator.scenarios.bolder.macro_links import MacroLinks
from debtsim.simulator.scenarios.bolder.rates import Rates, Setting

_PROBES = 160
_PILOT_BLOCKS = 4  # for the mean effect of the recession weight
_HIGHEST_RATE = 2.0
_HIGH_FLOOR = 0.02  # above both zero and `shift`


class CirModel(NamedTuple):
    factors: Factors
    quarters: Ints  # [step]: the last of the economy's that has ended
    lead: int
    opening_weight: float  # Λ_0
    basis_size: int
    reach: Floats  # [link]: the probes go this far either side of zero


class CirRates(Rates):
    def __init__(self, curve: CirCurve, setting: Setting) -> None:
        cycle, inflation, terms, grid, variable, uncertain = setting
        self.lead = curve.lead_quarters
        tau = grid.dt * np.arange(1, terms.max() + 1)
        weight = float(expected_regimes(cycle, self.lead)[-1, 0])
        with np.errstate(all="ignore"):  # overflow is refused just below
            loadings, size = cir_prices.log_price_loadings(curve, tau)
        opening_basis = cir_prices.recession_basis(np.array([weight]), size)
        theta = np.array([factor.theta for factor in curve.factors])

        def zero_rates(basis: Floats, factors: Floats) -> Floats:
            rates: Floats = -(loadings @ cir_prices.features(basis, factors[None])[0]) / tau
            return rates

        if (
            not np.isfinite(loadings).all()
            or zero_rates(opening_basis, theta).max() > _HIGHEST_RATE
        ):
            raise refusals.high_factors(_HIGHEST_RATE)

        self.links = links = MacroLinks(curve, cycle, inflation, tau, grid)
        opening_gap = np.zeros(len(tau))
        if curve.today is None:
            initial = np.array([factor.initial for factor in curve.factors], float)
        else:
            today = ZeroCurve(curve.today, "today")
            initial = _fit_factors(curve, weight, today, theta, links)
            opening_gap = today.at(tau) - zero_rates(opening_basis, initial) - links.expected[0]
        self.opening_zero_rates = (
            zero_rates(opening_basis, initial) + opening_gap + links.expected[0]
        )
        self.opening_factors = initial.tolist()
        self.shocks = _shocks(curve, initial, variable)
        self.warnings = gap_warnings(curve, opening_gap, tau)

        factors = prepare_factors(curve, initial, grid, variable, uncertain)
        self.model = CirModel(factors, grid.quarter_of, self.lead, weight, size, links.reach)
        loadings = _beside(loadings, links.loadings)
        self._shape = (grid.steps + 1, loadings.shape[1], LANES)
        if curve.long_run is None:
            gap = fading(curve, grid) * opening_gap + links.expected
        else:
            slopes, pilot = -loadings / tau[:, None], self._pilot(setting)
            gap = gap_to_view(curve, self.opening_zero_rates, slopes, pilot, setting)
            floor = gap[:, 0] + pilot.mean[:, :size] @ slopes[0, :size]
            self.warnings = [*self.warnings, *_floor_warnings(curve, float(floor.max()))]
        probes = _probes(factors.ceiling, links.reach, size)
        self.pricing = prepare_pricing(loadings, gap, terms, probes, grid.per_year)

    def _pilot(self, setting: Setting) -> Pilot:
        """The factors' means are known, and they are independent of the recession weight."""
        size = self.model.basis_size
        pilot = draw_pilot(self.features, setting, self.lead, _PILOT_BLOCKS if size > 1 else 1)
        factors = mean_factors(self.model.factors, setting.grid.steps)
        own = cir_prices.features(pilot.mean[:, :size], factors)
        return pilot._replace(mean=np.pad(own, ((0, 0), (0, len(self.model.reach)))))

    def features(self, seed: Seed, first_path: int, cycle: CyclePaths) -> Floats:
        filtered, out = cycle.filtered, aligned_empty(len(cycle.filtered), *self._shape)
        surprises = self.links.draw(seed, first_path, filtered)
        _draw_features(self.model, seed, first_path, filtered, surprises, out)
        return out

    def draw(
        self, seed: Seed, first_path: int, cycle: CyclePaths, short: Floats, par: Floats
    ) -> None:
        filtered = cycle.filtered
        surprises = self.links.draw(seed, first_path, filtered)
        draw_cir(self.model, self.pricing, seed, first_path, filtered, surprises, short, par)


def _floor_warnings(curve: CirCurve, floor: float) -> list[Notice]:
    """`floor` is the highest that the short rate gets with every factor at zero."""
    if floor < max(curve.shift, 0.0) + _HIGH_FLOOR:
        return []
    return [notice("high_floor", "model.curve.long_run", floor=floor)]


def _shocks(curve: CirCurve, initial: Floats, variable: int) -> dict[int, float]:
    """Each factor's normal draw, weighted by its volatility midway from its start to its mean."""
    sigma, theta = np.array([(f.sigma, f.theta) for f in curve.factors]).T
    sizes = sigma * np.sqrt(np.maximum((initial + theta) / 2, 1e-12))
    return {
        variable + CHI_SQUARE_VARIABLES * f: size / math.hypot(*sizes)
        for f, size in enumerate(sizes)
        if size
    }


def _fit_factors(
    curve: CirCurve, weight: float, today: ZeroCurve, theta: Floats, links: MacroLinks
) -> Floats:
    """Non-negative least squares on zero rates. A faint pull toward θ settles any tie."""
    from scipy.optimize import nnls

    tenors, rates = today.benchmarks()
    intercept, slopes = cir_prices.affine_zero_rates(curve, weight, tenors)
    intercept = intercept + links.opening(tenors)
    pull = 1e-5
    system = np.vstack([slopes, pull * np.eye(len(theta))])
    factors: Floats = nnls(system, np.append(rates - intercept, pull * theta))[0]
    return factors


def _probes(ceiling: Floats, reach: Floats, basis_size: int) -> Floats:
    """Features at the corners of the box of Λ, the factors and the links, and throughout it."""
    first_link = len(ceiling) + 1
    box = unit_box(first_link + len(reach), _PROBES * (1 + len(reach)))
    basis = cir_prices.recession_basis(box[:, 0], basis_size)
    own = cir_prices.features(basis, box[:, 1:first_link] * ceiling)
    return _beside(own, (2 * box[:, first_link:] - 1) * reach)


def _beside(own: Floats, links: Floats) -> Floats:
    # A copy may lie differently in memory, and so round an unlinked curve's sums differently.
    return np.hstack([own, links]) if links.size else own


@helper
def _fill_features(weight: Floats, state: Floats, size: int, features: Floats) -> None:
    """The tile's counterpart of `cir_prices.features`."""
    last, before = stack_row(), stack_row()
    for lane in range(LANES):
        last[lane] = 1.0
        before[lane] = 2.0 * weight[lane] - 1.0  # T_{−1} = T_1 starts the recurrence
    for m in range(size):
        for lane in range(LANES):
            features[m, lane] = last[lane]
        for lane in range(LANES):
            features[size + m, lane] = last[lane] * state[0, lane]
            following = (4.0 * weight[lane] - 2.0) * last[lane] - before[lane]
            before[lane], last[lane] = last[lane], following
    for f in range(1, len(state)):
        for lane in range(LANES):
            features[2 * size + f - 1, lane] = state[f, lane]


@inlined
def _describe(
    model: CirModel, k: int, filtered: Floats, surprises: Floats, state: Floats, features: Floats
) -> bool:
    """Fills a tile's `features` at step k. True if a path has left the probes' region."""
    quarter, opening_weight = model.quarters[k], stack_row()
    if k == 0:
        opening_weight[:] = model.opening_weight
    weight = filtered[quarter + model.lead, 0] if k > 0 else opening_weight
    _fill_features(weight, state, model.basis_size, features)
    first_link, outside = 2 * model.basis_size + len(state) - 1, 0
    for f in range(len(state)):
        for lane in range(LANES):
            outside += state[f, lane] > model.factors.ceiling[f]
    for link in range(len(model.reach)):
        for lane in range(LANES):
            features[first_link + link, lane] = surprises[quarter, link, lane]
            outside += abs(surprises[quarter, link, lane]) > model.reach[link]
    return outside > 0


@kernel
def draw_cir(
    model: CirModel,
    pricing: Pricing,
    seed: Seed,
    first_path: int,
    filtered: Floats,
    surprises: Floats,
    short: Floats,
    par: Floats,
) -> None:
    factors = model.factors
    state = heap_rows(len(factors.initial))
    features = heap_rows(pricing.loadings.shape[1])
    prices = heap_rows(pricing.annuity_weights.shape[2])
    for tile in range(len(short)):
        for f in range(len(state)):
            state[f] = factors.initial[f]
        for k in range(short.shape[1]):
            if k > 0:
                step_factors(factors, seed, k, first_path + tile * LANES, state)
            outside = _describe(model, k, filtered[tile], surprises[tile], state, features)
            price_tile(pricing, k, features, outside, prices, short[tile, k], par[tile, k])


@kernel
def _draw_features(
    model: CirModel, seed: Seed, first_path: int, filtered: Floats, surprises: Floats, out: Floats
) -> None:
    """The factors take the draws that `draw_cir` takes, so both see the same path."""
    state = heap_rows(len(model.factors.initial))
    for tile in range(len(out)):
        for f in range(len(state)):
            state[f] = model.factors.initial[f]
        for k in range(out.shape[1]):
            if k > 0:
                step_factors(model.factors, seed, k, first_path + tile * LANES, state)
            _describe(model, k, filtered[tile], surprises[tile], state, out[tile, k])
