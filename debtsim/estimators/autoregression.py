"""A quarterly AR(1) that responds to recessions, as inflation and the fiscal balance both are.

x_k = intercept + persistence·x_{k−1} + impact·R_k + season + noise·ε_k. Least squares maximises the
likelihood given the first observation. The standard errors allow for a variance that changes.
The intercept is then moved, so that the long run is the sample's average.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from pydantic import Field

from debtsim.estimators import inference, prepare
from debtsim.estimators.moving_sums import persistence_behind_sums
from debtsim.estimators.periods import Regular
from debtsim.estimators.prepare import Mask
from debtsim.estimators.request import Exclusions, FittedCycle, Outliers, Seasonality, Window
from debtsim.estimators.result import Estimate, LikelihoodFit
from debtsim.estimators.timing_noise import fit_noisy
from debtsim.simulator.errors import InputError
from debtsim.simulator.numerics import Floats, Ints

_LEAST_QUARTERS = 16
_SHORT_QUARTERS = 60
_NEAR_UNIT_ROOT = 0.95
HIGHEST_PERSISTENCE = 0.995
_SIGNIFICANT = 0.01
CORRELATED = (
    "the shocks are correlated over time (Ljung-Box, 8 lags, 1% level), so one lag misses some of "
    "the series' memory and may misstate its swings over years."
)


class Options(Window):
    seasonality: Seasonality = "auto"
    """`auto` removes it where an F test finds it at the 1% level."""
    outliers: Outliers = "keep"
    """`drop` takes quarters with extreme shocks as gaps."""
    exclude: Exclusions = Field(default=[])
    """Periods, or ranges such as 2020Q1:2020Q4, to take as gaps."""


class AutoregressionFit(LikelihoodFit):
    seasons: list[float] | None
    """What was taken from each calendar quarter. Null if nothing was."""
    outliers: list[str]
    """Quarters with extreme shocks, whether kept or dropped."""


class Terms(NamedTuple):
    intercept: float
    persistence: float
    impact: float
    noise: float

    def long_run(self, recession: float) -> float:
        return (self.intercept + self.impact * recession) / (1 - self.persistence)


class Autoregression(NamedTuple):
    maximum: inference.Maximum  # of the `Terms`
    log_likelihood: float
    observations: int
    seasons: list[float] | None  # what was taken from each calendar quarter
    adjusted: Regular
    gaps: Mask  # the quarters that are missing, excluded or dropped
    outliers: list[str]
    usual_recession: float  # R̄, the cycle's long-run mean
    recession: Floats  # R, or NaN where the cycle's fit does not give it
    last: float  # the state to start from
    timing_noise: float | None = None

    @property
    def terms(self) -> Terms:
        return Terms(*self.maximum.x.tolist())

    @property
    def kept(self) -> Floats:
        return np.where(self.gaps, np.nan, self.adjusted.values)

    def centred(self) -> "Autoregression":
        """With the intercept at which the long run is the sample's average.

        The regression's own long run extrapolates any drift between the sample's ends, and any gap
        between the cycle's frequency of recessions and the sample's. Persistence magnifies both.
        """
        terms = self.terms
        shift = np.nanmean(self.kept) - terms.long_run(self.usual_recession)
        moved = terms._replace(intercept=terms.intercept + shift * (1 - terms.persistence))
        return self._replace(maximum=self.maximum._replace(x=np.array(moved)))

    def estimates(
        self, named: Callable[[Terms], dict[str, float]], persistence: str, warnings: list[str]
    ) -> list[Estimate]:
        """`persistence` is the name under which `named` gives it."""
        at_bound = [persistence] * (not self.maximum.free[1]) + ["volatility"] * (
            not self.maximum.free[3]
        )
        warnings += inference.bound_warnings(at_bound)
        found = inference.estimates(lambda x: named(Terms(*x.tolist())), self.maximum, at_bound)
        return [e for e in found if self.maximum.free[2] or e.name != "recession_impact"]


class _Regression(NamedTuple):
    """The columns of `design` are 1, x_{k−1}, R_k and three seasonal contrasts."""

    name: str
    design: Floats
    target: Floats

    def solve(self, rows: Mask, columns: Mask) -> tuple[Floats, Floats]:
        """The coefficients, and a residual for every row."""
        prepare.require_length(self.name, int(rows.sum()), _LEAST_QUARTERS, "pairs of quarters")
        coefficients = np.zeros(len(columns))
        coefficients[columns], _, rank, _ = np.linalg.lstsq(
            self.design[rows][:, columns], self.target[rows], rcond=1e-9
        )
        residuals = self.target - self.design @ coefficients
        if rank < columns.sum() or residuals[rows].std() <= 1e-7 * np.abs(self.target[rows]).max():
            raise InputError(
                self.name,
                "the data are constant but for a fixed pattern, or the probability of recession "
                "never varies, so there is nothing to fit",
            )
        return coefficients, residuals

    def rows(self, gaps: Mask) -> Mask:
        usable: Mask = ~(gaps | np.roll(gaps, 1) | np.isnan(self.design).any(axis=1))
        return usable


def _contrasts(quarters: Ints) -> Floats:
    return np.vstack([np.eye(3), -np.ones(3)]).take(quarters % 4, axis=0)


def fit_autoregression(
    name: str,
    data: Regular,
    options: Options,
    cycle: FittedCycle | None,
    lowest_persistence: float,
    warnings: list[str],
    timing_noise: bool = False,
) -> Autoregression:
    from scipy.special import fdtrc

    values = data.values
    prepare.require_length(name, len(values), _LEAST_QUARTERS + 1, "quarters")
    prepare.require_variation(name, values, "every quarter is the same")
    recession, usual = _recession(cycle, data)
    lagged = np.append(np.nan, values[:-1])
    design = np.column_stack([np.ones(len(values)), lagged, recession, _contrasts(data.periods)])
    regression = _Regression(name, design, values)
    plain = np.array([True, True, cycle is not None, False, False, False])
    seasonal = plain | (np.arange(6) > 2)
    columns = plain if options.seasonality == "keep" else seasonal

    gaps = np.isnan(values) | prepare.excluded(data, options.exclude)
    outliers = _outliers(regression, gaps, columns)
    gaps |= outliers & (options.outliers == "drop")
    rows = regression.rows(gaps)
    count = int(rows.sum())
    if options.seasonality == "auto":
        calm = regression.rows(gaps | outliers)  # a year like 2020 would swamp the seasons
        if calm.sum() < _LEAST_QUARTERS:
            calm = rows
        without, within = (
            (regression.solve(calm, c)[1][calm] ** 2).sum() for c in (plain, seasonal)
        )
        spare = calm.sum() - seasonal.sum()
        if fdtrc(3, spare, max(without / within - 1, 0) * spare / 3) > _SIGNIFICANT:
            columns = plain
    terms = columns
    coefficients, residuals = regression.solve(rows, columns)
    persistence = float(np.clip(coefficients[1], lowest_persistence, HIGHEST_PERSISTENCE))
    if persistence != coefficients[1]:
        columns = columns & (np.arange(6) != 1)
        held = regression._replace(target=values - persistence * lagged)
        coefficients, residuals = held.solve(rows, columns)
        coefficients[1] = persistence

    # The pattern in x whose quarter-to-quarter push is the fitted one: s_q − a·s_{q−1} = d_q.
    pushes = _contrasts(np.arange(4)) @ coefficients[3:]
    seasons = np.linalg.solve(np.eye(4) - persistence * np.roll(np.eye(4), 1, axis=0), pushes)
    if outliers.any():
        warnings.append(_outlier_warning(data, outliers, options))
    if len(unknown := np.flatnonzero(np.isnan(recession) & ~np.isnan(values + lagged))):
        warnings.append(
            f"left out of the regression, as the cycle's fit does not cover them: "
            f"{data.labels(unknown)}."
        )
    found = Autoregression(
        maximum=_maximum(design[rows], residuals[rows], coefficients, columns),
        log_likelihood=-count / 2 * (math.log(2 * math.pi * (residuals[rows] ** 2).mean()) + 1),
        observations=count,
        seasons=seasons.tolist() if columns[3] else None,
        adjusted=data.holding(values - seasons[data.periods % 4]),
        gaps=gaps,
        outliers=[data.label(i) for i in np.flatnonzero(outliers)],
        usual_recession=usual,
        recession=recession,
        last=values[-1] - seasons[data.periods[-1] % 4],
    )
    if timing_noise:
        seen = data.holding(np.where(gaps | np.isnan(recession), np.nan, values)).trimmed()
        forcing = np.nan_to_num(data.holding(recession).at(seen.periods), nan=usual)
        found = _through_noise(found, data, seen, forcing, terms, lowest_persistence)
    if (behind := persistence_behind_sums(values)) is not None:
        warnings.append(
            "the figures look like four-quarter sums or averages, or changes on a year earlier. "
            f"The quarters behind them would have a persistence of about {behind:.2f}, where this "
            f"fit has {found.terms.persistence:.2f}, so it misstates the size of shocks and how "
            "long they last. Give each quarter's own figure."
        )
    elif not timing_noise:
        warnings += _memory_warnings(np.where(rows, residuals, np.nan))
    if gaps[-1]:
        warnings.append(f"{data.label(-1)} was left out of the fit, but the model starts from it.")
    warnings += inference.convergence_warnings(found.maximum) + _advice(found)
    return found.centred()


def _through_noise(
    plain: Autoregression,
    data: Regular,
    seen: Regular,
    recession: Floats,
    terms: Mask,
    lowest: float,
) -> Autoregression:
    bounds = (lowest, HIGHEST_PERSISTENCE)
    noisy = fit_noisy(seen.values, recession, _contrasts(seen.periods), terms, bounds)
    adjusted = data.holding(data.values - _contrasts(data.periods) @ noisy.contrasts)
    return plain._replace(
        maximum=noisy.maximum,
        log_likelihood=noisy.log_likelihood,
        observations=noisy.observations,
        seasons=plain.seasons and (_contrasts(np.arange(4)) @ noisy.contrasts).tolist(),
        adjusted=adjusted,
        last=noisy.last if seen.periods[-1] == data.periods[-1] else adjusted.values[-1],
        timing_noise=noisy.noise,
    )


def _recession(cycle: FittedCycle | None, data: Regular) -> tuple[Floats, float]:
    if cycle is None:
        return np.zeros(len(data.values)), 0.0
    from debtsim.simulator.scenarios.bolder.cycle import ergodic

    filtered = prepare.quarterly(cycle.filtered[0], "cycle.filtered[0]")
    recession = filtered.at(data.periods)
    if np.isnan(recession).all():
        raise InputError(
            "cycle",
            f"it runs from {filtered.label(0)} to {filtered.label(-1)}, and so covers none of the "
            f"data, {data.label(0)} to {data.label(-1)}",
        )
    return recession, float(ergodic(np.array(cycle.model.transition))[0])


def _outliers(regression: _Regression, gaps: Mask, columns: Mask) -> Mask:
    """Found one at a time, since each bends the fit and spoils the next quarter's forecast."""
    found = np.zeros(len(gaps), bool)
    while (rows := regression.rows(gaps | found)).sum() > _LEAST_QUARTERS:
        shocks = np.where(rows, regression.solve(rows, columns)[1], np.nan)
        if not (far := prepare.outlying(shocks)).any():
            break
        found[far.argmax()] = True  # the earliest: the return from it is no outlier
    return found


