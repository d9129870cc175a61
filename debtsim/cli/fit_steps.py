"""The steps that the fit commands share: read the files, fit, and print."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from inspect import signature
from pathlib import Path
from typing import TYPE_CHECKING, Any

from debtsim.cli.flag_groups import Group, taking
from debtsim.readers.options import ReadOptions
from debtsim.simulator.errors import InputError, Problem

if TYPE_CHECKING:
    from debtsim.estimators.data import Series
    from debtsim.estimators.fits import AnyResult

_FLAGS = {
    "start": "--from",
    "end": "--to",
    "balance.unit": "--unit",
    "balance.per": "--per",
    "test_start": "--test-from",
}


class Files:
    """Reads a command's series, and keeps what the reader has to say."""

    def __init__(self, main: Path, options: ReadOptions, first: str | None) -> None:
        self.main, self.options, self.first, self.notes = main, options, first, list[str]()

    def series(self, path: Path | None, column: str | None, flag: str = "") -> "Series | None":
        """`flag` names a further series. Given its column alone, it is in the main file."""
        from debtsim.readers.series.reader import read_series
        from debtsim.readers.source import Source

        if path is None and column is None:
            return None
        source = Source.from_path(path or self.main)
        first = self.first if path in (None, self.main) else None
        try:
            series, notes = read_series(source, self.options, column, first)
        except InputError as error:
            where, text = error.problems[0]
            own = f"--{flag}-column" if flag else "--column"
            raise InputError(where, text.replace("--column", own)) from None
        self.notes += [note for note in notes if note not in self.notes]
        return series


def own_flags(own: Callable[..., dict[str, Any]]) -> Group:
    """The flags of one kind of fit, as a function that waits for the command's `Files`.

    `own` takes that reader of further series and then its flags, and returns its fields of the
    request. Those that are None keep their defaults.
    """
    _, *parameters = signature(own).parameters.values()
    return Group(taking(parameters, lambda **flags: partial(own, **flags)))


def earlier_fit(path: Path | None, kind: str) -> dict[str, Any] | None:
    from debtsim.readers.documents import read_document
    from debtsim.readers.source import Source

    if path is None:
        return None
    result = read_document(Source.from_path(path))
    if result.get("kind") != kind:
        raise InputError(str(path), f"expected what `debtsim fit {kind} --json` prints")
    if result.get("model") is None:
        raise InputError(str(path), "it has no model, being monthly or having an indicator")
    return result


@contextmanager
def _naming_flags() -> Iterator[None]:
    def flag(field: str) -> str:
        if field.startswith(("cycle.", "inflation.")):
            return f"--{field.replace('.', ', ', 1)}"
        if field.startswith("portfolios"):
            return "--portfolio"
        return _FLAGS.get(field) or "--" + re.sub("[._]", "-", field.partition("[")[0])

    try:
        yield
    except InputError as error:
        first, *more = (Problem(flag(where), text) for where, text in error.problems)
        raise InputError(*first, more) from None


def given(**fields: Any) -> dict[str, Any]:
    return {name: value for name, value in fields.items() if value is not None}


def fit_and_print(
    notes: list[str], as_json: bool, report: list[Path] | None = None, **fields: Any
) -> None:
    from debtsim.estimators.fits import validate_fit

    with _naming_flags():
        request = validate_fit(given(**fields))
    print_fit(run_fit(request, notes), as_json, report=report)


def run_fit(request: Any, notes: list[str]) -> "AnyResult":
    from debtsim.cli.console import progress_bar
    from debtsim.estimators.fits import fit

    with progress_bar("Fitting (the first run also compiles)") as progress:
        result = fit(request, progress)
    result.warnings[:0] = notes
    return result


def print_fit(
    result: "AnyResult", as_json: bool, *more: str, report: list[Path] | None = None
) -> None:
    from debtsim.cli.console import tell
    from debtsim.cli.reports import save_reports

    print(
        result.model_dump_json()
        if as_json
        else "\n\n".join([result.summary(warnings=False), *more])
    )
    tell("warning", result.warnings)
    save_reports(report, result)
