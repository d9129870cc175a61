"""YAML to plain values, built from the parser's events.

PyYAML's own loaders follow YAML 1.1, where `no` is false, `010` is 8, `1:30` is 90 and `1e-3` is
text. They also let a repeated key overwrite the first, and bound neither depth nor aliases.
"""

import re
from collections.abc import Iterator
from typing import Any

import yaml

from debtsim.simulator.errors import InputError

DEPTH = 40
VALUES = 5_000_000
# A few lines of aliases can stand for more than any later check could get through.
REPEATED = 200_000
TOO_DEEP = f"nested too deeply; the limit is {DEPTH} levels"
TOO_MANY = f"too many values; the limit is {VALUES:,}, of which aliases may repeat {REPEATED:,}"

_WORDS = {"": None, "~": None, "null": None, "true": True, "false": False}
_DIGITS = "[0-9]+(?:_[0-9]{3})*"
_INTEGER = re.compile(f"[-+]?{_DIGITS}")
_REAL = re.compile(rf"[-+]?(?:{_DIGITS}(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")
_TEXT_TAG = "tag:yaml.org,2002:str"
_TAGS = {None, "!", _TEXT_TAG} | {
    f"tag:yaml.org,2002:{name}"
    for name in ("int", "float", "bool", "null", "timestamp", "map", "seq")
}


def read_yaml(name: str, text: str) -> Any:
    if text.count(",") + text.count("\n") > VALUES:
        raise InputError(name, TOO_MANY)
    # Text pasted from a page or a word processor is often indented with no-break spaces.
    text = text.replace("\xa0", " ")
    if bad := yaml.reader.Reader.NON_PRINTABLE.search(text):
        line, column = (
            text.count("\n", 0, bad.start()),
            bad.start() - text.rfind("\n", 0, bad.end()),
        )
        where = f"{name}, line {line + 1}, column {column}"
        raise InputError(where, f"expected text, got the control character {bad[0]!r}")
    events = yaml.parse(text, getattr(yaml, "CSafeLoader", yaml.SafeLoader))
    try:
        return _Builder(name, events).document()
    except yaml.MarkedYAMLError as failure:
        mark, problem = failure.problem_mark, failure.problem
        if failure.context and failure.context_mark:
            problem = f"{problem}, {failure.context} from line {failure.context_mark.line + 1}"
        if mark and "\t" in "".join(text.split("\n", mark.line + 1)[mark.line : mark.line + 1]):
            problem = f"{problem}; indent with spaces, not tabs"
        raise InputError(_place(name, mark), f"not valid YAML: {problem}") from None
    except (yaml.YAMLError, ValueError) as failure:
        if isinstance(failure, InputError):
            raise
        raise InputError(name, "not valid YAML: it holds a character that is not text") from None


def _place(name: str, mark: Any) -> str:
    return f"{name}, line {mark.line + 1}, column {mark.column + 1}" if mark else name


class _Builder:
    def __init__(self, name: str, events: Iterator[Any]) -> None:
        self.name, self.events = name, events
        self.anchors: dict[str, tuple[Any, int, int]] = {}  # the value, its size and its depth
        self.size = self.repeated = self.deepest = 0

    def document(self) -> Any:
        document = None
        for event in self.events:
            if isinstance(event, yaml.DocumentStartEvent):
                value = self._value(next(self.events), 0)
                if document is None:
                    document = value
                elif value is not None:
                    raise self._error(event, "a second document starts here; expected one")
        return document

    def _value(self, event: Any, depth: int) -> Any:
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self.anchors:
                raise self._error(event, f"expected &{event.anchor} to be defined before this")
            value, size, height = self.anchors[event.anchor]
            self.repeated += size
            self._count(event, size, depth + height)
            return value
        if event.tag not in _TAGS:
            raise self._error(event, f"expected a plain value, got the tag {event.tag[:60]!r}")
        size_before, deepest_before, self.deepest = self.size, self.deepest, depth
        self._count(event, 1 + len(getattr(event, "value", "")) // 100, depth)  # long text is many
        if isinstance(event, yaml.MappingStartEvent):
            value = self._mapping(depth + 1)
        elif isinstance(event, yaml.SequenceStartEvent):
            value = self._list(depth + 1, bool(event.flow_style))
        else:
            value = _scalar(event)
        if event.anchor:
            self.anchors[event.anchor] = value, self.size - size_before, self.deepest - depth
        self.deepest = max(self.deepest, deepest_before)
        return value

    def _list(self, depth: int, inline: bool) -> list[Any]:
        items: list[Any] = []
        gaps, end = set[bool](), None
        while not isinstance(event := next(self.events), yaml.SequenceEndEvent):
            items.append(item := self._value(event, depth))
            text = getattr(event, "value", "")
            is_figure = inline and isinstance(item, int | float)
            if is_figure and end and end.line == event.start_mark.line:
                gaps.add(event.start_mark.column - end.column > 1)
            end = event.end_mark if is_figure else None
            if len(gaps) > 1:
                raise self._error(
                    event,
                    "only some commas here have a space after them, as in [14,500, 15,500], but "
                    "each starts a new item; expected numbers such as 14500 or 4.5",
                )
            if is_figure and re.match("0[0-9]", text):
                raise self._error(
                    event,
                    f"{text} looks like the end of a number, but here a comma starts a new item; "
                    "expected numbers such as 1000 or 0.045",
                )
        return items

    def _mapping(self, depth: int) -> dict[str, Any]:
        own: dict[str, Any] = {}
        while not isinstance(event := next(self.events), yaml.MappingEndEvent):
            key = self._value(event, depth)
            if isinstance(key, dict | list):
                raise self._error(event, "expected a name as the key")
            key = getattr(event, "value", str(key))  # as written, even if it looks like a number
            if key in own:
                raise self._error(event, f"{key[:60]!r} is given twice; expected each key once")
            own[key] = self._value(next(self.events), depth)
            if key == "<<":
                own[key] = own[key] if isinstance(own[key], list) else [own[key]]
                if not all(isinstance(base, dict) for base in own[key]):
                    raise self._error(event, "expected a mapping, or a list of them, to merge")
        merged: dict[str, Any] = {}
        for base in reversed(own.pop("<<", [])):
            merged |= base
        return merged | own

    def _count(self, event: Any, size: int, depth: int) -> None:
        self.size += size
        self.deepest = max(self.deepest, depth)
        if self.size > VALUES or self.repeated > REPEATED or depth > DEPTH:
            raise self._error(event, TOO_DEEP if depth > DEPTH else TOO_MANY)

    def _error(self, event: Any, message: str) -> InputError:
        return InputError(_place(self.name, event.start_mark), message)


def _scalar(event: Any) -> Any:
    text = event.value
    if event.style or event.tag == _TEXT_TAG or len(text) > 100:
        return text
    if _INTEGER.fullmatch(text):
        return int(text)
    if _REAL.fullmatch(text):
        return float(text)
    return _WORDS.get(text.lower(), text)
