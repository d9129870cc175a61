"""All the trials as one result, with what must be said beside its figures."""

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from debtsim.analyses.backtest.forecasts import Trial
from debtsim.analyses.backtest.request import months_of
from debtsim.analyses.backtest.result import SIGNIFICANT, BacktestResult, FamilyResult, Refit, Score
from debtsim.analyses.backtest.schedule import Schedule, Target
from debtsim.analyses.backtest.scores import Record, Scorer
from debtsim.simulator.curves.quotes import years
from debtsim.simulator.errors import InputError
from debtsim.simulator.request import SimulationRequest

_MOST_FAILED = 0.1
_FEW_OBSERVATIONS = 10


def conclude(schedule: Schedule, trials: Sequence[Trial]) -> BacktestResult:
    """`trials` are all of the schedule's, in any order."""
    month = {schedule.date_of(origin): origin for origin in schedule.origins}
    records: dict[str, dict[Target, Record]] = {}
    refits: dict[str, list[Refit]] = {}
    for family in schedule.families:
        own = [trial for trial in trials if trial.refit.family == family.label]
        own.sort(key=lambda trial: trial.refit.origin)
        refits[family.label] = [trial.refit for trial in own]
        records[family.label] = {
            target: {month[t.refit.origin]: made for t in own if (made := t.forecasts[i])}
            for i, target in enumerate(schedule.targets)
        }
    if all(trial.refit.status == "failed" for trial in trials):
        last = refits[schedule.families[0].label][-1]
        raise InputError(
            "curves", f"every refit failed, as {last.family} did at {last.origin}: {last.error}"
        )
    scorer = Scorer(schedule)
    scores = [
        scorer.score(family, target, record)
        for family, by_target in records.items()
        for target, record in by_target.items()
        if record
    ]
    counts = {family: Counter(refit.status for refit in own) for family, own in refits.items()}
    ranked = {
        family: record
        for family, record in records.items()
        if counts[family]["failed"] <= _MOST_FAILED * len(schedule.origins)
    }
    rates, charges = scorer.standings("rate", ranked), scorer.standings("charges", ranked)
    families = [
        FamilyResult(
            name=family.label,
            kind=family.kind,
            converged=counts[family.label]["converged"],
            not_converged=counts[family.label]["not_converged"],
            failed=counts[family.label]["failed"],
            rates=rates.get(family.label),
            charges=charges.get(family.label),
        )
        for family in schedule.families
    ]
    simulation = schedule.request.simulation
    return BacktestResult(
        currency=simulation.currency,
        unit=simulation.unit,
        paths=schedule.paths,
        seed=schedule.seed,
        confidence=simulation.confidence,
        data=schedule.history.taken,
        origins=list(month),
        horizons=schedule.horizons,
        tenors=schedule.tenors,
        strategies=[strategy.name for strategy in simulation.strategies],
        verdict=" ".join(_verdict(families, simulation.confidence)),
        scope=list(_scope(schedule)),
        families=families,
        scores=scores,
        refits=[refit for own in refits.values() for refit in own],
        warnings=[
            *schedule.warnings,
            *(text for name, own in refits.items() for text in _troubles(own, name in ranked)),
            *_left_out(schedule.request.simulation),
            *_gaps(schedule, scores),
            *_guesses(schedule),
        ],
    )


def _verdict(families: list[FamilyResult], confidence: float) -> Iterator[str]:
    on_charges = any(family.charges for family in families)
    what, limit = ("debt charges", "its cost-at-risk") if on_charges else ("rates", "its quantile")
    standings = {f.name: s for f in families if (s := f.charges if on_charges else f.rates)}
    if not standings:
        yield "No family is ranked: too many refits failed, or there were no outcomes to judge."
        return
    best, *others = sorted(standings, key=lambda name: standings[name].rank)
    if others:
        yield f"Of the {len(standings)} families ranked, {best} forecast {what} best, by CRPS."
        level = [name for name in others if (standings[name].p_value or 1) >= SIGNIFICANT]
        if level:
            yield f"The history is too short to tell it from {', '.join(level)}."
        else:
            yield f"Its lead over each of the others is significant at {SIGNIFICANT:.0%}."
    yield (
        f"The 90% bands of {best} held {standings[best].band_90:.0%} of the actual {what}, and "
        f"{standings[best].above_at_risk:.0%} were above {limit} at {100 * confidence:g}%, "
        f"against {100 * (1 - confidence):.3g}% for a right model."
    )


