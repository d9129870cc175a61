"""A request as people type it, to the one spelling that its model takes.

Each value is read by what its field expects, so a name such as `4.5%` or `FIXED` stays as it is.
What cannot be read is left for the model's own checks to explain.
"""

import re
from collections.abc import Iterator, Mapping
from datetime import date
from functools import cache
from types import UnionType
from typing import Annotated, Any, Literal, NamedTuple, Union, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from debtsim.readers.conventions import BASIS_POINTS, PER_CENT
from debtsim.readers.headings import key
from debtsim.readers.options import NO_OPTIONS, DateOrder, ReadOptions
from debtsim.readers.tables.dates import full_dates
from debtsim.readers.tables.numerals import number_ways
from debtsim.simulator.errors import InputError
from debtsim.simulator.request import EconomyModel
from debtsim.simulator.request.explain import dotted

Path = tuple[str | int, ...]

_FLAG = re.compile(r"(?<![^ (])--([a-z][a-z-]+)")
_ISO = re.compile(r"\d{4}-\d\d-\d\d")
_PLAIN = re.compile(r"[-+]?[0-9]+(?:\.[0-9]*)?")
_MARKED = re.compile(r"(.*?) ?(%|bps?)?")
# Fields that hold a date or a longer period, as text.
_PERIODS = ("start", "end")


class _Expected(NamedTuple):
    """What a field may hold, over all the members of its union."""

    models: tuple[type[BaseModel], ...]
    items: "_Expected | None"
    values: "_Expected | None"
    words: dict[str, str]
    types: frozenset[object]
    is_amount: bool


def respelt(
    document: dict[str, Any], model: type[BaseModel], options: ReadOptions = NO_OPTIONS
) -> dict[str, Any]:
    """Takes keys and keywords in any case, dates in any form, and numbers such as 4.5%."""
    budget_of_gdp = _says(document, "model", "fiscal", "scale") == "gdp"
    speller, whole = _Speller(options, budget_of_gdp), _expected([(model, [])])
    tidy: dict[str, Any] = speller.value(document, whole, ())
    if speller.ambiguity:  # any other date may have shown whether the day comes first
        speller.order = next(iter(speller.shown), options.date_order)
        if speller.order is None:
            raise speller.ambiguity
        tidy = speller.value(document, whole, ())
    return tidy


def flags_in(message: str) -> list[str]:
    """The readers ask for an option by its flag, as `--as-of`. These are the options' names."""
    return list(dict.fromkeys(flag.replace("-", "_") for flag in _FLAG.findall(message)))


def respelt_flags(message: str, spellings: Mapping[str, str]) -> str:
    """With the options that are among `spellings` as another face has them."""
    return _FLAG.sub(lambda flag: spellings.get(flag[1].replace("-", "_"), flag[0]), message)


def _says(value: Any, *names: str) -> str | None:
    """The keyword at a place in a document that has not been respelt yet."""
    for name in names:
        fields = value.items() if isinstance(value, dict) else ()
        value = next((v for k, v in fields if k == name or str(k).lower() == name), None)
    return key(value) if isinstance(value, str) else None


def _members(annotation: Any, notes: list[Any]) -> Iterator[tuple[Any, list[Any]]]:
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        yield from _members(arguments[0], [*notes, *arguments[1:]])
    elif origin in (Union, UnionType):
        for argument in arguments:
            yield from _members(argument, notes)
    elif annotation is EconomyModel:
        yield from ((kind, notes) for kind in EconomyModel.kinds().values())
    else:
        yield annotation, notes


def _expected(annotations: list[tuple[Any, list[Any]]]) -> _Expected:
    members = [member for pair in annotations for member in _members(*pair)]
    types = [annotation for annotation, _ in members]

    def inner(container: type) -> _Expected | None:
        held = [(get_args(t)[-1], list[Any]()) for t in types if get_origin(t) is container]
        return _expected(held) if held else None

    notes = [note for _, some in members for note in some]
    bounds = [b for n in notes for b in (n.metadata if isinstance(n, FieldInfo) else [n])]
    keywords = (word for t in types if get_origin(t) is Literal for word in get_args(t))
    return _Expected(
        models=tuple(t for t in types if isinstance(t, type) and issubclass(t, BaseModel)),
        items=inner(list),
        values=inner(dict),
        words={key(word): word for word in keywords if isinstance(word, str)},
        types=frozenset(t for t in types if t in (date, float, int, str)),
        is_amount=any(
            isinstance(le := getattr(b, "le", 0), int | float) and le > 1e3 for b in bounds
        ),
    )


@cache
def _fields(models: tuple[type[BaseModel], ...]) -> dict[str, _Expected]:
    fields = [(name, field) for model in models for name, field in model.model_fields.items()]
    return {
        name: _expected([(f.annotation, f.metadata) for other, f in fields if other == name])
        for name, _ in fields
    }


