"""A simulation's finding in plain words. No gap within Monte Carlo error is called a difference."""

from collections.abc import Iterator, Sequence

from debtsim.reports.evidence import Estimate, Ranking
from debtsim.reports.kinds.caveats import caveat_sentences
from debtsim.reports.kinds.run import Run, cost_of, risk_of, varies
from debtsim.reports.wording import amount, listed, named
from debtsim.simulator.result import RankedFigure


def finding(run: Run) -> list[str]:
    costs = run.ranking("cost")
    sentences = [*_cost(run, costs), *caveat_sentences(run.result)]
    if not run.is_random:
        certain = "Charges are the same on every path, so this run shows no risk."
        return [*sentences, *_interest_alone(run), certain]
    if run.can_rank_risk:
        sentences += [*_bad_year(run, costs.least.name), *_surprise(run, costs.least.name)]
    else:
        sentences.append(run.too_few)
    sentences += _interest_alone(run)
    if (assumed := run.result.assumptions) and not varies(assumed.short_rate):
        sentences.append(
            "Home interest rates follow one given path, so the risk shown leaves out any "
            "surprise in them."
        )
    return sentences


def _catch(run: Run, cheapest: str) -> str:
    """A headline is often all that is read, so it must not hide a trade against risk."""
    if not (run.is_random and run.can_rank_risk):
        return ""
    merits: dict[RankedFigure, str] = {"cost_at_risk": "carries less risk"}
    if run.has_surprise:
        merits["conditional_cost_volatility"] = "has steadier charges"
    for figure, merit in merits.items():
        ranking = run.ranking(figure)
        if safer := ranking.clearly_below(ranking.find(cheapest)):
            return f", but {named(safer.name)} {merit}"
    return ""


def _safest(run: Run) -> str:
    safest, *tied = run.ranking("cost_at_risk").leaders()
    if tied or not run.can_rank_risk:
        return ""
    return f" {named(safest.name)} carries the least risk{_counting(run)}."


def _counting(run: Run) -> str:
    revalued = run.result.caveats and run.result.caveats.revalued
    return ", counting the revaluation of foreign debt" * bool(revalued)


def _names(estimates: Sequence[Estimate]) -> str:
    return listed((named(estimate.name) for estimate in estimates), 3)


def _cost(run: Run, costs: Ranking) -> Iterator[str]:
    best, leaders, count = costs.least, costs.leaders(), len(costs.order)
    cost = amount(cost_of(run.by_name[best.name]), run.money)
    average = f"{cost} a year {run.period}"
    sentences = [f"Under {named(best.name)}, debt charges average {average}."]
    if count == 1:
        yield from sentences
        return
    if len(leaders) == 1:
        rank = "the cheaper of the two" if count == 2 else f"the cheapest of the {count:,}"
        rank += " comparable" * (count < len(run.result.strategies))
        yield f"{named(best.name)} is {rank} strategies{_counting(run)}{_catch(run, best.name)}."
    elif costs.are_equal(leaders):
        rest = ", and less than the rest" * (len(leaders) < count)
        yield f"{_names(leaders)} cost the same{rest}."
    else:
        yield (
            f"No one strategy is clearly the cheapest: this run cannot separate {_names(leaders)} "
            f"by more than its Monte Carlo error.{_safest(run)}"
        )
    baseline, dearest = costs.find(run.baseline.name), costs.order[-1]
    whose = f"the baseline, {named(baseline.name)}"
    if costs.differ(best, baseline):
        sentences.append(f"That is {_gap(run, best)} less than under {whose}.")
        whose = "the baseline"
    elif len(leaders) == 1 and count > 2:
        second, whose = costs.order[1], "the baseline"
        sentences.append(
            f"It is the baseline; {named(second.name)} costs {_gap(run, second)} more."
        )
    if dearest.value > 0 and costs.differ(dearest, baseline):
        sentences.append(f"{named(dearest.name)} costs {_gap(run, dearest)} more than {whose}.")
    yield " ".join(sentences)


def _gap(run: Run, estimate: Estimate) -> str:
    return run.yearly(estimate.value, cost_of(run.baseline))


