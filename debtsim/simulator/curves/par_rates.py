"""Short and par rates on each path, for any curve whose log prices are linear in some features.

The discount factor for j steps is carry[k, j] · exp(loadings[j] · features). A 30-year par rate
sums 120 of them, but across the states that paths visit they span only about a dozen dimensions.
So the prices at a few terms, the nodes, are computed, and the sum is a weighted sum of those
(empirical interpolation: Barrault et al. 2004). A model gives probe states that cover a region, and
asks for the exact sum whenever a path leaves it.
"""

import itertools
import math
from typing import NamedTuple

import numpy as np

from debtsim.simulator.numerics import Floats, Ints
from debtsim.simulator.numerics.elementary import exp
from debtsim.simulator.numerics.jit import helper, kernel
from debtsim.simulator.numerics.lanes import LANES, aligned_empty, stack_row, stack_rows
from debtsim.simulator.numerics.packs import WIDTH, filled, fma, load, store

# On the probes, even errors all of one sign would move a par rate by less than 0.005 bp.
_TOLERANCE = 5e-7
_MOST_NODES = 40
# A term that is priced anyway is the next node if its error is at least this part of the largest.
_FREE_ENOUGH = 0.01


class Region(NamedTuple):
    """Where par rates are found the fast way. A tile with a path outside takes the exact sum."""

    low: Floats  # [feature]
    high: Floats
    # [probe, feature]. By default they fill the box. Give them where only part of it can be
    # reached, as with indicators; they must then cover all of that part.
    probes: Floats | None = None


class Pricing(NamedTuple):
    per_year: float  # steps
    terms: Ints  # [row]: the length in steps of each par rate wanted
    loadings: Floats  # [term, feature]
    carry: Floats  # [step, term]
    always_exact: bool
    node_loadings: Floats  # [node, feature]; node 0 is the one-step term
    node_of_row: Ints  # [row]
    annuity_weights: Floats  # [step, row, node]


def exact_par_rates(prices: Floats, dt: float, axis: int = -1) -> Floats:
    """From discount factors at terms of 1, 2, ... steps along the axis."""
    par: Floats = (1 - prices) / (dt * prices.cumsum(axis))
    return par


def unit_box(sides: int, count: int) -> Floats:
    """[probe, side]: the corners if they are few, and `count` points, denser near the edges."""
    primes = (n for n in itertools.count(2) if all(n % d for d in range(2, math.isqrt(n) + 1)))
    even = np.arange(1, count + 1)[:, None] * np.sqrt(list(itertools.islice(primes, sides))) % 1
    corners = itertools.product([0.0, 1.0], repeat=sides) if sides <= 8 else even.round()
    return np.vstack([list(corners), np.sin(even * math.pi / 2) ** 2])


def _interpolation(
    prices: Floats, carry: Floats, terms: Ints, dt: float
) -> tuple[list[int], Floats] | None:
    """Nodes, and the weights [node, term] that give every price from theirs; None if too many.

    This is Gaussian elimination on `prices` [probe, term], pivoting on the largest error left. The
    `terms` are priced in any case, so they are used first.
    """
    least, most = carry.min(axis=0), carry.max(axis=0)
    annuity = (prices * least).cumsum(axis=1)[:, terms - 1]
    discount = np.maximum(abs(1 - prices * least), abs(1 - prices * most))[:, terms - 1]
    # How far an error of 1 in every price would move the most sensitive par rate.
    sensitivity = (discount * terms / (dt * annuity**2)).max(axis=1)
    residual = prices * most * sensitivity[:, None]
    nodes: list[int] = []
    basis = np.empty((_MOST_NODES, len(most)))
    free = np.unique([0, *(terms - 1)])
    while True:
        errors = abs(residual).max(axis=0)
        term = int(free[errors[free].argmax()])
        if not errors[term] > _FREE_ENOUGH * errors.max():
            term = int(errors.argmax())
        probe = int(abs(residual[:, term]).argmax())
        if errors.max() <= _TOLERANCE and nodes:
            found = basis[: len(nodes)] / most
            return nodes, np.linalg.inv(found[:, nodes]) @ found
        if len(nodes) == _MOST_NODES or not 0 < abs(residual[probe, term]) < np.inf:
            return None
        basis[len(nodes)] = residual[probe] / residual[probe, term]
        residual -= residual[:, term, None] * basis[len(nodes)]
        nodes.append(term)


