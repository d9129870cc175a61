"""Text to rows of cells."""

import csv
import io
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from debtsim.simulator.errors import InputError

ROWS = 500_000
CELLS = 8_000_000

# Columns lined up with two spaces or more (so a cell may hold one), and with any number.
SPACES = ("  ", " ")
# Commas come late because they also turn up in numbers and prose.
DELIMITERS = ("\t", ";", "|", ",", *SPACES)
_HEAD_CHARACTERS = 200_000


def first_rows(text: str, delimiter: str, count: int) -> list[list[str]]:
    rows: list[list[str]] = []
    with suppress(csv.Error):  # this may well be the wrong delimiter
        rows.extend(islice(_split(text[:_HEAD_CHARACTERS], delimiter), count))
    return rows


def all_rows(name: str, text: str, delimiter: str) -> list[list[str]]:
    lines = text.count("\n")
    if lines > ROWS or lines + text.count(delimiter) > CELLS:
        raise InputError(name, f"too large a table; the limits are {ROWS:,} rows, {CELLS:,} cells")
    rows: list[list[str]] = []
    try:
        rows.extend(_split(text, delimiter))
    except csv.Error:
        raise _unclosed(name, len(rows) + 1) from None
    if len(rows) <= text.rstrip("\n").count("\n"):
        _check_quotes(name, rows, delimiter)
    return rows


def _split(text: str, delimiter: str) -> Iterator[list[str]]:
    if delimiter == "  ":
        return (re.split(r"\s{2,}", line.strip()) for line in io.StringIO(text))
    if delimiter == " ":
        return ([word.strip('"') for word in line.split()] for line in io.StringIO(text))
    return csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)


def _check_quotes(name: str, rows: list[list[str]], delimiter: str) -> None:
    """A cell may run over lines, but one that holds a row's worth of cells has swallowed it."""
    enough = max(2, max(map(len, rows)) - 2)
    for number, cells in enumerate(rows, 1):
        if any("\n" in cell and cell.count(delimiter) >= enough for cell in cells):
            raise _unclosed(name, number)


def _unclosed(name: str, row: int) -> InputError:
    return InputError(
        f"{name}, row {row}", 'a cell runs on far past its end; expected a closing quote (")'
    )
