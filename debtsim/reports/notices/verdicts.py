"""Whether a precision was reached, and whether a ranking depends on the model."""

from debtsim.analyses.precision import largest_error
from debtsim.simulator.model_risk import ModelComparison
from debtsim.simulator.result import Precision, SimulationResult

_NAMES_IN_A_SENTENCE = 3


def precision_verdict(precision: Precision, result: SimulationResult) -> str:
    error, figure, strategy, year = largest_error(result)
    name = figure.replace("cost_at_risk", "cost-at-risk").replace("_", " ")
    return (
        f"The precision of {100 * precision.target:.3g}% was "
        f"{'reached' if precision.reached else 'not reached'}: on {result.paths:,} paths the "
        f"largest standard error in yearly charges is {100 * error:.3g}%"
        + (f", for the {name} of {strategy!r} in year {year}." if error else ".")
    )


def _listed(names: list[str]) -> str:
    shown = [repr(name) for name in names[:_NAMES_IN_A_SENTENCE]]
    if len(names) > len(shown):
        shown.append(f"{len(names) - len(shown)} more")
    return f"{', '.join(shown[:-1])} and {shown[-1]}" if len(shown) > 1 else shown[0]


def comparison_verdict(comparison: ModelComparison) -> str:
    rankings, models = comparison.rankings(), len(comparison.models)
    if len(rankings["cost"].strategies) == 1:
        return "There is only one strategy, so there is no ranking to depend on the model."
    if comparison.depends_on_model:
        sentences = ["The ranking depends on the model."]
    else:
        sentences = [
            f"The ranking holds under all {models} models: no two strategies change places by "
            "more than Monte Carlo error."
        ]
    for criterion, ranking in rankings.items():
        best = ranking.best_under_every_model
        if not best:
            least = ranking.least_regret
            said = (
                f"no strategy is best under every model, and {_listed(least)} "
                f"{'has' if len(least) == 1 else 'tie for'} the least regret"
            )
        elif len(best) > 1:
            said = f"{_listed(best)} tie for best under every model"
        else:
            tied = any(
                figures.rank == 1
                for other in ranking.strategies
                for figures in other.under.values()
                if other.name != best[0]
            )
            said = f"{_listed(best)} is best{' or tied for best' * tied} under every model"
        if ranking.reversals:
            pair, more = ranking.reversals[0], ranking.reversed_pairs - 1
            said += (
                f"; {pair.first!r} beats {pair.second!r} under {pair.first_wins_under!r} but "
                f"loses to it under {pair.second_wins_under!r}"
            )
            if more:
                said += (
                    f", and {more:,} more {'pairs change' if more > 1 else 'pair changes'} places"
                )
        sentences.append(f"By {criterion.replace('_', '-')}, {said}.")
    return " ".join(sentences)
