"""Writing a result's report."""

import os
from pathlib import Path

from debtsim.reports.files import checked_format, write_whole


def write_report(result: object, path: str | os.PathLike[str], request: object = None) -> None:
    """Writes the report of any result, as HTML or as a workbook, by the ending of `path`.

    Given the `request` that made the result, it also states the strategies and the model. A path
    that cannot be written raises `InputError`.
    """
    from debtsim.reports.render import document_of, rendered

    form = checked_format(Path(path))
    write_whole(Path(path), rendered(document_of(result, request), form))
