"""From data to the result of a fit of an exchange rate."""

import math
from collections.abc import Iterator

import numpy as np

from debtsim.estimators import inference, prepare
from debtsim.estimators.fx.request import FxRequest
from debtsim.estimators.fx.result import FxFit
from debtsim.estimators.periods import MONTH, MONTHS_IN, QUARTER, Regular, periods_of
from debtsim.estimators.result import Estimate
from debtsim.simulator.control import Runner
from debtsim.simulator.errors import InputError
from debtsim.simulator.grid import DT
from debtsim.simulator.numerics import Floats
from debtsim.simulator.request import ExchangeRate

_LEAST_QUARTERS, _FEW_QUARTERS = 12, 40

# In standard deviations. A normal shock of this size comes once in 3,900 years.
_CRISIS = 4.0

# A quarter in which the rate moves tenfold is a new currency or a slip, not a depreciation.
_REDENOMINATION = math.log(10)

_MANAGED_VOLATILITY = 0.02

_MOST_UNSEEN = 0.75


def _quarter_ends(observed: prepare.Observed) -> Regular:
    """Each quarter's last figure, if that is of its last month."""
    if observed.months == QUARTER:
        return observed.regular("mean")
    months = periods_of(observed.series.dates, MONTH)
    monthly = Regular(int(months[0]), MONTH, np.full(months[-1] - months[0] + 1, np.nan))
    last = np.append(np.diff(months) > 0, True)
    monthly.values[months[last] - months[0]] = observed.series.array()[last]
    quarters = np.arange(months[0] // QUARTER, months[-1] // QUARTER + 1)
    return Regular(int(quarters[0]), QUARTER, monthly.at(QUARTER * quarters + QUARTER - 1))


def _depreciation(request: FxRequest, observed: prepare.Observed) -> tuple[Regular, Floats]:
    """The log's change by quarter, and the first and last rates."""
    values = observed.series.array()
    if values.min() <= 0:
        day = observed.series.dates[int(values.argmin())]
        raise InputError(observed.name, f"expected rates above zero, got {values.min():g} on {day}")
    power, levels = -1 if request.invert else 1, _quarter_ends(observed)
    changes = levels.holding(power * np.log(levels.values)).changes()
    changes.values[prepare.excluded(changes, request.exclude)] = np.nan
    if len(wild := np.flatnonzero(np.abs(changes.values) > _REDENOMINATION)):
        raise InputError(
            observed.name,
            f"it changes more than tenfold in {changes.label(wild[0])}; check that figure, or "
            "exclude the quarter (--exclude) if the currency was replaced",
        )
    return changes, values[[0, -1]] ** power


def _averaged_part(request: FxRequest, observed: prepare.Observed, warnings: list[str]) -> float:
    """The share of a quarter over which each figure is a mean."""
    if observed.frequency not in MONTHS_IN:
        return 0.0
    part = observed.months / QUARTER
    if request.quoted is None:
        warnings.append(
            f"{observed.name}: each figure was taken as its period's last. If they are means, say "
            f"so (--quoted average): volatility is then {(1 - part / 3) ** -0.5 - 1:.0%} higher."
        )
    return part if request.quoted == "average" else 0.0


def _error(influence: Floats) -> float:
    """Of a statistic with this influence function, which may be correlated through time."""
    scale = np.full((1, 1), 1 / len(influence))
    return math.sqrt(inference.sandwich(scale, (influence - influence.mean())[:, None])[0, 0])


def _estimate(request: FxRequest) -> FxFit:
    warnings: list[str] = []
    observed = prepare.observe(request.series, request, "series")
    name, (changes, ends) = observed.name, _depreciation(request, observed)
    averaged = _averaged_part(request, observed, warnings)
    how = "inverted, and " if request.invert else "taken as home currency for a foreign unit, and "
    data = [observed.taken(how + "changes as the log difference of each quarter's last figure")]

    columns = {"change": changes.values}
    if request.cycle is not None:
        # A change between two means of part of a quarter falls partly in the quarter before.
        filtered = prepare.quarterly(request.cycle.filtered[0], "cycle.filtered[0]")
        now, before = filtered.at(changes.periods), filtered.at(changes.periods - 1)
        columns["recession"] = now + averaged / 2 * np.nan_to_num(before - now)
    if request.short_rate is not None:
        rates = prepare.observe(request.short_rate, request, "short_rate")
        columns["rate"] = _quarter_ends(rates).changes().at(changes.periods)
        data.append(rates.taken("taken as the change in each quarter's last figure"))
    usable: prepare.Mask = np.isfinite(sum(columns.values(), 0 * changes.values))
    prepare.require_length(name, int(usable.sum()), _LEAST_QUARTERS, "quarters")
    if len(lost := np.flatnonzero(~usable[1:-1]) + 1):
        warnings.append(
            f"{name}: left out, as gaps in it or the other data: {changes.labels(lost)}"
        )
    columns = {key: values[usable] for key, values in columns.items()}
    change, count = columns["change"], int(usable.sum())
    prepare.require_variation(name, np.exp(change), "it is pegged, or crawls at one pace")

    residuals = {key: values - values.mean() for key, values in columns.items()}
    found: dict[str, tuple[float, float]] = {}
    unseen = 0.0
    if (recession := residuals.pop("recession", None)) is not None:
        if recession.std() < 1e-6:
            raise InputError("cycle", "its probability of recession never varies on these dates")
        weights = recession / (recession @ recession)
        slope = float(weights @ change)
        residuals = {key: v - recession * (weights @ v) for key, v in residuals.items()}
        found["recession_impact"] = slope / DT, _error(count * weights * residuals["change"]) / DT
        # The simulator moves the rate by the true regime, so what the filter missed is not shock.
        unseen = slope**2 * float((columns["recession"] * (1 - columns["recession"])).mean())
    shock = residuals["change"]
    spread = float(shock @ shock) / (count - 1 - len(found))
    if unseen > _MOST_UNSEEN * spread:
        unseen = _MOST_UNSEEN * spread
        warnings.append(
            "recessions seem to explain nearly all of its moves, so the volatility is a guess: "
            "half the residuals' standard deviation."
        )
    # A change between two means of a random walk varies less than one between two dates.
    variance, span = spread - unseen, DT * (1 - averaged / 3)
    volatility = math.sqrt(variance / span)
    found = {"volatility": (volatility, volatility * _error(shock**2) / (2 * variance))} | found
    if "rate" in residuals:
        prepare.require_variation(rates.name, columns["rate"], "it never changes")
        x, y = shock / shock.std(), residuals["rate"] / residuals["rate"].std()
        plain, stretch = float((x * y).mean()), math.sqrt(spread / variance)
        error = _error(x * y - plain * (x**2 + y**2) / 2)
        found["rate_correlation"] = float(np.clip(plain * stretch, -1, 1)), error * stretch

    drift = math.expm1(change.mean() / DT + change.var() / span / 2)
    depreciation = Estimate(
        name="drift", value=drift, standard_error=(1 + drift) * _error(change) / DT
    )
    parameters = [Estimate(name=k, value=v, standard_error=e) for k, (v, e) in found.items()]
    parameters += [depreciation] * (request.drift == "sample")
    warnings += _warnings(changes, usable, shock / math.sqrt(spread), volatility)
    return FxFit(
        model=inference.model_block(ExchangeRate, {p.name: p.value for p in parameters}, name),
        converged=True,
        warnings=warnings,
        data=data,
        parameters=parameters,
        log_likelihood=-count / 2 * (math.log(2 * math.pi * float(shock @ shock) / count) + 1),
        observations=count,
        depreciation=depreciation,
        first_rate=ends[0],
        last_rate=ends[1],
    )


def _warnings(
    changes: Regular, usable: prepare.Mask, sizes: Floats, volatility: float
) -> Iterator[str]:
    if len(sizes) < _FEW_QUARTERS:
        yield f"the sample is short, at {len(sizes)} quarters, and may hold no currency crisis."
    if abs(sizes).max() > _CRISIS:
        worst = np.flatnonzero(usable)[abs(sizes).argmax()]
        yield (
            f"the move of {math.expm1(changes.values[worst]):+.0%} in {changes.label(worst)} is "
            f"{abs(sizes).max():.1f} standard deviations. The model's shocks are normal, so it "
            "understates the odds of another."
        )
    if volatility < _MANAGED_VOLATILITY:
        yield (
            f"a volatility of {volatility:.1%} suggests a managed rate, whose history says nothing "
            "of the day that it is let go."
        )


def estimate(request: FxRequest, runner: Runner, share: float) -> FxFit:
    return runner.map(_estimate, [request], share)[0]
