"""The monthly curves of a fit, with those of any fit that it updates."""

from datetime import date
from typing import NamedTuple

import numpy as np

from debtsim.estimators.change_point.request import ChangePointRequest
from debtsim.estimators.change_point.state import (
    FEWEST_MONTHS,
    MOST_MONTHS,
    TRAINING_MONTHS,
    ChangePointSettings,
    ChangePointState,
)
from debtsim.estimators.history import History, fitted_tenors, read_history
from debtsim.estimators.periods import MONTH, Regular, label, period_of
from debtsim.estimators.prepare import require_length
from debtsim.estimators.request import Window
from debtsim.estimators.result import Taken
from debtsim.simulator.curves.quotes import years
from debtsim.simulator.errors import InputError
from debtsim.simulator.grid import tenor_years
from debtsim.simulator.numerics import Floats

_BENCHMARKS = ["3M", "6M", "1Y", "2Y", "3Y", "5Y", "7Y", "10Y", "15Y", "20Y", "30Y"]
_FEW_TENORS = 24
# Diebold and Li's 0.0609 a month suits tenors to ten years. Longer curves bend later.
_DECAY_TO_TEN_YEARS, _DECAY_BEYOND = 0.7308, 0.55
_DEFAULTS = {"particles": 2_000, "break_prior": [1.0, 24.0], "seed": 0}
_SAME_RATE = 1e-9


class Sample(NamedTuple):
    name: str
    settings: ChangePointSettings
    first_date: date
    last_date: date
    rates: Floats  # [month, tenor], NaN for gaps
    taken: Taken

    @property
    def months(self) -> Regular:
        return self.by_month(self.rates[:, 0])

    @property
    def so_far(self) -> Window:
        """Other series are cut to this."""
        return Window(end=self.last_date.isoformat())

    def by_month(self, values: Floats) -> Regular:
        return Regular(period_of(self.first_date, MONTH), MONTH, values)


def read_sample(request: ChangePointRequest, warnings: list[str]) -> Sample:
    saved = request.previous.state if request.previous else None
    history = read_history(request.curves, request, MONTH, least=1 if saved else 3)
    if history.taken.frequency == "quarterly":
        raise InputError(history.name, "expected daily, weekly or monthly curves, not quarterly")
    if saved:
        _require_same_options(request, saved)
        rates = _joined(history, saved, warnings)
        how = f"{history.taken.transformation}, to update a fit to {saved.last_date}"
        taken = history.taken.model_copy(update={"transformation": how})
        return Sample(
            history.name, saved.settings, saved.first_date, history.dates[-1], rates, taken
        )
    require_length(history.name, len(history.dates), FEWEST_MONTHS, "months")
    settings = _settings(request, history)
    rates = _by_month(history, settings.tenors, int(history.periods[0]))
    return Sample(history.name, settings, history.dates[0], history.dates[-1], rates, history.taken)


def _settings(request: ChangePointRequest, history: History) -> ChangePointSettings:
    """Defaults rest on the first months alone, so that later ones change nothing before them."""
    early = history.periods < history.periods[0] + TRAINING_MONTHS
    quoted = np.array(history.tenors)[~np.isnan(history.rates[early]).all(axis=0)].tolist()
    if request.tenors is not None:
        tenors = [history.tenors[i] for i in fitted_tenors(history, request.tenors)]
    else:
        tenors = quoted
        if len(quoted) > _FEW_TENORS:
            tenors = [quoted[i] for i in fitted_tenors(history._replace(tenors=quoted), None)]
        # A usual tenor joins if it is ever quoted.
        tenors = sorted({_key(t): t for t in _BENCHMARKS + tenors}.values(), key=tenor_years)
    if len(tenors) < 3:
        raise InputError("tenors", f"three factors need three tenors or more, got {len(tenors)}")
    longest = max((_key(t) for t in tenors if t in quoted), default=0)
    fields = _DEFAULTS | {"decay": _DECAY_BEYOND if longest > 10 else _DECAY_TO_TEN_YEARS}
    fields |= request.model_dump(include=set(fields), exclude_none=True)
    return ChangePointSettings.model_validate(fields | _data_settings(request) | {"tenors": tenors})


