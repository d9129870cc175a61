"""What calamine does not tell of a workbook's cells: which have failed, and which are per cent.

It reads #REF! as a blank. And under the heading `Coupon (%)`, a cell that shows 4.5% and one that
shows 0.045 reach it as the same number, though they mean rates a hundred times apart.
"""

import io
import re
import struct
from collections.abc import Collection, Iterator, Mapping
from itertools import product
from typing import NamedTuple
from xml.etree import ElementTree
from zipfile import ZipFile

PERCENT = "%"
# A program that writes formulas and does not work them out leaves no value to read.
UNCALCULATED = "#UNCALCULATED!"

_BUILT_IN_PERCENT_FORMATS = {9, 10}
_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}
_OTHER_ERROR = "#VALUE!"


class Mark(NamedTuple):
    sheet: str
    row: int
    column: int
    text: str
    """`PERCENT`, or the error."""


def marks(data: bytes, archive: ZipFile | None, sheets: Collection[str]) -> Iterator[Mark]:
    if archive is None:
        return _xls(data, sheets)
    parts = set(archive.namelist())
    if "content.xml" in parts:
        return _ods(archive, sheets)
    return (_xlsb if "xl/workbook.bin" in parts else _xlsx)(archive, sheets)


def _percent_styles(custom: Mapping[int, str], formats: list[int]) -> set[int]:
    """`formats` is each style's number format, and `custom` spells out some of those."""
    # A quoted or escaped sign is only decoration: it does not scale the number.
    percent = {n for n, code in custom.items() if "%" in re.sub(r'"[^"]*"|[\\_*].', "", code)}
    percent |= _BUILT_IN_PERCENT_FORMATS - custom.keys()
    return {style for style, number in enumerate(formats) if number in percent}


def _part(archive: ZipFile, name: str, absent: bytes) -> bytes:
    return archive.read(name) if name in archive.namelist() else absent


def _targets(archive: ZipFile, workbook: str) -> dict[str | None, str]:
    links = ElementTree.fromstring(archive.read(f"xl/_rels/{workbook}.rels"))
    paths = {link.get("Id"): link.get("Target", "") for link in links}
    return {key: path[1:] if path.startswith("/") else f"xl/{path}" for key, path in paths.items()}


def _xlsx(archive: ZipFile, sheets: Collection[str]) -> Iterator[Mark]:
    styles = ElementTree.fromstring(_part(archive, "xl/styles.xml", b"<none/>"))
    percent = _percent_styles(
        {
            int(custom.get("numFmtId", -1)): custom.get("formatCode", "")
            for custom in styles.iterfind("{*}numFmts/{*}numFmt")
        },
        [int(style.get("numFmtId", 0)) for style in styles.iterfind("{*}cellXfs/{*}xf")],
    )
    targets = _targets(archive, "workbook.xml")
    for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
        if (name := sheet.attrib["name"]) not in sheets:
            continue
        xml = archive.read(targets[next(v for key, v in sheet.items() if key.endswith("}id"))])
        if not percent and not re.search(rb"""t=["']e["']|[<:]f[ >/]""", xml):
            continue
        for row, column, cell in _xlsx_cells(xml):
            value = cell.findtext("{*}v")
            if cell.get("t") == "e":
                yield Mark(name, row, column, value or _OTHER_ERROR)
            elif not value and cell.get("t", "n") == "n" and cell.find("{*}f") is not None:
                yield Mark(name, row, column, UNCALCULATED)
            elif value and int(cell.get("s", 0)) in percent:
                yield Mark(name, row, column, PERCENT)


def _xlsx_cells(xml: bytes) -> Iterator[tuple[int, int, ElementTree.Element]]:
    row = -1
    for _, element in ElementTree.iterparse(io.BytesIO(xml)):
        if _local(element.tag) == "row":
            # A row or cell with no reference follows the one before it.
            row, column = int(element.get("r", row + 2)) - 1, -1
            for cell in element:
                letters = cell.get("r", "").rstrip("0123456789")
                column = _column_index(letters) if letters else column + 1
                yield row, column, cell
            element.clear()


def _local(name: str) -> str:
    return name.rpartition("}")[2]


def _column_index(letters: str) -> int:
    index = 0
    for letter in letters.upper():
        index = index * 26 + ord(letter) - ord("A") + 1
    return index - 1


