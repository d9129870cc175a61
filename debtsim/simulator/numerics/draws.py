"""Random draws, addressed by (seed, variable, step, path) and not taken from a stream.

The generator is Philox4x32-10 (Salmon et al. 2011), which turns that address into random bits. It
has no state, so lanes fill in vectors and threads share nothing. A path keeps its draws whatever
the number of paths, the horizon or the model's parameters, and whatever NumPy's version.

A negative seed comes from `sobol.sobol_seed`, and asks for draws that are spread evenly over a
tile. It is minus the place in memory of rows of four integers. The first has the true seed, the
block's first path, its count of paths and the count of further rows. Each of those has a variable's
address, its count of steps and the place of its normals [tile, step, lane]. Passing an array in
place of the seed would compile every kernel twice.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from debtsim.simulator.numerics import Floats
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


class Address(NamedTuple):
    seed: int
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
    a, b, c, d = philox(np.uint64(at.seed), counter)
    return _uniform(a, b), _uniform(c, d)


@intrinsic  # type: ignore[untyped-decorator]
def _word(_: Any, place: Any, index: Any) -> Any:
    """An entry of the 64-bit integers that start at a place in memory."""

    def generate(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        first = builder.inttoptr(arguments[0], ir.IntType(64).as_pointer())
        return builder.load(builder.gep(first, [arguments[1]]))

    return types.int64(types.int64, types.int64), generate


@inlined
def _with_true_seed(at: Address) -> Address:
    seed = at.seed if at.seed >= 0 else _word(-at.seed, 0)
    return Address(seed, at.variable, at.step, at.first_path)


@helper
def fill_uniforms(at: Address, attempt: int, first: Floats, second: Floats) -> None:
    for lane in range(LANES):
        first[lane], second[lane] = _uniforms(at, lane, attempt)


@inlined
def tile_bits(at: Address, purpose: int) -> tuple[np.int64, np.int64]:
    """128 random bits that belong to a whole tile."""
    path, step, variable = np.uint64(at.first_path), np.uint64(at.step), np.uint64(at.variable)
    a, b, c, d = philox(np.uint64(at.seed), (path, step, variable, np.uint64(purpose)))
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
def _copy_from_table(at: Address, normal: Floats) -> bool:
    table = -at.seed
    path = at.first_path - _word(table, 1)
    for row in range(4, 4 * _word(table, 3) + 4, 4):
        steps = _word(table, row + 1)
        if _word(table, row) == at.variable and at.step < steps and 0 <= path < _word(table, 2):
            normals, first = _word(table, row + 2), path * steps + at.step * LANES
            for lane in range(LANES):
                normal[lane] = np.int64(_word(normals, first + lane)).view(np.float64)
            return True
    return False


@helper
def fill_draws(at: Address, uniform: Floats, normal: Floats) -> None:
    """An independent uniform and standard normal for each lane of a tile."""
    own = _with_true_seed(at)
    fill_uniforms(own, 0, uniform, normal)
    if at.seed < 0:
        first, second = tile_bits(own, _STRATA)
        _stratify(first, uniform)
        if _copy_from_table(at, normal):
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
                first, second = _uniforms(_with_true_seed(at), lane, attempt)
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
