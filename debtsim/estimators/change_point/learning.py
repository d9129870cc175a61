"""The filter run month by month, from the start or from where a saved fit stopped."""

from functools import partial
from typing import NamedTuple

import numpy as np

from debtsim.estimators.change_point.particles import (
    FACTORS,
    MACRO,
    VOLATILITIES,
    Particles,
    Prior,
    Reading,
    average,
    start,
    step,
)
from debtsim.estimators.change_point.state import ChangePointSettings, ChangePointState, damaged
from debtsim.simulator.control import Runner
from debtsim.simulator.errors import InputError
from debtsim.simulator.numerics import Floats

NEAR = 2  # months: a break is often sure when its date is not


class Record(NamedTuple):
    """Each array has the months on its last axis. All but two use no later month."""

    log_density: Floats
    log_bayes_factor: Floats
    filtered: Floats  # the probability of a break
    smoothed: Floats  # the same, given up to 23 later months
    nearby: Floats  # likewise, of a break within `NEAR` months
    chance: Floats  # of a break next month
    volatility: Floats  # of a month's change in the mean yield, in the current regime
    effective: Floats  # the effective number of particles
    factors: Floats  # [factor]
    coefficients: Floats  # [regressor, factor]


class Learnt(NamedTuple):
    particles: Particles
    record: Record
    saved: dict[str, Floats]  # both of them, a month before the last


class Feed(NamedTuple):
    """What the filter is fed."""

    readings: list[Reading | None]
    macro: Floats  # [month, variable]
    mean_loading: Floats  # [factor]


def _flat(arrays: Particles | Record) -> Floats:
    return np.concatenate([array.reshape(-1, array.shape[-1]) for array in arrays])


def _fill(arrays: Particles | Record, state: ChangePointState, field: str, length: int) -> None:
    """The first `length` columns of `arrays`, from what `_flat` gave."""
    sizes = [array.size // array.shape[-1] for array in arrays]
    flat = state.unpack(field, sum(sizes), length)
    for array, rows in zip(arrays, np.split(flat, np.cumsum(sizes)[:-1]), strict=True):
        array[..., :length] = rows.reshape(*array.shape[:-1], length)
    if not np.isfinite(flat).all():
        raise damaged(field)


def learn(
    feed: Feed,
    prior: Prior,
    settings: ChangePointSettings,
    state: ChangePointState | None,
    runner: Runner,
    share: float,
) -> Learnt:
    first, (months, macros) = feed.readings[0], feed.macro.shape
    assert first is not None
    particles = start(prior, first.factors, macros, settings.particles)
    shapes = [()] * 8 + [(FACTORS,), (MACRO + macros, FACTORS)]
    record = Record(*(np.zeros((*shape, months)) for shape in shapes))
    _note(record, 0, particles, prior, feed.mean_loading)
    done = state.months - 1 if state else 1
    if state:
        _fill(particles, state, "particles", settings.particles)
        _fill(record, state, "record", done)
        if particles.months != done - 1 or not np.isin(particles.level, _LEVELS).all():
            raise damaged("particles")

    def advance(old: Particles, month: int) -> Particles:
        # A stream for each month, so that stopping and going on draws the same numbers.
        rng = np.random.default_rng([settings.seed, month])
        new, found = step(old, feed.readings[month], feed.macro[month - 1], prior, rng)
        record.log_density[month], record.log_bayes_factor[month] = found
        _note(record, month, new, prior, feed.mean_loading)
        return new

    saved = {}
    for month in range(done, months):
        if month == months - 1:
            saved = {"particles": _flat(particles), "record": _flat(record)[:, :month]}
        try:
            (particles,) = runner.map(partial(advance, particles), [month], share / (months - done))
        except FloatingPointError:
            raise InputError(
                "curves",
                f"no particle can account for month {month + 1} of the sample; check the rates "
                "and any macro figures around it",
            ) from None
    return Learnt(particles, record, saved)


_LEVELS = np.arange(len(VOLATILITIES))


def _note(record: Record, month: int, particles: Particles, prior: Prior, loading: Floats) -> None:
    weights = particles.weights
    for series, reach in [(record.smoothed, 0), (record.nearby, NEAR)]:
        recent = particles.recent_breaks(reach)[: month + 1]
        series[month + 1 - len(recent) : month + 1] = recent[::-1]
    record.filtered[month] = record.smoothed[month]
    record.chance[month] = average(particles.break_chance(prior), weights)
    variance = np.einsum("i,ijn,j->n", loading, particles.squares, loading)
    variance *= VOLATILITIES[particles.level.astype(int)] ** 2 / (particles.freedom - FACTORS - 1)
    record.volatility[month] = np.sqrt(average(variance, weights))
    record.effective[month] = 1 / average(weights, weights)
    record.factors[:, month] = average(particles.factors, weights)
    record.coefficients[..., month] = average(particles.mean, weights)
