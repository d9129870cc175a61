"""A stress test's finding, in plain words."""

from collections.abc import Iterator

from debtsim.formats.reports.document import (
    Scale,
)
from debtsim.formats.reports.evidence import Estimate, Ranking, errors_needed, is_clear
from debtsim.formats.reports.kinds.changes import Changes
from debtsim.formats.reports.kinds.shocks import (
    no_shock,
    series_column,
    shock_words,
    shocks_words,
    size_scale,
)
from debtsim.formats.reports.wording import amount, listed, named
from debtsim.simulator.analyses.results import ReverseResult, StressResult
from debtsim.simulator.request import SimulationRequest


class Stress(Changes):
    def __init__(self, result: StressResult, request: SimulationRequest | None) -> None:
        super().__init__(result)
        self.result, self.request, self.own = result, request, result.strategies[self.place]
        self.no_shock = no_shock(result)
        self.by_harm = sorted(result.scenarios, key=lambda s: -s.strategies[self.place].cost_change)

    def limit(self, reverse: ReverseResult) -> tuple[str, Scale]:
        limit = reverse.limit
        return self.measure(limit, [limit.value, *(each.reached for each in reverse.strategies)])


def stress_finding(run: Stress) -> list[str]:
    reverse = (_reverse_finding(run, each) for each in run.result.reverse)
    found = [*_scenario_finding(run), *reverse]
    found += _worst_finding(run) if run.judges_risk else [run.too_few]
    return found or ["No shock was tried, and nothing clearly sets the worst paths apart."]


def _harms(run: Stress, figure: str) -> list[Estimate]:
    """The scenario that raises the baseline's figure most, and those that tie with it."""
    needed, harms = errors_needed(run.result.replicates, len(run.by_harm)), []
    size = abs(getattr(run.own, figure))
    for scenario in run.by_harm:
        own = scenario.strategies[run.place]
        change, error = (getattr(own, f"{figure}_change{end}") for end in ("", "_se"))
        if change > 0 and is_clear(change, error, needed, size):
            harms.append(Estimate(scenario.name, -change, error))
    return Ranking(harms, run.result.replicates, size).leaders() if harms else []


def _scenario_finding(run: Stress) -> Iterator[str]:
    if not run.by_harm:
        return
    yield from _cost_finding(run)
    if run.judges_risk and (leaders := _harms(run, "risk")):
        names = listed((named(each.name) for each in leaders), 3)
        most = " most" * (len(run.by_harm) > 1)
        by = "by up to" if len(leaders) > 1 else "by"
        yield (
            f"Under {named(run.own.name)}, the {run.risk} rises{most} with {names}: {by} "
            f"{amount(-leaders[0].value, run.risks)}, from {amount(run.own.risk, run.risks)}."
        )


def _cost_finding(run: Stress) -> Iterator[str]:
    baseline, count = named(run.own.name), len(run.by_harm)
    if not (leaders := _harms(run, "cost")):
        yield f"No scenario raises the cost of {baseline} by more than Monte Carlo error."
        return
    worst, *tied = leaders
    rank = "is among the costliest" if tied else "is the costliest"
    opening = f"Of the {count} scenarios, {named(worst.name)} {rank}: it"
    yield (
        f"{opening if count > 1 else named(worst.name)} adds "
        f"{run.yearly(worst.value, run.own.cost)} to debt charges under {baseline}."
    )
    scenario = next(each for each in run.by_harm if each.name == worst.name)
    text = f"That scenario is {shocks_words(scenario.shocks, run, run.request)}."
    changes = [Estimate(s.name, s.cost_change, s.cost_change_se) for s in scenario.strategies]
    ranking = Ranking(changes, run.result.replicates, run.size)
    least, most = ranking.least, ranking.order[-1]
    if ranking.differ(least, most):
        text += (
            f" It changes yearly charges by {amount(least.value, run.money)} under "
            f"{named(least.name)}, and by {amount(most.value, run.money)} under {named(most.name)}."
        )
    elif len(changes) > 1:
        text += " No strategy is clearly hurt less by it than another."
    yield text


def _reverse_finding(run: Stress, reverse: ReverseResult) -> str:
    (what, scale), own = run.limit(reverse), reverse.strategies[run.place]
    subject, limit = f"Under {named(own.name)}, the {what}", amount(reverse.limit.value, scale)
    if own.outcome == "broken_already":
        now = amount(own.unshocked, scale)
        return f"{subject} is {now} with {run.no_shock}, which already breaks its limit of {limit}."
    shock = shock_words(reverse.shock, run, run.request, own.size)
    if own.outcome == "holds":
        gap = reverse.limit.value - own.reached
        if not is_clear(gap, own.reached_se, run.margin, own.reached):
            return f"{subject} comes within Monte Carlo error of its limit of {limit} with {shock}."
        return f"{subject} stays within its limit of {limit} even with {shock}."
    margin = amount(run.margin * (own.size_se or 0.0), size_scale(reverse.shock, run, run.request))
    about = f" (give or take {margin})" * bool(own.size_se)
    return f"{subject} reaches its limit of {limit} with {shock}{about}."


def _worst_finding(run: Stress) -> Iterator[str]:
    drivers = run.own.worst_paths
    in_tail = max(round(run.result.paths * (1 - run.result.confidence)), 2)
    needed, traits = (
        errors_needed(min(in_tail, run.result.replicates), len(drivers)),
        [],
    )
    for each in drivers[:2]:
        if is_clear(each.worst - each.usual, each.worst_se, needed, each.usual):
            name, scale, _ = series_column(each.name, run, abs(each.worst))
            figures = f"{amount(each.worst, scale)}, against {amount(each.usual, scale)}"
            name = name if name.isupper() else name[0].lower() + name[1:]
            traits.append(f"the average {name} is {figures} on all paths")
    if traits:
        worst = f"On the worst {run.tail} of paths for {named(run.own.name)}, with {run.no_shock}"
        yield f"{worst}, {'; '.join(traits)}."
