"""Validation, with pydantic's errors put in words that name the field and the remedy."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, Literal, TypeVar, get_args, get_origin

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from debtsim.simulator.errors import InputError, Problem
from debtsim.simulator.request.bolder import Model
from debtsim.simulator.request.fields import FieldError, nearest, suggest
from debtsim.simulator.request.model import EconomyModel

M = TypeVar("M", bound=BaseModel)
Path = Sequence[str | int]

_MOST_PROBLEMS = 20
_BOUNDS = {"ge": "at least", "gt": "more than", "le": "at most", "lt": "less than"}


def validate(model: type[M], value: Any, root: str = "request") -> M:
    """`value` as a `model`, or an `InputError`. `root` names the whole value in messages."""
    try:
        return model.model_validate(value)
    except ValidationError as failure:
        errors = failure.errors(include_url=False)
    raise _refusal(model, errors, root)


def check_unfinished(model: type[BaseModel], value: Any, unfinished: Iterable[str]) -> None:
    """As `validate`, but fields may still be missing from the blocks at these dotted paths.

    While any is missing, the checks that span its block and others cannot be made.
    """
    try:
        model.model_validate(value)
    except ValidationError as failure:
        inside = tuple(f"{path}." for path in unfinished)
        if errors := [
            error
            for error in failure.errors(include_url=False)
            if error["type"] != "missing"
            or not dotted(_locate(model, error["loc"])[0]).startswith(inside)
        ]:
            raise _refusal(model, errors, "request") from None


def _refusal(model: type[BaseModel], errors: list[ErrorDetails], root: str) -> InputError:
    # A misspelt field is also reported as missing; the spelling is the cause, so it goes first.
    errors.sort(key=lambda error: error["type"] != "extra_forbidden")
    problems = [_explain(model, error, root) for error in errors[:_MOST_PROBLEMS]]
    if len(errors) > _MOST_PROBLEMS:
        problems.append(Problem(root, f"and {len(errors) - _MOST_PROBLEMS:,} more problems"))
    return InputError(*problems[0], problems[1:])


def dotted(path: Path) -> str:
    parts = (f"[{part}]" if isinstance(part, int) else f".{part[:60]}" for part in path)
    return "".join(parts).removeprefix(".")


def _explain(model: type[BaseModel], error: ErrorDetails, root: str) -> Problem:
    path, owner = _locate(model, error["loc"])
    context, kind, given = error.get("ctx", {}), error["type"], error["input"]
    cause = context.get("error")
    if isinstance(cause, FieldError):
        path += cause.path
    if kind == "value_error":
        message = str(cause)
    elif kind == "extra_forbidden":
        message = f"unknown field; {_hint(model, owner, str(path[-1]))}"
    elif kind == "missing":
        field = owner.model_fields.get(str(path[-1]))
        literal = field is not None and get_origin(field.annotation) is Literal
        choices = get_args(field.annotation) if field and literal else ()
        message = "required" + (f": one of {', '.join(choices)}" if choices else "")
    elif kind == "union_tag_not_found":
        path, message = [*path, context["discriminator"].strip("'")], "required"
    elif kind == "union_tag_invalid":
        path = [*path, context["discriminator"].strip("'")]
        message = f"expected one of {context['expected_tags']}, got {context['tag'][:60]!r}"
    elif kind == "too_long":
        message = f"too many entries; the limit is {context['max_length']:,}"
    elif kind in ("model_type", "model_attributes_type", "dict_type"):
        message = f"expected a mapping of names to values, got {_shown(given)}"
    elif bound := next((key for key in _BOUNDS if key in context), None):
        message = f"expected {_BOUNDS[bound]} {context[bound]:,.15g}, got {_shown(given)}"
    else:
        text = error["msg"].replace("Input should be", "expected")
        message = f"{text[0].lower()}{text[1:]}, got {_shown(given)}"
    return Problem(dotted(path) or root, message)


def _shown(value: Any) -> str:
    if value is None:
        return "nothing"
    if isinstance(value, int) and abs(value) > 10**30:
        return "a huge number"
    if isinstance(value, str | int | float):
        return repr(value)[:60]
    if isinstance(value, list | dict):
        return f"a {'list' if isinstance(value, list) else 'mapping'} of {len(value)}"
    return f"a {type(value).__name__}"


def _models(annotation: Any) -> Iterator[type[BaseModel]]:
    if annotation is EconomyModel:
        yield from EconomyModel.kinds().values()
    elif isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in get_args(annotation):
        yield from _models(argument)


def _locate(model: type[BaseModel], loc: Path) -> tuple[list[str | int], type[BaseModel]]:
    """The path as the user wrote it, without union tags, and the model that holds its end."""
    path: list[str | int] = []
    owner, candidates = model, [model]
    keyed = False  # whether this part is a key of the user's, such as a currency
    for part in loc:
        if part == "[key]":
            continue
        if keyed:
            path, keyed = [*path, part], False
            continue
        if len(candidates) > 1 and isinstance(part, str):
            tagged = [c for c in candidates if c.model_fields["kind"].default == part]
            candidates = tagged or [Model]  # whose kind goes without saying
            if tagged:
                continue
        path.append(part)
        if isinstance(part, str) and candidates:
            owner = candidates[0]
            field = owner.model_fields.get(part)
            candidates = list(_models(field.annotation)) if field else []
            keyed = field is not None and get_origin(field.annotation) is dict
    return path, owner


def _homes(model: type[BaseModel], name: str, path: Path = ()) -> Iterator[str]:
    """Where in `model` a field called `name` belongs."""
    for key, field in model.model_fields.items():
        if key == name:
            place = f"in {dotted(path)}" if path else "at the top level"
            kind = model.model_fields.get("kind")
            named = kind and not kind.is_required() and model is not Model
            yield place + (f" of kind {kind.default}" if kind and named else "")
        for inner in _models(field.annotation):
            yield from _homes(inner, name, [*path, key])


def _hint(model: type[BaseModel], owner: type[BaseModel], name: str) -> str:
    # A foreign curve has the fields of the home one, which is the likelier to be meant.
    homes = list(_homes(model, name))
    # Every kind of model has the common blocks.
    homes = [x for x in homes if x.partition(" of kind")[0] not in set(homes) - {x}]
    homes = list(dict.fromkeys(homes))
    homes = [home for home in homes if "currencies" not in home] or homes
    if len(homes) == 1 and nearest(name, owner.model_fields) is None:
        return f"it belongs {homes[0]}"
    return suggest(name, owner.model_fields)
