"""The fit of the `change_point` curve, from request to result."""

import numpy as np

from debtsim.estimators.change_point.forecasts import forecast_errors, forecast_factors
from debtsim.estimators.change_point.granger import granger_tests, read_activity
from debtsim.estimators.change_point.learning import NEAR, Feed, Record, learn
from debtsim.estimators.change_point.macro import read_macro, standardised
from debtsim.estimators.change_point.particles import Prior, Reading
from debtsim.estimators.change_point.posterior import model_fields
from debtsim.estimators.change_point.readings import read_factors, usual_changes
from debtsim.estimators.change_point.request import ChangePointRequest
from debtsim.estimators.change_point.result import ChangePoint, ChangePointFit
from debtsim.estimators.change_point.sample import Sample, read_sample
from debtsim.estimators.change_point.state import (
    FEWEST_MONTHS,
    TRAINING_MONTHS,
    ChangePointState,
)
from debtsim.estimators.data import Series
from debtsim.estimators.history import POOR_FIT, rms, tenor_errors
from debtsim.estimators.inference import model_block
from debtsim.estimators.periods import MONTH, last_day
from debtsim.estimators.prepare import require_length, require_variation
from debtsim.estimators.result import LongRun
from debtsim.simulator.control import Runner
from debtsim.simulator.curves.factor_loadings import loadings
from debtsim.simulator.curves.quotes import years
from debtsim.simulator.errors import InputError
from debtsim.simulator.numerics import Floats
from debtsim.simulator.request.change_point import ChangePointCurve

_PER_CENT = 100
_LARGEST_BAYES_FACTOR = 1e12
_FEW_PARTICLES = 0.02
_OFF_THE_SCALE = 0.2  # the share of months at the highest volatility
_WILD_MOVE = 0.06  # in a month: more than any in the US in 1980


def estimate(request: ChangePointRequest, runner: Runner, share: float) -> ChangePointFit:
    warnings: list[str] = []
    sample = read_sample(request, warnings)
    settings, months = sample.settings, sample.months
    macro, taken = read_macro(request, sample, warnings)
    activity = read_activity(request, sample) if request.activity else None
    shape = loadings(years(settings.tenors), [settings.decay])
    feed, prior, centre = _prepare(sample, shape, standardised(macro), warnings)
    state = request.previous.state if request.previous else None
    particles, record, saved = learn(feed, prior, settings, state, runner, share)

    fields, reverts = model_fields(
        particles,
        prior,
        centre,
        record.factors.mean(axis=1),
        dict(zip(settings.macro, feed.macro.T, strict=True)),
        np.random.default_rng([settings.seed, 0]),
    )
    factors = (record.factors.T + centre) / _PER_CENT
    misses = sample.rates - factors @ shape.T
    errors, rmse = tenor_errors(settings.tenors, misses, range(len(shape))), rms(misses)
    fields |= {"decay": settings.decay, "longest_tenor": errors[-1].tenor}
    advice = "the rates' unit, the tenors, and any macro figures"
    model = model_block(ChangePointCurve, fields, sample.name, advice)
    warnings += _warnings(sample, model, record, rmse, reverts)
    if particles.spent[-1] @ particles.weights > _OFF_THE_SCALE * particles.months:
        warnings.append(
            "the first two years are too calm to set the scale of later ones, so ordinary months "
            "count as breaks and the model's risk is unreliable; start (--from) at another date"
        )
    forecasts = {
        ahead: (made + centre) @ shape.T / _PER_CENT
        for ahead, made in forecast_factors(record, feed.macro).items()
    }
    unseen = np.array([month == 0 or r is None for month, r in enumerate(feed.readings)])
    log_factors = np.where(unseen, np.nan, record.log_bayes_factor)
    bayes_factors = np.minimum(np.exp(log_factors), _LARGEST_BAYES_FACTOR)
    measures = {"log_bayes_factor": log_factors, "bayes_factor": bayes_factors}
    short, ten, thirty = loadings([0.25, 10, 30], [model.decay]) @ model.means

    def series(name: str, values: Floats) -> Series:
        return Series.of(name, sample.by_month(values))

    return ChangePointFit(
        converged=True,  # there is no search to fail
        warnings=warnings,
        data=[sample.taken, *taken, *([activity[1]] if activity else [])],
        model=model,
        months=len(sample.rates),
        last_date=sample.last_date,
        particles=settings.particles,
        fewest_effective_particles=float(record.effective.min()),
        seed=settings.seed,
        log_evidence=float(record.log_density.sum()),
        expected_breaks=float(record.smoothed.sum()),
        breaks=_breaks(record, bayes_factors, months.first),
        break_probabilities=series("Probability of a break", record.smoothed),
        filtered_break_probabilities=series("Probability of a break, at the time", record.filtered),
        bayes_factors=series("Bayes factor for a break", bayes_factors),
        log_bayes_factors=series("Log Bayes factor for a break", log_factors),
        volatility=series("Monthly volatility of the mean yield", record.volatility / _PER_CENT),
        factors=list(map(series, ["Level", "Slope", "Curvature"], factors.T)),
        rmse=rmse,
        errors=errors,
        forecasts=forecast_errors(forecasts, sample.rates, settings.tenors),
        granger=granger_tests(measures, activity[0], request.lags) if activity else [],
        long_run=LongRun(
            short_rate=short, ten_year_rate=ten, thirty_year_rate=thirty, term_premium=ten - short
        ),
        state=ChangePointState.of(
            settings,
            sample.first_date,
            sample.last_date,
            rates=sample.rates,
            macro=macro[:-2],
            **saved,
        ),
    )


