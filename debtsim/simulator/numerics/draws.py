"""Random draws, addressed by (seed, variable, step, path) and not taken from a stream.

The generator is Philox4x32-10 (Salmon et al. 2011), which turns that address into random bits. It
has no state, so lanes fill in vectors and threads share nothing. A path keeps its draws whatever
the number of paths, the horizon or the model's parameters, and whatever NumPy's version.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from debtsim.simulator.numerics import Floats, Ints
from debtsim.simulator.numerics.elementary import exp, log, normal_quantile, normal_quantiles
from debtsim.simulator.numerics.jit import helper, inlined
from debtsim.simulator.numerics.lanes import LANES, stack_row
from debtsim.simulator.numerics.packs import WIDTH, first_lane, load

# The first address of each variable. Changing one changes every seeded result.
CYCLE_START, CYCLE, FISCAL, INFLATION, ALL_CURRENCIES = 0, 1, 2, 3, 4
STRESS = 5  # and the next two
CYCLE_PARAMETERS = 8
CURVE_FACTORS = 16
CURVE_VARIABLES = 16  # how many addresses a curve has
CHI_SQUARE_VARIABLES = 3  # how many addresses `fill_noncentral_chi_square` takes

LANE_BITS = 7
# The last word of an address counts a draw's attempts. These, and the next, are never reached.
_STRATA, SOBOL_POINTS = 2**31, 2**31 + 1

_LOW = np.uint64(0xFFFFFFFF)
_HALF = np.uint64(32)
_ONE_BITS = np.float64(1.0).view(np.uint64)


def currency_variable(code: str) -> int:
    """The first of a currency's 32 addresses, which is the same whatever others there are."""
    return 32 * int(code, 36)


class Seed(NamedTuple):
    """How a block of paths is drawn: by `independent`, or by `sobol.sobol_seed`."""

    key: int
    stratified: bool  # whether each draw is spread evenly over its tile
    leading: Ints  # [shock, 2]: the address and the last step of those drawn beforehand
    normals: Floats  # [shock, tile, step, lane]: their draws
    first_path: int  # of those


def independent(key: int) -> Seed:
    return Seed(key, False, np.empty((0, 2), np.int64), np.empty((0, 0, 0, LANES)), 0)


class Address(NamedTuple):
    seed: Seed
    variable: int
    step: int
    first_path: int


Words = tuple[np.uint64, np.uint64, np.uint64, np.uint64]


@inlined
def philox(key: np.uint64, counter: Words) -> Words:
    """Four random 32-bit words from four counter words and a 64-bit key."""
    a, b, c, d = counter[0] & _LOW, counter[1] & _LOW, counter[2] & _LOW, counter[3] & _LOW
    left, right = key & _LOW, key >> _HALF
    for _ in range(10):
        p, q = a * np.uint64(0xD2511F53), c * np.uint64(0xCD9E8D57)
        a, b, c, d = (q >> _HALF) ^ b ^ left, q & _LOW, (p >> _HALF) ^ d ^ right, p & _LOW
        left = (left + np.uint64(0x9E3779B9)) & _LOW
        right = (right + np.uint64(0xBB67AE85)) & _LOW
    return a, b, c, d


@inlined
def _uniform(high: np.uint64, low: np.uint64) -> float:
    """The midpoint of one of 2^52 equal cells, so never 0 or 1."""
    one_to_two = np.uint64(_ONE_BITS | (((high << _HALF) | low) >> np.uint64(12)))
    return float(one_to_two.view(np.float64) - (1.0 - 2.0**-53))


@inlined
def _uniforms(at: Address, lane: int, attempt: int) -> tuple[float, float]:
    path = np.uint64(at.first_path + lane)
    counter = (path, np.uint64(at.step), np.uint64(at.variable), np.uint64(attempt))
    a, b, c, d = philox(np.uint64(at.seed.key), counter)
    return _uniform(a, b), _uniform(c, d)


@helper
def fill_uniforms(at: Address, attempt: int, first: Floats, second: Floats) -> None:
    for lane in range(LANES):
        first[lane], second[lane] = _uniforms(at, lane, attempt)


@inlined
def tile_bits(at: Address, purpose: int) -> tuple[np.int64, np.int64]:
    """128 random bits that belong to a whole tile."""
    path, step, variable = np.uint64(at.first_path), np.uint64(at.step), np.uint64(at.variable)
    a, b, c, d = philox(np.uint64(at.seed.key), (path, step, variable, np.uint64(purpose)))
    return np.int64((a << _HALF) | b), np.int64((c << _HALF) | d)


