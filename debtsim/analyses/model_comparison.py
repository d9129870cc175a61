"""Ranks strategies under each of several models, and says whether the order holds."""

import math
from typing import NamedTuple

import numpy as np

from debtsim.simulator.measures.errors import errors_needed, is_real
from debtsim.simulator.measures.estimate import Estimate
from debtsim.simulator.model_risk import (
    Criterion,
    ModelComparison,
    Ranking,
    Reversal,
    Standing,
    UnderModel,
)

# Three criteria are read at once, so each pair counts this often: a false win is 1 in 100 for each.
_CAUTION = 5
_Z_95 = 1.96
_REVERSALS_LISTED = 20


class _Test(NamedTuple):
    errors: float
    size: float

    def is_positive(self, difference: Estimate) -> np.ndarray:
        # A test so far into the tail allows for the whole grain, even between near twins.
        error = np.hypot(difference.error, difference.grain)
        return np.asarray(is_real(difference.value.clip(0), error, self.errors, self.size))

    def lowest(self, estimates: Estimate, names: list[str]) -> list[str]:
        order = np.argsort(estimates.value, kind="stable")
        higher = self.is_positive(estimates - estimates[order[0]])
        return [names[s] for s in order if not higher[s]]


def compare(
    models: list[str], names: list[str], mean: Estimate, at_risk: Estimate
) -> ModelComparison:
    """`mean` and `at_risk` are by [model, strategy]."""
    pairs = len(models) * max(math.comb(len(names), 2), 1)
    errors = errors_needed(mean.parts.shape[-1], _CAUTION * pairs)
    test = _Test(errors, float(np.abs(mean.value).max()))
    rankings: dict[Criterion, Ranking] = {
        "cost": _ranking(models, names, mean, test),
        "risk": _ranking(models, names, at_risk - mean, test),
        "cost_at_risk": _ranking(models, names, at_risk, test),
    }
    return ModelComparison(
        models=models,
        verdict="",
        depends_on_model=any(ranking.reversed_pairs for ranking in rankings.values()),
        tie_within_errors=errors,
        cost=rankings["cost"],
        risk=rankings["risk"],
        cost_at_risk=rankings["cost_at_risk"],
    )


def _ranking(models: list[str], names: list[str], estimates: Estimate, test: _Test) -> Ranking:
    values, everyone = estimates.value, np.arange(len(names))
    # [model, winner, loser]
    beats = np.stack(
        [test.is_positive(estimates - estimates[:, [s]]) for s in everyone],
        axis=1,
    )
    ranks = 1 + beats.sum(axis=1)
    regrets = estimates - estimates[np.arange(len(models)), values.argmin(axis=1), None]
    # The leader's regret is 0, but one that is close behind may truly be ahead. So its error is
    # such that a 95% interval takes in the most by which any could be.
    leader_error = (regrets.error - regrets.value / _Z_95).max(axis=1, keepdims=True)
    regret_errors = np.where(regrets.value == 0, leader_error, regrets.error)
    worst_at, sorriest_at = values.argmax(axis=0), regrets.value.argmax(axis=0)
    worst, sorriest = estimates[worst_at, everyone], regrets[sorriest_at, everyone]
    largest_errors = np.where(
        sorriest.value == 0, regret_errors.max(axis=0), regret_errors[sorriest_at, everyone]
    )
    standings = [
        Standing(
            name=name,
            under={
                model: UnderModel(
                    **estimates[m, s].fields("value"),
                    rank=ranks[m, s],
                    regret=regrets.value[m, s],
                    regret_se=regret_errors[m, s],
                )
                for m, model in enumerate(models)
            },
            **worst[s].fields("worst"),
            worst_model=models[worst_at[s]],
            largest_regret=sorriest.value[s],
            largest_regret_se=largest_errors[s],
            largest_regret_model=models[sorriest_at[s]],
        )
        for s, name in enumerate(names)
    ]

    margins = np.where(beats, values[:, None, :] - values[:, :, None], 0.0)
    widest, under = margins.max(axis=0), margins.argmax(axis=0)
    both_ways = np.triu(np.minimum(widest, widest.T))
    pairs = sorted(np.argwhere(both_ways).tolist(), key=lambda pair: -both_ways[*pair])

    def win(side: str, winner: int, loser: int) -> dict[str, str | float]:
        m = under[winner, loser]
        return {
            side: names[winner],
            f"{side}_wins_under": models[m],
            f"{side}_wins_by": float(widest[winner, loser]),
            f"{side}_wins_by_se": (estimates[m, loser] - estimates[m, winner]).error,
        }

    return Ranking(
        strategies=standings,
        best_under_every_model=[names[s] for s in everyone if (ranks[:, s] == 1).all()],
        best_worst_case=test.lowest(worst, names),
        least_regret=test.lowest(sorriest, names),
        reversed_pairs=len(pairs),
        reversals=[
            Reversal.model_validate(win("first", a, b) | win("second", b, a))
            for a, b in pairs[:_REVERSALS_LISTED]
        ],
    )
