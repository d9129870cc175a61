"""A stress test's finding, in plain words."""

from collections.abc import Iterator, Sequence

from debtsim.analyses.results import ReverseResult, ScenarioResult, StressResult
from debtsim.reports.document import Scale
from debtsim.reports.evidence import Estimate, Ranking
from debtsim.reports.kinds.changes import Changes, Figure, change_in
from debtsim.reports.kinds.shocks import (
    no_shock,
    series_column,
    shock_words,
    shocks_words,
    size_scale,
    years_words,
)
from debtsim.reports.wording import amount, listed, named
from debtsim.simulator.measures.errors import errors_needed, is_real
from debtsim.simulator.request import SimulationRequest


class Stress(Changes):
    def __init__(self, result: StressResult, request: SimulationRequest | None) -> None:
        super().__init__(result, request)
        self.result, self.own = result, result.strategies[self.place]
        self.no_shock = no_shock(result)
        # Today all strategies hold the same debt, so the later shocks lead.
        self.by_harm = sorted(
            result.scenarios, key=lambda s: (not s.start, -s.strategies[self.place].cost_change)
        )
        self.later = [each for each in self.by_harm if each.start]
        self.at_once = self.by_harm[len(self.later) :]
        starts = [each.start for each in self.later] or [0.0]
        first = f"{min(starts):.3g} to " * (min(starts) < max(starts))
        self.when = f"after {first}{years_words(max(starts))}"
        self.later_note = (
            f"For a shock that strikes {self.when}, the change in cost is still a mean over all "
            "years."
        ) * bool(self.later)
        self.at_once_note = (
            "A shock that starts today finds the same debt under every strategy, so it can hide "
            "how they differ."
        ) * bool(self.at_once and len(self.strategies) > 1)

    def limit(self, reverse: ReverseResult) -> tuple[str, Scale]:
        limit = reverse.limit
        return self.measure(limit, [limit.value, *(each.reached for each in reverse.strategies)])


def stress_finding(run: Stress) -> list[str]:
    reverse = (_reverse_finding(run, each) for each in run.result.reverse)
    found = [*_scenario_finding(run), *reverse]
    found += _worst_finding(run) if run.can_rank_risk else [run.too_few]
    return found or ["No shock was tried, and nothing clearly sets the worst paths apart."]


def _harms(run: Stress, scenarios: Sequence[ScenarioResult], figure: Figure) -> list[Estimate]:
    """The scenario that raises the baseline's figure most, and those that tie with it."""
    needed, harms = errors_needed(run.result.replicates, len(scenarios)), []
    size = abs(getattr(run.own, figure))
    for scenario in scenarios:
        _, change, error = change_in(figure, scenario.strategies[run.place])
        if change > 0 and is_real(change, error, needed, size):
            harms.append(Estimate(scenario.name, -change, error))
    return Ranking(harms, run.result.replicates, size).leaders() if harms else []


def _scenario_finding(run: Stress) -> Iterator[str]:
    if not run.by_harm:
        return
    leading = run.later or run.at_once
    which = f" striking {run.when}" * bool(run.later)
    yield _costliest(run, leading, which)
    told = [each.name for each in _harms(run, leading, "cost")[:1]]
    if scenario := next((each for each in leading if each.name in told), None):
        shocks = shocks_words(scenario.shocks, run)
        parted = _parted(run, scenario)
        even = " No strategy is clearly hurt less by it than another." * (len(run.ranked) > 1)
        yield f"That scenario is {shocks}.{_still(scenario)}{parted[1] if parted else even}"
    # What a closed market costs rests on a price impact, which few requests have.
    priced = (each for each in leading if all(x.kind != "closed_market" for x in each.shocks))
    gaps = [(*found, each) for each in priced if (found := _parted(run, each))]
    _, text, widest = max(gaps, key=lambda each: each[0], default=(0.0, "", scenario))
    if widest and widest is not scenario:
        yield f"The strategies differ most under {named(widest.name)}.{_still(widest)}{text}"
    yield from _riskiest(run, leading, which) if run.can_rank_risk else ()
    if run.later and run.at_once:
        yield _costliest(run, run.at_once, " starting today")
    if run.at_once_note:
        yield run.at_once_note


