"""A sweep's finding, and its fields, in plain words."""

from collections.abc import Iterator

from debtsim.analyses.results import Crossing, FieldSweep, SweepResult
from debtsim.reports.document import PLAIN, SHARE, decimals_for
from debtsim.reports.evidence import Estimate, Ranking
from debtsim.reports.kinds.changes import FIGURES, Changes, Figure, change_in
from debtsim.reports.notices.labels import display_of
from debtsim.reports.wording import amount, listed, named
from debtsim.simulator.measures.errors import errors_needed, is_real

_WORDS = {"cost": ("cheaper", "dearer"), "risk": ("safer", "riskier")}
_OF_GROWTH = " Growth does not improve the budget here, so judge it by that ratio, not by charges."


def _words(field: FieldSweep) -> str:
    return display_of(field).label


def label(field: FieldSweep) -> str:
    words = _words(field).removeprefix("the ").removeprefix("a ")
    return words[:1].upper() + words[1:]


def value_words(field: FieldSweep, value: float, digits: int = 4) -> str:
    text = _digits(field, value, digits)
    unit = display_of(field).unit
    first, _, rest = unit.partition(" ")
    if first.isupper():  # a currency
        return f"{first} {text} {rest}".rstrip()
    unit = unit.replace("points", "point") if text in ("+1", "−1") else unit
    return f"{text}{' ' * (first != '%')}{unit}".rstrip()


def _digits(field: FieldSweep, value: float, digits: int = 4) -> str:
    shown = display_of(field)
    text = PLAIN.text(value * shown.times, decimals_for(value * shown.times, digits))
    text = text.rstrip("0").rstrip(".") if "." in text else text
    return "+" * (shown.added and value > 0) + text


def range_words(field: FieldSweep) -> str:
    low, high = field.steps[0].value, field.steps[-1].value
    last = _digits(field, high)
    return value_words(field, high).replace(last, f"{_digits(field, low)} to {last}", 1)


def crossings_of(run: Changes, field: FieldSweep) -> list[Crossing]:
    """A result of release 0.1.0 has those of unranked strategies too."""
    return [x for x in field.crossings if {x.better_below, x.better_above} <= {*run.ranked}]


def changes_of(run: Changes, field: FieldSweep, figure: Figure) -> list[Estimate]:
    """The baseline's, at each step."""
    return [change_in(figure, step.strategies[run.place]) for step in field.steps]


def decisive(
    run: Changes, result: SweepResult, figure: Figure
) -> list[tuple[FieldSweep, Crossing]]:
    """Each field's clear change of the best strategy that is nearest to the request's value."""
    found = []
    for field in result.fields:
        crossings = crossings_of(run, field)
        clear = [x for x in crossings if x.figure == figure and x.changes_best and x.clear]
        if distances := [abs(x.value - (field.base_value or 0.0)) for x in clear]:
            found.append((field, clear[distances.index(min(distances))]))
    return found


def sweep_finding(run: Changes, result: SweepResult) -> Iterator[str]:
    for figure, best in zip(FIGURES, ("cheapest", "safest"), strict=True):
        if figure == "risk" and not run.can_rank_risk:
            yield run.too_few
            break
        if len(run.ranked) > 1:
            if turning := decisive(run, result, figure):
                names = listed((_words(field) for field, _ in turning), 3)
                yield f"Which strategy is {best} depends on {names}."
            else:
                yield f"No assumption varied here clearly changes which strategy is {best}."
            better, worse = _WORDS[figure]
            crossings = [
                f"{named(each.better_below)} is {better} than {named(each.better_above)} with "
                f"{_words(field)} just below {value_words(field, each.value, 3)}, and {worse} "
                "just above."
                for field, each in turning[:3]
            ]
            yield from [" ".join(crossings)] * bool(crossings)
        yield _driver(run, result, figure)
    yield from debt_ratios(run, result)


def debt_ratios(run: Changes, result: SweepResult) -> Iterator[str]:
    """For the budget and growth, whose effect on charges is only part of their story."""
    for field in result.fields:
        low, high = field.steps[0], field.steps[-1]
        if low.final_debt_to_gdp is None or high.final_debt_to_gdp is None:
            continue
        at = "of" if display_of(field).added else "at"
        yield (
            f"With {_words(field)} {at} {value_words(field, low.value)}, mean debt under "
            f"{named(result.baseline)} ends at {amount(low.final_debt_to_gdp, SHARE)} of GDP; with "
            f"{value_words(field, high.value)}, at {amount(high.final_debt_to_gdp, SHARE)}."
        ) + _OF_GROWTH * field.field.startswith("model.cycle")


def _ends(run: Changes, field: FieldSweep, figure: Figure) -> str:
    """The changes at the lowest and highest values, and at any between that goes further."""
    changes = [each.value for each in changes_of(run, field, figure)]
    places = {0, len(changes) - 1, changes.index(min(changes)), changes.index(max(changes))}
    scale, yearly = run.scale(figure), " a year" * (figure == "cost")
    return ", and ".join(
        f"{'rises' if changes[k] > 0 else 'falls'} by {amount(abs(changes[k]), scale)}{yearly} "
        f"at {value_words(field, field.steps[k].value)}"
        for k in sorted(places)
        if changes[k]
    )


def _driver(run: Changes, result: SweepResult, figure: Figure) -> str:
    subject = f"the {figure} of {named(result.baseline)}" + f" (the {run.risk})" * (
        figure == "risk"
    )
    size, swings = abs(getattr(result.strategies[run.place], figure)), []
    needed = errors_needed(result.replicates, sum(len(field.steps) for field in result.fields))
    for field in result.fields:
        changes = sorted(changes_of(run, field, figure), key=lambda each: each.value)
        gap, error = changes[-1].value - changes[0].value, changes[-1].error + changes[0].error
        if is_real(gap, error, needed, size):
            swings.append(Estimate(field.field, -gap, error))
    if not swings:
        return f"No assumption varied here moves {subject} by more than Monte Carlo error."
    widest = max(result.fields, key=lambda field: getattr(field, f"{figure}_swing"))
    if all(each.name != widest.field for each in swings):  # a clear one may be tiny beside it
        return (
            f"Within the ranges tried, {subject} moves furthest with {_words(widest)}, but it "
            "would take more paths to tell that from Monte Carlo error."
        )
    leaders = Ranking(swings, result.replicates, size).leaders()
    fields = {field.field: field for field in result.fields}
    names = listed((_words(fields[each.name]) for each in leaders), 3)
    return (
        f"Within the ranges tried, {subject} moves most with {names}. "
        f"{'It' if len(leaders) == 1 else 'With the first, it'} "
        f"{_ends(run, fields[leaders[0].name], figure)}."
    )
