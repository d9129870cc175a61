"""Adds new dates to a series, curves or futures. A figure for a known date revises it."""

from datetime import date
from itertools import pairwise
from typing import Any, TypeVar

import numpy as np

from debtsim.estimators.periods import MONTHS_IN, frequency_of, period_of
from debtsim.simulator.errors import InputError
from debtsim.simulator.grid import tenor_years

Document = dict[str, Any]
K = TypeVar("K")
V = TypeVar("V")

# In typical changes from one date to the next: how far revisions go before they are a new base.
_REBASED = 3.0
# In large recent changes (their 90th percentile): a step that suggests another unit.
_JUMP = 5.0
_RECENT = 60


def spliced(kind: str, old: Document, new: Document) -> tuple[Document, Document, list[str]]:
    """The joined content, the counts of figures `added` and `revised`, and any warnings."""
    return {"series": _series, "curve": _curves, "futures": _futures}[kind](old, new)


def _counts(old: dict[K, V], new: dict[K, V]) -> Document:
    revised = sum(old[key] != new[key] for key in old.keys() & new.keys())
    return {"added": len(new.keys() - old.keys()), "revised": revised}


def _dates(content: Document) -> list[date]:
    return [date.fromisoformat(day) for day in content["dates"]]


def _series(old: Document, new: Document) -> tuple[Document, Document, list[str]]:
    frequency, theirs = frequency_of(_dates(old)), frequency_of(_dates(new))
    months = MONTHS_IN.get(frequency) if frequency else None

    def keys(content: Document) -> list[int]:  # any day of a month or quarter stands for it
        return [period_of(day, months) if months else day.toordinal() for day in _dates(content)]

    if (frequency and theirs and frequency != theirs) or len(set(keys(new))) < len(keys(new)):
        raise InputError("dates", f"expected {frequency} dates, as the saved series has")
    days = dict(zip(keys(new), new["dates"], strict=True))
    days |= zip(keys(old), old["dates"], strict=True)
    before, after = (
        {key: v for key, v in zip(keys(content), content["values"], strict=True) if v is not None}
        for content in (old, new)
    )
    order, values = sorted(days), before | after
    joined = {"dates": [days[key] for key in order], "values": [values.get(key) for key in order]}
    return old | joined, _counts(before, after), _seams("values", before, after, days)


def _seams(
    field: str, before: dict[int, float], after: dict[int, float], days: dict[int, str]
) -> list[str]:
    """Figures on another base, joined to the old ones, would pass for a boom or a slump."""
    changes = np.abs(np.diff(list(before.values())[-_RECENT:]))
    if not before.keys() - after.keys() or not changes.any():
        return []
    if both := before.keys() & after.keys():
        revision = np.median([abs(after[key] - before[key]) for key in both])
        if revision > _REBASED * np.median(changes[changes > 0]):
            raise InputError(
                field,
                f"they differ from the saved ones by about {revision:.4g} on the dates that both "
                "have, which suggests another base or unit; save it whole, without extend",
            )
    values = before | after
    order = sorted(values)
    steps = np.abs(np.diff([values[key] for key in order]))
    steps *= [not {a, b} <= before.keys() for a, b in pairwise(order)]  # only the new ones
    if steps.max() <= _JUMP * np.quantile(changes[changes > 0], 0.9):
        return []
    first, second = order[steps.argmax()], order[steps.argmax() + 1]
    return [
        f"it goes from {values[first]:g} to {values[second]:g} on {days[second]}, far more than "
        "usual; check that the new figures have the same base and unit"
    ]


def _curves(old: Document, new: Document) -> tuple[Document, Document, list[str]]:
    joined: dict[str, Any] = dict(old)
    notes = []
    for field in ("type", "compounding"):
        if new[field] and not old[field]:
            joined[field] = new[field]
            notes.append(f"its earlier curves are taken as {new[field]} rates, like the new ones")
        elif new[field] and new[field] != old[field]:
            raise InputError(
                field,
                f"the saved curves' is {old[field]}; to change it, save them whole, without extend",
            )
    names = {tenor_years(tenor): tenor for tenor in new["tenors"] + old["tenors"]}
    before, after = _rates(old), _rates(new)
    rates, tenors = before | after, sorted(names)
    joined["dates"] = sorted({*old["dates"], *new["dates"]})
    joined["tenors"] = [names[tenor] for tenor in tenors]
    joined["rates"] = [[rates.get((day, tenor)) for tenor in tenors] for day in joined["dates"]]
    return joined, _counts(before, after), notes


def _rates(content: Document) -> dict[tuple[str, float], float]:
    tenors = list(map(tenor_years, content["tenors"]))
    return {
        (day, tenor): rate
        for day, row in zip(content["dates"], content["rates"], strict=True)
        for tenor, rate in zip(tenors, row, strict=True)
        if rate is not None
    }


def _futures(old: Document, new: Document) -> tuple[Document, Document, list[str]]:
    if (count := len(old["prices"][0])) != len(new["prices"][0]):
        raise InputError(
            "prices", f"expected {count} contracts, as are saved, got {len(new['prices'][0])}"
        )
    before, after = _quotes(old), _quotes(new)
    quotes, dates = before | after, sorted({*old["dates"], *new["dates"]})
    joined: Document = {"dates": dates}
    for k, field in enumerate(("prices", "days")):
        joined[field] = [
            [quotes.get((day, j), (None, None))[k] for j in range(count)] for day in dates
        ]
    numbers = {day: i for i, day in enumerate(dates)}
    nearest = [
        {numbers[day]: price for (day, j), (price, _) in each.items() if j == 0}
        for each in (before, after)
    ]
    notes = _seams("prices", nearest[0], nearest[1], dict(enumerate(dates)))
    return old | joined, _counts(before, after), notes


def _quotes(content: Document) -> dict[tuple[str, int], tuple[float, int]]:
    rows = zip(content["dates"], content["prices"], content["days"], strict=True)
    return {
        (day, j): (price, days[j])
        for day, prices, days in rows
        for j, price in enumerate(prices)
        if price is not None
    }