def _xls(data: bytes, sheets: Collection[str]) -> Iterator[Mark]:
    import xlrd

    book = xlrd.open_workbook(
        file_contents=data,
        logfile=io.StringIO(),
        formatting_info=True,
        on_demand=True,
        ragged_rows=True,
        ignore_workbook_corruption=True,
    )
    custom = {number: form.format_str or "" for number, form in book.format_map.items()}
    percent = _percent_styles(custom, [style.format_key for style in book.xf_list])
    for name in sheets:
        for row, cells in enumerate(book.sheet_by_name(name).get_rows()):
            for column, cell in enumerate(cells):
                if cell.ctype == xlrd.XL_CELL_ERROR:
                    yield Mark(name, row, column, _ERRORS.get(cell.value, _OTHER_ERROR))
                elif cell.ctype == xlrd.XL_CELL_NUMBER and cell.xf_index in percent:
                    yield Mark(name, row, column, PERCENT)


# Record types of xlsb, as Microsoft's specification [MS-XLSB] numbers them.
_ROW, _FORMAT, _STYLE, _SHEET, _CELL_STYLES = 0, 44, 47, 156, 617
_ERROR_CELLS, _NUMBER_CELLS = (3, 11), (2, 5, 9)


def _xlsb(archive: ZipFile, sheets: Collection[str]) -> Iterator[Mark]:
    custom, formats = {}, list[int]()
    for kind, body in _records(_part(archive, "xl/styles.bin", b"")):
        if kind == _FORMAT:
            custom[int.from_bytes(body[:2], "little")] = _wide_text(body[2:])[0]
        elif kind == _CELL_STYLES:
            formats.clear()  # those before are named styles, which cells do not refer to
        elif kind == _STYLE:
            formats.append(int.from_bytes(body[2:4], "little"))
    percent, targets = _percent_styles(custom, formats), _targets(archive, "workbook.bin")
    for kind, body in _records(archive.read("xl/workbook.bin")):
        if kind == _SHEET:
            link, rest = _wide_text(body[8:])
            if (name := _wide_text(rest)[0]) in sheets:
                yield from _xlsb_sheet(name, archive.read(targets[link]), percent)


def _xlsb_sheet(name: str, data: bytes, percent: set[int]) -> Iterator[Mark]:
    row = 0
    for kind, body in _records(data):
        if kind == _ROW:
            row = int.from_bytes(body[:4], "little")
        elif kind in _ERROR_CELLS or kind in _NUMBER_CELLS:
            column, style = struct.unpack_from("<II", body)
            if kind in _ERROR_CELLS:
                yield Mark(name, row, column, _ERRORS.get(body[8], _OTHER_ERROR))
            elif style & 0xFFFFFF in percent:
                yield Mark(name, row, column, PERCENT)


def _records(data: bytes) -> Iterator[tuple[int, bytes]]:
    """A record's type and size come first, seven bits to a byte."""
    at = 0
    while at < len(data):
        head = [0, 0]
        for k in (0, 1):
            for shift in (0, 7, 14, 21):
                head[k] |= (data[at] & 0x7F) << shift
                at += 1
                if data[at - 1] < 0x80:
                    break
        yield head[0], data[at : at + head[1]]
        at += head[1]


def _wide_text(data: bytes) -> tuple[str, bytes]:
    end = 4 + 2 * int.from_bytes(data[:4], "little")
    return data[4:end].decode("utf-16-le", "replace"), data[end:]


def _ods(archive: ZipFile, sheets: Collection[str]) -> Iterator[Mark]:
    name, row = "", 0
    for event, element in ElementTree.iterparse(archive.open("content.xml"), ("start", "end")):
        if event == "start" and _local(element.tag) == "table":
            name, row = _attribute(element, "name") or "", 0
        elif event == "end" and _local(element.tag) == "table-row":
            height, column = int(_attribute(element, "number-rows-repeated") or 1), 0
            for cell in element if name in sheets else ():
                width = int(_attribute(cell, "number-columns-repeated") or 1)
                if text := _ods_mark(cell):
                    for at in product(range(row, row + height), range(column, column + width)):
                        yield Mark(name, *at, text)
                column += width
            row += height
            element.clear()


def _ods_mark(cell: ElementTree.Element) -> str | None:
    # LibreOffice adds a second value-type, of its own, to say that a formula failed.
    types = {value for name, value in cell.items() if _local(name) == "value-type"}
    has_formula = _attribute(cell, "formula") is not None
    if has_formula or "error" in types:
        text = cell.findtext("{*}p") or ""
        if "error" in types or re.fullmatch(r"#[A-Z/0]+[!?]?|Err:\d+", text):
            return text if text.startswith("#") else _OTHER_ERROR
        if not types and cell.find("{*}p") is None:
            return UNCALCULATED
    return PERCENT if "percentage" in types else None


def _attribute(element: ElementTree.Element, name: str) -> str | None:
    return next((value for key, value in element.items() if _local(key) == name), None)
