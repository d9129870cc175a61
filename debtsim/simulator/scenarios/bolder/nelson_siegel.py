"""The `nelson_siegel` curve: Gaussian factors, whose covariance may be random itself.

Paths are drawn in the curve's `components`, each of which reverts on its own. A shock is R·C·z,
where RR' is the step's long-run covariance and CC' = W is the present one relative to that. With
Wishart volatility, W' = (1 − ρ)·I + ρ·((1 − w)·W + w·Czz'C'). Otherwise W = I.
"""

import math
from typing import NamedTuple

import numpy as np

from debtsim.simulator.curves import factor_loadings
from debtsim.simulator.curves.gaussian import Steps, gaussian_region, lower_root
from debtsim.simulator.curves.par_rates import Region
from debtsim.simulator.numerics import Floats, Ints
from debtsim.simulator.numerics.blocks import choose_draws
from debtsim.simulator.numerics.draws import Address, Seed, fill_draws
from debtsim.simulator.numerics.jit import helper, kernel
from debtsim.simulator.numerics.lanes import LANES, heap_rows, stack_row
from debtsim.simulator.request.nelson_siegel import NelsonSiegelCurve
from debtsim.simulator.scenarios.bolder.cycle import CyclePaths
from debtsim.simulator.scenarios.bolder.linear import LinearRates, Start
from debtsim.simulator.scenarios.bolder.rates import Setting

_CHOICE = 4  # the address, after the factors', of each path's choice of parameters
_REACH, _WISHART_REACH = 5.0, 7.0  # standard deviations


def accumulated(rate: Floats, years: float | Floats) -> Floats:
    """The integral of exp(−rate·t) over so many years."""
    still = np.abs(rate) < 1e-12
    return np.where(still, years, -np.expm1(-rate * years) / np.where(still, 1.0, rate))


def paired(reversions: Floats) -> Floats:
    """[..., i, j]: the speed at which a covariance fades."""
    return reversions[..., :, None] + reversions[..., None, :]


def _root(volatilities: list[float], correlations: list[list[float]] | None) -> Floats:
    lower = np.linalg.cholesky(correlations or np.eye(len(volatilities)))
    return np.asarray(np.array(volatilities)[:, None] * lower)


class Process:
    """The curve's dynamics in its components, with a first axis of parameter draws."""

    def __init__(self, curve: NelsonSiegelCurve, uncertain: bool = False) -> None:
        size, self.decays, wishart = len(curve.reversions), curve.decays, curve.wishart
        self.basis = np.array(curve.components or np.eye(size)).T  # [factor, component]
        into = np.linalg.inv(self.basis)
        self.mean: Floats = into @ (curve.means or curve.initial or np.zeros(size))
        self.initial: Floats = into @ curve.initial if curve.initial else self.mean
        root = into @ _root(curve.volatilities, curve.correlations)
        self.covariance: Floats = root @ root.T
        self.opening_covariance, self.fading = self.covariance, 0.0
        if wishart:
            opening = into @ _root(wishart.volatilities, wishart.correlations or curve.correlations)
            self.opening_covariance = opening @ opening.T
            self.fading = math.log(2) / wishart.half_life_years
        self.means, self.reversions = self.mean[None], np.array([curve.reversions])
        roots = root[None]
        if uncertain and (draws := curve.uncertainty):
            self.means = self.means + draws.mean_shifts @ into.T
            self.reversions = self.reversions * draws.reversion_ratios
            scales = np.zeros((len(draws.shock_scales), size, size))
            scales[:, *np.tril_indices(size)] = draws.shock_scales
            roots = root @ scales
        self.covariances: Floats = roots @ roots.mT

    def slopes(self, tau: Floats) -> Floats:
        return np.asarray(factor_loadings.loadings(tau, self.decays) @ self.basis)

    def steps(self, lengths: Floats) -> Steps:
        """The exact transitions [length, draw, ...], at the long-run covariance."""
        years = lengths[:, None, None]
        kept = np.exp(-self.reversions * years)
        covariances = self.covariances * accumulated(paired(self.reversions), years[..., None])
        transition = kept[..., None] * np.eye(len(self.mean))
        return Steps((1 - kept) * self.means, transition, lower_root(covariances))

    def outlook(self, tau: Floats, years: float) -> tuple[Floats, Floats]:
        """The mean and standard deviation of zero rates, so many years from `initial`."""
        slopes, reversions = self.slopes(tau), self.reversions[0]
        mean = self.mean + np.exp(-reversions * years) * (self.initial - self.mean)
        pairs, excess = paired(reversions), self.opening_covariance - self.covariance
        covariance = self.covariance * accumulated(pairs, years)
        covariance += (
            excess
            * np.exp(-np.minimum(pairs, self.fading) * years)
            * accumulated(np.abs(pairs - self.fading), years)
        )
        return slopes @ mean, np.sqrt(np.einsum("ti,ij,tj->t", slopes, covariance, slopes))


