"""exp, log and the normal quantile in plain arithmetic, because calls to libm do not vectorise.

Each is accurate to a few units in the last place.
"""

import math

import numpy as np

from debtsim.simulator.numerics import Floats
from debtsim.simulator.numerics.jit import helper, inlined
from debtsim.simulator.numerics.lanes import LANES, stack_row
from debtsim.simulator.numerics.packs import WIDTH, first_lane, fma, load

# ln 2 in two parts. The first has few bits, so its product with an exponent is exact.
_LN2_HIGH = 0.693145751953125
_LN2_LOW = 1.4286068203094173e-06
_LOG2_E = 1 / math.log(2)
# Adding this leaves the nearest integer in the low bits of the sum.
_ROUNDER = 1.5 * 2.0**52
_SQRT_HALF_BITS = int(np.float64(math.sqrt(0.5)).view(np.int64))

# Polynomials, highest power first.
_EXP = np.array([1 / math.factorial(n) for n in range(12, -1, -1)])
_ARTANH = np.array([2 / (2 * n + 1) for n in range(9, -1, -1)])

# Wichura (1988), algorithm AS 241: a numerator and a denominator for each of three ranges.
# fmt: off
_CENTRE = np.array([
    [2509.0809287301227, 33430.57558358813, 67265.7709270087, 45921.95393154987,
     13731.69376550946, 1971.5909503065513, 133.14166789178438, 3.3871328727963665],
    [5226.495278852854, 28729.085735721943, 39307.89580009271, 21213.794301586597,
     5394.196021424751, 687.1870074920579, 42.31333070160091, 1.0],
])
_TAIL = np.array([
    [0.0007745450142783414, 0.022723844989269184, 0.2417807251774506, 1.2704582524523684,
     3.6478483247632045, 5.769497221460691, 4.630337846156546, 1.4234371107496835],
    [1.0507500716444169e-09, 0.0005475938084995345, 0.015198666563616457, 0.14810397642748008,
     0.6897673349851, 1.6763848301838038, 2.053191626637759, 1.0],
])
_FAR_TAIL = np.array([
    [2.0103343992922881e-07, 2.7115555687434876e-05, 0.0012426609473880784, 0.026532189526576124,
     0.29656057182850487, 1.7848265399172913, 5.463784911164114, 6.657904643501103],
    [2.0442631033899397e-15, 1.421511758316446e-07, 1.8463183175100548e-05, 0.0007868691311456133,
     0.014875361290850615, 0.1369298809227358, 0.599832206555888, 1.0],
])
# fmt: on
_CENTRAL, _FAR = 0.425, math.exp(-25)  # the ranges end at these values of |p − ½| and of p


@inlined
def exp(x: float) -> float:
    """e^x, with x held within ±700 so that the result is a normal number."""
    x = -700.0 if x < -700.0 else x
    x = 700.0 if x > 700.0 else x
    shifted = fma(x, _LOG2_E, _ROUNDER)
    exponent = shifted - _ROUNDER
    rest = fma(exponent, -_LN2_LOW, fma(exponent, -_LN2_HIGH, x))
    # Even and odd powers apart: two short chains of dependent steps run side by side.
    square, even, odd = rest * rest, _EXP[0], _EXP[1]
    for n in range(1, 6):
        even, odd = fma(even, square, _EXP[2 * n]), fma(odd, square, _EXP[2 * n + 1])
    series = 1.0 + fma(even, square, odd * rest)
    power = np.int64((np.float64(shifted).view(np.int64) + 1023) << 52).view(np.float64)
    return float(series * power)


@inlined
def log(x: float) -> float:
    """ln x for a positive normal number: x = 2^e · m with m near 1, and ln m = 2 artanh(s)."""
    bits = np.float64(x).view(np.int64)
    exponent = (bits - _SQRT_HALF_BITS) >> 52
    mantissa = np.int64(bits - (exponent << 52)).view(np.float64)
    s = (mantissa - 1.0) / (mantissa + 1.0)
    series = _ARTANH[0]
    for n in range(1, 10):
        series = fma(series, s * s, _ARTANH[n])
    twos = np.float64(np.int32(exponent))
    return float(fma(twos, _LN2_HIGH, fma(twos, _LN2_LOW, s * series)))


@inlined
def _rational(coefficients: Floats, x: float) -> float:
    above, below = coefficients[0, 0], coefficients[1, 0]
    for n in range(1, 8):
        above = fma(above, x, coefficients[0, n])
        below = fma(below, x, coefficients[1, n])
    return above / below  # type: ignore[no-any-return]


@inlined
def _central_quantile(p: float) -> float:
    q = p - 0.5
    return q * _rational(_CENTRE, 0.180625 - q * q)


@inlined
def _tail_quantile(coefficients: Floats, origin: float, p: float) -> float:
    r = math.sqrt(-log(p if p < 0.5 else 1.0 - p))
    return math.copysign(_rational(coefficients, r - origin), p - 0.5)


@helper
def normal_quantile(p: float) -> float:
    """Φ⁻¹(p) for 0 < p < 1."""
    if abs(p - 0.5) <= _CENTRAL:
        return _central_quantile(p)
    if _FAR < p < 1.0 - _FAR:
        return _tail_quantile(_TAIL, 1.6, p)
    return _tail_quantile(_FAR_TAIL, 5.0, p)


@helper
def normal_quantiles(row: Floats) -> None:
    """`normal_quantile` of each lane, in place.

    The tails cost most and hold one lane in seven, so those lanes are gathered and worked apart.
    """
    places, tails, normals, count = stack_row(), stack_row(), stack_row(), 0
    for first in range(0, LANES, WIDTH):
        q = load(row, first) - 0.5
        bits = (q > _CENTRAL) | (q < -_CENTRAL)
        while bits:
            lane = first + first_lane(bits)
            places[count], tails[count] = lane, row[lane]
            count, bits = count + 1, bits & (bits - 1)
    for i in range(count, count + -count % WIDTH):
        tails[i] = 0.5
    for lane in range(LANES):
        row[lane] = _central_quantile(row[lane])
    for first in range(0, count, WIDTH):
        some, out = tails[first:], normals[first:]
        for i in range(WIDTH):
            out[i] = _tail_quantile(_TAIL, 1.6, some[i])
    for i in range(count):
        near = _FAR < tails[i] < 1.0 - _FAR
        row[np.uint32(places[i])] = normals[i] if near else normal_quantile(tails[i])