def _prepare(
    sample: Sample, shape: Floats, macro: Floats, warnings: list[str]
) -> tuple[Feed, Prior, Floats]:
    """The prior and the factors' centre come from the training months alone."""
    name, months = sample.name, sample.months
    readings = read_factors(_PER_CENT * sample.rates, shape)
    factors = np.array([np.full(3, np.nan) if r is None else r.factors for r in readings])
    unread = np.isnan(factors[:, 0])
    needs = "a month needs three tenors or more, far enough apart for the decay"
    if unread[0] or unread[-1]:
        end, field = (0, "start (--from)") if unread[0] else (-1, "end (--to)")
        raise InputError(
            name, f"{months.label(end)} cannot be read: {needs}. Give other tenors or a new {field}"
        )
    require_length(name, int((~unread).sum()), FEWEST_MONTHS, "months")
    early = factors[:TRAINING_MONTHS]
    pairs = int(np.isfinite(np.diff(early[:, 0])).sum())
    require_length(name, pairs, TRAINING_MONTHS // 2, "monthly changes in the first two years")
    require_variation(name, factors @ [1.0, 0.7, 0.3], "every curve is the same")
    if unread.any():
        gaps = months.labels(np.flatnonzero(unread))
        warnings.append(f"{name}: {gaps} passed over, since {needs}")
    known = ~np.isnan(sample.rates[~unread])
    if len(moved := np.flatnonzero(~unread)[1:][(known[1:] != known[:-1]).any(axis=1)]):
        warnings.append(
            f"{name}: tenors come or go in {months.labels(moved)}, which can look like a break"
        )
    centre, seen = np.nanmean(early, axis=0), shape[~np.isnan(sample.rates[0])]
    prior = Prior(usual_changes(early, seen), *sample.settings.break_prior)
    centred = [r and Reading(r.factors - centre, r.noise) for r in readings]
    return Feed(centred, macro, seen.mean(axis=0)), prior, centre


def _breaks(record: Record, bayes_factors: Floats, first: int) -> list[ChangePoint]:
    """Each month that is more likely than not to be a break, or to be near one not yet listed."""
    found: list[int] = []
    # One in the first months only corrects the prior's scale: there is no regime before it.
    for month in (NEAR + 1 + np.argsort(-record.smoothed[NEAR + 1 :], kind="stable")).tolist():
        alone = all(abs(month - other) > 2 * NEAR for other in found)
        around = record.smoothed[max(month - NEAR, 0) : month + NEAR + 1]
        highest = record.smoothed[month] == around.max()
        if record.smoothed[month] >= 0.5 or (alone and highest and record.nearby[month] >= 0.5):
            found.append(month)
    return [
        ChangePoint(
            date=last_day(first + month, MONTH),
            probability=record.smoothed[month],
            probability_nearby=record.nearby[month],
            bayes_factor=None if np.isnan(bayes_factors[month]) else bayes_factors[month],
        )
        for month in sorted(found)
    ]


def _warnings(
    sample: Sample, model: ChangePointCurve, record: Record, rmse: float, reverts: float
) -> list[str]:
    warnings, settings = [], sample.settings
    if len(wild := np.argwhere(np.abs(np.diff(sample.rates, axis=0)) > _WILD_MOVE)):
        month, column = wild[0]
        before, after = sample.rates[month : month + 2, column]
        warnings.append(
            f"{sample.name}: {settings.tenors[column]} goes from {before:.2%} to {after:.2%} in "
            f"{sample.months.label(month + 1)}; check that figure, or it is taken for a break"
        )
    if rmse > POOR_FIT:
        warnings.append(
            f"three factors miss these curves by {rmse * 1e4:.0f} basis points; try another decay, "
            "or leave out tenors that are quoted badly"
        )
    if record.effective.min() < _FEW_PARTICLES * settings.particles:
        month = sample.months.label(record.effective.argmin())
        warnings.append(
            f"only {record.effective.min():.0f} particles were effective in {month}; check that "
            "curve, and compare another seed"
        )
    if reverts < 0.5:
        warnings.append(
            f"the data hardly show that rates revert (a probability of {reverts:.0%}), but the "
            "model is made to; its long-run curve is weakly known, so consider giving `long_run`"
        )
    settled = loadings(years(settings.tenors), [model.decay]) @ model.means
    for tenor, rate, seen in zip(settings.tenors, settled, sample.rates.T, strict=True):
        if np.isfinite(seen).sum() >= FEWEST_MONTHS and not np.nanmin(seen) <= rate <= np.nanmax(
            seen
        ):
            warnings.append(
                f"the long-run {tenor} rate, {rate:.2%}, is outside the sample's range of "
                f"{np.nanmin(seen):.2%} to {np.nanmax(seen):.2%}: it carries on a trend. Consider "
                "giving `long_run`"
            )
            break
    return warnings
