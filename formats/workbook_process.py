"""The process behind `formats.workbooks`: a workbook on standard input, JSON on standard output.

It is run as a script, and imports nothing of the project's so that it starts quickly.
"""

import io
import json
import re
import sys
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from typing import Any
from xml.etree import ElementTree

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

Grid = list[list[str | float]]

_BUILT_IN_PERCENT_FORMATS = {"9", "10"}


def main() -> None:
    job = json.loads(sys.argv[1])
    _limit_memory(job["memory"])
    try:
        answer = json.dumps(_read(sys.stdin.buffer.read(), job))
    except MemoryError:
        answer = json.dumps({"problem": "extent"})
    except PasswordError:
        answer = json.dumps({"problem": "password"})
    except BaseException:  # a panic in Rust is not an Exception
        answer = json.dumps({"problem": "damaged"})
    sys.stdout.write(answer)


def _limit_memory(size: int) -> None:
    # Not every system has these limits. The caller still outlives an abort.
    with suppress(ImportError, OSError, ValueError):
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (size, size))


def _read(data: bytes, job: dict[str, Any]) -> dict[str, Any]:
    archive = zipfile.ZipFile(io.BytesIO(data)) if data.startswith(b"PK") else None
    if archive and sum(part.file_size for part in archive.infolist()) > job["unpacked"]:
        return {"problem": "unpacked"}
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    listing = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    names = [sheet.name for sheet in listing]
    if len(names) == 1:
        wanted = names
    elif job["sheet"] is None:
        wanted = [sheet.name for sheet in listing if sheet.visible == SheetVisibleEnum.Visible]
    else:
        wanted = [n for n in names if n.strip().casefold() == job["sheet"].strip().casefold()]
    sheets: dict[str, Grid] = {}
    cells = 0
    for name in wanted:
        sheet = book.get_sheet_by_name(name)
        last_row, last_column = sheet.end or (0, 0)
        cells += (last_row + 1) * (last_column + 1)
        if last_row >= job["rows"] or cells > job["cells"]:
            return {"problem": "extent"}
        sheets[name] = [list(map(_cell, row)) for row in sheet.to_python(skip_empty_area=False)]
    is_xlsx = archive and {"xl/workbook.xml", "xl/styles.xml"} <= set(archive.namelist())
    percents = _inspect_xlsx(archive, sheets) if archive and is_xlsx else None
    return {"names": names, "sheets": sheets, "percents": percents}


def _cell(value: object) -> str | float:
    is_number = isinstance(value, int | float) and not isinstance(value, bool)
    return float(value) if is_number else str(value)  # type: ignore[arg-type]


def _inspect_xlsx(archive: zipfile.ZipFile, sheets: dict[str, Grid]) -> dict[str, Any]:
    """Puts back the errors, such as #REF!, that calamine blanks, and finds the per cent cells.

    Under the heading `Coupon (%)`, a cell that shows 4.5% and one that shows 0.045 hold the same
    number and mean rates a hundred times apart.
    """
    styles = _percent_styles(ElementTree.fromstring(archive.read("xl/styles.xml")))
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    found = {}
    for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
        if grid := sheets.get(sheet.attrib["name"]):
            target = targets[next(v for key, v in sheet.items() if key.endswith("}id"))]
            xml = archive.read(target[1:] if target.startswith("/") else f"xl/{target}")
            if styles or b't="e"' in xml:
                found[sheet.attrib["name"]] = _inspect_sheet(xml, styles, grid)
    return found


def _inspect_sheet(xml: bytes, styles: set[str], grid: Grid) -> list[tuple[int, int]]:
    percents = []
    for row, column, cell in _cells(xml):
        if row < len(grid) and column < len(grid[row]):
            if cell.get("t") == "e":
                grid[row][column] = cell.findtext("{*}v") or "#VALUE!"
            elif cell.get("s", "0") in styles and isinstance(grid[row][column], float):
                percents.append((row, column))
    return percents


def _percent_styles(styles: ElementTree.Element) -> set[str]:
    formats = _BUILT_IN_PERCENT_FORMATS | {
        custom.get("numFmtId")
        for custom in styles.iterfind("{*}numFmts/{*}numFmt")
        # A quoted or escaped sign is only decoration: it does not scale the number.
        if "%" in re.sub(r'"[^"]*"|[\\_*].', "", custom.get("formatCode", ""))
    }
    by_index = enumerate(styles.iterfind("{*}cellXfs/{*}xf"))
    return {str(i) for i, style in by_index if style.get("numFmtId") in formats}


def _cells(xml: bytes) -> Iterator[tuple[int, int, ElementTree.Element]]:
    row = -1
    for _, element in ElementTree.iterparse(io.BytesIO(xml)):
        if element.tag.rpartition("}")[2] == "row":
            # A row or cell with no reference follows the one before it.
            row, column = int(element.get("r", row + 2)) - 1, -1
            for cell in element:
                letters = cell.get("r", "").rstrip("0123456789")
                column = _column_index(letters) if letters else column + 1
                yield row, column, cell
            element.clear()


def _column_index(letters: str) -> int:
    index = 0
    for letter in letters.upper():
        index = index * 26 + ord(letter) - ord("A") + 1
    return index - 1


if __name__ == "__main__":
    main()
