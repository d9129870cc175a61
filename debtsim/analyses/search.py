"""Finds the frontier's points with SciPy's SLSQP, on the real ledger.

Every candidate meets the same paths, so cost and risk are smooth in the weights, and their slopes
can be taken by finite differences: one pass of the ledger for each weight.
"""

from collections.abc import Callable, Sequence
from functools import partial
from operator import attrgetter, itemgetter
from typing import NamedTuple

import numpy as np

from debtsim.analyses.evaluation import model_evaluators
from debtsim.analyses.indicators import Bounds, read_indicators
from debtsim.analyses.space import Space
from debtsim.simulator.control import Runner
from debtsim.simulator.errors import InputError
from debtsim.simulator.measures.paths import Paths
from debtsim.simulator.monte_carlo import Workload
from debtsim.simulator.numerics import Floats
from debtsim.simulator.request import SimulationRequest, Strategy
from debtsim.simulator.request.analyses import FrontierOptions

USUAL_PATHS = 5_000
# A constraint holds if its scaled slack is above minus this.
TOLERANCE = 1e-6
SAME_RISK = 1e-4  # scaled risks that are closer than this
_STEP = 1e-5
_PRECISION = 1e-6  # of the objective, as a share of its spread over the samples
_MOST_ITERATIONS = 40  # of one descent
_MOST_DESCENTS = 4
_PENALTY = 1e3  # on a broken constraint, when the points that a descent visited are compared
_STARTS = 3  # from which constraints must be out of reach, before they are said to conflict
_SUCCESS, _NO_GAIN = 0, 8  # among SLSQP's codes
_SAMPLES = 48
# Each end of the frontier minds the other figure this much, so that a tie goes to the better one.
_TIE_BREAK = 1e-4


class Objectives(NamedTuple):
    """Of one point or, with a leading axis, of several. Cost and risk are scaled."""

    cost: Floats
    risks: Floats  # the highest counts: by model, and by year for the worst one
    slack: Floats  # [bound × year]


class Goal(NamedTuple):
    """The least on_cost × cost + on_risk × risk, with no more risk than `level`."""

    on_cost: float
    on_risk: float
    level: float = np.inf


class Solution(NamedTuple):
    goal: Goal
    point: Floats
    cost: float
    risk: float
    slack: Floats
    converged: bool = True

    @property
    def merit(self) -> float:
        if (self.slack < -10 * TOLERANCE).any() or self.risk > self.goal.level + SAME_RISK:
            return np.inf
        return self.goal.on_cost * self.cost + self.goal.on_risk * self.risk


def _solutions(goal: Goal, points: Floats, values: Objectives) -> list[Solution]:
    columns = (points, values.cost, values.risks.max(axis=1), values.slack)
    return [Solution(goal, *row) for row in zip(*columns, strict=True)]


