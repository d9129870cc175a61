"""What a ledger gives for a group of strategies."""

from typing import NamedTuple

from debtsim.simulator.numerics import Floats

# The yearly figures that are kept for each path. The rolling ledger's charges are all interest, so
# it has only the first.
YEAR_END_DEBT, INTEREST, REVALUATION, BUYBACK_GAIN = range(4)


class Outcomes(NamedTuple):
    """Paths are padded to whole tiles."""

    charges: Floats  # [strategy, year, path]
    figures: Floats  # [strategy, figure, year, path]; no figures if costs only
    net_debt: Floats  # [strategy, path]: less cash, averaged over the starts of the steps
    indicators: Floats  # [strategy, tile, year, indicator, moment]; just DEBT if costs only
    later: Floats  # [strategy, tile, year past the horizon, 1, moment]: principal that matures
