"""`debtsim fit change_point`."""

from typing import Any

from debtsim.fit_commands.curves import curve_command
from debtsim.fit_steps import Files


@curve_command
def change_point(files: Files) -> dict[str, Any]:
    """Fit Nelson-Siegel factors with breaks to a history of yield curves."""
    return {}
