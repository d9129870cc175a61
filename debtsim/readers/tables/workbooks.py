"""Workbooks (xlsx, xlsb, xls, ods) to rows of cells.

Calamine lays out every cell between a sheet's corners, and aborts the whole process when it
cannot: one stray cell far from the table is enough. So it runs in a process of its own.
"""

import json
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

from debtsim.readers.source import Source
from debtsim.readers.tables.cells import Cell, Percent, listed
from debtsim.readers.tables.delimited import ROWS
from debtsim.simulator.errors import InputError
from debtsim.simulator.limits import FILE_BYTES

CELLS = 3_000_000  # fewer than in text, since each is slower to read
UNPACKED_BYTES = 300 * 2**20
MEMORY_BYTES = 2**30
SECONDS = 60

_START = (
    "import sys; sys.path.insert(0, sys.argv[2]); "
    "from debtsim.readers.tables.workbook_process import main; main()"
)
_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_PROBLEMS = {
    "damaged": "expected an xlsx, xlsb, xls or ods workbook, but this is damaged or is none",
    "password": "the workbook is protected by a password; save a copy without one",
    "unpacked": f"the workbook unpacks to more than the limit of {UNPACKED_BYTES >> 20} MB",
    "text": f"the cells of a sheet hold more than the limit of {FILE_BYTES >> 20} MB of text",
    "slow": f"the workbook took over {SECONDS} seconds to read; save the table as CSV",
    "extent": (
        f"the workbook is damaged, or spans more than the limit of {ROWS:,} rows or {CELLS:,} "
        "cells; delete stray cells far from the table, or read one sheet alone with --sheet"
    ),
}


class Workbook(NamedTuple):
    names: list[str]
    sheets: dict[str, list[list[Cell]]]
    """The sheet asked for, or else all that are visible. Each starts at A1."""


def is_workbook(source: Source) -> bool:
    return source.data.startswith(_SIGNATURES)


def read_workbook(source: Source, sheet: str | None) -> Workbook:
    if sheet not in source.opened:
        source.opened[sheet] = _unpack(source, sheet)
    book: Workbook = source.opened[sheet]
    return book


def _unpack(source: Source, sheet: str | None) -> Workbook:
    job = {
        "sheet": sheet,
        "memory": MEMORY_BYTES,
        "unpacked": UNPACKED_BYTES,
        "text": FILE_BYTES,
        "rows": ROWS,
        "cells": CELLS,
    }
    command = [sys.executable, "-P", "-c", _START, json.dumps(job), str(Path(__file__).parents[3])]
    try:
        done = subprocess.run(command, input=source.data, capture_output=True, timeout=SECONDS)
    except subprocess.TimeoutExpired:
        raise InputError(source.name, _PROBLEMS["slow"]) from None
    if done.returncode == 1:  # Python's own failure, such as a missing library: not the file's
        raise RuntimeError(f"the workbook reader failed: {done.stderr.decode(errors='replace')}")
    if done.returncode:
        raise InputError(source.name, _PROBLEMS["extent"])
    answer = json.loads(done.stdout)
    if "problem" in answer:
        raise InputError(source.name, _PROBLEMS[answer["problem"]])
    names, sheets = answer["names"], answer["sheets"]
    if not sheets:
        known = listed([repr(name) for name in names], 20)
        lack = "no visible sheet" if sheet is None else f"no sheet {sheet!r}"
        raise InputError(source.name, f"{lack}; expected --sheet to be one of {known}")
    for name, places in answer["percents"].items():
        for row, column in places:
            sheets[name][row][column] = Percent(sheets[name][row][column])
    return Workbook(names, sheets)