class Search:
    def __init__(
        self,
        request: SimulationRequest,
        options: FrontierOptions,
        space: Space,
        bounds: Bounds,
        matched: Sequence[Strategy],
        runner: Runner,
        workload: Workload,
    ) -> None:
        """`matched` are the strategies whose `levels` of risk may be asked for."""
        seed, paths = request.seed_for("frontier"), min(request.paths, USUAL_PATHS)
        space.measure_signals(request, seed)
        # A file has no other paths, so the search takes those that its points are valued on.
        paths = request.paths if request.model.kind == "file" else options.search_paths or paths
        replicates = -(-paths // request.replicate_paths)
        changes = {"seed": seed, "paths": replicates * request.replicate_paths}
        strategies = [*matched, space.watching()]
        searched = request.model_copy(update=changes | {"strategies": strategies})
        self._evaluators = model_evaluators(searched, options, workload, full=bool(bounds.all))
        self._space, self._bounds, self._runner = space, bounds, runner
        self._origin, self._spread = np.zeros(2), np.ones(2)

        self._samples = space.samples(_SAMPLES)
        raw = self._evaluate(self._samples)
        both = np.array([raw.cost, raw.risks.max(axis=1)])
        self._origin = both.min(axis=1)
        # Without risk, or without choice, all samples differ only by rounding.
        self._spread = np.maximum(np.ptp(both, axis=1), 1e-6 * abs(both).max(axis=1) + 1e-12)
        if options.risk.scale == "amount":
            self._spread[1] = max(self._spread[1], 1e-6 * abs(both[0]).max())
        self._sampled = self._scaled(raw)

    def _scaled(self, raw: Objectives) -> Objectives:
        cost, risks = ((raw[i] - self._origin[i]) / self._spread[i] for i in (0, 1))
        return Objectives(cost, risks, raw.slack)

    def _evaluate(self, points: Floats) -> Objectives:
        return self._run([self._space.strategy(point) for point in points])

    def levels(self, strategies: Sequence[Strategy]) -> list[float]:
        """Their risks, as a `Goal` takes them."""
        return [float(risks.max()) for risks in self._run(strategies).risks] if strategies else []

    def _run(self, strategies: Sequence[Strategy]) -> Objectives:
        own, *rivals = self._evaluators

        def read(paths: Paths) -> tuple[float, Floats, Floats]:
            slack = np.zeros(0)
            if self._bounds.all:
                slack = self._bounds.slack(read_indicators(paths)).ravel()
            return own.yearly_charges(paths).mean(), own.smoothed_by_year(paths), slack

        found = own.monte_carlo.run(self._runner, strategies, read, 0.0)
        cost, risks, slack = (np.array(column) for column in zip(*found, strict=True))
        others = [
            g.monte_carlo.run(self._runner, strategies, g.smoothed_by_year, 0.0) for g in rivals
        ]
        return self._scaled(Objectives(cost, np.hstack([risks, *others]), slack))

    def ends(self) -> tuple[Solution, Solution]:
        """The safest point and the cheapest. Raises if the constraints cannot all hold."""
        inside = self._feasible_point()
        self._samples = np.vstack([inside, self._samples])
        both = zip(self._evaluate(inside[None]), self._sampled, strict=True)
        self._sampled = Objectives(*map(np.concatenate, both))
        return self.best(inside, Goal(_TIE_BREAK, 1.0)), self.best(inside, Goal(1.0, _TIE_BREAK))

    def between(self, safest: Solution, cheapest: Solution, along: float) -> Solution:
        """The cheapest point with no more than the risk that lies so far `along`."""
        goal = Goal(1, 0, safest.risk + along * (cheapest.risk - safest.risk))
        found = self.best(safest.point + along * (cheapest.point - safest.point), goal)
        if found.risk < goal.level - SAME_RISK:  # a local optimum, since risk is left unused
            return min(found, self.solve(cheapest.point, goal), key=attrgetter("merit"))
        return found

    def best(self, start: Floats, goal: Goal) -> Solution:
        """The problem need not be convex, so a sample that does better is a second start."""
        merit, found = attrgetter("merit"), self.solve(start, goal)
        sample = min(_solutions(goal, self._samples, self._sampled), key=merit)
        if sample.merit < found.merit - _PRECISION:
            return min(self.solve(sample.point, goal), sample._replace(converged=False), key=merit)
        return found

    def solve(self, start: Floats, goal: Goal, margins: Floats | float = 0.0) -> Solution:
        """The highest of several risks has kinks, so a bound t on them stands for it."""

        def rows(values: Objectives) -> Floats:
            return np.column_stack(
                [goal.on_cost * values.cost, -values.risks, values.slack - margins]
            )

        risks, bounds = self._sampled.risks.shape[1], self._sampled.slack.shape[1]
        on_t = np.concatenate([[goal.on_risk], np.ones(risks), np.zeros(bounds)])
        point, converged = self._minimise(start, rows, on_t, goal.level, self._space)
        [found] = _solutions(goal, point[None], self._evaluate(point[None]))
        return found._replace(converged=converged)

    def _minimise(
        self,
        start: Floats,
        rows: Callable[[Objectives], Floats],
        on_t: Floats,
        highest_t: float,
        space: Space,
    ) -> tuple[Floats, bool]:
        """Over x in `space` and t: of rows(x) + on_t × t, the first falls and the rest stay ≥ 0.

        SLSQP may end anywhere when it fails, even off the polytope. It then starts afresh from the
        best point that it visited on the polytope, until it succeeds or gains nothing.
        """
        low, high = space.bounds
        if (low < high).sum() < 2:
            return start, True
        seen: dict[bytes, Floats] = {}

        def at(x: Floats) -> Floats:
            if (key := x.tobytes()) not in seen:
                seen[key] = rows(self._evaluate(x[None]))[0]
            return seen[key]

        def least_t(x: Floats) -> float:
            return float(min(-at(x)[1:][on_t[1:] > 0].min(), highest_t))

        def merit(x: Floats) -> float:
            first, *rest = at(x) + on_t * least_t(x)
            return float(first + _PENALTY * max(-min(rest) - TOLERANCE, 0.0))

        point = start
        for _ in range(_MOST_DESCENTS):
            before, units = point, space.units(point)
            end, status = self._descend(
                np.append(point, least_t(point)), at, rows, on_t, highest_t, space
            )
            if status == _SUCCESS and space.contains(end):
                point = end
                if np.allclose(np.log(space.units(end) / units), 0, atol=1):
                    return point, True
                continue
            visited = [np.frombuffer(key) for key in seen]
            point = min([before, *filter(space.contains, visited)], key=merit).copy()
            if merit(before) - merit(point) < _PRECISION:
                return point, status == _NO_GAIN
        return point, False

    def _descend(
        self,
        start: Floats,
        at: Callable[[Floats], Floats],
        rows: Callable[[Objectives], Floats],
        on_t: Floats,
        highest_t: float,
        space: Space,
    ) -> tuple[Floats, int]:
        """One run of SLSQP from x and t, on z: both of them in the units that suit the start."""
        from scipy.optimize import minimize

        (low, high), units = space.bounds, np.append(space.units(start[:-1]), 1.0)
        moving, slopes_seen = np.flatnonzero(low < high), dict[bytes, Floats]()

        def point(z: Floats) -> Floats:
            return np.clip(np.nan_to_num(z * units)[:-1], low, high)  # type: ignore[no-any-return]

        def values(z: Floats) -> Floats:
            return at(point(z)) + on_t * z[-1]  # type: ignore[no-any-return]

        def slopes(z: Floats) -> Floats:
            if (key := z[:-1].tobytes()) not in slopes_seen:
                moved = rows(self._evaluate(point(z) + _STEP * np.diag(units[:-1])[moving]))
                slopes_seen[key] = found = np.zeros((len(on_t), len(z)))
                found[:, moving] = (moved - at(point(z))).T / _STEP
                found[:, -1] = on_t
            return slopes_seen[key]

        def linear(kind: str, matrix: Floats, bound: Floats) -> dict[str, object]:
            padded = np.pad(matrix, ((0, 0), (0, 1))) * units
            return {"type": kind, "fun": lambda z: padded @ z - bound, "jac": lambda _: padded}

        result = minimize(
            lambda z: values(z)[0],
            start / units,
            jac=lambda z: slopes(z)[0].copy(),
            method="SLSQP",
            bounds=(np.array([[*low, -np.inf], [*high, highest_t]]) / units).T,
            constraints=[
                linear("eq", *space.equalities()),
                linear("ineq", *space.inequalities()),
                {"type": "ineq", "fun": lambda z: values(z)[1:], "jac": lambda z: slopes(z)[1:]},
            ],
            options={"maxiter": _MOST_ITERATIONS, "ftol": _PRECISION},
        )
        return point(result.x), result.status

    def _feasible_point(self) -> Floats:
        worst = self._sampled.slack.min(axis=1, initial=np.inf)
        if worst.max() >= 0:
            return self._samples[int((worst >= 0).argmax())]  # type: ignore[no-any-return]
        everything, nearest = list(range(len(self._bounds.all))), []
        for start in self._samples[np.argsort(-worst, kind="stable")[:_STARTS]]:
            point, slack = self._closest(start, everything, self._space)
            if slack.min() >= -TOLERANCE:
                return point
            nearest.append((slack.min(), point))
        raise self._conflict(max(nearest, key=itemgetter(0))[1], everything)

    def _closest(self, start: Floats, kept: Sequence[int], space: Space) -> tuple[Floats, Floats]:
        """The point that least breaks the bounds that are `kept`, and its slack [bound, year]."""
        shape = (len(self._bounds.all), self._bounds.years)

        def rows(values: Objectives) -> Floats:
            slack = values.slack.reshape(-1, *shape)[:, kept].reshape(len(values.cost), -1)
            return np.column_stack([np.zeros(len(slack)), slack])

        point, _ = self._minimise(start, rows, np.ones(1 + len(kept) * shape[1]), np.inf, space)
        return point, self._evaluate(point[None]).slack.reshape(shape)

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
