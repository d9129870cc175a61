"""Bytes to text."""

import codecs
import re
from typing import NamedTuple

from debtsim.readers.source import Source
from debtsim.simulator.errors import InputError

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
]
# XML names its code page. One that claims UTF-8 and is not has been saved again by an editor.
_DECLARED = re.compile(rb"\s*<\?xml[^>]{0,80}encoding=.(?!utf)([\w-]{1,30})", re.IGNORECASE)


class Text(NamedTuple):
    text: str
    guessed: str | None
    """Where the first character lies that was read, for want of better, as Windows-1252."""


def decode(source: Source, encoding: str | None) -> Text:
    """The file's text, with `\\n` line ends. `encoding` serves only if it is not Unicode."""
    data, guessed = source.data, None
    evident = _evident_encoding(data)
    try:
        text = data.decode(evident or "utf-8")
    except UnicodeDecodeError as failure:
        if evident:
            raise InputError(source.name, f"the file begins as {evident} but is damaged") from None
        if encoding is None and (declared := _DECLARED.match(data)):
            encoding = declared[1].decode()
        if encoding is None:
            guessed = f"{source.name}, line {len(data[: failure.start + 1].splitlines())}"
        text = _legacy(source, encoding)
    # Files joined end to end repeat the byte-order mark; DOS ends a file with Ctrl-Z.
    text = text.replace("\ufeff", "").rstrip("\x00\x1a")
    if "\x00" in text or re.search("[\x01-\x08]", text[:4096]) or text.startswith("%PDF"):
        raise InputError(source.name, "expected text, but this is a binary file of another kind")
    if not text.strip():
        raise InputError(source.name, "the file is empty")
    return Text(text.replace("\r\n", "\n").replace("\r", "\n"), guessed)


def _evident_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # With no mark, UTF-16 shows in the zero byte beside each Latin letter.
    even, odd = data[0:400:2], data[1:400:2]
    if odd.count(0) > len(odd) / 2 > even.count(0):
        return "utf-16-le"
    if even.count(0) > len(even) / 2 > odd.count(0):
        return "utf-16-be"
    return None


def _legacy(source: Source, encoding: str | None) -> str:
    if encoding is None:
        return source.data.decode("cp1252", errors="replace")
    try:
        return source.data.decode(encoding)
    except LookupError:
        problem = f"--encoding {encoding[:40]!r} is unknown"
    except ValueError:
        problem = f"the file is not in --encoding {encoding}"
    raise InputError(source.name, f"{problem}; expected its code page, such as cp1252 or cp1251")
