"""`debtsim fit nelson_siegel`."""

from typing import Any

from debtsim.fit_commands.curves import curve_command
from debtsim.fit_steps import Files


@curve_command
def nelson_siegel(files: Files) -> dict[str, Any]:
    """Fit Nelson-Siegel or Svensson factors to a history of yield curves."""
    return {}
