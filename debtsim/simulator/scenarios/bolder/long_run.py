"""Holds the mean of a random curve to its way from `today` to `long_run`.

A gap is added to the zero rates of each date, the same on every path. It takes out whatever the
model expects rates to do, and puts the view in its place. So the model gives only the risk.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from debtsim.simulator.curves.par_rates import exact_par_rates
from debtsim.simulator.numerics import Floats
from debtsim.simulator.numerics.draws import Seed
from debtsim.simulator.numerics.lanes import LANES
from debtsim.simulator.numerics.sobol import sobol_seed
from debtsim.simulator.request.stochastic_curve import StochasticCurve
from debtsim.simulator.scenarios.bolder.anchor import ZeroCurve, fading
from debtsim.simulator.scenarios.bolder.cycle import CyclePaths, draw_cycle, empty_cycle_paths
from debtsim.simulator.scenarios.bolder.rates import Setting

# The pilot is the same for every seed, and lies beyond the paths of any run.
_PILOT_SEED, _FIRST_PATH = 0, 2**30
_BLOCK_TILES = 8
_ROUNDS = 3


class Pilot(NamedTuple):
    """What a fixed sample of paths, with no shocks laid on it, shows of a curve's features."""

    mean: Floats  # [step, feature]
    spread: Floats  # [year, feature, path]: the first block's, about its mean, at each year's end


def draw_pilot(
    features: Callable[[Seed, int, CyclePaths], Floats], setting: Setting, lead: int, blocks: int
) -> Pilot:
    """Its draws are stratified, which leaves little error in a mean.

    They are not Sobol points, which would change with the horizon.
    """
    grid, means = setting.grid, []
    cycle = empty_cycle_paths(setting.cycle, _BLOCK_TILES, grid.quarters + lead)
    for block in range(blocks):
        first = _FIRST_PATH + block * _BLOCK_TILES * LANES
        seed = sobol_seed(_PILOT_SEED, [], first, _BLOCK_TILES)
        draw_cycle(setting.cycle, seed, first, cycle)
        drawn = features(seed, first, cycle)
        means.append(drawn.mean(axis=3).mean(axis=0))
        if block == 0:
            spread = np.concatenate(drawn[:, grid.year_ends[1:]], axis=-1)
    return Pilot(np.mean(means, axis=0), spread - spread.mean(axis=-1, keepdims=True))


def gap_to_view(
    curve: StochasticCurve, opening: Floats, slopes: Floats, pilot: Pilot, setting: Setting
) -> Floats:
    """The gap [step, term], for zero rates of gap + `slopes` [term, feature] · features.

    With it, each mean par rate fades from that of the `opening` zero rates to `long_run`'s.
    """
    assert curve.long_run is not None
    grid, tau = setting.grid, setting.grid.dt * np.arange(1, len(opening) + 1, dtype=float)
    ends = np.array([opening, ZeroCurve(curve.long_run, "long_run").at(tau)])
    left = fading(curve, grid)
    zeros = left * ends[0] + (1 - left) * ends[1]
    first, last = exact_par_rates(np.exp(-ends * tau), grid.dt)

    # A par rate is not linear in zero rates, so the mean of each is a little off the par rate of
    # their means. A miss is mostly of its own term's zero rate, and so is taken off that.
    bends = np.zeros((grid.years + 1, len(tau)))
    for bend, step, spread in zip(bends[1:], grid.year_ends[1:], pilot.spread, strict=True):
        wanted = left[step] * first + (1 - left[step]) * last
        prices = np.exp(-tau * (zeros[step] + np.einsum("fp,jf->pj", spread, slopes)))
        for _ in range(_ROUNDS):
            bend += wanted - exact_par_rates(prices * np.exp(-tau * bend), grid.dt).mean(axis=0)
    zeros += np.array([np.interp(grid.times, grid.times[grid.year_ends], x) for x in bends.T]).T
    gap: Floats = zeros - np.einsum("kf,jf->kj", pilot.mean, slopes)
    return gap
