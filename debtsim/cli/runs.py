"""A command for each kind of run."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated

import typer

from debtsim.cli import analyses, backtest, fits, flags
from debtsim.cli.answers import answer
from debtsim.cli.flag_groups import with_groups
from debtsim.cli.request_flags import Request
from debtsim.runs.registry import KINDS

# The commands that have flags of their own. Any other takes just its request.
_WITH_FLAGS: dict[str, Callable[..., None] | typer.Typer] = {
    "simulation": analyses.run,
    "frontier": analyses.frontier,
    "sweep": analyses.sweep,
    "stress_test": analyses.stress,
    "backtest": backtest.backtest,
    "fit": fits.app,
}


def _plain_command(kind: str) -> Callable[..., None]:
    def on_simulation(given: Request) -> None:
        given.answer(kind)

    def on_document(
        request: Annotated[Path, typer.Argument(help="A request in JSON or YAML.")],
        as_json: flags.Json = False,
        report: flags.Report = None,
    ) -> None:
        from debtsim.readers.documents import read_document
        from debtsim.readers.source import Source

        notes: list[str] = []
        answer(kind, read_document(Source.from_path(request), None, notes), notes, as_json, report)

    return on_simulation if KINDS[kind].simulates else on_document


def add_commands(app: typer.Typer) -> None:
    for name, kind in KINDS.items():
        command = _WITH_FLAGS.get(name) or _plain_command(name)
        if isinstance(command, typer.Typer):
            app.add_typer(command, name=kind.command, help=kind.summary)
        else:
            app.command(kind.command, help=kind.summary)(with_groups(command))
