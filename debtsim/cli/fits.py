"""`debtsim fit`, which has a command for each kind of fit."""

from typing import Any

import typer
from typer.core import TyperGroup


class _Fits(TyperGroup):
    """Its commands are made on first use, since the requests that they need are slow to import."""

    def __init__(self, **settings: Any) -> None:
        super().__init__(**settings)
        del self.commands

    def __getattr__(self, name: str) -> Any:
        if name != "commands":
            raise AttributeError(name)
        from debtsim.cli.fit_commands.kinds import commands

        self.commands = typer.main.get_group(commands).commands
        return self.commands


app = typer.Typer(cls=_Fits, no_args_is_help=True)
