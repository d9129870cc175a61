"""What `--report` does."""

from collections.abc import Sequence
from pathlib import Path

from debtsim.reporting import write_report


def save_reports(paths: Sequence[Path] | None, result: object, request: object = None) -> None:
    """A command's last step, so that a failure here cannot lose the result that it has printed."""
    from debtsim.cli.console import tell

    for path in paths or ():
        write_report(result, path, request)
        tell("saved", [str(path)])
