"""A request's file, in JSON or YAML, to plain dicts and lists."""

import json
import re
from typing import Any

from debtsim.readers.source import Source
from debtsim.readers.tables.text import decode
from debtsim.readers.tables.workbooks import is_workbook
from debtsim.readers.yaml_values import DEPTH, TOO_DEEP, TOO_MANY, VALUES, read_yaml
from debtsim.simulator.errors import InputError, Problem

_JSON = re.compile(r'\s*(?:\[\s*)*\{\s*"')
# How the request that `debtsim init` writes marks a field whose figures are made up.
_PLACEHOLDER = re.compile(r"^[ -]*(\w{1,40}):[^#\n]*# *PLACEHOLDER", re.MULTILINE)


def read_document(
    source: Source, encoding: str | None = None, warnings: list[str] | None = None
) -> dict[str, Any]:
    """Dates stay text, so that the request's own checks name the field of a bad one.

    A guess at the code page goes into `warnings`, and without those is refused. So do
    the fields that a comment marks as placeholders.
    """
    if is_workbook(source):
        raise InputError(source.name, "expected a request in YAML or JSON, got a workbook")
    text, guessed = decode(source, encoding)
    if stray := re.match(r"\s*(```|//|/\*)", text):
        line = stray[0].count("\n") + 1
        raise InputError(
            f"{source.name}, line {line}", f"{stray[1]} is neither YAML nor JSON; delete the line"
        )
    # Broken JSON is often valid YAML with another meaning, so there is no second try.
    try:
        document = (_read_json if _JSON.match(text) else read_yaml)(source.name, text)
    except InputError as error:
        if guessed is None:
            raise
        cause = Problem(guessed, "not UTF-8, which may be the cause; save the file as UTF-8")
        raise InputError(*error.problems[0], [cause]) from None
    if not isinstance(document, dict):
        got = {list: "a list", type(None): "nothing"}.get(type(document), "plain text or a table")
        raise InputError(
            source.name, f"expected a mapping of fields to values, in YAML or JSON; got {got}"
        )
    # A wrong guess at the code page does no harm in a comment.
    if guessed and not json.dumps(document, ensure_ascii=False).isascii():
        if warnings is None:
            raise InputError(guessed, "expected UTF-8 or UTF-16; save the file with that encoding")
        warnings.append(f"{guessed}: not UTF-8, so read as Windows-1252; check the names in it")
    if warnings is not None and (marked := list(dict.fromkeys(_PLACEHOLDER.findall(text)))):
        warnings.append(
            f"{source.name}: the results are only an illustration while it has made-up figures. "
            f"Still marked PLACEHOLDER: {', '.join(marked[:20])}."
        )
    return document


class _RepeatedKey(Exception):
    pass


def _read_json(name: str, text: str) -> Any:
    if sum(map(text.count, ",[{")) > VALUES:
        raise InputError(name, TOO_MANY)
    try:
        document = json.loads(text, object_pairs_hook=_mapping)
    except json.JSONDecodeError as failure:
        where = f"{name}, line {failure.lineno}, column {failure.colno}"
        problem = failure.msg[0].lower() + failure.msg[1:].removesuffix(" at")
        raise InputError(where, f"not valid JSON: {problem}") from None
    except _RepeatedKey as repeated:
        message = f"{repeated.args[0][:60]!r} is given twice; expected each key once"
        raise InputError(_place_of_repeat(name, text), message) from None
    except RecursionError:
        raise InputError(name, TOO_DEEP) from None
    except ValueError:
        raise InputError(name, "a number has too many digits") from None
    level = [document]
    for _ in range(DEPTH):
        inner = (value.values() if isinstance(value, dict) else value for value in level)
        level = [value for values in inner for value in values if isinstance(value, dict | list)]
    if level:
        raise InputError(name, TOO_DEEP)
    return document


def _mapping(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    mapping = {}
    for key, value in pairs:
        if key in mapping:
            raise _RepeatedKey(key)
        mapping[key] = value
    return mapping


def _place_of_repeat(name: str, text: str) -> str:
    """`json` keeps no positions, but JSON is YAML too."""
    try:
        read_yaml(name, text.replace("\t", " "))
    except InputError as failure:
        if "given twice" in failure.problems[0].message:
            return failure.problems[0].where
    return name
