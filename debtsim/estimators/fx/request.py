"""The request for a fit of an exchange rate."""

from typing import Literal

from debtsim.estimators.data import Series
from debtsim.estimators.request import Exclusions, FittedCycle, Job


class FxRequest(Job):
    """A random walk in the log of an exchange rate, which recessions and home rates move."""

    kind: Literal["fx"] = "fx"
    series: Series
    """What one unit of the foreign currency costs in the home one."""
    invert: bool = False
    """Whether the series is the other way up: foreign currency for one unit of the home one."""
    quoted: Literal["end", "average"] | None = None
    """Whether a monthly or quarterly figure is its period's last or its mean. By default `end`."""
    cycle: FittedCycle | None = None
    """A fit of the home cycle. Without it, recessions have no impact."""
    short_rate: Series | None = None
    """The home short rate, in any unit. Without it, the two are not correlated."""
    drift: Literal["parity", "sample"] = "parity"
    """`sample` gives the model the sample's mean depreciation."""
    exclude: Exclusions = []  # noqa: RUF012 (pydantic copies it)
