"""XML that lists like records, to rows of cells: a header of field names, then a row a record."""

import re
from xml.parsers import expat

from debtsim.readers.tables.delimited import CELLS, ROWS
from debtsim.simulator.errors import InputError

_DEPTH = 40
_PARTS = 2_000_000
_FIELDS = 2_000
_LONG_TAG = re.compile("<[^<]{1000000}")
_START = re.compile(r"\s*<(?:[?!]|[A-Za-z_][\w:.-]*(?:\s*>\s*<|\s+[\w:.-]+\s*=|\s*/>))")


def is_xml(text: str) -> bool:
    return bool(_START.match(text[:10_000]))


def read_records(name: str, text: str) -> list[list[str]]:
    """A record is a child of the root. Its fields are its attributes and its children's text."""
    if text.count("<") + text.count("=") > _PARTS or _LONG_TAG.search(text):
        limits = f"{_PARTS:,} tags and attributes, and 1 MB in one element"
        raise InputError(name, f"too large an XML file; the limits are {limits}")
    records, parser = _Records(name), expat.ParserCreate()
    parser.StartElementHandler, parser.EndElementHandler = records.start, records.end
    parser.CharacterDataHandler, parser.buffer_text = records.text, True
    # Entities can only be declared in a DOCTYPE, so with none nothing expands or is fetched.
    parser.StartDoctypeDeclHandler = records.refuse_doctype
    body = text.lstrip()
    try:
        parser.Parse(body, True)
    except expat.ExpatError as failure:
        line = failure.lineno + text.count("\n", 0, len(text) - len(body))
        raise InputError(
            f"{name}, line {line}, column {failure.offset + 1}",
            f"not valid XML: {expat.ErrorString(failure.code)}",
        ) from None
    fields = list(records.fields)
    return [fields, *([record.get(field, "") for field in fields] for record in records.found)]


class _Records:
    def __init__(self, name: str) -> None:
        self.name, self.depth = name, 0
        self.found: list[dict[str, str]] = []
        self.fields: dict[str, None] = {}
        self.pieces: list[str] = []

    def refuse_doctype(self, kind: str, *_: object) -> None:
        self._check_not_page(kind)
        raise InputError(self.name, "expected XML with no DOCTYPE, whose entities are not expanded")

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self.depth += 1
        self.pieces = []
        if self.depth == 1:
            self._check_not_page(tag)
        elif self.depth == 2:
            self.found.append({})
            self._add(attributes)
        elif self.depth > _DEPTH:
            raise InputError(self.name, f"nested too deeply; the limit is {_DEPTH} levels")

    def text(self, piece: str) -> None:
        self.pieces.append(piece)

    def end(self, tag: str) -> None:
        if self.depth == 3:
            self._add({tag: "".join(self.pieces)})
        self.depth -= 1

    def _add(self, values: dict[str, str]) -> None:
        record = self.found[-1]
        for field, value in values.items():
            if (field := field.rpartition(":")[2]) in record:
                raise InputError(
                    f"{self.name}, row {len(self.found) + 1}",
                    f"{field[:60]!r} is given twice; expected the root to hold a list of records, "
                    "each with its fields once",
                )
            record[field], self.fields[field] = value, None
        rows, columns = len(self.found), len(self.fields)
        if rows > ROWS or columns > _FIELDS or rows * columns > CELLS:
            limits = f"{ROWS:,} rows, {_FIELDS:,} columns and {CELLS:,} cells"
            raise InputError(self.name, f"too large a table; the limits are {limits}")

    def _check_not_page(self, root: str) -> None:
        if root.casefold() in ("html", "table", "workbook"):
            raise InputError(
                self.name,
                "this is a web page or an Excel 2003 XML sheet; open it in a spreadsheet and save "
                "it as xlsx or CSV",
            )
