"""`debtsim calibrate`."""

from pathlib import Path
from typing import Annotated

import typer

from debtsim.cli import flags
from debtsim.cli.answers import computed, present, save_reports
from debtsim.simulator.errors import InputError


def calibrate(
    file: Annotated[Path, typer.Argument(help="A YAML file that names the data files.")],
    data: Annotated[
        Path | None, typer.Option(help="The folder that they are in. By default the file's own.")
    ] = None,
    output: Annotated[
        Path | None, typer.Option(help="Write the model block here, as YAML.")
    ] = None,
    as_json: flags.Json = False,
    report: flags.Report = None,
) -> None:
    """Fit the whole model, and compare it with history."""
    from debtsim.fitting import read_calibration
    from debtsim.readers.calibration import model_yaml

    if output is not None and output.resolve() == file.resolve():
        raise InputError("--output", "this is the calibration file itself; name another")
    result = computed("fit", *read_calibration(file, data))
    block = model_yaml(result.model)
    if output is not None:
        try:
            output.write_text(block, encoding="utf-8")
        except OSError as failure:
            raise InputError(str(output), f"cannot be written: {failure.strerror}") from None
    present(result, result.model_dump_json() if as_json else None, ())
    if output is None and not as_json:
        print(f"\n{block.rstrip()}")
    save_reports(report, result)