@inlined
def within_stratum(stratum: int, uniform: float) -> float:
    """Rounding must not bring the last one to 1."""
    spread = (np.int32(stratum) + uniform) / LANES
    return spread if spread < 1.0 else 1.0 - 2.0**-53


@helper
def _stratify(key: np.int64, uniform: Floats) -> None:
    """Moves each lane into its own 128th of the range, in an order that the key shuffles.

    Each step is one to one on seven bits, and the last gives a lane every stratum equally often.
    """
    for lane in range(LANES):
        stratum: Any = lane
        for shift in range(0, 56, 14):
            stratum = (stratum * (key >> shift & 127 | 1) + (key >> (shift + 7) & 127)) & 127
            stratum ^= stratum >> 3
        uniform[lane] = within_stratum((stratum + (key >> 56)) & 127, uniform[lane])


@helper
def _copy_leading(at: Address, normal: Floats) -> bool:
    leading, normals = at.seed.leading, at.seed.normals
    tile = (at.first_path - at.seed.first_path) // LANES
    for shock in range(len(leading) if 0 <= tile < normals.shape[1] else 0):
        if leading[shock, 0] == at.variable and at.step <= leading[shock, 1]:
            for lane in range(LANES):
                normal[lane] = normals[shock, tile, at.step, lane]
            return True
    return False


@helper
def fill_draws(at: Address, uniform: Floats, normal: Floats) -> None:
    """An independent uniform and standard normal for each lane of a tile."""
    fill_uniforms(at, 0, uniform, normal)
    if at.seed.stratified:
        first, second = tile_bits(at, _STRATA)
        _stratify(first, uniform)
        if _copy_leading(at, normal):
            return
        _stratify(second, normal)
    normal_quantiles(normal)


@inlined
def _gamma_trial(d: float, c: float, uniform: float, normal: float) -> float:
    """One round of Marsaglia and Tsang (2000). A rejection gives -1."""
    root = 1.0 + c * normal
    cube = root * root * root
    bound = 0.5 * normal * normal + d * (1.0 - cube + log(cube))
    return d * cube if (root > 0.0) & (log(uniform) < bound) else -1.0


@helper
def _fill_chi_square(at: Address, freedom: float, boost: Floats, out: Floats) -> None:
    """χ²(freedom). `boost` holds spare uniforms, which bring a gamma's shape below 1."""
    shape = 0.5 * freedom
    d = (shape + 1.0 if shape < 1.0 else shape) - 1.0 / 3.0
    c = 1.0 / math.sqrt(9.0 * d)
    normal = stack_row()
    fill_draws(at, out, normal)
    for lane in range(LANES):
        out[lane] = 2.0 * _gamma_trial(d, c, out[lane], normal[lane])
    for start in range(0, LANES, WIDTH):  # at most one lane in twenty tries again
        rejected = load(out, start) < 0.0
        while rejected:
            lane, attempt = start + first_lane(rejected), 0
            rejected &= rejected - 1
            while out[lane] < 0.0:
                attempt += 1
                first, second = _uniforms(at, lane, attempt)
                out[lane] = 2.0 * _gamma_trial(d, c, first, normal_quantile(second))
    if shape < 1.0:
        power = 1.0 / shape
        for lane in range(LANES):
            out[lane] *= exp(power * log(boost[lane]))


@helper
def fill_noncentral_chi_square(at: Address, freedom: float, values: Floats) -> None:
    """Replaces each lane's non-centrality λ with an exact draw from χ²(freedom, λ)."""
    uniform, normal, central = stack_row(), stack_row(), stack_row()
    fill_draws(at, uniform, normal)
    second = Address(at.seed, at.variable + 1, at.step, at.first_path)
    _fill_chi_square(second, freedom - 1.0 if freedom > 1.0 else freedom, uniform, central)
    if freedom > 1.0:
        for lane in range(LANES):
            values[lane] = central[lane] + (normal[lane] + math.sqrt(values[lane])) ** 2
        return
    # The Poisson mixture adds χ²(2N), N ~ Poisson(λ/2). N is 0 if the first arrival E comes after
    # λ/2. Otherwise N is 1 + Poisson(λ/2 − E), which makes χ²(2N) a χ²(2, λ − 2E).
    other = stack_row()
    fill_draws(Address(at.seed, at.variable + 2, at.step, at.first_path), uniform, other)
    for lane in range(LANES):
        left = values[lane] + 2.0 * log(uniform[lane])
        mixed = (normal[lane] + math.sqrt(abs(left))) ** 2 + other[lane] ** 2
        values[lane] = central[lane] + (mixed if left > 0.0 else 0.0)
