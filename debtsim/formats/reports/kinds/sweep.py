"""The report of a sweep."""

from collections.abc import Iterator
from typing import Literal

from debtsim.formats.reports.document import (
    PLAIN,
    Bars,
    Cell,
    Chart,
    Column,
    Document,
    Lines,
    Parts,
    Section,
    Table,
    Trace,
    decimals_for,
    with_error,
)
from debtsim.formats.reports.evidence import Estimate, Ranking, errors_needed, is_clear
from debtsim.formats.reports.kinds.changes import CHANGES_NOTE, Changes
from debtsim.formats.reports.kinds.field_words import field_words
from debtsim.formats.reports.kinds.request import request_parts, request_sheets
from debtsim.formats.reports.kinds.shocks import conditions
from debtsim.formats.reports.wording import amount, counted, listed, named, shortened
from debtsim.simulator.analyses.results import Crossing, FieldSweep, SweepResult
from debtsim.simulator.request import SimulationRequest

Figure = Literal["cost", "risk"]
_FIGURES: tuple[Figure, ...] = ("cost", "risk")
_WORDS = {"cost": ("cheaper", "dearer"), "risk": ("safer", "riskier")}
_MOST_BARS, _MOST_PANELS = 10, 6
_SPACE = "\N{NO-BREAK SPACE}"


def sweep_document(result: SweepResult, request: SimulationRequest | None) -> Document:
    run = Changes(result)
    first, *rest = _finding(run, result)
    tornadoes = [_tornado(run, result, figure) for figure in _FIGURES]
    return Document(
        title="What the result depends on",
        subtitle=run.subtitle(f"{counted(len(result.fields), 'assumption')} varied one at a time,"),
        finding=[first, *conditions(run, request), *rest],
        warnings=result.warnings,
        sections=[
            Section("Sensitivity", [*tornadoes, _swings(run, result)]),
            Section("Ranking of strategies", list(_ranking(run, result))),
            Section("Assumptions", request_parts(request, run.names)),
        ],
        method=[*run.terms(run.risk), CHANGES_NOTE],
        strategies=run.names,
        sheets=lambda: [_steps(run, result), *request_sheets(request)],
    )


def _number(value: float, digits: int = 4) -> str:
    text = PLAIN.text(value, decimals_for(value, digits))
    return text.rstrip("0").rstrip(".") if "." in text else text


def _label(field: FieldSweep) -> str:
    words = field_words(field.field)
    return words if words == field.field else words[4].upper() + words[5:]


def _values(field: FieldSweep) -> str:
    return f"{_number(field.steps[0].value)} to {_number(field.steps[-1].value)}"


def _changes(run: Changes, field: FieldSweep, figure: Figure) -> list[Estimate]:
    """The baseline's, at each step."""
    own = (step.strategies[run.place] for step in field.steps)
    return [
        Estimate(field.field, getattr(s, f"{figure}_change"), getattr(s, f"{figure}_change_se"))
        for s in own
    ]


def _by_swing(result: SweepResult, figure: Figure) -> list[FieldSweep]:
    return sorted(result.fields, key=lambda field: -getattr(field, f"{figure}_swing"))


def _decisive(result: SweepResult, figure: Figure) -> dict[str, Crossing]:
    """By field, the clear change of the best strategy that is nearest to the request's value."""
    found = {}
    for field in result.fields:
        clear = [x for x in field.crossings if x.figure == figure and x.changes_best and x.clear]
        if distances := [abs(x.value - (field.base_value or 0.0)) for x in clear]:
            found[field.field] = clear[distances.index(min(distances))]
    return found


def _finding(run: Changes, result: SweepResult) -> Iterator[str]:
    for figure, best in zip(_FIGURES, ("cheapest", "safest"), strict=True):
        if figure == "risk" and not run.judges_risk:
            yield run.too_few
            return
        if len(result.strategies) > 1:
            if fields := _decisive(result, figure):
                yield f"Which strategy is {best} depends on {listed(map(field_words, fields), 3)}."
            else:
                yield f"No assumption varied here clearly changes which strategy is {best}."
            better, worse = _WORDS[figure]
            crossings = [
                f"{named(each.better_below)} is {better} than {named(each.better_above)} with "
                f"{field_words(name)} just below {_number(each.value, 3)}, and {worse} just above."
                for name, each in list(fields.items())[:3]
            ]
            yield from [" ".join(crossings)] * bool(crossings)
        yield _driver(run, result, figure)