@cache
def _by_kind(models: tuple[type[BaseModel], ...]) -> dict[str | None, tuple[type[BaseModel]]]:
    kinds = {m: m.model_fields["kind"].default for m in models if "kind" in m.model_fields}
    return {key(kind): (model,) for model, kind in kinds.items() if isinstance(kind, str)}


def _as_share(expected: _Expected) -> _Expected:
    return expected._replace(is_amount=False, items=expected.items and _as_share(expected.items))


class _Speller:
    def __init__(self, options: ReadOptions, budget_of_gdp: bool) -> None:
        self.options, self.budget_of_gdp = options, budget_of_gdp
        self.order: DateOrder | None = None
        self.shown: dict[DateOrder, Path] = {}
        self.ambiguity: InputError | None = None

    def value(self, value: Any, expected: _Expected, path: Path) -> Any:
        if isinstance(value, str):
            return self._text(value, expected, path)
        if isinstance(value, list) and expected.items:
            return [self.value(item, expected.items, (*path, i)) for i, item in enumerate(value)]
        if isinstance(value, dict) and expected.models:
            return self._block(value, self._fields_of(value, expected.models), path)
        if isinstance(value, dict) and (inner := expected.values):
            return {name: self.value(v, inner, (*path, name)) for name, v in value.items()}
        return value

    def _fields_of(
        self, block: dict[str, Any], models: tuple[type[BaseModel], ...]
    ) -> dict[str, _Expected]:
        """A block's kind and scale decide whether a figure is an amount, or may be in per cent."""
        kind = _says(block, "kind") if len(models) > 1 else None
        fields = _fields(_by_kind(models).get(kind, models))
        if "scale" in fields and _says(block, "scale") == "gdp":
            return {name: _as_share(expected) for name, expected in fields.items()}
        deficit = "size" if kind == "deficit" else "deficit"
        if self.budget_of_gdp and deficit in fields:
            return fields | {deficit: _as_share(fields[deficit])}
        return fields

    def _block(self, block: dict[str, Any], fields: dict[str, _Expected], path: Path) -> Any:
        tidy = {}
        for written, value in block.items():
            name = written
            if name not in fields:
                name = next((field for field in fields if key(field) == key(written)), written)
                if name != written and (name in block or name in tidy):
                    raise InputError(dotted([*path, written]), f"{name!r} is given twice")
            if name in fields and isinstance(value, str | list | dict):
                value = self.value(value, fields[name], (*path, name))
            tidy[name] = value
        return tidy

    def _text(self, text: str, expected: _Expected, path: Path) -> Any:
        if expected.words and (word := expected.words.get(text) or expected.words.get(key(text))):
            return word
        if date in expected.types or (str in expected.types and path[-1] in _PERIODS):
            return text if _ISO.match(text) else self._date(text, path)
        if str in expected.types:
            return text
        if expected.types:
            return self._number(text, float in expected.types and not expected.is_amount, path)
        # One figure may stand for a list of them.
        return self._text(text, expected.items, path) if expected.items else text

    def _date(self, text: str, path: Path) -> str:
        ways = full_dates(text)
        if len(ways) == 1:
            self.shown.setdefault(next(iter(ways)), path)
            if len(self.shown) > 1:
                other = dotted(next(iter(self.shown.values())))
                message = f"{text!r} has day and month the other way round from {other}"
                raise InputError(dotted(path), f"{message}; expected one order throughout")
        if len({*ways.values()}) < 2:
            return next((day.isoformat() for day in ways.values()), text)
        self.ambiguity = self.ambiguity or InputError(
            dotted(path),
            f"{text!r} is {ways['dmy']} with the day first and {ways['mdy']} with the month "
            "first; write it as YYYY-MM-DD, or give a run --date-order",
        )
        return ways[self.order].isoformat() if self.order else text

    def _number(self, text: str, is_rate: bool, path: Path) -> Any:
        if _PLAIN.fullmatch(text):
            return text  # the model reads it, and keeps every digit of a seed
        parts = _MARKED.fullmatch(" ".join(text[:80].lower().split()))
        digits, sign = parts.groups() if parts else ("", None)
        ways = number_ways(digits)
        if not ways or (sign and not is_rate):
            return text
        if sign:  # no rate runs to thousands
            per = PER_CENT if sign == "%" else BASIS_POINTS
            return round(min(ways.values(), key=abs) / per, 14)
        if len({*ways.values()}) == 1:
            return next(iter(ways.values()))
        if self.options.decimal is None:
            raise InputError(
                dotted(path),
                f"{text!r} is {ways['point']:g} with a decimal point and {ways['comma']:g} with a "
                "decimal comma; write it with no comma, or give a run --decimal",
            )
        return ways[self.options.decimal]
