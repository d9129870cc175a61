"""Telling a plain portfolio's debt from its totals and notes."""

import re
from collections.abc import Mapping
from itertools import pairwise
from typing import NamedTuple

from debtsim.readers.headings import key
from debtsim.readers.portfolios.book import check_count
from debtsim.readers.portfolios.plain_header import KINDS, by_spelling, field_of
from debtsim.readers.portfolios.settings import is_comment, setting_line
from debtsim.readers.portfolios.totals import TOTAL
from debtsim.readers.tables.cells import FAILED_FORMULA, is_missing, text_of
from debtsim.readers.tables.dates import is_date
from debtsim.readers.tables.table import Row, Table
from debtsim.simulator.errors import InputError
from debtsim.simulator.request.fields import nearest

_KINDS = by_spelling(KINDS)


class Body(NamedTuple):
    holdings: list[Row]
    kinds: list[str]
    totals: list[Row]
    notes: list[Row]


def sort_rows(
    table: Table, index: Mapping[str, int], own_kinds: Mapping[str, str], only_kind: str | None
) -> Body:
    """`own_kinds` are a mapping's words for kinds, and `only_kind` its kind for every row."""
    body = Body([], [], [], [])
    kind_at, amount_at, maturity_at = index.get("kind"), index["amount"], index["maturity"]
    labels = {0, kind_at or 0, maturity_at, index.get("name", 0)}
    known = _KINDS | dict(own_kinds)
    written = set() if kind_at is None else {row.cells[kind_at] for row in table.rows}
    kinds = {cell: known.get(key(text_of(cell))) for cell in written}
    totals = {
        cell
        for i in labels
        for cell in {row.cells[i] for row in table.rows}
        if TOTAL.search(str(cell))
    }
    suspects, has_cash = [], False
    for row in table.rows:
        cells = row.cells
        says_total = bool(totals) and any(cells[i] in totals for i in labels)
        if kind_at is not None:
            kind = kinds[cells[kind_at]]
        else:
            kind = only_kind if is_date(cells[maturity_at]) else None
        if says_total:
            # A line of cash has no maturity either, and may be called "total cash".
            dated = not is_missing(cells[maturity_at]) and cells[maturity_at] not in totals
            if not (kind and (dated or (kind == "cash" and not has_cash))):
                body.totals.append(row)
                continue
        if kind:
            body.holdings.append(row)
            body.kinds.append(kind)
            has_cash |= kind == "cash"
            if (says_total and kind != "cash") or str(cells[0]).startswith("#"):
                suspects.append(row.number)
        elif _is_note(row, amount_at, maturity_at):
            _check_note(table, row, amount_at)
            body.notes.append(row)
        elif len(row.texts) == 1 and text_of(cells[amount_at]):
            body.totals.append(row)  # a sum with no label
        elif kind_at is None:
            raise table.column(maturity_at, [row]).error(0, "a date such as 2030-05-15")
        else:
            close = nearest(text_of(cells[kind_at]), KINDS)
            remedy = f"did you mean {close}?" if close else "a --mapping's `kinds` can name others"
            raise table.column(kind_at, [row]).error(0, f"one of {', '.join(KINDS)}", remedy)
    loans = body.kinds.count("loan")
    others = body.kinds.count("cash") + body.kinds.count("instalment")
    check_count(table.place, len(body.kinds) - loans - others)
    check_count(table.place, loans, "loans")
    if not body.holdings:
        raise InputError(table.place, "expected a row for each security below the header, got none")
    if suspects:
        table.warn(
            "counted, though labelled like a total or a comment; delete the row if it is one",
            suspects,
        )
    return body


def _is_note(row: Row, amount_at: int, maturity_at: int) -> bool:
    if not any(re.search(r"\d", text_of(row.cells[i])) for i in (amount_at, maturity_at)):
        return True
    if (line := setting_line(row)) and line[0] != "cash" and len(line[1]) <= 2:
        return True
    return len(row.texts) == 1 and row.texts[0][0] not in "-.0123456789"


def _check_note(table: Table, row: Row, amount_at: int) -> None:
    """Refuses a row that would be skipped as a note, though the figures depend on it."""
    keys, header = [key(text_of(cell)) for cell in row.cells], [*map(key, table.header)]
    fields = {field_of(text) for text in row.texts}
    is_header = fields >= {"kind", "amount", "maturity"} or len({*keys} & {*header} - {""}) > 1
    if is_header and keys != header:
        raise table.second_header(row)
    if FAILED_FORMULA.fullmatch(text_of(row.cells[amount_at])):
        raise table.column(amount_at, [row]).error(0, "an amount", "mend the formula")
    pieces = [] if is_comment(row) else row.pieces
    for i, (kind, amount) in enumerate(pairwise(pieces[:50])):
        if key(kind) in _KINDS and amount[:1].isdigit() and any(map(is_date, pieces[i + 2 :])):
            raise table.unsplit(row)


def check_thousands(table: Table, index: int, rows: list[Row]) -> None:
    """An unquoted `2,000` in a row with cells to spare reads as 2, with a rate of 000."""
    if table.delimiter != "," or index + 1 == len(table.header):
        return
    for row in rows:
        amount, following = (str(cell).strip() for cell in row.cells[index : index + 2])
        if len(amount) <= 3 and re.fullmatch(r"\d{1,3},0\d\d(?:\.\d+)?", f"{amount},{following}"):
            raise table.column(index, [row]).error(
                0, "the whole amount", "a number that holds a comma needs quotes around it"
            )