def _outlier_warning(data: Regular, outliers: Mask, options: Options) -> str:
    found = (
        f"the shock in {data.labels(np.flatnonzero(outliers))} is more than {prepare.OUTLIER:g} "
        "robust standard deviations"
    )
    if options.outliers == "drop":
        return f"{found}, {prepare.OUTLIERS_DROPPED}"
    return f"{found}, and may distort the fit. {prepare.OUTLIERS_REMEDY}"


def _maximum(
    design: Floats, residuals: Floats, coefficients: Floats, columns: Mask
) -> inference.Maximum:
    """With White's covariance, each residual scaled for its leverage (HC2)."""
    weights = np.linalg.pinv(design[:, columns])
    leverage = np.minimum((design[:, columns] * weights.T).sum(axis=1), 1 - 1e-9)
    squares = residuals**2
    noise = math.sqrt(squares.sum() / (len(squares) - columns.sum()))
    influence = (weights * residuals / np.sqrt(1 - leverage))[: columns[:3].sum()]
    influence = np.vstack([influence, (squares / squares.mean() - 1) * noise / (2 * len(squares))])
    x, free = np.append(coefficients[:3], noise), np.append(columns[:3], True)
    return inference.Maximum(x, free, influence @ influence.T, None)


def _advice(found: Autoregression) -> list[str]:
    advice = []
    if (persistence := found.terms.persistence) > _NEAR_UNIT_ROOT:
        advice.append(
            f"the series is near a unit root ({persistence:.3f} a quarter), so its long-run mean "
            "is poorly known."
        )
    if found.observations < _SHORT_QUARTERS:
        advice.append(
            f"the sample is short: {found.observations} quarters, where {_SHORT_QUARTERS} or more "
            "are advisable. Persistence is underestimated in short samples."
        )
    return advice


def _memory_warnings(residuals: Floats) -> list[str]:
    return [CORRELATED] if ljung_box(residuals, 8, fitted=1) < _SIGNIFICANT else []


def ljung_box(centred: Floats, most_lags: int, fitted: int = 0) -> float:
    """The p-value of no serial correlation, after so many `fitted` lags. NaN is a gap."""
    from scipy.special import chdtrc

    shocks, count = np.nan_to_num(centred), np.isfinite(centred).sum()
    lags = np.arange(1, most_lags + 1)
    correlations = np.array([shocks[lag:] @ shocks[:-lag] for lag in lags]) / (shocks @ shocks)
    statistic = count * (count + 2) * (correlations**2 / (count - lags)).sum()
    return float(chdtrc(most_lags - fitted, statistic))
