"""Lets commands share a group of flags, which Typer cannot: it reads one flat signature."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import wraps
from inspect import Parameter, Signature, signature
from typing import Any


@dataclass(frozen=True)
class Group:
    """Marks a parameter that stands for all of `build`'s, and is given what that returns."""

    build: Callable[..., Any]


def _group_of(parameter: Parameter) -> Group | None:
    marks = getattr(parameter.annotation, "__metadata__", ())
    return next((mark for mark in marks if isinstance(mark, Group)), None)


def _flags(function: Callable[..., Any]) -> Iterator[Parameter]:
    for parameter in signature(function).parameters.values():
        if inner := _group_of(parameter):
            yield from _flags(inner.build)
        else:
            yield parameter


def _call(function: Callable[..., Any], values: dict[str, Any]) -> Any:
    return function(
        **{
            name: _call(inner.build, values) if (inner := _group_of(parameter)) else values[name]
            for name, parameter in signature(function).parameters.items()
        }
    )


def taking(parameters: list[Parameter], function: Callable[..., Any]) -> Callable[..., Any]:
    """`function`, which takes any keywords, declared as taking `parameters`."""
    named = [parameter.replace(kind=Parameter.KEYWORD_ONLY) for parameter in parameters]
    function.__signature__ = Signature(named)  # type: ignore[attr-defined]
    function.__annotations__ = {parameter.name: parameter.annotation for parameter in named}
    return function


def group(build: Callable[..., Any], /, **flags: Any) -> Group:
    """Flags by their annotations. `build` is given those that were set."""
    parameters = [
        Parameter(name, Parameter.KEYWORD_ONLY, default=None, annotation=flag)
        for name, flag in flags.items()
    ]
    return Group(taking(parameters, lambda **values: build(**given(**values))))


def given(**fields: Any) -> dict[str, Any]:
    return {name: value for name, value in fields.items() if value is not None}


def with_groups(command: Callable[..., None]) -> Callable[..., None]:
    """`command`, with each group among its parameters spread into flags."""

    @wraps(command)
    def flat(**values: Any) -> None:
        _call(command, values)

    return taking(list(_flags(command)), flat)
