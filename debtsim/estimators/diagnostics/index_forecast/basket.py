"""A price index and its weighted components: as a request gives them, and by month."""

from dataclasses import dataclass
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from debtsim.estimators import prepare
from debtsim.estimators.data import Series
from debtsim.estimators.periods import MONTH, Regular, label, last_day, period_of, span
from debtsim.estimators.request import Period, Window
from debtsim.estimators.result import Taken
from debtsim.simulator.errors import InputError
from debtsim.simulator.numerics import Floats, Ints
from debtsim.simulator.request.fields import (
    LARGEST_AMOUNT,
    NOT_BOOLEAN,
    Block,
    FieldError,
    Label,
    Name,
)

MOST_COMPONENTS = 100
MOST_MONTHS = 1_800
LONGEST_GAP = 3
# The components should rebuild a published index to within this share of it.
TOLERANCE = 0.01


class Component(Block):
    prices: Series
    weight: Annotated[float, Field(gt=0, le=LARGEST_AMOUNT), NOT_BOOLEAN] = 1.0
    """Its share of the index in the base period. Weights are scaled to sum to 1."""


class Basket(Block):
    """A Laspeyres index: the weighted sum of prices, each as a share of its base price."""

    name: Label = ""
    components: dict[Name, Component] = Field({}, max_length=MOST_COMPONENTS)
    index: Series | None = None
    """The index as published. Without it, the index is built from the components."""
    base: Literal["none"] | Period | None = None
    """The year, quarter or month in which the weights hold. By default the first month with every
    price. With `none` the prices are weighted as they stand, as sub-indices on one base are."""

    @model_validator(mode="after")
    def _has_something(self) -> Self:
        if self.index is None and not self.components:
            raise FieldError(["components"], "expected components, or an index, or both")
        return self


@dataclass(frozen=True)
class Panel:
    index: Regular
    parts: Floats
    """[month, component]: what each adds to the index as rebuilt."""
    names: list[str]
    weights: Floats
    gap: float | None
    """The farthest that the rebuilt index lies from the published one, as a share of it."""
    data: list[Taken]


def monthly_panel(basket: Basket, window: Window, warnings: list[str]) -> Panel:
    given = [(name, component.prices) for name, component in basket.components.items()]
    count = len(given)
    if basket.index is not None:
        given.append((basket.index.name or "The index", basket.index))
    names = [name for name, _ in given]
    whole = [_by_month(series, name) for name, series in given]
    months = _common_months(whole, names, window, warnings)
    levels = np.column_stack(
        [_complete(each, months, name, warnings) for each, name in zip(whole, names, strict=True)]
    )
    weights = np.array([component.weight for component in basket.components.values()])
    weights /= weights.sum()
    bases, how = _bases(basket, whole, names) if count else (np.ones(1), "")
    parts = levels[:, :count] / bases[:count] * weights * bases[-1]
    index = Regular(int(months[0]), MONTH, levels[:, -1])
    gap, source = None, "as published"
    if basket.index is None:
        index, source = index.holding(parts.sum(axis=1)), f"built from {count} prices, {how}"
    elif count:
        gap = _gap(index, parts.sum(axis=1), warnings)
        source += f", with {count} components, {how}"
    if not np.isfinite(np.log(parts)).all() or index.values.max() > LARGEST_AMOUNT:
        raise InputError("basket", "the weights or the prices differ too much in size")
    name = basket.name or (names[-1] if basket.index else "The index")
    dates = [last_day(month, MONTH) for month in months.tolist()]
    taken = Taken.of(name, "monthly", dates, f"{source}; in logs")
    return Panel(index, parts, names[:count], weights, gap, [taken])


def _by_month(series: Series, name: str) -> Regular:
    """Daily or weekly prices are averaged."""
    observed = prepare.observe(series, Window(), name)
    if observed.months != MONTH:
        raise InputError(name, "expected daily, weekly or monthly prices; these are quarterly")
    return observed.regular("mean").trimmed()


def _common_months(
    whole: list[Regular], names: list[str], window: Window, warnings: list[str]
) -> Ints:
    start, end = (period_of(day, MONTH) for day in window.days)
    firsts = np.maximum([each.first for each in whole], start)
    lasts = np.minimum([each.periods[-1] for each in whole], end)
    first, last = int(firsts.max()), int(lasts.min())
    late, early = int(firsts.argmax()), int(lasts.argmin())
    starts = f"{names[late]} starts in {whole[late].label(0)}"
    ends = f"{names[early]} ends in {whole[early].label(-1)}"
    if last < first:
        asked = " of those asked for" * bool(window.start or window.end)
        raise InputError("basket", f"no month{asked} has every price: {starts}, and {ends}")
    if last - first >= MOST_MONTHS:
        raise InputError(
            "basket", f"it spans {last - first + 1:,} months; the limit is {MOST_MONTHS:,}"
        )
    if first > firsts.min():
        warnings.append(f"{starts}, so the earlier months of the other series are left out.")
    if last < lasts.max():
        warnings.append(f"{ends}, so the later months of the other series are left out.")
    return np.arange(first, last + 1)


def _complete(prices: Regular, months: Ints, name: str, warnings: list[str]) -> Floats:
    """A short gap takes the price before it: interpolation would look ahead."""
    places = months - prices.first
    known = np.where(np.isnan(prices.values), 0, np.arange(len(prices.values)))
    latest = np.maximum.accumulate(known)[places]
    if len(low := latest[prices.values[latest] <= 0]):
        raise InputError(
            name,
            f"expected prices above zero, got {prices.values[low[0]]:g} in {prices.label(low[0])}; "
            "leave a missing price blank",
        )
    if len(gaps := places[latest < places]):
        lacking = f"no price for {prices.labels(gaps)}"
        if (places - latest).max() > LONGEST_GAP:
            raise InputError(
                name,
                f"{lacking}; gaps of up to {LONGEST_GAP} months are filled, so leave this series "
                "out, or those months (--from, --to)",
            )
        warnings.append(f"{name}: {lacking}, so the price before is carried on.")
    return prices.values[latest]


def _bases(basket: Basket, whole: list[Regular], names: list[str]) -> tuple[Floats, str]:
    """Each component's price in the base period, and last the index's level then."""
    count = len(basket.components)
    if basket.base == "none":
        return np.ones(count + 1), "weighted as they stand"
    # Whatever the window, so that it does not change what the index is.
    first = last = max(each.first for each in whole)
    if basket.base is not None:
        first, last = (period_of(day, MONTH) for day in span(basket.base))
    base = basket.base or label(first, MONTH)
    means = [float(each.at(np.arange(first, last + 1)).mean()) for each in whole]
    for name, mean in zip(names, means, strict=True):
        if not mean > 0:
            raise InputError(
                name, f"expected prices above zero throughout {base}, the base period (--base)"
            )
    return np.array([*means, 100.0][: count + 1]), f"weighted as of {base}"


def _gap(index: Regular, rebuilt: Floats, warnings: list[str]) -> float:
    gaps = np.abs(rebuilt / index.values - 1)
    if gaps.max() > TOLERANCE:
        warnings.append(
            f"the components do not rebuild the published index: they miss it by {gaps.max():.1%} "
            f"in {index.label(gaps.argmax())}, so forecasts from them are at a disadvantage; "
            "check the weights and their base period (--base)."
        )
    return float(gaps.max())