def _key(tenor: str) -> float:
    return round(tenor_years(tenor), 6)


def _data_settings(request: ChangePointRequest) -> dict[str, object]:
    macro = {name: variable.transform for name, variable in request.macro.items()}
    return {"type": request.curves.type, "compounding": request.curves.compounding, "macro": macro}


def _by_month(history: History, tenors: list[str], first: int) -> Floats:
    if (months := int(history.periods[-1]) - first + 1) > MOST_MONTHS:
        raise InputError(history.name, f"it spans {months:,} months; the limit is {MOST_MONTHS:,}")
    rates, inside = np.full((months, len(tenors)), np.nan), history.periods >= first
    for i, j in np.argwhere(np.abs(years(tenors)[:, None] - history.tau) < 1e-6):
        rates[history.periods[inside] - first, i] = history.rates[inside, j]
    return rates


def _require_same_options(request: ChangePointRequest, saved: ChangePointState) -> None:
    kept = saved.settings.model_dump()
    asked = request.model_dump(include={"decay", *_DEFAULTS}, exclude_none=True)
    if request.tenors not in (None, ["all"]):
        asked["tenors"] = sorted({_key(tenor) for tenor in request.tenors})
        kept["tenors"] = [_key(tenor) for tenor in kept["tenors"]]
    for name, value in (asked | _data_settings(request)).items():
        if value != kept[name]:
            raise InputError(
                f"curves.{name}" if name in ("type", "compounding") else name,
                f"the saved fit has {getattr(saved.settings, name)}, and an update "
                "must have the same; to change it, fit again from the start",
            )
    if period_of(request.days[0], MONTH) > saved.first_month:
        raise InputError(
            "start", f"the saved fit starts on {saved.first_date}, and an update keeps its start"
        )


def _joined(history: History, saved: ChangePointState, warnings: list[str]) -> Floats:
    name, tenors, months = history.name, saved.settings.tenors, saved.months
    if history.dates[-1] < saved.last_date:
        raise InputError(
            name,
            f"its curves end on {history.dates[-1]}, but the saved fit has seen {saved.last_date}, "
            "and an update cannot go back",
        )
    if history.periods[0] > saved.first_month + months:
        raise InputError(
            name,
            f"it starts on {history.dates[0]}, and the saved fit ends on {saved.last_date}; "
            "give the months between",
        )
    old = saved.unpack("rates", months, len(tenors))
    rates = _by_month(history, tenors, saved.first_month)
    given = np.isin(saved.first_month + np.arange(months), history.periods)
    same = np.isclose(rates[:months], old, rtol=0, atol=_SAME_RATE, equal_nan=True)
    changed = given & ~same.all(axis=1)
    if changed[:-1].any():
        month = int(changed.argmax())
        tenor = int(same[month].argmin())
        was, now = (f"{r[month, tenor]:.4%}".replace("nan%", "missing") for r in (old, rates))
        raise InputError(
            name,
            f"it differs from the saved fit's data in {changed[:-1].sum()} earlier months: "
            f"{tenors[tenor]} in {label(saved.first_month + month, MONTH)} was {was} and is {now}. "
            "Fit again from the start, or give only the new months",
        )
    if changed[-1] and saved.last_date in history.dates:
        warnings.append(f"{name}: the curve of {saved.last_date} is revised; the new one was used")
    if not (given & ~changed).any():
        warnings.append(
            f"{name}: it shares no curve with the saved fit, so nothing shows that they are of "
            "the same market"
        )
    if history.periods[0] < saved.first_month:
        warnings.append(f"{name}: curves before the saved fit's first, {saved.first_date}, unused")
    kept = np.flatnonzero(~changed)
    rates[kept] = old[kept]
    return rates
