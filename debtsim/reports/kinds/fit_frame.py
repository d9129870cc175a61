"""What the documents of all fits share."""

from collections.abc import Iterable, Sequence

from pydantic import BaseModel

from debtsim.estimators.result import Fit, Taken
from debtsim.reports.document import RATE, Document, Scale, Section
from debtsim.reports.kinds.fields import parts_of
from debtsim.reports.kinds.request import parameters_sheet
from debtsim.reports.wording import day


def framed(
    fit: Fit, title: str, finding: Iterable[str], sections: Sequence[Section] = ()
) -> Document:
    """Without `sections`, the fit is laid out from its fields. The last section is its data."""
    model, (main, *others) = getattr(fit, "model", None), fit.data
    failed = ["The fit did not converge, so its estimates should not be relied on."]
    more = f", and {len(others)} more series" * bool(others)
    return Document(
        title=title,
        subtitle=f"Fitted to {main.name}, from {day(main.first)} to {day(main.last)}{more}",
        finding=[*failed * (not fit.converged), *finding],
        warnings=fit.warnings,
        sections=[
            *(sections or [Section("Estimates", list(parts_of(fit)))]),
            Section("Data", [source(taken) for taken in fit.data]),
        ],
        method=[
            f"Fitted by debtsim {fit.engine_version}. Where no unit is given, rates, growth and "
            "shares are fractions: 0.01 is 1%. A standard error holds only if the model is right."
        ],
        sheets=lambda: [parameters_sheet("Model", model)] if isinstance(model, BaseModel) else [],
    )


def source(taken: Taken) -> str:
    return (
        f"{taken.name}: {taken.count:,} {taken.frequency} dates from {day(taken.first)} to "
        f"{day(taken.last)}; {taken.transformation}."
    )


def ending(fit: Fit, how: str) -> str:
    """`how` is what the search or the sampler ended with."""
    if not fit.converged:
        return f"It ended with {how}."
    return f"The fit converged, with {how}{', but it has warnings' * bool(fit.warnings)}."


def likelihood(log_likelihood: float, observations: int, period: str = "period") -> str:
    return f"a log-likelihood of {log_likelihood:,.2f} on {observations:,} {period}s"


def said(value: float | None, scale: Scale = RATE) -> str:
    """A figure in a sentence, with its sign of per cent."""
    return "unknown" if value is None else scale.text(value) + "%" * scale.is_percent
