"""Writing a result's report."""

import os
from pathlib import Path

from pydantic import BaseModel

from debtsim.reports import render
from debtsim.reports.document import Document
from debtsim.reports.files import checked_format, write_whole
from debtsim.runs.registry import KINDS


def document_of(result: object, request: object = None) -> Document:
    """Of a run's result, or of what a reader has read."""
    for kind in KINDS.values() if isinstance(result, BaseModel) else ():  # a reading is none
        if isinstance(result, (run := kind.load()).result_type):
            return run.document(result, request)
    return render.document_of(result, request)


def write_report(result: object, path: str | os.PathLike[str], request: object = None) -> None:
    """Writes the report of any result, as HTML or as a workbook, by the ending of `path`.

    Given the `request` that made the result, it also states the strategies and the model. A path
    that cannot be written raises `InputError`.
    """
    form = checked_format(Path(path))
    write_whole(Path(path), render.rendered(document_of(result, request), form))
