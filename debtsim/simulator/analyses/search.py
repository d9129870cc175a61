"""Finds the frontier's points with SciPy's SLSQP, on the real ledger.

Every candidate meets the same paths, so cost and risk are smooth in the weights, and their slopes
can be taken by finite differences: one pass of the ledger for each weight.
"""

from collections.abc import Callable, Sequence
from functools import partial
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from debtsim.simulator.analyses.gauge import Gauge
from debtsim.simulator.analyses.indicators import Bounds, read_indicators
from debtsim.simulator.analyses.space import Space
from debtsim.simulator.control import Runner
from debtsim.simulator.errors import InputError
from debtsim.simulator.numerics import Floats
from debtsim.simulator.passes import Booked, Workload
from debtsim.simulator.request import SimulationRequest
from debtsim.simulator.request.analyses import FrontierOptions

USUAL_PATHS = 5_000
# A constraint holds if its scaled slack is above minus this.
TOLERANCE = 1e-6
_STEP = 1e-5
_PRECISION = 1e-6  # of the objective, as a share of its spread over the samples
_MOST_ITERATIONS = 120
_SETTLED = (0, 8)  # SLSQP's codes for success, and for a line search that can gain no more
_SAMPLES = 48
# Each end of the frontier minds the other figure this much, so that a tie goes to the better one.
_TIE_BREAK = 1e-4


class Reading(NamedTuple):
    """Of one point or, with a leading axis, of several. Cost and risk are scaled."""

    cost: Floats
    risks: Floats  # the highest counts: by model, and by year for the worst one
    slack: Floats  # [bound × year]


class Aim(NamedTuple):
    """The least on_cost × cost + on_risk × risk, with no more risk than `level`."""

    on_cost: float
    on_risk: float
    level: float = np.inf


class Solution(NamedTuple):
    aim: Aim
    point: Floats
    cost: float
    risk: float
    slack: Floats
    converged: bool = True

    @property
    def merit(self) -> float:
        if (self.slack < -10 * TOLERANCE).any() or self.risk > self.aim.level + 1e-4:
            return np.inf
        return self.aim.on_cost * self.cost + self.aim.on_risk * self.risk


def _solutions(aim: Aim, points: Floats, read: Reading) -> list[Solution]:
    columns = (points, read.cost, read.risks.max(axis=1), read.slack)
    return [Solution(aim, *row) for row in zip(*columns, strict=True)]


