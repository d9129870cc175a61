"""What every command does with its result."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from debtsim.cli.console import progress_bar, tell
from debtsim.runs.registry import KINDS


def answer(
    kind: str, request: object, notes: list[str], as_json: bool, report: Sequence[Path] | None
) -> Any:
    """Does a run and prints its result, which it also gives. `notes` are the readers' warnings."""
    result = computed(kind, request, notes)
    present(result, result.model_dump_json() if as_json else None, report, request)
    return result


def computed(kind: str, request: object, notes: list[str]) -> Any:
    from debtsim.runs.run import Control

    run = KINDS[kind].load()(request)
    with progress_bar(f"{KINDS[kind].doing} (the first run also compiles)") as progress:
        result = run.whole(Control(progress))
    result.warnings[:0] = notes
    return result


def present(
    result: Any, json: str | None, report: Iterable[Path] | None, request: object = None
) -> None:
    """Prints `json`, or without it the result's document."""
    if json is None:
        from debtsim.reporting import document_of
        from debtsim.reports.text import print_document

        print_document(document_of(result, request))
    else:
        print(json)
    tell("warning", result.warnings)
    save_reports(report, result, request)


def save_reports(paths: Iterable[Path] | None, result: object, request: object = None) -> None:
    """A command's last step, so that a failure here cannot lose the result that it has printed."""
    for path in paths or ():
        from debtsim.reporting import write_report

        write_report(result, path, request)
        tell("saved", [str(path)])
