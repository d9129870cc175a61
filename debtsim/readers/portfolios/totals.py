"""Checking a portfolio's total rows against the rows that they might add up."""

import math
import re
from collections.abc import Sequence

import numpy as np

from debtsim.readers.portfolios.book import figure
from debtsim.readers.tables.cells import Column
from debtsim.readers.tables.numerals import Floats

TOTAL = re.compile(
    r"\b(?:sub-?)?totals?\b|^(?:sum|(?:zwischen|gesamt)?summe|(?:ins)?gesamt)\b", re.I
)
_MOST_WARNINGS = 5


def check_totals(
    cells: Column, totals: Floats, rows: Sequence[int], kinds: list[str], amounts: Floats
) -> list[str]:
    """A total may cover the whole book, one kind, or the rows back or on to the next total;
    and may add cash, deduct it or leave it out."""
    if not len(totals):
        return []
    kind_of = np.array(kinds)
    debt, cash = (
        np.concatenate([[0.0], np.cumsum(np.where(chosen, amounts, 0))]).tolist()
        for chosen in (kind_of != "cash", kind_of == "cash")
    )
    by_kind = [float(amounts[kind_of == kind].sum()) for kind in sorted(set(kinds))]
    cuts = [0, *np.searchsorted(rows, cells.rows).tolist(), len(rows)]
    warnings = []
    for i, total in enumerate(totals.tolist()):
        before, here, after = cuts[i : i + 3]
        spans = [(0, len(rows)), (0, here), (before, here)]
        if cuts[1] == 0:  # totals head their sections
            spans.append((here, after))
        sums = [
            debt[end] - debt[start] + sign * (cash[end] - cash[start])
            for start, end in spans
            for sign in (0, 1, -1)
            if end > start
        ]
        if math.isnan(total):
            warnings.append(f"{cells.where(i)}: a total row with no amount, not read")
            continue
        gaps = [abs(total - value) for value in sums + by_kind]
        if min(gaps) > _rounding(total):
            closest = (sums + by_kind)[gaps.index(min(gaps))]
            warnings.append(
                f"{cells.where(i)}: the total is {figure(total)}, but the rows add up to "
                f"{figure(closest)}, a gap of {figure(min(gaps))}; the rows are used"
            )
    if (more := len(warnings) - _MOST_WARNINGS) > 0:
        warnings[_MOST_WARNINGS:] = [f"{cells.place}: {more:,} more totals do not agree"]
    return warnings


def _rounding(total: float) -> float:
    """Half of the last digit that the total shows, or a millionth of it."""
    decimals = next((n for n in range(9) if round(total, n) == total), 9)
    return max(0.5 / 10.0**decimals, 1e-6 * abs(total))
