"""One chain of the Gibbs sampler of section 4.1, with a step added for stationary factors."""

import math

import numpy as np

from debtsim.estimators.nelson_siegel import states, wishart
from debtsim.estimators.nelson_siegel.panel import Panel, squared_errors
from debtsim.estimators.nelson_siegel.parameters import Parameters, Prior
from debtsim.estimators.nelson_siegel.triangular import inverse
from debtsim.simulator.numerics import Floats


class RandomWalk:
    """Metropolis proposals, whose shape Vihola's (2012) rule tunes during the burn-in alone."""

    def __init__(self, size: int, step: float) -> None:
        self.root = step * np.eye(size)
        self._target, self._tuned = 0.44 if size == 1 else 0.35, 0
        self._normals = np.zeros(size)

    def step(self, rng: np.random.Generator) -> Floats:
        self._normals = rng.standard_normal(len(self.root))
        return self.root @ self._normals

    def accepts(self, log_ratio: float, rng: np.random.Generator, tune: bool) -> bool:
        chance = 0.0 if math.isnan(log_ratio) else math.exp(min(log_ratio, 0.0))
        if tune:
            self._tuned += 1
            gain = min(1.0, 3 * len(self.root) * self._tuned ** (-2 / 3)) * (chance - self._target)
            along = self.root @ self._normals / np.linalg.norm(self._normals)
            self.root = np.linalg.cholesky(self.root @ self.root.T + gain * np.outer(along, along))
        return rng.random() < chance


class Chain:
    def __init__(
        self, panel: Panel, prior: Prior, start: Parameters, rng: np.random.Generator
    ) -> None:
        self.panel, self.prior, self.parameters, self.rng = panel, prior, start, rng
        self.sums = panel.sums(start.decays)
        self.states = np.zeros_like(self.sums.zy)
        self.precisions = states.constant_precisions(start.covariance, len(self.states))
        self.roots: Floats | None = None  # of the filtered covariances, with Wishart volatility
        self.decay_walk = RandomWalk(len(start.decays), 0.03)
        self.freedom_walk = RandomWalk(1, 0.3)

    def extend(self, panel: Panel) -> None:
        """Goes on with a panel that has later dates too."""
        added = len(panel.values) - len(self.panel.values)
        self.panel, self.sums = panel, panel.sums(self.parameters.decays)
        self.states = np.zeros_like(self.sums.zy)
        self.precisions = np.pad(self.precisions, [(0, added), (0, 0), (0, 0)], "edge")

    def cycle(self, tune: bool = False) -> None:
        self.draw_decays_and_states(tune)
        if self.prior.wishart:
            self.draw_freedom_and_precisions(tune)
        else:
            self.draw_covariance()
        if self.prior.dynamics != "random_walk":
            self.draw_location()
        if self.prior.dynamics == "stationary":
            self.draw_persistence()
        self.draw_error()

    def draw_decays_and_states(self, tune: bool) -> None:
        """λ with the factors integrated out, and then the factors."""
        p, first, walk = self.parameters, self.prior.first_state, self.decay_walk
        given = states.condition(self.sums, p, first, self.precisions)
        decays = p.decays * np.exp(walk.step(self.rng))
        if self.prior.allows(decays):
            sums = self.panel.sums(decays)
            proposed = states.condition(sums, p, first, self.precisions)
            if walk.accepts(proposed.height - given.height, self.rng, tune):
                self.parameters, self.sums, given = p._replace(decays=decays), sums, proposed
        else:
            walk.accepts(-math.inf, self.rng, tune)
        self.states = given.states(self.rng.standard_normal(self.states.shape))

    def draw_freedom_and_precisions(self, tune: bool) -> None:
        """ν with the precisions integrated out, and then the precisions."""
        p, walk, (low, high) = self.parameters, self.freedom_walk, self.prior.spare_freedom
        shocks, least = p.shocks(self.states), len(p.location) + 1
        filtered = wishart.filter_shocks(shocks, p.freedom, p.covariance)
        spare = (p.freedom - least) * math.exp(walk.step(self.rng)[0])
        if low <= spare <= high:
            proposed = wishart.filter_shocks(shocks, least + spare, p.covariance)
            if walk.accepts(proposed.log_likelihood - filtered.log_likelihood, self.rng, tune):
                self.parameters, filtered = p._replace(freedom=proposed.freedom), proposed
        else:
            walk.accepts(-math.inf, self.rng, tune)
        self.roots, self.precisions = filtered.roots, wishart.draw_precisions(filtered, self.rng)

    def draw_covariance(self) -> None:
        shocks, freedom = self.parameters.shocks(self.states), self.prior.covariance_freedom
        count, factors = shocks.shape
        scatter = (freedom - factors - 1) * self.prior.covariance + shocks.T @ shocks
        precision = wishart.draw_wishart(freedom + count, np.linalg.cholesky(scatter), self.rng)
        self.parameters = self.parameters._replace(covariance=inverse(precision))
        self.precisions[:] = precision

    def draw_location(self) -> None:
        p, prior = self.parameters, self.prior.location
        weights, moves = p.weights, self.states[1:] - p.persistence * self.states[:-1]
        precision = prior.precision + self.precisions.sum(axis=0) * np.outer(weights, weights)
        pull = prior.precision @ prior.mean
        pull += weights * np.einsum("tij,tj->i", self.precisions, moves)
        pull += np.linalg.cholesky(precision) @ self.rng.standard_normal(len(pull))
        self.parameters = p._replace(location=np.linalg.solve(precision, pull))

    def draw_persistence(self) -> None:
        """The log-likelihood is quadratic in φ. Each in turn is drawn by Neal's slice sampler."""
        p, rng = self.parameters, self.rng
        centred, phi = self.states - p.location, p.persistence.copy()
        weighted = centred[:-1, :, None] * self.precisions
        curvature = np.einsum("tij,tj->ij", weighted, centred[:-1])
        slope = np.einsum("tij,tj->i", weighted, centred[1:])
        for i in range(len(phi)):
            own, now = float(curvature[i, i]), float(phi[i])
            mode = now + float(slope[i] - curvature[i] @ phi) / own
            reach = (now - mode) ** 2 + 2 * rng.standard_exponential() / own
            # The slice is an interval of φ, on which the prior makes √(−log φ) uniform.
            fastest, slowest = (math.exp(-rate) for rate in self.prior.reversion[::-1])
            ends = max(mode - math.sqrt(reach), fastest), min(mode + math.sqrt(reach), slowest)
            low, high = (math.sqrt(-math.log(end)) for end in ends)
            phi[i] = math.exp(-((low + (high - low) * rng.random()) ** 2))
        self.parameters = p._replace(persistence=phi)

    def draw_error(self) -> None:
        shape, rate = self.prior.error
        shape += self.sums.counts.sum() / 2
        rate += squared_errors(self.sums, self.states) / 2
        self.parameters = self.parameters._replace(error=math.sqrt(rate / self.rng.gamma(shape)))
