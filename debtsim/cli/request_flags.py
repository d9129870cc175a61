"""The argument and flags of every command that takes a simulation request."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple

import typer

from debtsim.cli import flags
from debtsim.cli.flag_groups import Group
from debtsim.cli.reports import save_reports

if TYPE_CHECKING:
    from collections.abc import Iterable

    from rich.console import RenderableType

    from debtsim.simulator.request import SimulationRequest


class Given(NamedTuple):
    """The request with its files put in, and what is to be done with the result."""

    request: "SimulationRequest"
    notes: list[str]
    as_json: bool
    report: Any
    paths: int | None  # of the flag

    def answer(
        self,
        doing: str,
        work: Callable[..., Any],
        view: Callable[[Any], "Iterable[RenderableType]"],
    ) -> None:
        from debtsim.cli.console import progress_bar, show, tell

        with progress_bar(f"{doing} (the first run also compiles)") as progress:
            result = work(self.request, progress=progress)
        result.warnings[:0] = self.notes
        if self.as_json:
            print(result.model_dump_json())
        else:
            show(view(result))
        tell("warning", result.warnings)
        save_reports(self.report, result, self.request)


def _read(
    request: Annotated[Path, typer.Argument(help="A request in JSON or YAML.")],
    portfolio: Annotated[
        Path | None, typer.Option(help="A file that replaces the request's portfolio and as_of.")
    ] = None,
    curve: Annotated[
        Path | None, typer.Option(help="A file of yield curves that replaces its today curve.")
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

    read = read_request(request, portfolio, curve, curve_type, compounding, options, paths, seed)
    return Given(*read, as_json, report, paths)


Request = Annotated[Given, Group(_read)]