def prepare_pricing(
    loadings: Floats, gap: Floats, terms: Ints, probes: Floats, per_year: int
) -> Pricing:
    """`gap` [step, term] is added to the zero rates; `probes` is [probe, feature]."""
    dt = 1 / per_year
    carry = np.exp(-gap * dt * np.arange(1, len(loadings) + 1))
    with np.errstate(all="ignore"):  # a wild probe just leads to the exact sum
        found = _interpolation(np.exp(np.einsum("pf,jf->pj", probes, loadings)), carry, terms, dt)
    chosen, weights = found or ([], np.zeros((0, len(loadings))))
    nodes = np.unique([0, *chosen, *(terms - 1)])
    spread = np.zeros((len(loadings), len(nodes)))
    spread[:, np.searchsorted(nodes, chosen)] = weights.T
    spread[nodes] = np.eye(len(nodes))
    within = np.arange(len(loadings)) < terms[:, None]
    return Pricing(
        per_year=float(per_year),
        terms=terms,
        loadings=np.ascontiguousarray(loadings),
        carry=carry,
        always_exact=found is None,
        node_loadings=np.ascontiguousarray(loadings[nodes]),
        node_of_row=np.searchsorted(nodes, terms - 1).astype(np.int64),
        annuity_weights=(carry[:, None, :] * within) @ spread,
    )


@helper
def _multiply(weights: Floats, rows: Floats, out: Floats) -> None:
    """out = weights @ rows. BLAS would bring threads of its own, and rounding that varies."""
    for i in range(len(weights)):
        for lane in range(0, LANES, 2 * WIDTH):  # two chains of sums keep the processor busy
            left = right = filled(0.0)
            for f in range(weights.shape[1]):
                left = fma(weights[i, f], load(rows, f, lane), left)
                right = fma(weights[i, f], load(rows, f, lane + WIDTH), right)
            store(left, out, i, lane)
            store(right, out, i, lane + WIDTH)


@helper
def _exact_par(pricing: Pricing, k: int, features: Floats, par: Floats) -> None:
    price, annuity = stack_rows(1), stack_row()
    annuity[:] = 0.0
    for j in range(len(pricing.loadings)):
        _multiply(pricing.loadings[j : j + 1], features, price)
        carry = pricing.carry[k, j]
        for lane in range(LANES):
            price[0, lane] = carry * exp(price[0, lane])
            annuity[lane] += price[0, lane]
        for row in range(len(pricing.terms)):
            if pricing.terms[row] == j + 1:
                for lane in range(LANES):
                    par[row, lane] = pricing.per_year * (1.0 - price[0, lane]) / annuity[lane]


@helper
def price_tile(
    pricing: Pricing,
    k: int,
    features: Floats,
    exact: bool,
    prices: Floats,
    short: Floats,
    par: Floats,
) -> None:
    """Fills `short` [lane] and `par` [row, lane] at step k.

    `prices` is workspace, with a row for each node.
    """
    _multiply(pricing.node_loadings, features, prices)
    for node in range(len(pricing.node_loadings)):
        for lane in range(LANES):
            prices[node, lane] = exp(prices[node, lane])
    carry = pricing.carry[k, 0]
    for lane in range(LANES):
        short[lane] = (1.0 / (carry * prices[0, lane]) - 1.0) * pricing.per_year
    if exact or pricing.always_exact:
        _exact_par(pricing, k, features, par)
        return
    _multiply(pricing.annuity_weights[k], prices, par)
    for row in range(len(pricing.terms)):
        node, carry = pricing.node_of_row[row], pricing.carry[k, pricing.terms[row] - 1]
        for lane in range(LANES):
            par[row, lane] = pricing.per_year * (1.0 - carry * prices[node, lane]) / par[row, lane]


@helper
def _value_tile(pricing: Pricing, k: int, features: Floats, flows: Floats, out: Floats) -> None:
    """Fills `out` [lane] with the exact worth at step k of `flows` [term from 0]."""
    price = stack_rows(1)
    for lane in range(LANES):
        out[lane] = flows[0]
    for j in range(len(flows) - 1):
        if flows[j + 1] != 0.0:
            _multiply(pricing.loadings[j : j + 1], features, price)
            flow = flows[j + 1] * pricing.carry[k, j]
            for lane in range(LANES):
                out[lane] += flow * exp(price[0, lane])


@kernel
def _value(pricing: Pricing, features: Floats, steps: Ints, flows: Floats, out: Floats) -> None:
    for tile in range(len(out)):
        for row in range(len(steps)):
            own = features[tile, steps[row]]
            _value_tile(pricing, steps[row], own, flows[row], out[tile, row])


def value_flows(pricing: Pricing, features: Floats, steps: Ints, flows: Floats) -> Floats:
    """[tile, row, lane]: the worth of `flows` at `steps`. `features` is [tile, step, f, lane]."""
    out = aligned_empty(len(features), len(steps), LANES)
    _value(pricing, features, steps, flows, out)
    return out
