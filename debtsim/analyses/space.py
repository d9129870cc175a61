"""The strategies that the frontier searches, as points of a polytope.

A point holds a weight for each instrument and then, for each signal, how far each weight moves when
the signal is at its reach.
"""

import copy
import itertools
from collections.abc import Iterator
from typing import Self

import numpy as np

from debtsim.simulator.economy.economy import Economy
from debtsim.simulator.economy.signals import SIGNALS, hedged
from debtsim.simulator.errors import InputError
from debtsim.simulator.numerics import Floats
from debtsim.simulator.request import SimulationRequest, Strategy
from debtsim.simulator.request.analyses import FrontierOptions
from debtsim.simulator.request.debt import Tilt
from debtsim.simulator.request.fields import suggest
from debtsim.simulator.request.stress import ClosedMarket

_FIELD = "frontier.constraints.weights"
_DECIMALS = 6
_NEAR = 1e-8  # a point that misses the polytope by less is on it
# Something with no cap, whose market stays open, must have this much weight to take a large need.
_LEAST_FREE = 1e-3
_REACH = 2.0  # standard deviations of a signal
_SIGNAL_TILES = 8


class Space:
    def __init__(self, request: SimulationRequest, options: FrontierOptions) -> None:
        self.names = names = [instrument.name for instrument in request.instruments]
        self.signals, self.size = options.tilts, len(names) * (1 + len(options.tilts))
        self.low, self.high = np.zeros(len(names)), np.ones(len(names))
        for name, bound in options.constraints.weights.items():
            if name not in names:
                raise InputError(
                    _FIELD, f"unknown instrument {name[:60]!r}; {suggest(name, names)}"
                )
            self.low[names.index(name)] = bound.min or 0.0
            self.high[names.index(name)] = 1.0 if bound.max is None else bound.max
        closed = {x.instrument for x in request.shocks if isinstance(x, ClosedMarket) and x.size}
        self._free = np.array([x.cap is None and x.name not in closed for x in request.instruments])
        self._check_weights()
        baseline = request.baseline_strategy
        growth = baseline.debt_growth if options.debt_growth is None else options.debt_growth
        self._plain = Strategy(
            name="frontier",
            rule=options.rule,
            weights={names[int(self._free.argmax())]: 1.0},
            debt_growth=growth if options.rule == "stock_shares" else 0.0,
            # Without these, points would differ in cash and hedges from the strategies beside them.
            cash_buffer=baseline.cash_buffer,
            hedges=baseline.hedges,
        )
        self._ranges = [(0.0, 1.0)] * len(self.signals)

    def _check_weights(self) -> None:
        def listed(bounds: Floats, named: Floats) -> str:
            return ", ".join(f"{self.names[i]} {bounds[i]:g}" for i in np.flatnonzero(named))

        low, high, free = self.low, self.high, self._free
        if low.sum() > 1 + 1e-9:
            problem = f"the minimums ({listed(low, low)}) sum to {low.sum():g}, which is above 1"
        elif high.sum() < 1 - 1e-9:
            problem = f"the maximums ({listed(high, high + 1)}) sum to {high.sum():g}, below 1"
        elif min(high[free].sum(), 1 - low[~free].sum()) < _LEAST_FREE:
            problem = "they leave no weight for an instrument that is open and has no cap"
        else:
            return
        raise InputError(_FIELD, f"they cannot all hold: {problem}")

    def watching(self) -> Strategy:
        """A strategy for which the economy draws all that any point needs."""
        return self.strategy(np.ones(self.size))

    def measure_signals(self, request: SimulationRequest, seed: int) -> None:
        """Centres each tilt on its signal's mean."""
        if not self.signals:
            return
        economy = Economy(request.model_copy(update={"strategies": [self.watching()]}), seed)
        drawn, _ = economy.sample(_SIGNAL_TILES)
        drawn = hedged(economy.grid, drawn, economy.commodities.programme_of(self._plain))
        for j, signal in enumerate(self.signals):
            values = drawn.signals[:, 1:, SIGNALS.index(signal)]
            if values.std() <= 1e-9 * abs(values.mean()):
                raise InputError(f"frontier.tilts[{j}]", f"{signal} never moves in this model")
            centre, reach = (float(f"{x:.4g}") for x in (values.mean(), _REACH * values.std()))
            self._ranges[j] = centre, reach

    @property
    def bounds(self) -> tuple[Floats, Floats]:
        half = np.tile((self.high - self.low) / 2, len(self.signals))
        return np.append(self.low, -half), np.append(self.high, half)

    def equalities(self) -> tuple[Floats, Floats]:
        """A x = b: the weights sum to 1, and each signal's moves to 0."""
        blocks = np.eye(1 + len(self.signals))
        return blocks.repeat(len(self.names), axis=1), blocks[0]

    def inequalities(self) -> tuple[Floats, Floats]:
        """A x ≥ b: the weights keep their bounds wherever the signals go."""
        rows, least = [np.zeros((0, self.size))], [np.zeros(0)]
        for signs in itertools.product([-1.0, 1.0], repeat=len(self.signals)):
            weights = np.hstack([sign * np.eye(len(self.names)) for sign in (1.0, *signs)])
            if self.signals:
                rows += [weights, -weights]
                least += [self.low, -self.high]
            if not self._free.all():
                rows.append(self._free[None] @ weights)
                least.append(np.array([_LEAST_FREE]))
        return np.vstack(rows), np.concatenate(least)

    def contains(self, point: Floats) -> bool:
        (low, high), (sums, totals) = self.bounds, self.equalities()
        rows, least = self.inequalities()
        misses = (low - point, point - high, abs(sums @ point - totals), least - rows @ point)
        return bool(np.concatenate(misses).max() < _NEAR)

    def units(self, point: Floats) -> Floats:
        """How far each coordinate must move to matter.

        What a cap turns away goes to the free instruments in their proportions. So where they have
        little weight between them, a small change in one of them is a large change in the debt.
        """
        free = max(point[: len(self.names)][self._free].sum(), _LEAST_FREE)
        return np.tile(np.where(self._free, free, 1.0), 1 + len(self.signals))

    def nearest(self, weights: Floats) -> Floats:
        """The point with no tilt whose weights are nearest to these."""
        below, above = (weights - self.high).min(), (weights - self.low).max()
        for _ in range(60):
            middle = (below + above) / 2
            within = np.clip(weights - middle, self.low, self.high)
            below, above = (middle, above) if within.sum() > 1 else (below, middle)
        if within[self._free].sum() < _LEAST_FREE:
            return self.nearest(within + 2 * self._free)
        return np.pad(within, (0, self.size - len(within)))

    def samples(self, count: int) -> Floats:
        """The centre, each corner, and `count` points scattered between."""
        size = len(self.names)
        scattered = np.random.default_rng(0).dirichlet(np.full(size, 0.5), count)
        weights = [np.full(size, 1 / size), *np.eye(size), *scattered]
        return np.array([self.nearest(each) for each in weights])

    def strategy(self, point: Floats) -> Strategy:
        """Unchecked: the ledger normalises, so the point may lie a little off the polytope."""
        weights, *moves = point.reshape(-1, len(self.names))
        weights = np.maximum(weights, 0.0)
        if not weights[self._free].any():
            weights = weights + _LEAST_FREE * self._free
        tilts = [
            Tilt.model_construct(
                signal=signal, around=centre, shifts=self._named(move / reach), reach=reach
            )
            for signal, (centre, reach), move in zip(self.signals, self._ranges, moves, strict=True)
            if move.any()
        ]
        return self._plain.model_copy(update={"weights": self._named(weights), "tilts": tilts})

    def rounded(self, point: Floats) -> Strategy:
        """Fit to be shown, and to be put in a request."""
        decimals = _DECIMALS - round(np.log10(self.units(point).min()))
        blocks = point.reshape(-1, len(self.names)).round(decimals) + 0.0
        weights = blocks[0]
        weights[:] = np.clip(weights, self.low, self.high)
        slack = np.minimum(weights - self.low, self.high - weights)
        weights[slack.argmax()] = round(weights[slack.argmax()] + 1 - weights.sum(), 2 * _DECIMALS)
        for move in blocks[1:]:
            move[abs(move).argmax()] -= move.sum()
        return Strategy.model_validate(self.strategy(blocks.ravel()))

    def _named(self, values: Floats) -> dict[str, float]:
        return {name: x for name, x in zip(self.names, values.tolist(), strict=True) if x}

    def broken_by(self, weights: Floats) -> list[str]:
        """`weights` is [year, instrument]."""
        outside = (weights < self.low - 1e-9) | (weights > self.high + 1e-9)
        return [f"weights.{self.names[i]}" for i in np.flatnonzero(outside.any(axis=0))]

    def weight_bounds(self) -> Iterator[tuple[int, str, str]]:
        """Each one's instrument and side, and how it is written."""
        for i, name in enumerate(self.names):
            for side, value, loosest in (("min", self.low[i], 0), ("max", self.high[i], 1)):
                if value != loosest:
                    yield i, side, f"weights.{name}.{side} = {value:g}"

    def without(self, i: int, side: str) -> Self:
        wider = copy.copy(self)
        wider.low, wider.high = self.low.copy(), self.high.copy()
        (wider.low if side == "min" else wider.high)[i] = side == "max"
        return wider