def _costliest(run: Stress, scenarios: Sequence[ScenarioResult], which: str) -> str:
    baseline, count = named(run.own.name), len(scenarios)
    if not (leaders := _harms(run, scenarios, "cost")):
        return f"No scenario{which} raises the cost of {baseline} by more than Monte Carlo error."
    worst, *tied = leaders
    rank = "is among the costliest" if tied else "is the costliest"
    opening = f"Of the {count} scenarios{which}, {named(worst.name)} {rank}: it"
    return (
        f"{opening if count > 1 else named(worst.name)} adds "
        f"{run.yearly(worst.value, run.own.cost)} to debt charges under {baseline}"
        f"{', on average over the whole period' * bool(scenarios[0].start)}."
    )


def _riskiest(run: Stress, scenarios: Sequence[ScenarioResult], which: str) -> Iterator[str]:
    if leaders := _harms(run, scenarios, "risk"):
        names = listed((named(each.name) for each in leaders), 3)
        among = (
            f"Among those{which}, and under" if 1 < len(scenarios) < len(run.by_harm) else "Under"
        )
        by = "by up to" if len(leaders) > 1 else "by"
        yield (
            f"{among} {named(run.own.name)}, the {run.risk} rises{' most' * (len(scenarios) > 1)} "
            f"with {names}: {by} {amount(-leaders[0].value, run.risks)}, from "
            f"{amount(run.own.risk, run.risks)}."
        )
    elif scenarios is run.later:  # the measure's year may come before them
        yield from _riskiest(run, run.at_once, " starting today")


def _parted(run: Stress, scenario: ScenarioResult) -> tuple[float, str] | None:
    """The gap between the strategies that it hurts least and most, if clear, and its words."""
    changes = [change_in("cost", each) for each in scenario.strategies if each.name in run.ranked]
    ranking = Ranking(changes, run.result.replicates, run.size)
    least, most = ranking.least, ranking.order[-1]
    if not ranking.differ(least, most):
        return None
    return most.value - least.value, (
        f" It changes yearly charges by {amount(least.value, run.money)} under "
        f"{named(least.name)}, and by {amount(most.value, run.money)} under {named(most.name)}."
    )


def _still(scenario: ScenarioResult) -> str:
    return f" It does not move {_or(scenario.leaves_still)}." if scenario.leaves_still else ""


def _or(names: Sequence[str]) -> str:
    return " or ".join(listed(names).rsplit(" and ", 1))


def _reverse_finding(run: Stress, reverse: ReverseResult) -> str:
    (what, scale), own = run.limit(reverse), reverse.strategies[run.place]
    subject, limit = f"Under {named(own.name)}, the {what}", amount(reverse.limit.value, scale)
    if own.outcome == "broken_already":
        now = amount(own.unshocked, scale)
        return f"{subject} is {now} with {run.no_shock}, which already breaks its limit of {limit}."
    shock = shock_words(reverse.shock, run, own.size)
    if own.outcome == "holds":
        gap = reverse.limit.value - own.reached
        if not is_real(gap, own.reached_se, run.margin, own.reached):
            return f"{subject} comes within Monte Carlo error of its limit of {limit} with {shock}."
        return f"{subject} stays within its limit of {limit} even with {shock}."
    margin = amount(run.margin * (own.size_se or 0.0), size_scale(reverse.shock, run))
    about = f" (give or take {margin})" * bool(own.size_se)
    return f"{subject} reaches its limit of {limit} with {shock}{about}."


def _worst_finding(run: Stress) -> Iterator[str]:
    drivers = run.own.worst_paths
    in_tail = max(round(run.result.paths * (1 - run.result.confidence)), 2)
    needed, traits = errors_needed(min(in_tail, run.result.replicates), len(drivers)), []
    for each in drivers[:2]:
        if is_real(each.worst - each.usual, each.worst_se, needed, each.usual):
            name, scale, *_ = series_column(each.name, run, abs(each.worst))
            figures = f"{amount(each.worst, scale)}, against {amount(each.usual, scale)}"
            name = name if name.isupper() else name[0].lower() + name[1:]
            traits.append(f"the average {name} is {figures} on all paths")
    if traits:
        worst = f"On the worst {run.tail} of paths for {named(run.own.name)}, with {run.no_shock}"
        yield f"{worst}, {'; '.join(traits)}."
