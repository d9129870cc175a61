"""The argument and flags of every command that takes a simulation request."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple

import typer

from debtsim import InputError
from debtsim.cli import flags
from debtsim.cli.answers import answer
from debtsim.cli.flag_groups import Group

if TYPE_CHECKING:
    from debtsim.simulator.request import SimulationRequest


class Given(NamedTuple):
    """The request with its files put in, and what is to be done with the result."""

    request: "SimulationRequest"
    notes: list[str]
    as_json: bool
    report: Any
    paths: int | None  # of the flag
    files: list[Path]  # those that were read

    def check_output(self, path: Path, *formats: str) -> None:
        from debtsim.reports.table_files import checked_table

        checked_table(path, formats)
        if path.exists() and any(map(path.samefile, self.files)):
            raise InputError(str(path), "this command reads that file; name another")

    def answer(self, kind: str) -> Any:
        return answer(kind, self.request, self.notes, self.as_json, self.report)


def _read(
    request: Annotated[Path, typer.Argument(help="A request in JSON or YAML.")],
    portfolio: Annotated[
        Path | None, typer.Option(help="A file that replaces the request's portfolio and as_of.")
    ] = None,
    curve: Annotated[
        Path | None, typer.Option(help="A file of yield curves that replaces its today curve.")
    ] = None,
    scenarios: Annotated[
        Path | None, typer.Option(help="A file of the economy's paths that replaces its model.")
    ] = None,
    paths: Annotated[int | None, typer.Option(help="Replaces its paths or its precision.")] = None,
    seed: Annotated[int | None, typer.Option(help="Replaces its seed.")] = None,
    as_json: flags.Json = False,
    report: flags.Report = None,
    curve_type: flags.CurveType = None,
    compounding: flags.Compounding = None,
    *,
    options: flags.RequestOptions,
) -> Given:
    from debtsim.reading import read_request

    files = request, portfolio, curve, scenarios
    read = read_request(*files, curve_type, compounding, options, paths, seed)
    return Given(*read, as_json, report, paths, [file for file in files if file])


Request = Annotated[Given, Group(_read)]
