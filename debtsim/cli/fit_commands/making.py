"""Makes a fit's command. A flag takes its name, type and default from the request's field."""

import re
from collections.abc import Callable, Iterator
from inspect import Parameter
from pathlib import Path
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from debtsim.cli import fit_flags, flags
from debtsim.cli.answers import answer
from debtsim.cli.fit_commands.files import Column, Files, earlier_fit
from debtsim.cli.flag_groups import Group, given, taking, with_groups
from debtsim.cli.flags import option
from debtsim.estimators.data import Series
from debtsim.estimators.fits import KINDS, validate_fit
from debtsim.simulator.errors import InputError, Problem

# Every fit whose request has one of these fields has its flag. Each is its help, or a whole flag.
_USUAL: dict[str, Any] = {
    "start": fit_flags.From,
    "end": fit_flags.To,
    "tenors": "As 3M,2Y,10Y, or all. By default up to twelve.",
    "cycle": "What `fit cycle --json` printed, for the effect of recessions.",
    "seasonality": "By default auto: removed if a test finds it.",
    "outliers": "drop takes extreme periods as gaps. By default keep.",
    "exclude": Annotated[
        list[str] | None,
        option("A period or a range to take as gaps. May be repeated.", "2020Q1:2020Q4"),
    ],
    "starts": "How many places the search starts from.",
    "seed": "The seed of those places. By default 0.",
    "transform": Annotated[
        Literal["level", "log", "percent", "annual_percent", "fraction"] | None,
        flags.reading(
            "level, or its natural log; or growth on the period before, as percent, "
            "annual_percent or fraction.",
            metavar="WHAT",
        ),
    ],
}
# The fields that take what an earlier fit printed.
_EARLIER_FITS = ("cycle", "inflation", "previous")
# The flags that are not named as their fields are.
_FLAGS = {
    "start": "--from",
    "end": "--to",
    "balance.unit": "--unit",
    "balance.per": "--per",
    "test_start": "--test-from",
}


def _flag_of(field: str) -> str:
    if field.startswith(("cycle.", "inflation.")):
        return f"--{field.replace('.', ', ', 1)}"
    if field.startswith("portfolios"):
        return "--portfolio"
    return _FLAGS.get(field) or "--" + re.sub("[._]", "-", field.partition("[")[0])


def _bare(annotation: Any) -> Any:
    """The type, less its constraints and its None."""
    while get_origin(annotation) in (Annotated, Union, UnionType):
        annotation = next(each for each in get_args(annotation) if each is not NoneType)
    return annotation


def _parameters(kind: str, name: str, flag: Any) -> Iterator[Parameter]:
    field, default = KINDS[kind].model_fields[name], None
    form = _bare(field.annotation)
    if isinstance(flag, str):
        default = field.default
        typed = Path if form is Series or name in _EARLIER_FITS else form
        typed = str if get_origin(typed) is list else typed  # which the request splits at commas
        switch = [_flag_of(name)] if default is False else []  # it needs no --no- form
        shown = default is not None and "default" not in flag
        flag = Annotated[typed | None, option(flag, None, *switch, show_default=shown)]
    yield Parameter(name, Parameter.KEYWORD_ONLY, default=default, annotation=flag)
    if form is Series:
        yield Parameter(f"{name}_column", Parameter.KEYWORD_ONLY, default=None, annotation=Column)


def _fields(kind: str, files: Files, values: dict[str, Any]) -> Iterator[tuple[str, Any]]:
    for name, field in KINDS[kind].model_fields.items():
        value = values.get(name)
        if f"{name}_column" in values:
            yield name, files.series(value, values[f"{name}_column"], name.replace("_", "-"))
        elif name in _EARLIER_FITS:
            yield name, earlier_fit(value, kind if name == "previous" else name)
        elif value != field.default:
            yield name, value


def fit_command(kind: str, read: Callable[..., Files], /, **own: Any) -> Callable[..., None]:
    """`read` takes the argument, and the flags that are not simply fields. `own` is as `_USUAL`."""
    usual = {name: flag for name, flag in _USUAL.items() if name in KINDS[kind].model_fields}
    parameters = [
        parameter
        for name, flag in (dict.fromkeys(["start", "end", *own]) | usual | own).items()
        for parameter in _parameters(kind, name, flag)
    ]

    def command(
        files: Annotated[Files, Group(read)],
        values: Annotated[dict[str, Any], Group(taking(parameters, lambda **values: values))],
        as_json: flags.Json = False,
        report: flags.Report = None,
    ) -> None:
        fields = given(**files.fields) | given(**dict(_fields(kind, files, values)))
        try:
            request = validate_fit(fields | {"kind": kind})
        except InputError as error:
            first, *more = (Problem(_flag_of(where), text) for where, text in error.problems)
            raise InputError(*first, more) from None
        answer("fit", request, files.notes, as_json, report)

    return with_groups(command)