class _Volatility(NamedTuple):
    random: bool
    opening: Floats  # W at t_0
    kept: Floats  # ρ [step 1 or a later one]
    weight: Floats  # w, likewise


class NelsonSiegelRates(LinearRates):
    def __init__(self, curve: NelsonSiegelCurve, setting: Setting) -> None:
        self.process = process = Process(curve, setting.uncertain)
        lengths = np.array([setting.grid.lengths[1], setting.grid.dt])
        self.steps = process.steps(lengths)
        root, opening = lower_root(process.covariance), np.eye(len(process.mean))
        if curve.wishart:
            opening = np.linalg.solve(root, np.linalg.solve(root, process.opening_covariance).T)
        weight = (curve.wishart.variability if curve.wishart else 0.0) * np.sqrt(lengths)
        kept = np.exp(-process.fading * lengths)
        self.volatility = _Volatility(curve.wishart is not None, opening.copy(), kept, weight)
        super().__init__(curve, setting)
        self.opening_factors = (process.basis @ self.start).tolist()
        self.shocks = self.short_rate_shocks(Process(curve).steps(lengths).root[1, 0])

    def loadings(self, tau: Floats) -> tuple[Floats, Floats]:
        return np.zeros(len(tau)), self.process.slopes(tau)

    def default_start(self) -> Start:
        return Start(self.process.initial, range(len(self.process.mean)))

    def mean_features(self) -> Floats:
        means = self.process.means
        kept = np.exp(-self.process.reversions * self.setting.grid.times[:, None, None])
        return np.asarray((kept * self.start + (1 - kept) * means).mean(axis=1))

    def region(self) -> Region:
        reach = _WISHART_REACH if self.volatility.random else _REACH
        return gaussian_region(self.steps, self.start, self.setting.grid, reach)

    def draw_features(self, seed: Seed, first_path: int, cycle: CyclePaths, out: Floats) -> None:
        variable, draws = self.setting.variable, len(self.process.means)
        chosen = choose_draws(seed, variable + _CHOICE, first_path, len(out), draws)
        _draw(self.steps, self.volatility, Address(seed, variable, 0, first_path), chosen, out)


@helper
def _colour(relative: Floats, kept: float, weight: float, root: Floats, shocks: Floats) -> None:
    """Turns normals z [factor, lane] into Cz, and moves W on. W and C are [i·size + j, lane]."""
    size, rest = len(shocks), stack_row()
    for i in range(size):
        for j in range(i + 1):
            for lane in range(LANES):
                rest[lane] = relative[i * size + j, lane]
            for n in range(j):
                for lane in range(LANES):
                    rest[lane] -= root[i * size + n, lane] * root[j * size + n, lane]
            if i == j:
                for lane in range(LANES):
                    root[i * size + i, lane] = math.sqrt(max(rest[lane], 1e-14))
            else:
                for lane in range(LANES):
                    root[i * size + j, lane] = rest[lane] / root[j * size + j, lane]
    for i in range(size - 1, -1, -1):
        for lane in range(LANES):
            shocks[i, lane] *= root[i * size + i, lane]
        for j in range(i):
            for lane in range(LANES):
                shocks[i, lane] += root[i * size + j, lane] * shocks[j, lane]
    for i in range(size):
        for j in range(i + 1):
            settled = 1.0 - kept if i == j else 0.0
            for lane in range(LANES):
                old, new = relative[i * size + j, lane], shocks[i, lane] * shocks[j, lane]
                relative[i * size + j, lane] = settled + kept * (old + weight * (new - old))


@kernel
def _draw(steps: Steps, volatility: _Volatility, first: Address, chosen: Ints, out: Floats) -> None:
    size = steps.intercept.shape[2]
    intercept, kept, shocks = heap_rows(size), heap_rows(size), heap_rows(size)
    root, relative, work = heap_rows(size * size), heap_rows(size * size), heap_rows(size * size)
    spare = stack_row()
    for tile in range(len(out)):
        path = first.first_path + tile * LANES
        for k in range(1, out.shape[1]):
            row = min(k - 1, 1)
            for i in range(size if k <= 2 else 0):
                for lane in range(LANES):
                    draw = chosen[tile, lane]
                    intercept[i, lane] = steps.intercept[row, draw, i]
                    kept[i, lane] = steps.transition[row, draw, i, i]
                    for j in range(i + 1):
                        root[i * size + j, lane] = steps.root[row, draw, i, j]
                        if k == 1:
                            relative[i * size + j, lane] = volatility.opening[i, j]
            for i in range(size):
                fill_draws(Address(first.seed, first.variable + i, k, path), spare, shocks[i])
            if volatility.random:
                _colour(relative, volatility.kept[row], volatility.weight[row], work, shocks)
            for i in range(size):
                for lane in range(LANES):
                    spare[lane] = intercept[i, lane] + kept[i, lane] * out[tile, k - 1, i, lane]
                for j in range(i + 1):
                    for lane in range(LANES):
                        spare[lane] += root[i * size + j, lane] * shocks[j, lane]
                for lane in range(LANES):
                    out[tile, k, i, lane] = spare[lane]
