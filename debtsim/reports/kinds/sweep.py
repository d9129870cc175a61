"""The report of a sweep."""

from debtsim.analyses.results import FieldSweep, SweepResult
from debtsim.reports.document import (
    PLAIN,
    Bars,
    Cell,
    Chart,
    Column,
    Document,
    Lines,
    Parts,
    Scale,
    Section,
    Table,
    Trace,
    with_error,
)
from debtsim.reports.kinds.caveats import caveat_sentences
from debtsim.reports.kinds.changes import CHANGES_NOTE, Changes
from debtsim.reports.kinds.request import request_parts, request_sheets
from debtsim.reports.kinds.shocks import conditions
from debtsim.reports.kinds.sweep_finding import (
    FIGURES,
    Figure,
    changes_of,
    crossings_of,
    decisive,
    label,
    range_words,
    sweep_finding,
)
from debtsim.reports.notices.labels import display_of
from debtsim.reports.wording import amount, counted, listed, named, shortened
from debtsim.simulator.request import SimulationRequest

_MOST_BARS, _MOST_PANELS = 10, 6
_SPACE = "\N{NO-BREAK SPACE}"


def sweep_document(result: SweepResult, request: SimulationRequest | None) -> Document:
    run = Changes(result)
    first, *rest = sweep_finding(run, result)
    tornadoes = [_tornado(run, result, figure) for figure in FIGURES]
    return Document(
        title="What the result depends on",
        subtitle=run.subtitle(f"{counted(len(result.fields), 'assumption')} varied one at a time,"),
        finding=[first, *conditions(run, request), *caveat_sentences(result), *rest],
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


def _in_unit(field: FieldSweep, value: float | None) -> float | None:
    return None if value is None else value * display_of(field).times


def _by_swing(result: SweepResult, figure: Figure) -> list[FieldSweep]:
    return sorted(result.fields, key=lambda field: -getattr(field, f"{figure}_swing"))


def _tornado(run: Changes, result: SweepResult, figure: Figure) -> Chart:
    fields, scale = _by_swing(result, figure)[:_MOST_BARS], run.scale(figure)
    changes = [changes_of(run, field, figure) for field in fields]
    traces = [
        Trace("At its lowest value", [row[0].value for row in changes]),
        Trace("At its highest", [row[-1].value for row in changes]),
    ]
    names = [
        f"{shortened(label(field), 80)} ({range_words(field).replace(' ', _SPACE)})"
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
        "The lengths depend on the ranges tried, which are in brackets."
        + f" These are the widest {len(fields)} of {len(result.fields)}."
        * (len(fields) < len(result.fields)),
    )


def _swings(run: Changes, result: SweepResult) -> Table:
    def row(field: FieldSweep) -> list[Cell]:
        values = (field.steps[0].value, field.base_value, field.steps[-1].value)
        return [
            label(field),
            display_of(field).unit,
            *(_in_unit(field, value) for value in values),
            *(changes_of(run, field, figure)[end].value for figure in FIGURES for end in (0, -1)),
        ]

    return Table(
        f"The ranges tried, and the changes under {named(result.baseline)}",
        [
            *map(Column, ("Assumption", "Unit", "Lowest", "Request's", "Highest")),
            *(
                Column(f"Change in {figure} at the {end}", run.scale(figure))
                for figure in FIGURES
                for end in ("lowest", "highest")
            ),
        ],
        list(map(row, result.fields)),
        "Changes are from the request as it stands. A higher budget balance is a smaller deficit.",
    )


def _ranking(run: Changes, result: SweepResult) -> Parts:
    yield run.standing("As the request stands")
    if len(run.ranked) == 1:
        return
    crossings = [(field, each) for field in result.fields for each in crossings_of(run, field)]
    crossings.sort(key=lambda pair: (not pair[1].clear, not pair[1].changes_best))
    if not crossings:
        yield "No two strategies change places within the values tried."
    yield Table(
        "Where two strategies change places",
        [
            Column("Assumption"),
            Column("By"),
            Column("Unit"),
            *with_error("At", PLAIN),
            *map(Column, ("Better below", "Better above", "The best two", "Beyond error")),
        ],
        [
            [
                *(label(field), each.figure, display_of(field).unit),
                *(_in_unit(field, each.value), _in_unit(field, each.value_se)),
                *(each.better_below, each.better_above),
                *("yes" if flag else "no" for flag in (each.changes_best, each.clear)),
            ]
            for field, each in crossings
        ],
        "A change that is not beyond Monte Carlo error may vanish with another seed.",
        most_on_page=12,
    )
    turning = {field.field for field, _ in decisive(run, result, "cost")}
    fields = sorted(result.fields, key=lambda field: field.field not in turning)[:_MOST_PANELS]
    panels = [
        Lines(
            Column("Value", Scale(display_of(field).unit, times=display_of(field).times)),
            [step.value for step in field.steps],
            Column("Cost less the baseline's", run.money),
            [
                Trace(
                    name, [s.strategies[i].cost - s.strategies[run.place].cost for s in field.steps]
                )
                for i, name in zip(run.drawn, run.names, strict=True)
                if name in run.ranked
            ],
            title=label(field),
        )
        for field in fields
    ]
    varied = listed(display_of(field).label for field in fields)
    yield Chart(
        "gaps",
        "Each strategy's cost against the baseline's",
        f"The gaps in cost from the baseline, as these vary: {varied}.",
        panels,
        "The lowest line is the cheapest. Where two lines cross, the ranking changes.",
    )


def _steps(run: Changes, result: SweepResult) -> Table:
    return Table(
        "Steps",
        [*map(Column, ("Assumption", "Value", "Unit")), *run.columns()],
        [
            [label(field), _in_unit(field, step.value), display_of(field).unit, *run.cells(each)]
            for field in result.fields
            for step in field.steps
            for each in step.strategies
        ],
        f"Risk is the {run.risk}.",
    )
