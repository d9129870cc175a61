"""The report of a sweep."""

from dataclasses import replace

from debtsim.analyses.results import Crossing, FieldSweep, SweepResult
from debtsim.reports.charts import chart_of
from debtsim.reports.document import Bars, Column, Document, Lines, Parts, Scale, Table, Trace
from debtsim.reports.evidence import Estimate
from debtsim.reports.kinds.caveats import caveat_sentences
from debtsim.reports.kinds.changes import CHANGES_NOTE, FIGURES, Changes, Figure
from debtsim.reports.kinds.outline import outlined
from debtsim.reports.kinds.sweep_finding import (
    changes_of,
    crossings_of,
    decisive,
    label,
    range_words,
    sweep_finding,
    value_words,
)
from debtsim.reports.notices.labels import display_of
from debtsim.reports.tables import Entry, Row, table_of
from debtsim.reports.wording import counted, named, shortened
from debtsim.simulator.request import SimulationRequest

_MOST_BARS, _MOST_PANELS = 10, 6
_ENDS = {"At its lowest value": 0, "At its highest": -1}
_SPACE = "\N{NO-BREAK SPACE}"


def sweep_document(result: SweepResult, request: SimulationRequest | None) -> Document:
    run = Changes(result, request)
    first, *rest = sweep_finding(run, result)
    return outlined(
        run,
        title="What the result depends on",
        subject=f"{counted(len(result.fields), 'assumption')} varied one at a time,",
        finding=[first, *caveat_sentences(result), *rest],
        warnings=result.warnings,
        sections={
            "Sensitivity": (part for figure in FIGURES for part in _tornado(run, result, figure)),
            "Ranking of strategies": _ranking(run, result),
        },
        method=[*run.terms(run.risk), CHANGES_NOTE],
        drawn=run.names,
        sheets=lambda: [_steps(run, result)],
    )


def _in_unit(field: FieldSweep, value: float | None) -> float | None:
    return None if value is None else value * display_of(field).times


def _tornado(run: Changes, result: SweepResult, figure: Figure) -> Parts:
    fields = sorted(result.fields, key=lambda field: -getattr(field, f"{figure}_swing"))
    names = [f"{shortened(label(f), 80)} ({range_words(f).replace(' ', _SPACE)})" for f in fields]
    changes = [changes_of(run, field, figure) for field in fields]
    y = Column(f"Change in {run.words(figure)}", run.scale(figure))
    traces = [
        Trace(name, [row[end].value for row in changes[:_MOST_BARS]]) for name, end in _ENDS.items()
    ]
    plot = Bars(Column("Assumption"), names[:_MOST_BARS], y, traces, "overlaid")
    note = "The lengths depend on the ranges tried, which are in brackets."
    note += f" These are the widest {_MOST_BARS} of {len(fields)}." * (len(fields) > _MOST_BARS)
    yield chart_of(
        f"{figure}-tornado", f"How far the {figure} of {named(result.baseline)} moves", [plot], note
    )

    def row(name: str, field: FieldSweep, own: list[Estimate]) -> Row:
        base = None if field.base_value is None else value_words(field, field.base_value)
        ends = (Entry(text, own[end].value, y.scale, own[end].error) for text, end in _ENDS.items())
        return [Entry("Assumption", name), Entry("The request's", base, is_detail=True), *ends]

    table = table_of(
        f"{y.heading} under {named(result.baseline)}",
        map(row, names, fields, changes),
        "Changes are from the request as it stands. A higher budget balance is a smaller deficit.",
    )
    yield replace(table, tornado=[(own[0].value, own[-1].value) for own in changes])


def _crossings(run: Changes, result: SweepResult) -> Parts:
    def row(field: FieldSweep, each: Crossing) -> Row:
        return [
            Entry("Assumption", Column(label(field), Scale(display_of(field).unit)).label),
            Entry("At", _in_unit(field, each.value), error=_in_unit(field, each.value_se)),
            Entry("By", each.figure),
            Entry("Better below", each.better_below),
            Entry("Better above", each.better_above),
            Entry("The best two", "yes" if each.changes_best else "no"),
        ]

    crossings = [(field, each) for field in result.fields for each in crossings_of(run, field)]
    crossings.sort(key=lambda pair: not pair[1].changes_best)
    clear = [row(field, each) for field, each in crossings if each.clear]
    unclear = [row(field, each) for field, each in crossings if not each.clear]
    yield table_of("Where two strategies change places", clear, most=12)
    if not clear:
        clearly = "clearly " * bool(unclear)
        yield f"No two strategies {clearly}change places within the values tried."
    if unclear:
        changes = counted(len(unclear), "change of place is", "changes of place are")
        yield f"{changes} within Monte Carlo error, and may vanish with another seed."
        yield table_of(
            "Changes of place within Monte Carlo error", unclear, most=12, is_detail=True
        )


def _ranking(run: Changes, result: SweepResult) -> Parts:
    yield run.standing("As the request stands")
    if len(run.ranked) == 1:
        return
    yield from _crossings(run, result)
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
    note = "The lowest line is the cheapest. Where two lines cross, the ranking changes."
    yield chart_of("gaps", "Each strategy's cost against the baseline's", panels, note)


def _steps(run: Changes, result: SweepResult) -> Table:
    rows = (
        [
            Entry("Assumption", label(field)),
            Entry("Value", _in_unit(field, step.value)),
            Entry("Unit", display_of(field).unit),
            *run.row(each),
        ]
        for field in result.fields
        for step in field.steps
        for each in step.strategies
    )
    return table_of("Steps", rows, f"Risk is the {run.risk}.")
