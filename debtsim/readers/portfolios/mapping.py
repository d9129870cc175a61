"""Reading a column mapping, and finding its columns in a table."""

from debtsim.readers.column_mapping import ColumnMapping
from debtsim.readers.documents import read_document
from debtsim.readers.headings import key, lacked
from debtsim.readers.portfolios.plain_header import NOT_OWED, ONCE_OWED, heading_has
from debtsim.readers.source import Source
from debtsim.readers.spellings import respelt
from debtsim.readers.tables.cells import listed, shown
from debtsim.readers.tables.table import Table
from debtsim.simulator.errors import restated
from debtsim.simulator.request import validate


def read_mapping(source: Source, encoding: str | None = None) -> ColumnMapping:
    """From YAML or JSON."""
    document = read_document(source, encoding, warnings=[])  # a wrong guess matches no heading
    with restated(lambda where, text: (f"{source.name}, {where}", text)):
        return validate(ColumnMapping, respelt(document, ColumnMapping), root="mapping")


def unmatched(mapping: ColumnMapping, header: list[str]) -> list[str]:
    present = {*map(key, header)}
    return [h for h in mapping.columns.headings().values() if key(h) not in present]


def explain_unmatched(mapping: ColumnMapping, rows: list[list[str]]) -> str:
    row = min(rows, key=lambda row: (len(unmatched(mapping, row)), -len(row)), default=[])
    lacks = [lacked(name, row) for name in unmatched(mapping, row)]
    return f"no row has all of the mapping's headings; the closest lacks {', '.join(lacks)}"


def mapped_columns(mapping: ColumnMapping, table: Table) -> dict[str, int]:
    index = {}
    for field, heading in mapping.columns.headings().items():
        alike = [i for i, text in enumerate(table.header) if key(text) == key(heading)]
        index[field] = table.only([i for i in alike if table.header[i] == heading] or alike)
    others = set(range(len(table.header))) - {*index.values()}
    if unread := [shown(table.heading(i)) for i in sorted(others) if table.is_filled(i)]:
        table.warn(f"columns not in the mapping, not read: {listed(unread)}")
    if any(heading_has(clue, mapping.columns.amount) for clue in (NOT_OWED, ONCE_OWED)):
        table.warnings.append(
            f"{table.where(index['amount'])}: by its heading this is not the principal that is "
            "owed now; check the mapping's amount"
        )
    return index
