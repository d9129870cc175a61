"""Which class, flow and year each figure of a yearly book belongs to."""

import re
from dataclasses import dataclass, replace
from typing import NamedTuple

from debtsim.readers.headings import words
from debtsim.readers.portfolios.settings import is_comment, setting_line
from debtsim.readers.portfolios.totals import TOTAL
from debtsim.readers.portfolios.yearly_header import FLOWS, field_of, flow_of, is_year
from debtsim.readers.tables.cells import FAILED_FORMULA, Cell, Column, is_missing, text_of
from debtsim.readers.tables.table import Row, Table
from debtsim.simulator.errors import InputError

_NOTHING = {"", "-", "--", "–", "—"}


class Entry(NamedTuple):
    """Positions in a `Sheet`'s lists."""

    row: int
    column: int
    year: int
    flow: str


@dataclass(frozen=True)
class Sheet:
    columns: dict[str, Column]
    """What describes each row."""
    figures: list[Column]
    years: Column
    entries: list[Entry]
    totals: set[int]
    notes: list[Row]
    headings: list[int]
    """The table's columns whose headings may name a unit."""

    def where(self, entry: Entry) -> str:
        return self.figures[entry.column].where(entry.row)


def lay_out(table: Table) -> Sheet:
    index = table.index(field_of)
    across = "year" not in index
    opening = _opening_flow(table) if across and "flow" not in index else None
    if across:
        index.setdefault("name", 0)
        index = {field: i for field, i in index.items() if field not in FLOWS}
        amounts = [i for i, heading in enumerate(table.header) if is_year(heading)]
    else:
        amounts = [index[flow] for flow in FLOWS if flow in index]
    _check_unread(table, {*index.values(), *amounts}, min(amounts))

    rows, blocks, notes = _sort_rows(table, index, amounts, opening)
    fields = ("name", "currency", "rate_type", "spread", "amount")
    columns = {field: table.column(index.get(field), rows, field) for field in fields}
    labels = [index[field] for field in ("name", "flow", "year") if field in index]
    totals = {
        i for i, row in enumerate(rows) if any(TOTAL.search(str(row.cells[k])) for k in labels)
    }
    figures = [_figures(table.column(i, rows)) for i in amounts]
    if across:
        flows = _flows(table, index.get("flow"), rows, blocks, totals)
        years = Column(
            table.place,
            "year",
            [table.header_row] * len(amounts),
            [table.header[i] for i in amounts],
        )
        entries = [
            Entry(i, k, k, flow)
            for i, flow in enumerate(flows)
            if flow
            for k in range(len(amounts))
        ]
    else:
        kept = [i for i in range(len(rows)) if i not in totals]
        years = table.column(index["year"], [rows[i] for i in kept])
        flows = [flow for flow in FLOWS if flow in index]
        entries = [
            Entry(i, k, y, flow) for y, i in enumerate(kept) for k, flow in enumerate(flows) if flow
        ]
        columns["amount"] = table.column(None, rows, "amount")
    if unchecked := totals - {entry.row for entry in entries}:
        table.skip([rows[i] for i in sorted(unchecked)], "being totals")
    if len(totals) == len(rows):
        raise InputError(table.place, "expected a row for each class below the header, got none")
    used = opening and not flow_of(table.header[0])  # the last title is the first block's heading
    notes = (table.titles[:-1] if used else table.titles) + notes
    headings = [index["name"]] if across else amounts
    return Sheet(columns, figures, years, entries, totals, notes, headings)


def _block_flow(row: Row) -> str | None:
    """The flow that a heading such as "Interest payments" or "Principal, existing debt" starts."""
    said = {flow_of(word) for word in words(row.texts[0])} - {None}
    return said.pop() if len(said) == 1 and not is_comment(row) else None


def _opening_flow(table: Table) -> str | None:
    above = _block_flow(table.titles[-1]) if table.titles else None
    return flow_of(table.header[0]) or above


def _check_unread(table: Table, used: set[int], first_figures: int) -> None:
    for i, heading in enumerate(table.header):
        if i in used or not (heading or table.is_filled(i)):
            continue
        # A column such as "2041+" or "Thereafter" holds debt, with no year to put it in.
        among = i > first_figures or re.match(r"\D{0,3}\d", heading)
        if among and any(
            re.fullmatch(r"[\d.,' ]*[1-9][\d.,' ]*", text_of(r.cells[i])) for r in table.rows
        ):
            raise InputError(
                table.where(i),
                "expected one year's figures; split them by year, or delete the column",
            )
        table.warnings.append(f"{table.where(i)}: unknown column, not read")


def _sort_rows(
    table: Table, index: dict[str, int], amounts: list[int], flow: str | None
) -> tuple[list[Row], list[str | None], list[Row]]:
    """The rows with figures, the flow of the block that each is in, and the other rows."""
    rows, blocks, notes = [], [], []
    header = [text.casefold() for text in table.header]
    for row in table.rows:
        texts = [text_of(row.cells[i]).casefold() for i in amounts]
        name = text_of(row.cells[index["name"]])
        heads_block = "flow" not in index and "year" not in index and _block_flow(row)
        if texts == [header[i] for i in amounts]:
            flow = heads_block or flow
        elif all(map(is_year, texts)) and (not name or field_of(name)):
            raise table.second_header(row)
        elif (line := setting_line(row)) and len(line[1]) <= 2:
            notes.append(row)
        elif any(re.search(r"\d", text) or FAILED_FORMULA.match(text.upper()) for text in texts):
            rows.append(row)
            blocks.append(flow)
        elif (
            len(row.texts) > 1
            and name
            and not is_comment(row)
            and all(t in _NOTHING for t in texts)
        ):
            rows.append(row)  # a class with nothing to pay, or a spread in place of its interest
            blocks.append(flow)
        elif heads_block and len(row.texts[0]) < 60:
            flow = heads_block
        elif (
            sum(piece[:1].isdigit() for piece in row.pieces) > 1
            and len(row.pieces) >= len(header)
            and not is_comment(row)
        ):
            raise table.unsplit(row)
        else:
            notes.append(row)
    return rows, blocks, notes


def _flows(
    table: Table, index: int | None, rows: list[Row], blocks: list[str | None], totals: set[int]
) -> list[str | None]:
    column = table.column(index, rows, "flow")
    flows = blocks if index is None else [flow_of(text_of(cell)) for cell in column.cells]
    for i, flow in enumerate(flows):
        if flow is None and i not in totals:
            raise column.error(i, "principal or interest", "say it here, or in a heading above")
    return flows


def _figures(column: Column) -> Column:
    """A blank or a dash is no payment. `NA` is one that is not known."""
    cells: list[Cell] = []
    for i, cell in enumerate(column.cells):
        if is_missing(cell) and text_of(cell) not in _NOTHING:
            raise column.error(i, "an amount, or a blank for none")
        cells.append("0" if text_of(cell) in _NOTHING - {""} else cell)
    return replace(column, cells=cells)
