"""`debtsim fit regime_affine`."""

from typing import Any

from debtsim.fit_commands.curves import curve_command
from debtsim.fit_steps import Files


@curve_command
def regime_affine(files: Files) -> dict[str, Any]:
    """Fit a Gaussian affine model with two regimes to a history of yield curves."""
    return {}
