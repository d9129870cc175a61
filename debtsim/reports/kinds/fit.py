"""The document of a fit of any kind, and that of a calibration, which holds several."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any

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
from debtsim.reports.kinds import curve_fits, economy_fits
from debtsim.reports.kinds.discount_factor import discount_factor_document
from debtsim.reports.kinds.factors import factors_document
from debtsim.reports.kinds.fit_frame import framed
from debtsim.reports.kinds.index_forecast import index_forecast_document
from debtsim.reports.kinds.regime_futures import regime_futures_document
from debtsim.reports.kinds.request import model_table
from debtsim.reports.kinds.svensson_futures import svensson_futures_document
from debtsim.reports.wording import day, heading

_DOCUMENTS: dict[str, Callable[[Any], Document]] = {
    "cycle": economy_fits.cycle_document,
    "inflation": economy_fits.inflation_document,
    "fiscal": economy_fits.fiscal_document,
    "fx": economy_fits.fx_document,
    "cir": curve_fits.cir_document,
    "nelson_siegel": curve_fits.nelson_siegel_document,
    "regime_affine": curve_fits.regime_affine_document,
    "change_point": curve_fits.change_point_document,
    "regime_futures": regime_futures_document,
    "svensson_futures": svensson_futures_document,
    "factors": factors_document,
    "discount_factor": discount_factor_document,
    "index_forecast": index_forecast_document,
}


def fit_document(fit: Fit) -> Document:
    """A kind with no document of its own is laid out from its fields."""
    if isinstance(fit, Calibration):
        return _calibration_document(fit)
    kind = getattr(fit, "kind", "a fit")
    return _DOCUMENTS[kind](fit) if kind in _DOCUMENTS else framed(fit, heading(kind), [])


def _calibration_document(fit: Calibration) -> Document:
    sections = [
        Section("Against history", list(_moments(fit.moments))),
        *(Section(heading(name), list(_part(name, p))) for name, p in fit if isinstance(p, Fit)),
        Section("Parameters", [model_table(fit.model)], is_detail=True),
    ]
    return framed(fit, "The model, calibrated", _calibration_finding(fit), sections)


def _part(name: str, fit: Fit) -> Parts:
    document = fit_document(fit)
    first, *rest = document.finding
    yield from (f"{document.title}. {first}", *rest)
    for section in document.sections[:-1]:  # the calibration lists the data of all its parts
        for part in section.parts:
            yield replace(part, name=f"{name}-{part.name}") if isinstance(part, Chart) else part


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
        "Each path runs a century from the last state, and gives a sample as long as the history. "
        "The range holds 90% of them.",
    )
