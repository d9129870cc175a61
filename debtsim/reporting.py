"""Writing reports, from Python and from the commands."""

import os
from collections.abc import Sequence
from pathlib import Path

from formats.reports.files import checked_format, write_whole


def write_report(result: object, path: str | os.PathLike[str], request: object = None) -> None:
    """Writes the report of any result, as HTML or as a workbook, by the ending of `path`.

    Given the `request` that made the result, it also states the strategies and the model. A path
    that cannot be written raises `InputError`.
    """
    from formats.reports.render import document_of, rendered

    form = checked_format(Path(path))
    write_whole(Path(path), rendered(document_of(result, request), form))


def save_reports(paths: Sequence[Path] | None, result: object, request: object = None) -> None:
    """A command's last step, so that a failure here cannot lose the result that it has printed."""
    from debtsim.console import tell

    for path in paths or ():
        write_report(result, path, request)
        tell("saved", [str(path)])
