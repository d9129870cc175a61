"""The outline that the documents of all simulated results share."""

from collections.abc import Callable, Iterable, Sequence

from debtsim.reports.document import Document, Part, Section, Table
from debtsim.reports.kinds.frame import Frame
from debtsim.reports.kinds.request import request_parts, request_sheets
from debtsim.reports.kinds.shocks import conditions


def outlined(
    run: Frame,
    *,
    title: str,
    subject: str,
    finding: Iterable[str],
    warnings: Sequence[str],
    sections: dict[str, Iterable[Part]],
    method: Sequence[str],
    drawn: Sequence[str],
    sheets: Callable[[], Iterable[Table]],
    assumed: Iterable[Part] = (),
) -> Document:
    """Adds what the run was conditional on, and what its request states of the `drawn`."""
    (first, *rest), result = finding, run.heading
    return Document(
        title=title,
        subtitle=f"{subject} {run.period}, on {result.paths:,} simulated paths of the economy",
        legend=f"The seed is {result.seed}, and ± is one Monte Carlo standard error.",
        finding=[first, *conditions(run), *rest],
        warnings=warnings,
        sections=[
            *(Section(name, list(filter(_has_content, parts))) for name, parts in sections.items()),
            Section("Assumptions", [*assumed, *request_parts(run.request, drawn)], is_detail=True),
        ],
        method=method,
        strategies=drawn,
        sheets=lambda: [*sheets(), *request_sheets(run.request)],
    )


def _has_content(part: Part) -> bool:
    return not isinstance(part, Table) or bool(part.rows)
