"""The result of a fit of the `change_point` curve."""

import datetime
from typing import Literal

from debtsim.estimators.change_point.state import ChangePointState
from debtsim.estimators.data import Series
from debtsim.estimators.result import Fit, LongRun, TenorError
from debtsim.simulator.request.change_point import ChangePointCurve
from debtsim.simulator.result import Figures


class ChangePoint(Figures):
    date: datetime.date
    """The end of the new regime's first month."""
    probability: float
    probability_nearby: float
    """Of a break within two months of it."""
    bayes_factor: float | None


class ChangePointForecast(Figures):
    """Errors out of sample, from the sixth year on."""

    months_ahead: int
    tenor: str
    count: int
    rmse: float
    random_walk_rmse: float
    ratio: float | None


class GrangerTest(Figures):
    """Of the hypothesis that the cause's past adds nothing to a forecast of the effect."""

    cause: str
    effect: str
    lags: int
    months: int
    f_statistic: float
    p_value: float
    robust_p_value: float | None
    """Allowing for errors of unequal variance (HC3)."""


class ChangePointFit(Fit):
    kind: Literal["change_point"] = "change_point"
    model: ChangePointCurve
    months: int
    last_date: datetime.date
    particles: int
    fewest_effective_particles: float
    seed: int
    log_evidence: float
    """The log predictive density of the months' least-squares factors, in per cent."""
    expected_breaks: float
    breaks: list[ChangePoint]
    """Those more likely than not."""
    break_probabilities: Series
    """Given up to 23 later months."""
    filtered_break_probabilities: Series
    """Given no later month."""
    bayes_factors: Series
    """A month's density with a break, over that with none. At most 1e12."""
    log_bayes_factors: Series
    volatility: Series
    factors: list[Series]
    """Filtered."""
    rmse: float
    errors: list[TenorError]
    forecasts: list[ChangePointForecast]
    granger: list[GrangerTest]
    """A small p says that the cause helps to forecast the effect. It needs `activity`."""
    long_run: LongRun
    state: ChangePointState
