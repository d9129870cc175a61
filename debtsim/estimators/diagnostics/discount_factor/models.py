"""The discount factors that are estimated. Each is a function from parameters to m by period."""

from collections.abc import Callable
from typing import Literal, NamedTuple

import numpy as np

from debtsim.estimators.diagnostics.discount_factor.sample import Payoffs, Sample
from debtsim.simulator.numerics import Floats

Name = Literal["own", "power", "recursive", "habit", "seasonal_habit", "linear"]
TITLES: dict[Name, str] = {
    "own": "Your own factor",
    "power": "Power utility",
    "recursive": "Recursive utility",
    "habit": "Habit",
    "seasonal_habit": "Seasonal habit",
    "linear": "The linear model",
}


class Range(NamedTuple):
    low: float
    high: float
    starts: tuple[float, ...]


class Model(NamedTuple):
    name: Name
    ranges: dict[str, Range]
    factor: Callable[..., Floats]  # takes the parameters in their order; NaN where it is undefined
    payoffs: Payoffs
    first_errors: Floats  # their sizes weight the first step
    reported: Callable[..., dict[str, float]] | None = None  # by default, those searched over


_CURVATURE = Range(0, 250, (1, 10))


def consumption_models(sample: Sample, beta: float | None) -> list[Model]:
    """Recursive utility needs the market's return. `beta` is estimated if it is None."""
    growth, market = sample.growth(1, 0), sample.market

    def power(beta: float, gamma: float) -> Floats:
        return beta * growth**-gamma

    # Searched over θ = (1 − γ)/(1 − ρ), since γ and ρ leave it undefined at ρ = 1.
    def recursive(beta: float, theta: float, rho: float) -> Floats:
        assert market is not None
        return (beta * growth**-rho * market) ** theta / market

    def preferences(beta: float, theta: float, rho: float) -> dict[str, float]:
        return {"beta": beta, "gamma": 1 - theta * (1 - rho), "rho": rho}

    def model(name: Name, factor: Callable[..., Floats], **ranges: Range) -> Model:
        payoffs = _with_last_year(sample) if name == "seasonal_habit" else sample.moments
        patience = Range(0.5, 1.5, (1,)) if beta is None else Range(beta, beta, (beta,))
        undiscounted = payoffs.errors(np.ones(len(growth)))
        return Model(name, {"beta": patience} | ranges, factor, payoffs, undiscounted)

    models = [model("power", power, gamma=_CURVATURE)]
    if market is not None:
        found = model("recursive", recursive, theta=Range(-50, 50, (-2, 1)), rho=_CURVATURE)
        models.append(found._replace(reported=preferences))
    lags: dict[Name, int] = {"habit": 1, "seasonal_habit": sample.per_year}
    for name, lag in lags.items():
        now, before = sample.growth(lag, 0), sample.growth(lag + 1, 1)
        # Consumption must stay above its habit.
        delta = Range(-0.95, 0.99 * min(now.min(), before.min(), 1), (-0.3, 0.3))
        models.append(model(name, _habit(growth, now, before, lag), gamma=_CURVATURE, delta=delta))
    return models


def _with_last_year(sample: Sample) -> Payoffs:
    """Also bets on the growth of a year before, without which a seasonal habit's weight cannot
    be told from risk aversion. Only a return that has a price shows it."""
    growth = sample.growth(sample.per_year + 1, sample.per_year)
    stake = ((growth - growth.mean()) / max(growth.std(), 1e-9))[:, None]
    priced = sample.moments.only(np.flatnonzero((sample.moments.prices == 1).all(axis=0)).tolist())
    names = [f"{name} × growth a year before" for name in priced.names]
    return sample.moments.beside(Payoffs(names, stake * priced.values, stake * priced.prices))


def _habit(growth: Floats, now: Floats, before: Floats, lag: int) -> Callable[..., Floats]:
    """Utility is of c − δ times c `lag` periods ago. `now` and `before` are growth since then.

    Consuming raises a later habit, by a cost that must be expected. Future growth is taken to be
    unforeseeable, so the expectation is the sample's mean.
    """

    def factor(beta: float, gamma: float, delta: float) -> Floats:
        later = beta**lag * delta * np.mean((now - delta) ** -gamma)
        # Marginal utility over c^−γ.
        new, old = ((1 - delta / since) ** -gamma - later for since in (now, before))
        return np.where((new > 0) & (old > 0), beta * growth**-gamma * new / old, np.nan)

    return factor


def linear_model(sample: Sample) -> Model:
    """It is fitted to the tested payoffs alone, and to bills if those cost nothing."""
    payoffs, count = sample.tested, len(sample.periods)
    if not payoffs.prices.any():  # or a factor of zero would price them all
        payoffs = payoffs.beside(Payoffs(["Bills"], sample.bill[:, None], np.ones((count, 1))))
    factors = np.column_stack([*sample.factors.values()])
    means, spreads = factors.mean(axis=0), factors.std(axis=0)
    columns = np.column_stack([np.ones(count), (factors - means) / spreads])

    def reported(mean: float, *loadings: float) -> dict[str, float]:
        slopes = np.array(loadings) / spreads
        named = {f"slopes.{name}": b for name, b in zip(sample.factors, slopes, strict=True)}
        return {"intercept": mean - slopes @ means} | named

    ranges = {str(i): Range(-np.inf, np.inf, (float(i == 0),)) for i in range(columns.shape[1])}
    return Model("linear", ranges, lambda *b: columns @ b, payoffs, payoffs.values, reported)
