"""What a generator is given, and what it gives back. It knows no instrument and no strategy.

Series are [tile, step, lane], from step 0 to the grid's last. Terms are in steps, from 1.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from types import MappingProxyType
from typing import NamedTuple

import numpy as np

from debtsim.simulator.curves.par_rates import exact_par_rates
from debtsim.simulator.grid import Grid
from debtsim.simulator.notices import Notice
from debtsim.simulator.numerics import Floats, Ints
from debtsim.simulator.numerics.draws import Seed, independent
from debtsim.simulator.request import EconomyModel
from debtsim.simulator.request.stress import AnyShock

# A curve goes by one of these, or by a foreign currency's code.
HOME, REAL = None, "real"
PILOT_TILES = 8


class Frame(NamedTuple):
    """All that a generator knows of the request, beside its own block."""

    grid: Grid
    gdp: float | None  # at `as_of`
    # By curve: the terms at which its rates will be read on every date. Others may be asked for.
    terms: Mapping[str | None, Ints]
    shocks: Sequence[AnyShock]  # those of its model's `own_shocks`


class Curve(ABC):
    """A discount curve on each date of a block of paths. It need compute only what is asked."""

    @abstractmethod
    def discounts(self, step: int, terms: Ints) -> Floats:
        """[tile, term, lane]"""

    def fill_rates(self, terms: Ints, short: Floats, par: Floats, dt: float) -> None:
        """Fills `short` with the simple rate for one step of `dt` years, and `par`
        [tile, step, term, lane] with the rates of bonds that pay at every step."""
        for step in range(short.shape[1]):
            rates = exact_par_rates(self.discounts(step, np.arange(1, terms.max() + 1)), dt, 1)
            short[:, step], par[:, step] = rates[:, 0], rates[:, terms - 1]

    def value(self, steps: Ints, flows: Floats) -> Floats:
        """[tile, row, lane]: the worth of each row of `flows` [row, term from 0] at its step."""
        terms = np.arange(1, flows.shape[1])
        worth = [
            due[0] + (due[1:, None] * self.discounts(step, terms)).sum(axis=1)
            for step, due in zip(steps, flows, strict=True)
        ]
        return np.stack(worth, axis=1)


class Scenarios(NamedTuple):
    """A block of paths. Nothing writes to its series, so they may be views. Flows start at 0."""

    curves: Mapping[str | None, Curve]
    growth: Floats  # in logs over each step; real or nominal, as the model's `growth_measure` says
    balance: Floats  # an amount for each step
    gdp: Floats | None = None  # nominal, at a yearly rate, if the frame has one
    price_index: Floats | None = None  # from 1, if the model `has_inflation`
    exchange: Mapping[str, Floats] = MappingProxyType({})  # over the rate of `as_of`
    in_recession: Floats | None = None  # the quarters of each step that are spent in one
    recession_probability: Floats | None = None  # as it is known on each date
    recession_quarters: Floats | None = None  # [tile, quarter, lane]: 1 in one, if it `has_cycle`


class Recessions(NamedTuple):
    """The Markov chain behind `recession_quarters`. Regime 0 is recession."""

    transition: Floats
    chances: Floats  # [quarter], as of `as_of`


class Generator(ABC):
    """A model of the economy, made ready for one request. It raises `InputError` if it is unfit."""

    warnings: Sequence[Notice] = ()
    opening_factors: Sequence[float] = ()
    # For Sobol sampling: the address and the count of steps of each shock, the weightiest first.
    leading: Sequence[tuple[int, int]] = ()
    recessions: Recessions | None = None

    def __init__(self, model: EconomyModel, frame: Frame) -> None:
        self.model, self.frame = model, frame

    @abstractmethod
    def draw(self, seed: Seed, first_path: int, tiles: int) -> Scenarios:
        """Threads call it at once, and a path must depend on the seed and its own number alone."""

    def opening_zero_rates(self, currency: str | None) -> Floats:
        """Continuous, at t_0, for every term up to the frame's longest."""
        terms = np.arange(1, self.frame.terms[currency].max() + 1)
        discounts = self.draw(independent(0), 0, 1).curves[currency].discounts(0, terms)
        return np.asarray(-np.log(discounts[0, :, 0]) / (self.frame.grid.dt * terms))

    def mean_exchange(self, code: str) -> Floats:
        """[step], without the frame's shocks. A budget's plan allows for it."""
        calm = type(self)(self.model, self.frame._replace(shocks=()))
        return np.asarray(calm.draw(independent(0), 0, PILOT_TILES).exchange[code].mean((0, 2)))
