"""Where a report or a table may be written, and writing it whole or not at all."""

import os
import secrets
import shutil
import zipfile
from collections.abc import Iterable
from pathlib import Path
from typing import Literal

from debtsim.simulator.errors import InputError

Format = Literal["html", "xlsx"]
_FORMATS: dict[str, Format] = {".html": "html", ".htm": "html", ".xlsx": "xlsx"}
AUTHOR = "debtsim"


def checked_format(path: Path) -> Format:
    """The format that the name asks for, or an `InputError` if no report can be written there."""
    if (found := _FORMATS.get(path.suffix.lower())) is None:
        raise InputError(str(path), "expected a report's name to end in .html or .xlsx")
    check_writable(path)
    return found


def check_writable(path: Path) -> None:
    try:
        if not path.parent.is_dir():
            raise InputError(str(path), f"cannot be written: there is no folder {path.parent}")
        if path.exists() and not path.is_file():
            raise InputError(str(path), "cannot be written: it is a folder or a device")
        if path.exists() and not os.access(path, os.W_OK):
            raise InputError(str(path), "cannot be written: it is read-only")
        # `portfolio debt.xlsx --report debt.xlsx` must not cost anyone their data.
        if _is_another_workbook(path):
            raise InputError(
                str(path), "this workbook is not an earlier report, so it is kept; name another"
            )
        draft = _draft(path)
        draft.touch(exist_ok=False)
        draft.unlink()
    except OSError as failure:
        raise _unwritable(path, failure) from None


def write_whole(path: Path, content: bytes | Iterable[bytes]) -> None:
    """A write that fails, or whose content does, leaves an earlier file as it was."""
    draft = _draft(path)
    try:
        with draft.open("xb") as file:
            file.writelines([content] if isinstance(content, bytes) else content)
        if path.exists():
            shutil.copymode(path, draft)  # a report that was private stays so
        draft.replace(path.resolve())
    except OSError as failure:
        raise _unwritable(path, failure) from None
    finally:
        draft.unlink(missing_ok=True)


def _draft(path: Path) -> Path:
    return path.resolve().with_name(f".report-{secrets.token_hex(8)}")


def _unwritable(path: Path, failure: OSError) -> InputError:
    return InputError(str(path), f"cannot be written: {failure.strerror}")


def _is_another_workbook(path: Path) -> bool:
    if not zipfile.is_zipfile(path):
        return False
    try:
        with zipfile.ZipFile(path) as book, book.open("docProps/core.xml") as properties:
            return f"<dc:creator>{AUTHOR}</dc:creator>".encode() not in properties.read(10_000)
    except (KeyError, zipfile.BadZipFile):
        return True
