"""The `cir` curve: prices on each path, from square-root factors and the cycle."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from debtsim.simulator.curves import cir_prices
from debtsim.simulator.curves.anchor import ZeroCurve, fading_gap, gap_warnings
from debtsim.simulator.curves.cir_factors import Factors, prepare_factors, step_factors
from debtsim.simulator.curves.macro_links import MacroLinks
from debtsim.simulator.curves.par_rates import (
    Pricing,
    prepare_pricing,
    price_tile,
    unit_box,
    value_flows,
)
from debtsim.simulator.curves.protocol import Setting
from debtsim.simulator.economy.cycle import (
    CycleModel,
    CyclePaths,
    expected_regimes,
    stationary_recession_sample,
)
from debtsim.simulator.errors import InputError
from debtsim.simulator.numerics import Floats, Ints
from debtsim.simulator.numerics.draws import (
    CHI_SQUARE_VARIABLES,
)
from debtsim.simulator.numerics.jit import helper, inlined, kernel
from debtsim.simulator.numerics.lanes import LANES, aligned_empty, heap_rows, stack_row
from debtsim.simulator.request import CirCurve

_PROBES = 160
_HIGHEST_RATE = 2.0
_SLOW_YEARS, _FAR = 20, 0.005


class CirModel(NamedTuple):
    factors: Factors
    quarters: Ints  # [step]: the last of the economy's that has ended
    lead: int
    opening_weight: float  # Λ_0
    basis_size: int
    pricing: Pricing
    reach: Floats  # [link]: the probes go this far either side of zero


class CirRates:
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
            raise InputError(
                "model.curve.factors",
                f"they give zero rates above {_HIGHEST_RATE:.0%}; "
                "expected each kappa + risk_price to be positive or only slightly negative",
            )

        self.links = links = MacroLinks(curve, cycle, inflation, tau, grid)
        opening_gap = settled_gap = np.zeros(len(tau))
        if curve.today is None:
            initial = np.array([factor.initial for factor in curve.factors], float)
        else:
            today = ZeroCurve(curve.today, "today")
            initial = _fit_factors(curve, weight, today, theta, links)
            opening_gap = today.at(tau) - zero_rates(opening_basis, initial) - links.expected[0]
        if curve.long_run is not None:
            average = zero_rates(_average_basis(cycle, size), theta) + links.convexity
            settled_gap = ZeroCurve(curve.long_run, "long_run").at(tau) - average

        factors = prepare_factors(curve, initial, grid, variable, uncertain)
        gap = fading_gap(curve, opening_gap, settled_gap, grid) + links.expected
        probes = _probes(factors.ceiling, links.reach, size)
        pricing = prepare_pricing(
            _beside(loadings, links.loadings), gap, terms, probes, grid.per_year
        )
        self.model = CirModel(
            factors, grid.quarter_of, self.lead, weight, size, pricing, links.reach
        )
        self.opening_zero_rates: Floats = (
            zero_rates(opening_basis, initial) + opening_gap + links.expected[0]
        )
        self.opening_factors: list[float] = initial.tolist()
        self.shocks = _shocks(curve, initial, variable)
        self.warnings = gap_warnings(opening_gap, tau) + list(_slow_factors(curve, initial))

    def draw(
        self, seed: int, first_path: int, cycle: CyclePaths, short: Floats, par: Floats
    ) -> None:
        filtered = cycle.filtered
        surprises = self.links.draw(seed, first_path, filtered)
        draw_cir(self.model, seed, first_path, filtered, surprises, short, par)

    def value(
        self, seed: int, first_path: int, cycle: CyclePaths, steps: Ints, flows: Floats
    ) -> Floats:
        filtered = cycle.filtered
        surprises = self.links.draw(seed, first_path, filtered)
        out = aligned_empty(len(filtered), len(steps), LANES)
        value_cir(self.model, seed, first_path, filtered, surprises, steps, flows, out)
        return out


def _slow_factors(curve: CirCurve, initial: Floats) -> Iterator[str]:
    """The gap fades toward `long_run` as if the factors were at θ, which may take centuries."""
    for i, factor in enumerate(curve.factors):
        half_life, distance = math.log(2) / factor.kappa, initial[i] - factor.theta
        if curve.long_run and half_life > _SLOW_YEARS and abs(distance) > _FAR:
            yield (
                f"model.curve.long_run is out of reach: factors[{i}] starts "
                f"{abs(distance) * 100:.1f} points {'above' if distance > 0 else 'below'} its "
                f"theta and takes {half_life:,.0f} years to go half way, so mean rates stay about "
                "that far from the view."
            )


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


def _average_basis(cycle: CycleModel, size: int) -> Floats:
    """The long-run mean of the Chebyshev basis. Prices are convex in Λ, so its mean won't do."""
    sample, mean = stationary_recession_sample(cycle)
    basis, centred = cir_prices.recession_basis(sample, size), sample - sample.mean()
    # The sample's miss on the known mean of Λ is a control variate.
    slope = (centred[:, None] * basis).sum(axis=0) / max((centred**2).sum(), 1e-12)
    average: Floats = basis.mean(axis=0) + slope * (mean - sample.mean())
    return average[None]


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
    seed: int,
    first_path: int,
    filtered: Floats,
    surprises: Floats,
    short: Floats,
    par: Floats,
) -> None:
    factors, pricing = model.factors, model.pricing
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
def value_cir(
    model: CirModel,
    seed: int,
    first_path: int,
    filtered: Floats,
    surprises: Floats,
    steps: Ints,
    flows: Floats,
    out: Floats,
) -> None:
    """The factors take the draws that `draw_cir` takes, so both see the same path."""
    state = heap_rows(len(model.factors.initial))
    features, last = heap_rows(model.pricing.loadings.shape[1]), steps.max()
    for tile in range(len(out)):
        for f in range(len(state)):
            state[f] = model.factors.initial[f]
        for k in range(1, last + 1):
            step_factors(model.factors, seed, k, first_path + tile * LANES, state)
            for row in range(len(steps)):
                if steps[row] == k:
                    _describe(model, k, filtered[tile], surprises[tile], state, features)
                    value_flows(model.pricing, k, features, flows[row], out[tile, row])
