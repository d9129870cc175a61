"""Runs the chains until they have mixed, and scores the model by DIC."""

import math
from collections.abc import Callable, Iterator
from itertools import starmap

import numpy as np

from debtsim.estimators.nelson_siegel import diagnostics, particles, states
from debtsim.estimators.nelson_siegel.diagnostics import LEAST_EFFECTIVE_SIZE, MOST_R_HAT
from debtsim.estimators.nelson_siegel.gibbs import Chain
from debtsim.estimators.nelson_siegel.panel import Panel
from debtsim.estimators.nelson_siegel.parameters import Parameters, Prior, average
from debtsim.estimators.nelson_siegel.result import DevianceCriterion, SampledParameter
from debtsim.estimators.nelson_siegel.start import scattered
from debtsim.simulator.control import Runner
from debtsim.simulator.numerics import Floats

CHAINS = 2
ROUND = 750  # draws from each chain between looks at whether they have mixed
_DATES_A_TASK = 100_000  # cycles times dates between looks at progress and cancellation
_LONG_PANEL = 1_000
_EXACT_DRAWS, _FILTERED_DRAWS, _FILTER_REPEATS = 200, 16, 8


class _Record:
    """A chain's draws of the parameters, and its sums of what is too large to keep."""

    def __init__(self, chain: Chain) -> None:
        self.chain, self.states = chain, np.zeros_like(chain.states)
        self.covariances = np.zeros_like(chain.sums.zz)
        self.draws: list[Parameters] = []
        self.average_covariances: list[Floats] = []

    def advance(self, cycles: int, burning: bool) -> None:
        chain = self.chain
        for _ in range(cycles):
            chain.cycle(tune=burning)
            if burning:
                continue
            self.draws.append(p := chain.parameters)
            self.states += chain.states
            if chain.roots is None:
                self.covariances += p.covariance
                self.average_covariances.append(p.covariance)
            else:
                shocks = p.shocks(chain.states)
                self.covariances += chain.roots @ chain.roots.transpose(0, 2, 1)
                self.average_covariances.append(shocks.T @ shocks / len(shocks))


class Posterior:
    def __init__(self, panel: Panel, prior: Prior, start: Parameters, seed: int) -> None:
        self.panel, self.prior = panel, prior
        self._rng, *streams = np.random.default_rng(seed).spawn(CHAINS + 1)
        self._records = [
            _Record(Chain(panel, prior, scattered(start, prior, rng), rng)) for rng in streams
        ]

    def sample(self, cycles: int, runner: Runner, share: float, burning: bool = False) -> None:
        """So many more in each chain. Each has its own stream, so threads change nothing."""
        dates = len(self.panel.values)
        most = max(_DATES_A_TASK // max(dates, _LONG_PANEL), 1)
        # A short panel's time goes in Python, where two threads would only wait for each other.
        groups = [[r] for r in self._records] if dates > _LONG_PANEL else [self._records]
        for done in range(0, cycles, most):
            count = min(most, cycles - done)

            def advance(group: list[_Record], count: int = count) -> None:
                for record in group:
                    record.advance(count, burning)

            runner.map(advance, groups, share * count / cycles)

    def run(
        self,
        burn_in: int,
        draws: int | None,
        most_rounds: int,
        figures: Callable[[], dict[str, Floats]],
        runner: Runner,
        share: float,
    ) -> None:
        """Without `draws`, it goes on until `figures` have mixed. Progress then slows by halves."""
        first = draws or ROUND
        share *= 1.0 if draws else 0.8
        burning = share * burn_in / (burn_in + first)
        self.sample(burn_in, runner, burning, burning=True)
        self.sample(first, runner, share - burning)
        for extra in range(1, 1 if draws else most_rounds):
            if not unmixed(figures()):
                break
            self.sample(ROUND, runner, share / 4 / 2**extra)

    @property
    def draws(self) -> list[Parameters]:
        """Chain after chain."""
        return [p for record in self._records for p in record.draws]

    @property
    def average_covariances(self) -> Floats:
        """[draw, factor, factor]: of the shocks, over the whole sample."""
        return np.concatenate([record.average_covariances for record in self._records])

    @property
    def mean(self) -> Parameters:
        return average(self.draws)

    @property
    def states(self) -> Floats:
        """[date, factor]: the posterior mean."""
        return np.asarray(np.sum([r.states for r in self._records], axis=0) / len(self.draws))

    @property
    def covariances(self) -> Floats:
        """[date, factor, factor]: that expected of the shock after each date."""
        return np.asarray(np.sum([r.covariances for r in self._records], axis=0) / len(self.draws))

    def log_likelihood(self, p: Parameters, count: int, rng: np.random.Generator) -> float:
        """Exact with constant volatility, and otherwise by `count` particles."""
        sums, first = self.panel.sums(p.decays), self.prior.first_state
        if not self.prior.wishart:
            return states.log_likelihood(sums, p, first)
        return sum(c.log_density for c in particles.filter_dates(sums, p, first, count, rng))

    def deviance(self, count: int, runner: Runner, share: float) -> DevianceCriterion:
        """Equation 17, on evenly spaced draws."""
        noisy = self.prior.wishart
        repeats = _FILTER_REPEATS if noisy else 1
        draws = self.draws
        chosen = evenly(len(draws), _FILTERED_DRAWS if noisy else _EXACT_DRAWS)
        points = [self.mean] * repeats + [draws[i] for i in chosen]
        tasks = zip(points, self._rng.spawn(len(points)), strict=True)
        found = runner.map(lambda task: self.log_likelihood(task[0], count, task[1]), tasks, share)
        at_mean, at_draws = np.array(found[:repeats]), np.array(found[repeats:])
        # A filter's likelihood is unbiased, so its logarithm is too low. That cancels in the
        # penalty, and shrinks in the height if likelihoods are averaged instead.
        penalty = 2 * float(at_mean.mean() - at_draws.mean())
        height = float(np.logaddexp.reduce(at_mean)) - math.log(repeats)
        variance = 16 * at_draws.var(ddof=1) / len(at_draws)
        variance += 4 * at_mean.var(ddof=1) / repeats if noisy else 0.0
        return DevianceCriterion(
            log_likelihood=height,
            effective_parameters=penalty,
            dic=2 * (penalty - height),
            standard_error=math.sqrt(variance),
        )


def evenly(total: int, count: int) -> Iterator[int]:
    count = min(count, total)
    return ((2 * i + 1) * total // (2 * count) for i in range(count))


def unmixed(figures: dict[str, Floats]) -> list[str]:
    return [
        p.name
        for p in starmap(summarised, figures.items())
        if p.r_hat is None
        or not (p.r_hat <= MOST_R_HAT and p.effective_sample_size >= LEAST_EFFECTIVE_SIZE)
    ]


def summarised(name: str, draws: Floats) -> SampledParameter:
    """Of any figure, given in the order of `Posterior.draws`."""
    (low, high), by_chain = np.quantile(draws, [0.05, 0.95]), draws.reshape(CHAINS, -1)
    return SampledParameter(
        name=name,
        value=draws.mean(),
        standard_error=draws.std(ddof=1),
        low=low,
        high=high,
        effective_sample_size=diagnostics.effective_size(by_chain),
        r_hat=diagnostics.r_hat(by_chain),
    )