def _scope(schedule: Schedule) -> Iterator[str]:
    simulation = schedule.request.simulation
    parameters = "The fitted parameters are taken as known"
    if schedule.request.draws_parameters:
        parameters = "Each path draws its own parameters"
    yield (
        "At each origin a family is fitted to the curves known then, and starts from that day's "
        f"curve. {parameters}. The request's own curve, with any long_run view, is not used."
    )
    yield (
        f"The portfolio of {simulation.as_of} is moved back to each origin with the same amounts, "
        "coupons and times to maturity, and so are the strategies and the budget. The actual "
        "charges are what it would have paid on the curves that followed, not what was paid."
    )
    held = ["the budget balance", "growth"] + ["inflation"] * simulation.model.has_inflation
    abroad = ", foreign curves stay as they open, and exchange rates move only by any drift"
    yield (
        f"In forecast and outcome alike, {', '.join(held[:-1])} and {held[-1]} follow the "
        f"request's model with no shocks{abroad * bool(simulation.model.currencies)}. So the "
        "charges test the risk from home interest rates alone, and their bands are narrower than "
        "a full run's. The other risks, their links to rates, and any stress are not tested."
    )


def _dates(refits: list[Refit], most: int = 6) -> str:
    listed = ", ".join(str(refit.origin) for refit in refits[:most])
    return listed + (" and more" if len(refits) > most else "")


def _troubles(refits: list[Refit], ranked: bool) -> Iterator[str]:
    name, count = refits[0].family, len(refits)
    if failed := [refit for refit in refits if refit.status == "failed"]:
        effect = "all are ranked without those origins" if ranked else "it is not ranked"
        yield (
            f"{name}: {len(failed)} of {count} refits failed ({_dates(failed)}), so {effect}, and "
            f"its own scores may flatter it. The first: {failed[0].error}"
        )
    if stuck := [refit for refit in refits if refit.status == "not_converged"]:
        yield (
            f"{name}: {len(stuck)} of {count} refits did not converge ({_dates(stuck)}). "
            "Their forecasts are scored like the rest."
        )


def _left_out(simulation: SimulationRequest) -> Iterator[str]:
    given = {
        "shocks": simulation.shocks,
        "model.stress": simulation.model.stress,
        "model.commodities and any hedges": simulation.model.commodities,
        "models": simulation.models,
    }
    if unused := [field for field, value in given.items() if value]:
        yield f"{', '.join(unused)}: left out, since a backtest tests the fitted families alone."
    for strategy in simulation.strategies:
        if any(tilt.signal not in ("slope", "level") for tilt in strategy.tilts):
            yield (
                f"strategy {strategy.name!r}: it tilts on recessions or deficits, which are held "
                "known, so that response is not tested."
            )


def _gaps(schedule: Schedule, scores: list[Score]) -> Iterator[str]:
    scored = {Target(score.variable, score.name, score.horizon) for score in scores}
    if unscored := [target for target in schedule.targets if target not in scored]:
        listed = "; ".join(f"{t.variable} of {t.name} at {t.horizon}" for t in unscored[:6])
        yield (
            f"not scored, as there is no outcome or no rate can move it: {listed}"
            f"{' and more' * (len(unscored) > 6)}."
        )
    if all(months_of(horizon) % 12 for horizon in schedule.horizons):
        yield "horizons: none is of whole years, so debt charges are not tested."
    few = []
    for horizon in schedule.horizons:
        worth = [score.effective_observations for score in scores if score.horizon == horizon]
        if worth and max(worth) < _FEW_OBSERVATIONS:
            few.append(f"{max(worth):.1f} at {horizon}")
    if few:
        yield (
            f"the forecasts are worth few independent observations ({', '.join(few)}). There, a "
            "test that does not reject a family is no evidence for it."
        )


def _guesses(schedule: Schedule) -> Iterator[str]:
    """Where the actual curves had to be filled in."""
    history, simulation = schedule.history, schedule.request.simulation
    followed = history.rates[history.periods >= schedule.origins[0]]
    reach = np.where(np.isnan(followed), 0, history.tau).max(axis=1)
    issued = {name for s in simulation.strategies for name in (*s.weights, *s.amounts)}
    tenors = [
        each.tenor
        for each in simulation.instruments
        if each.name in issued
        and any(leg.at_market for leg in each.legs)
        and not simulation.foreign(each.currency)
    ]
    longest = years(tenors).max(initial=0.0)
    if short := int((reach < longest - 1e-6).sum()):
        yield (
            f"{history.name}: {short:,} of the {len(reach):,} curves from the first origin stop "
            f"short of the {longest:g} years that the strategies issue. The actual charges take "
            "them as flat beyond their last tenor."
        )
    if history.taken.frequency == "quarterly" and not simulation.grid().is_quarters:
        yield (
            f"{history.name}: the ledger issues between its quarterly curves, which are "
            "interpolated. So the actual charges move too little, which flatters the bands."
        )
    if (skipped := np.diff(history.periods[history.periods >= schedule.origins[0]])).size:
        usual = 3 if history.taken.frequency == "quarterly" else 1
        if gaps := int((skipped > usual).sum()):
            yield (
                f"{history.name}: it has gaps after the first origin ({gaps}). Outcomes that need "
                "the missing curves are left out."
            )
