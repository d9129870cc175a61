"""Whether chains have mixed. Each takes draws as [chain, draw] and splits every chain in two."""

import numpy as np

from debtsim.simulator.numerics import Floats

LEAST_EFFECTIVE_SIZE, MOST_R_HAT = 100, 1.05


def _halves(draws: Floats) -> tuple[Floats, float, float]:
    """The centred halves, the variance within them, and an estimate of the whole variance."""
    half = draws.shape[1] // 2
    halves = np.concatenate([draws[:, :half], draws[:, -half:]])
    within, means = float(halves.var(axis=1, ddof=1).mean()), halves.mean(axis=1)
    return halves - means[:, None], within, within * (half - 1) / half + float(means.var(ddof=1))


def r_hat(draws: Floats) -> float | None:
    """Gelman and Rubin's ratio, near 1 if the halves agree. None if no half ever moved."""
    centred, within, whole = _halves(draws)
    return (whole / within) ** 0.5 if np.ptp(centred, axis=1).any() else None


def effective_size(draws: Floats) -> float:
    """By Geyer's (1992) initial monotone sequence. Halves that disagree count as correlation."""
    centred, within, whole = _halves(draws)
    if not np.ptp(centred, axis=1).any():
        return 1.0
    length = centred.shape[1]
    power = np.abs(np.fft.rfft(centred, 2 * length)) ** 2
    covariances = np.fft.irfft(power)[:, :length].mean(axis=0) / (length - 1)
    correlations = 1 - (within - covariances) / whole
    pairs = correlations[: length // 2 * 2].reshape(-1, 2).sum(axis=1)
    monotone = np.minimum.accumulate(pairs).clip(0)
    return centred.size / max(2 * float(monotone.sum()) - 1, 1.0)
