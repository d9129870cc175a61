"""Hansen and Jagannathan's bound, in all and by frequency, and tests of a discount factor m.

With payoffs x of covariance Σ and prices q, the least variable factor of mean μ that prices them
is m* = μ + (x − Ex)'Σ⁻¹(Eq − μEx). Moments are the sample's, with divisor T.
"""

from typing import NamedTuple

import numpy as np

from debtsim.estimators.diagnostics.discount_factor.sample import Payoffs
from debtsim.simulator.figures import Figures
from debtsim.simulator.numerics import Floats, Ints

_DRAWS = 9_999
_ROUNDING = 1e-12


class AtFrequency(Figures):
    cycles_per_year: int
    """The middle of a band one cycle a year wide. 0 holds the swings of over two years."""
    variance: float
    """The factor's, in this band. The bands add up to the whole."""
    bound: float
    """That of the least variable factor that prices the payoffs, in this band."""
    bound_p_value: float
    """Small if `variance` is below `bound` by more than chance."""
    errors_p_value: float
    """Small if the pricing errors swing at this very frequency; at 0, if their mean is not 0."""


class Comparison(NamedTuple):
    bound: float  # a variance
    p_value: float
    frequencies: list[AtFrequency]


def variance_bound(payoffs: Payoffs, mean: float) -> float:
    centred = payoffs.values - payoffs.values.mean(axis=0)
    gaps = payoffs.prices.mean(axis=0) - mean * payoffs.values.mean(axis=0)
    return float(gaps @ np.linalg.solve(centred.T @ centred / len(centred), gaps))


def distance(payoffs: Payoffs, factor: Floats) -> float:
    """Hansen and Jagannathan's: the root mean square gap to the nearest factor that is right."""
    errors, second = payoffs.errors(factor).mean(axis=0), payoffs.values.T @ payoffs.values
    return float(np.sqrt(len(factor) * errors @ np.linalg.solve(second, errors)))


def compare(payoffs: Payoffs, factor: Floats, periods: Ints, per_year: int) -> Comparison:
    """Tests the factor against the bound, in all and in each band.

    If b regresses m on x, and g is the mean pricing error, then m* loads b − Σ⁻¹g on x. A true
    factor has g ~ N(0, S/T), so draws of g show how far chance alone lifts the sample's bound
    above a factor that lies just on the true one. That allows for the bound's upward bias.
    """
    count, errors = len(factor), payoffs.errors(factor)
    # With these payoffs Σ is the identity.
    basis, triangle = np.linalg.qr((payoffs.values - payoffs.values.mean(axis=0)) / np.sqrt(count))
    x, errors_x = basis * np.sqrt(count), np.linalg.solve(triangle.T, errors.T).T
    m = factor - factor.mean()
    loadings = x.T @ m / count
    least = loadings - errors_x.mean(axis=0)
    generator = np.random.default_rng(0)
    spread = np.linalg.qr(errors_x).R / count
    gaps = generator.standard_normal((_DRAWS, len(least))) @ spread
    noise, skew = generator.standard_normal(_DRAWS), _skew(errors_x, loadings, gaps)

    def by_chance(within: Floats) -> Floats:
        """Draws of the sample's bound less the true one, for this part of the covariance."""
        excess: Floats = (gaps @ within * gaps).sum(axis=1) - 2 * (gaps + skew) @ within @ loadings
        return excess

    bands, frequencies = _bands(np.column_stack([x, m, m - x @ loadings]), periods, per_year), []
    for cycles, (ordinates, covariance) in enumerate(bands):
        within, variance, unspanned = covariance[:-2, :-2], covariance[-2, -2], covariance[-1, -1]
        bound, spanned = least @ within @ least, loadings @ within @ loadings
        # The two parts of m are uncorrelated over all frequencies, but not in one band.
        chance = by_chance(within) + 2 * noise * np.sqrt(abs(spanned * unspanned) / ordinates)
        frequencies.append(
            AtFrequency(
                cycles_per_year=cycles,
                variance=variance,
                bound=bound,
                bound_p_value=_tail(chance, bound - variance),
                errors_p_value=errors_p_value(errors, periods, cycles, per_year),
            )
        )
    chance = by_chance(np.eye(len(least)))
    return Comparison(least @ least, _tail(chance, least @ least - m.var()), frequencies)


def errors_p_value(errors: Floats, periods: Ints, cycles: int, per_year: int) -> float:
    """A true factor's errors cannot be foreseen, so no wave of the calendar explains them."""
    from scipy.special import chdtrc

    if cycles:
        angles = 2 * np.pi * cycles * (periods % per_year) / per_year
        waves = [np.cos(angles), np.sin(angles)][: 1 + (2 * cycles < per_year)]
        centred = errors - errors.mean(axis=0)
        errors = np.hstack([centred * (wave - wave.mean())[:, None] for wave in waves])
    # T g'S⁻¹g is what the errors explain of a column of ones.
    slopes, _, rank, _ = np.linalg.lstsq(errors, np.ones(len(errors)))
    return float(chdtrc(rank, max((errors @ slopes).sum(), 0))) if rank else 1.0


def _skew(errors: Floats, loadings: Floats, gaps: Floats) -> Floats:
    """What to add to normal draws of g. Pricing errors are skewed, which tilts a mean that is
    judged by its own sample's spread: this is Cornish and Fisher's term for a t statistic."""
    along = (errors - errors.mean(axis=0)) @ loadings
    if (size := np.linalg.norm(along)) < 1e-12:
        return np.zeros_like(gaps)
    along, count = along / size, len(along)
    normal = gaps @ loadings * count / size
    return np.outer(-(along**3).sum() * (2 * normal**2 + 1) / 6, along @ errors / count)


def _bands(centred: Floats, periods: Ints, per_year: int) -> list[tuple[int, Floats]]:
    """Each band's count of Fourier frequencies, and its part of the covariance. A gap is a zero."""
    filled = np.zeros((periods[-1] - periods[0] + 1, centred.shape[1]))
    filled[periods - periods[0]] = centred
    waves = np.fft.fft(filled, axis=0) / np.sqrt(len(filled) * len(centred))
    steps = np.minimum(np.arange(len(filled)), len(filled) - np.arange(len(filled)))
    nearest = (2 * per_year * steps + len(filled)) // (2 * len(filled))
    parts = (waves[nearest == cycles] for cycles in range(per_year // 2 + 1))
    return [(len(part), (part.conj().T @ part).real) for part in parts]


def _tail(draws: Floats, value: float) -> float:
    return float((1 + (draws >= value - _ROUNDING).sum()) / (1 + len(draws)))
