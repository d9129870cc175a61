"""`debtsim init`: files to start from."""

import os
import shlex
from pathlib import Path
from typing import Annotated

import typer

from debtsim.readers.examples import examples_folder
from debtsim.simulator.errors import InputError


def init(
    folder: Annotated[
        Path, typer.Argument(help="By default, the one that you are in.", show_default=False)
    ] = Path(),
) -> None:
    """Write a starter request, a portfolio template and the examples. Overwrites nothing."""
    examples = examples_folder()
    originals = {
        "request.yaml": Path(__file__).with_name("starter.yaml"),
        "portfolio.csv": examples / "portfolio-template.csv",
    }
    # The two run only as a pair, so neither is written beside another of the same name.
    if taken := [name for name in originals if os.path.lexists(folder / name)]:
        raise InputError(
            str(folder / taken[0]),
            "is there already, so nothing was written; name a new folder: debtsim init FOLDER",
        )
    with_examples = not os.path.lexists(folder / "examples")
    if with_examples:
        shipped = [*examples.glob("*.yaml"), *examples.glob("*.csv")]
        originals |= {f"examples/{path.name}": path for path in shipped}
    for name, original in originals.items():
        _write_new(folder / name, original.read_bytes())
    print(_next_steps(folder, with_examples))


def _write_new(path: Path, content: bytes) -> None:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as failure:
        raise InputError(str(path.parent), f"cannot be made a folder: {failure.strerror}") from None
    try:
        with path.open("xb") as file:
            file.write(content)
    except OSError as failure:
        raise InputError(str(path), f"cannot be written: {failure.strerror}") from None


def _next_steps(folder: Path, with_examples: bool) -> str:
    here = folder.samefile(Path())
    quoted = f'"{folder}"' if os.name == "nt" else shlex.quote(str(folder))
    lines = [
        f"Wrote in {'this folder' if here else folder}:",
        "  request.yaml   the strategies to compare, and the economy",
        "  portfolio.csv  the debt; it opens in a spreadsheet",
        "  examples/      fuller requests, and templates for loans and foreign debt"
        if with_examples
        else "The examples were left out, since something is already named examples.",
        "",
        "The figures are made up. To see them run:",
        *([] if here else [f"  cd {quoted}"]),
        "  debtsim run request.yaml --portfolio portfolio.csv --report report.html",
        "",
        "Then put your debt in portfolio.csv, or give --portfolio a workbook of your own,",
        "and replace what request.yaml marks PLACEHOLDER.",
    ]
    return "\n".join(lines)