class Search:
    def __init__(
        self,
        request: SimulationRequest,
        options: FrontierOptions,
        space: Space,
        bounds: Bounds,
        runner: Runner,
        workload: Workload,
    ) -> None:
        seed, paths = request.seed_for("frontier"), min(request.paths, USUAL_PATHS)
        space.measure_signals(request, seed)
        replicates = -(-(options.search_paths or paths) // request.replicate_paths)
        changes = {"seed": seed, "paths": replicates * request.replicate_paths}
        searched = request.model_copy(update=changes | {"strategies": [space.watching()]})
        models = searched.model_names[: None if options.worst_over_models else 1]
        self._gauges = [
            Gauge(
                searched.under(name),
                options.risk,
                workload,
                full=bool(bounds.all) and name == models[0],
                repeated=True,
            )
            for name in models
        ]
        self._space, self._bounds, self._runner = space, bounds, runner
        self._origin, self._spread = np.zeros(2), np.ones(2)

        self._samples = space.samples(_SAMPLES)
        raw = self._read(self._samples)
        both = np.array([raw.cost, raw.risks.max(axis=1)])
        self._origin = both.min(axis=1)
        # Without risk, or without choice, all samples differ only by rounding.
        self._spread = np.maximum(np.ptp(both, axis=1), 1e-6 * abs(both).max(axis=1) + 1e-12)
        if options.risk.scale == "amount":
            self._spread[1] = max(self._spread[1], 1e-6 * abs(both[0]).max())
        self._sampled = self._scaled(raw)

    def _scaled(self, raw: Reading) -> Reading:
        cost, risks = ((raw[i] - self._origin[i]) / self._spread[i] for i in (0, 1))
        return Reading(cost, risks, raw.slack)

    def _read(self, points: Floats) -> Reading:
        strategies = [self._space.strategy(point) for point in points]
        own, *rivals = self._gauges

        def read(booked: Booked) -> tuple[float, Floats, Floats]:
            slack = np.zeros(0)
            if self._bounds.all:
                slack = self._bounds.slack(read_indicators(own.request, booked)).ravel()
            return own.yearly_charges(booked).mean(), own.smoothed(booked), slack

        found = own.passes.run(self._runner, strategies, read, 0.0)
        cost, risks, slack = (np.array(column) for column in zip(*found, strict=True))
        others = [g.passes.run(self._runner, strategies, g.smoothed, 0.0) for g in rivals]
        return self._scaled(Reading(cost, np.hstack([risks, *others]), slack))

    def ends(self) -> tuple[Solution, Solution]:
        """The safest point and the cheapest. Raises if the constraints cannot all hold."""
        inside = self._feasible_point()
        self._samples = np.vstack([inside, self._samples])
        both = zip(self._read(inside[None]), self._sampled, strict=True)
        self._sampled = Reading(*map(np.concatenate, both))
        return self.best(inside, Aim(_TIE_BREAK, 1.0)), self.best(inside, Aim(1.0, _TIE_BREAK))

    def best(self, start: Floats, aim: Aim) -> Solution:
        """The problem need not be convex, so a sample that does better is a second start."""
        merit, found = attrgetter("merit"), self.solve(start, aim)
        sample = min(_solutions(aim, self._samples, self._sampled), key=merit)
        if sample.merit < found.merit - _PRECISION:
            return min(self.solve(sample.point, aim), sample, key=merit)
        return found

    def solve(self, start: Floats, aim: Aim, margins: Floats | float = 0.0) -> Solution:
        """The highest of several risks has kinks, so a bound t on them stands for it."""

        def rows(read: Reading) -> Floats:
            return np.column_stack([aim.on_cost * read.cost, -read.risks, read.slack - margins])

        risks, bounds = self._sampled.risks.shape[1], self._sampled.slack.shape[1]
        on_t = np.concatenate([[aim.on_risk], np.ones(risks), np.zeros(bounds)])
        point, converged = self._minimise(start, rows, on_t, aim.level, self._space)
        [found] = _solutions(aim, point[None], self._read(point[None]))
        return found._replace(converged=converged)

    def _minimise(
        self,
        start: Floats,
        rows: Callable[[Reading], Floats],
        on_t: Floats,
        highest_t: float,
        space: Space,
    ) -> tuple[Floats, bool]:
        """Over x in `space` and t: of rows(x) + on_t × t, the first falls and the rest stay ≥ 0."""
        from scipy.optimize import minimize

        low, high = space.bounds
        moving, seen = np.flatnonzero(low < high), dict[bytes, Floats]()
        slopes_seen: dict[bytes, Floats] = {}

        def values(z: Floats) -> Floats:
            if (key := z[:-1].tobytes()) not in seen:
                seen[key] = rows(self._read(z[None, :-1]))[0]
            return seen[key] + on_t * z[-1]  # type: ignore[no-any-return]

        def slopes(z: Floats) -> Floats:
            if (key := z[:-1].tobytes()) not in slopes_seen:
                moved = rows(self._read(z[:-1] + _STEP * np.eye(space.size)[moving]))
                slopes_seen[key] = found = np.zeros((len(on_t), len(z)))
                found[:, moving] = (moved + on_t * z[-1] - values(z)).T / _STEP
                found[:, -1] = on_t
            return slopes_seen[key]

        def linear(kind: str, matrix: Floats, bound: Floats) -> dict[str, object]:
            padded = np.pad(matrix, ((0, 0), (0, 1)))
            return {"type": kind, "fun": lambda z: padded @ z - bound, "jac": lambda _: padded}

        if len(moving) < 2:
            return start, True
        t = min(-values(np.append(start, 0.0))[1:][on_t[1:] > 0].min(), highest_t)
        result = minimize(
            lambda z: values(z)[0],
            np.append(start, t),
            jac=lambda z: slopes(z)[0].copy(),
            method="SLSQP",
            bounds=list(zip([*low, -np.inf], [*high, highest_t], strict=True)),
            constraints=[
                linear("eq", *space.equalities()),
                linear("ineq", *space.inequalities()),
                {"type": "ineq", "fun": lambda z: values(z)[1:], "jac": lambda z: slopes(z)[1:]},
            ],
            options={"maxiter": _MOST_ITERATIONS, "ftol": _PRECISION},
        )
        return np.clip(result.x[:-1], low, high), result.status in _SETTLED

    def _feasible_point(self) -> Floats:
        worst = self._sampled.slack.min(axis=1, initial=np.inf)
        if worst.max() >= 0:
            return self._samples[int((worst >= 0).argmax())]  # type: ignore[no-any-return]
        everything = list(range(len(self._bounds.all)))
        point, slack = self._closest(self._samples[int(worst.argmax())], everything, self._space)
        if slack.min() < -TOLERANCE:
            raise self._conflict(point, everything)
        return point

    def _closest(self, start: Floats, kept: Sequence[int], space: Space) -> tuple[Floats, Floats]:
        """The point that least breaks the bounds that are `kept`, and its slack [bound, year]."""
        shape = (len(self._bounds.all), self._bounds.years)

        def rows(read: Reading) -> Floats:
            slack = read.slack.reshape(-1, *shape)[:, kept].reshape(len(read.cost), -1)
            return np.column_stack([np.zeros(len(slack)), slack])

        point, _ = self._minimise(start, rows, np.ones(1 + len(kept) * shape[1]), np.inf, space)
        return point, self._read(point[None]).slack.reshape(shape)

    def _conflict(self, point: Floats, kept: list[int]) -> InputError:
        """Drops each constraint without which the others still conflict (a deletion filter)."""
        space, closest = self._space, partial(self._closest, point)

        def conflicts(kept: list[int], space: Space) -> bool:
            return bool(kept) and closest(kept, space)[1][kept].min() < -TOLERANCE

        for place in list(kept):
            if conflicts(fewer := [other for other in kept if other != place], space):
                kept = fewer
        named = [str(self._bounds.all[place]) for place in kept]
        for i, side, name in self._space.weight_bounds():
            if conflicts(kept, wider := space.without(i, side)):
                space = wider
            else:
                named.append(name)
        slack = closest(kept, space)[1]
        nearest = " and ".join(self._bounds.reached(place, slack) for place in kept)
        problem = (
            f"these cannot all hold: {'; '.join(named)}"
            if len(named) > 1
            else f"no strategy meets {named[0]}"
        )
        return InputError("frontier.constraints", f"{problem}. At the nearest, {nearest}")