def _against(run: Run, ranking: Ranking, cheapest: str) -> str:
    """The baseline's figure and the cheapest's, where they are clearly above the least."""
    others = [ranking.find(name) for name in dict.fromkeys([run.baseline.name, cheapest])]
    if others == [ranking.least]:
        others = [ranking.order[-1]]
    figures = [
        f"{amount(other.value, run.money)} under {named(other.name)}"
        for other in others
        if ranking.differ(other, ranking.least)
    ]
    return f", against {listed(figures)}" if figures else ""


def _bad_year(run: Run, cheapest: str) -> Iterator[str]:
    risks = run.ranking("cost_at_risk")
    least, leaders = risks.least, risks.leaders()
    odds = f"there is a {run.tail} chance that charges in {run.last_year} exceed"
    if run.is_several and len(leaders) == 1:
        yield (
            f"{named(least.name)} does best when things go badly: under it, {odds} "
            f"{amount(least.value, run.money)}{_against(run, risks, cheapest)}."
        )
        return
    own = run.by_name[cheapest]
    sentence = (
        f"Under {named(cheapest)}, {odds} {amount(risk_of(own), run.money)}; their mean in that "
        f"year is {amount(own.debt_charges.mean[-1], run.money)}."
    )
    if safer := risks.clearly_below(risks.find(cheapest)):
        level = amount(safer.value, run.money)
        sentence += f" Under {named(safer.name)}, the level with that chance is lower: {level}."
    elif not risks.are_equal([risks.find(cheapest)]):
        sentence += (
            f" The lowest level with that chance is {amount(least.value, run.money)}, under "
            f"{named(least.name)}, but this run cannot tell that gap from Monte Carlo error."
        )
    yield sentence


def _surprise(run: Run, cheapest: str) -> Iterator[str]:
    if not run.has_surprise:
        return
    surprises = run.ranking("conditional_cost_volatility")
    least = surprises.least
    stray = (
        f"a year's charges typically stray by {amount(least.value, run.money)} from what the year "
        f"before foretold{_against(run, surprises, cheapest)}"
    )
    if run.is_several and len(surprises.leaders()) == 1:
        yield f"{named(least.name)} is the easiest to budget for: {stray}."
    elif not run.is_several or surprises.differ(least, surprises.find(cheapest)):
        yield f"Under {named(least.name)}, {stray}."


def _interest_alone(run: Run) -> Iterator[str]:
    """What the budget pays. Revaluation can outweigh it, and rank the strategies another way."""
    if not run.baseline.revaluation:
        return
    costs, cheapest = run.ranking("interest"), run.ranking("cost").least.name
    least = costs.least
    text = f"Interest alone averages {amount(least.value, run.money)} a year under "
    text += f"{named(least.name)}{_against(run, costs, cheapest)}."
    if run.is_random and run.can_rank_risk:
        risks = run.ranking("interest_at_risk")
        least, safest = risks.least, run.ranking("cost_at_risk").least.name
        text += (
            f" There is a {run.tail} chance that in {run.last_year} it exceeds "
            f"{amount(least.value, run.money)} under {named(least.name)}"
            f"{_against(run, risks, safest)}."
        )
        if risks.differ(least, risks.find(safest)):
            text += f" So on interest alone {named(least.name)} is safer than {named(safest)}."
    yield text


def method(run: Run) -> list[str]:
    result, needed = run.result, run.ranking("cost").needed
    parts = "interest as it accrues, with the uplift of linked debt, less interest on cash"
    if any(strategy.revaluation for strategy in result.strategies):
        parts += ", plus the rise in the home value of foreign debt"
    if any(strategy.buybacks for strategy in result.strategies):
        parts += ", less the gain on buybacks"
    paragraphs = [
        f"Debt charges are {parts}. They are in the money of each year, and are not discounted.",
        f"Cost-at-risk is the level that charges exceed with a chance of {run.tail}. The tail mean "
        "is their mean when they do. The yearly surprise (conditional cost volatility) is the "
        "standard deviation of a year's charges about what the year before foretold.",
        run.paths_note(),
    ]
    if run.is_several:
        paragraphs.append(
            f"The finding calls a gap a difference only if it exceeds {needed:.1f} standard "
            "errors, which allows for the number of strategies compared. "
            + (
                "A gap's error is taken on the paths that the two strategies share."
                if result.gaps
                else "A gap in cost from the baseline is taken path by path. Any other gap is "
                "given the sum of the two errors, which is cautious."
            )
        )
    return paragraphs
