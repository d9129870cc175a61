"""The process behind `workbooks`: a workbook on standard input, JSON on standard output.

It imports next to nothing of the project's, so that it starts quickly.
"""

import io
import json
import re
import sys
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from debtsim.readers.tables.workbook_marks import PERCENT, Mark, marks

Grid = list[list[str | float]]
Places = dict[str, list[tuple[int, int]]]


def main() -> None:
    job = json.loads(sys.argv[1])
    _limit_memory(job["memory"])
    try:
        answer = json.dumps(_read(sys.stdin.buffer.read(), job))
    except MemoryError:
        answer = json.dumps({"problem": "extent"})
    except ImportError:
        raise  # the installation is at fault, not the file
    except PasswordError:
        answer = json.dumps({"problem": "password"})
    except BaseException as failure:  # a panic in Rust is not an Exception
        too_large = re.search("limit|too large|exceed|alloc", str(failure), re.IGNORECASE)
        answer = json.dumps({"problem": "extent" if too_large else "damaged"})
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
    if archive and any(_xml_cells(archive, name) > job["cells"] for name in archive.namelist()):
        return {"problem": "extent"}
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
        if sum(len(c) for row in sheets[name] for c in row if isinstance(c, str)) > job["text"]:
            return {"problem": "text"}  # a long string is stored once, however many cells show it
    percents = _apply(marks(data, archive, sheets), sheets, job)
    return {"names": names, "sheets": sheets, "percents": percents}


def _xml_cells(archive: zipfile.ZipFile, name: str) -> int:
    """The values in a sheet of an xlsx file, counted far faster than they could be read."""
    if "worksheets/" not in name:
        return 0
    with archive.open(name) as part:
        return sum(chunk.count(b"<v>") for chunk in iter(lambda: part.read(2**20), b""))


def _cell(value: object) -> str | float:
    is_number = isinstance(value, int | float) and not isinstance(value, bool)
    return float(value) if is_number else str(value)  # type: ignore[arg-type]


def _apply(found: Iterator[Mark], sheets: dict[str, Grid], job: dict[str, Any]) -> Places:
    """Puts the errors into their cells, and gives the places of those in per cent."""
    percents: Places = {name: [] for name in sheets}
    for name, row, column, text in found:
        grid = sheets[name]
        width = len(grid[0]) if grid else 0
        if text == PERCENT:
            if row < len(grid) and column < width and isinstance(grid[row][column], float):
                percents[name].append((row, column))
            continue
        if row >= len(grid) or column >= width:  # calamine trims what it takes for blanks
            height, width = max(len(grid), row + 1), max(width, column + 1)
            if height > job["rows"] or height * width > job["cells"]:
                raise MemoryError
            grid += [[] for _ in range(height - len(grid))]
            for cells in grid if len(grid[0]) < width else reversed(grid):
                if len(cells) == width:
                    break
                cells += [""] * (width - len(cells))
        grid[row][column] = text
    return percents
