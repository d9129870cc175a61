"""The report of a fit of any kind, from its fields and its own summary."""

import re
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from pydantic import BaseModel

from debtsim.estimators.calibration.result import Calibration, Moment
from debtsim.estimators.result import Fit
from debtsim.reports.document import (
    RATE,
    Band,
    Chart,
    Column,
    Document,
    Parts,
    Ranges,
    Section,
    Table,
    Trace,
)
from debtsim.reports.kinds.discount_factor import discount_factor_sections
from debtsim.reports.kinds.factors import factors_sections
from debtsim.reports.kinds.fields import parts_of
from debtsim.reports.kinds.index_forecast import index_forecast_sections
from debtsim.reports.kinds.regime_futures import regime_futures_sections
from debtsim.reports.kinds.request import model_table, parameters_sheet
from debtsim.reports.kinds.svensson_futures import svensson_futures_sections
from debtsim.reports.wording import day, heading

# The kinds with charts and tables of their own. The rest are laid out from their fields.
_SECTIONS: dict[str, Callable[[Any], list[Section]]] = {
    "factors": factors_sections,
    "discount_factor": discount_factor_sections,
    "index_forecast": index_forecast_sections,
    "regime_futures": regime_futures_sections,
    "svensson_futures": svensson_futures_sections,
}


def fit_document(fit: Fit) -> Document:
    model = getattr(fit, "model", None)
    if isinstance(fit, Calibration):
        title, finding = "The model, calibrated", _calibration_finding(fit)
        sections = [Section("Against history", [*_moments(fit.moments), *parts_of(fit)])]
        sections += (
            Section(heading(name), [*_prose(part), *parts_of(part, f"{name}-")])
            for name, part in fit
            if isinstance(part, Fit)
        )
        sections.append(Section("Parameters", [model_table(fit.model)]))
    else:
        title, finding = _prose(fit)[0].partition(". ")[0].removesuffix("."), _finding(fit)
        own = _SECTIONS.get(getattr(fit, "kind", ""))
        sections = own(fit) if own else [Section("Estimates", list(parts_of(fit)))]
    failed = ["The fit did not converge, so its estimates should not be relied on."]
    main, *others = fit.data
    more = f", and {len(others)} more series" * bool(others)
    return Document(
        title=title,
        subtitle=f"Fitted to {main.name}, from {day(main.first)} to {day(main.last)}{more}",
        finding=[*failed * (not fit.converged), *finding],
        warnings=fit.warnings,
        sections=sections,
        method=[
            f"Fitted by debtsim {fit.engine_version}. Where no unit is given, rates, growth and "
            "shares are fractions: 0.01 is 1%. A standard error holds only if the model is right."
        ],
        sheets=lambda: [parameters_sheet("Model", model)] if isinstance(model, BaseModel) else [],
    )


def _prose(fit: Fit) -> list[str]:
    """The paragraphs of its own summary, without the tables and the list of data."""
    sources = tuple(" ".join(f"{taken.name}: {taken.count:,} ".split()) for taken in fit.data)
    texts = (" ".join(t.split()) for t in fit.sections() if not re.search("(?m)^[-=]{8,}$", t))
    return [text for text in texts if not text.startswith(sources)]


def _finding(fit: Fit) -> Iterator[str]:
    if headlines := fit.headlines():
        yield from headlines
        return
    opening, *rest = _prose(fit)
    if rest and _is_diagnostic(fit):  # its answer comes first, and then how it was reached
        verdict, stop, more = rest[0].partition(". ")
        yield from filter(None, [verdict + stop.strip(), more, *rest[1:]])
        yield from filter(None, [opening.partition(". ")[2]])
        return
    if fit.converged:
        yield f"The fit converged{', but it has warnings' * bool(fit.warnings)}."
    if details := opening.partition(". ")[2]:
        yield re.sub("^(Converged|DID NOT CONVERGE), with", "It ended with", details)
    yield from rest


def _is_diagnostic(fit: Fit) -> bool:
    field = type(fit).model_fields.get("model")
    return field is not None and field.annotation is type(None)


def _calibration_finding(fit: Calibration) -> Iterator[str]:
    missed, count = [m.name for m in fit.moments if m.is_missed], len(fit.moments)
    yield (
        f"History lies within the model's range on {count - len(missed)} of the {count} measures "
        "by which they are compared."
    )
    if missed:
        yield f"It lies outside on: {'; '.join(missed)}."
    start = f"The model starts from the curve of {day(fit.as_of)}."
    yield "Every part converged. " * fit.converged + start


def _moments(moments: Sequence[Moment]) -> Parts:
    if not moments:
        return
    low, high = Trace("From", [m.low for m in moments]), Trace("To", [m.high for m in moments])
    marks = [
        Trace("History", [m.historical for m in moments]),
        Trace("The model's mean", [m.simulated for m in moments]),
    ]
    names, ranges = [m.name for m in moments], [Band("90% of the model's samples", low, high)]
    missed = "; ".join(m.name for m in moments if m.is_missed) or "none"
    yield Chart(
        "moments",
        "History and the model",
        f"History beside the model's range, on {len(moments)} measures. Outside it: {missed}.",
        [Ranges(Column("Measure"), names, Column("", RATE), ranges, marks)],
        "Each path runs a century from the last state, and gives a sample as long as the history.",
    )
    figures = [Column(text, RATE) for text in ("History", "Model", "From", "To")]
    yield Table(
        "The measures",
        [Column("Measure"), *figures, Column("History is")],
        [
            [
                m.name,
                m.historical,
                m.simulated,
                m.low,
                m.high,
                "outside" if m.is_missed else "within",
            ]
            for m in moments
        ],
    )