def _driver(run: Changes, result: SweepResult, figure: Figure) -> str:
    subject = f"the {figure} of {named(result.baseline)}" + f" (the {run.risk})" * (
        figure == "risk"
    )
    size, swings = abs(getattr(result.strategies[run.place], figure)), []
    needed = errors_needed(result.replicates, sum(len(field.steps) for field in result.fields))
    for field in result.fields:
        changes = sorted(_changes(run, field, figure), key=lambda each: each.value)
        gap, error = changes[-1].value - changes[0].value, changes[-1].error + changes[0].error
        if is_clear(gap, error, needed, size):
            swings.append(Estimate(field.field, -gap, error))
    if not swings:
        return f"No assumption varied here moves {subject} by more than Monte Carlo error."
    leaders = Ranking(swings, result.replicates, size).leaders()
    top = next(field for field in result.fields if field.field == leaders[0].name)
    swing = amount(-leaders[0].value, run.scale(figure)) + " a year" * (figure == "cost")
    names = listed((field_words(each.name) for each in leaders), 3)
    which = "it" if len(leaders) == 1 else "the first"
    return (
        f"Within the ranges tried, {subject} moves most with {names}"
        f": by {swing} as {which} goes from {_values(top)}."
    )


def _tornado(run: Changes, result: SweepResult, figure: Figure) -> Chart:
    fields, scale = _by_swing(result, figure)[:_MOST_BARS], run.scale(figure)
    changes = [_changes(run, field, figure) for field in fields]
    traces = [
        Trace("At its lowest value", [row[0].value for row in changes]),
        Trace("At its highest", [row[-1].value for row in changes]),
    ]
    names = [
        f"{shortened(_label(field), 56)} ({_values(field).replace(' ', _SPACE)})"
        for field in fields
    ]
    figures = "; ".join(
        f"{name}, {amount(row[0].value, scale)} and {amount(row[-1].value, scale)}"
        for name, row in zip(names[:5], changes, strict=False)
    )
    title = f"How far the {figure} of {named(result.baseline)} moves"
    what = "mean yearly charges" if figure == "cost" else run.risk
    return Chart(
        f"{figure}-tornado",
        title,
        f"{title}, at the lowest and highest value of each assumption: {figures}.",
        [Bars(Column("Assumption"), names, Column(f"Change in {what}", scale), traces, "overlaid")],
        "The lengths depend on the ranges tried, which are in brackets: 0.01 is 1%."
        + f" These are the widest {len(fields)} of {len(result.fields)}."
        * (len(fields) < len(result.fields)),
    )


def _swings(run: Changes, result: SweepResult) -> Table:
    def reach(field: FieldSweep, figure: Figure) -> list[Cell]:
        values = [each.value for each in _changes(run, field, figure)]
        return [min(values), max(values)]

    return Table(
        f"The ranges tried, and the changes under {named(result.baseline)}",
        [
            *map(Column, ("Field", "Lowest", "Request's", "Highest")),
            *(
                Column(f"{f.title()}, {end}", run.scale(f))
                for f in _FIGURES
                for end in ("from", "to")
            ),
        ],
        [
            [
                f.field,
                f.steps[0].value,
                f.base_value,
                f.steps[-1].value,
                *reach(f, "cost"),
                *reach(f, "risk"),
            ]
            for f in result.fields
        ],
        "The changes are the least and the greatest over all steps. Among the values, 0.01 is 1%.",
    )


def _ranking(run: Changes, result: SweepResult) -> Parts:
    yield run.standing("As the request stands")
    if len(result.strategies) == 1:
        return
    crossings = [(field, each) for field in result.fields for each in field.crossings]
    crossings.sort(key=lambda pair: (not pair[1].clear, not pair[1].changes_best))
    if not crossings:
        yield "No two strategies change places within the values tried."
    yield Table(
        "Where two strategies change places",
        [
            Column("Assumption"),
            Column("By"),
            *with_error("At", PLAIN),
            *map(Column, ("Better below", "Better above", "The best two", "Beyond error")),
        ],
        [
            [
                *(_label(field), each.figure, each.value, each.value_se),
                *(each.better_below, each.better_above),
                *("yes" if flag else "no" for flag in (each.changes_best, each.clear)),
            ]
            for field, each in crossings
        ],
        "A change that is not beyond Monte Carlo error may vanish with another seed.",
        most_on_page=12,
    )
    decisive = _decisive(result, "cost")
    fields = sorted(result.fields, key=lambda field: field.field not in decisive)[:_MOST_PANELS]
    panels = [
        Lines(
            Column("Value"),
            [step.value for step in field.steps],
            Column("Cost less the baseline's", run.money),
            [
                Trace(
                    name, [s.strategies[i].cost - s.strategies[run.place].cost for s in field.steps]
                )
                for i, name in zip(run.drawn, run.names, strict=True)
            ],
            title=_label(field),
        )
        for field in fields
    ]
    yield Chart(
        "gaps",
        "Each strategy's cost against the baseline's",
        f"The gaps in cost from the baseline, as these vary: {listed(map(_label, fields))}.",
        panels,
        "The lowest line is the cheapest. Where two lines cross, the ranking changes.",
    )


def _steps(run: Changes, result: SweepResult) -> Table:
    return Table(
        "Steps",
        [Column("Assumption"), Column("Value"), *run.columns()],
        [
            [field.field, step.value, *run.cells(each)]
            for field in result.fields
            for step in field.steps
            for each in step.strategies
        ],
        f"Risk is the {run.risk}.",
    )
