"""Whether bare rates are per cent or fractions. A mistake here is a factor of a hundred."""

from collections.abc import Mapping

import numpy as np

from debtsim.readers.conventions import PER_CENT
from debtsim.readers.headings import RATE_UNITS, words
from debtsim.readers.options import RateUnit
from debtsim.readers.tables.cells import Column, shown
from debtsim.readers.tables.numerals import Floats, Rates, to_fractions
from debtsim.simulator.errors import InputError

# Few rates reach 25%, and few books or curves stay below 0.25% throughout.
DOUBTFUL = 0.25
FLAGS = "--rate-unit percent or --rate-unit fraction"


def named_scale(heading: str) -> float | None:
    """What a heading says that its rates are to be divided by."""
    return next((RATE_UNITS[word] for word in words(heading) if word in RATE_UNITS), None)


def flag_scale(option: RateUnit | None) -> float | None:
    return None if option is None else RATE_UNITS[option]


def bare_sizes(rates: Rates) -> Floats:
    """Absolute values, with 0 for the cells that are missing or give their own unit."""
    return np.where(rates.marked, 0.0, np.nan_to_num(np.abs(rates.values)))


def scaled(rates: Rates, per: float) -> Floats:
    return np.where(rates.marked, rates.values, to_fractions(rates.values, per))


def _warn_of_small_percents(where: str, warnings: list[str]) -> None:
    """For rates that are said to be in per cent but are all the size of fractions."""
    warnings.append(
        f"{where}: the rates are read as per cent, so all are below {DOUBTFUL}%; "
        "check that they are not fractions"
    )


def published_scale(
    column: Column, coupons: Rates, option: RateUnit | None, warnings: list[str]
) -> float:
    """Publishers write per cent, but a copy may have been turned into fractions."""
    sizes = bare_sizes(coupons)
    if not 0 < sizes.max(initial=0) < DOUBTFUL:
        return PER_CENT
    if option is not None:
        return RATE_UNITS[option]
    where = column.where(int(sizes.argmax()))
    if sizes.max() < 0.1:  # the least that these publishers' bonds pay, other than nothing
        message = f"this layout has coupons in per cent, but all are below 0.1; give {FLAGS}"
        raise InputError(where, message)
    _warn_of_small_percents(where, warnings)
    return PER_CENT


def portfolio_rates(
    read: Mapping[str, tuple[Column, Rates]],
    stated: float | None,
    option: RateUnit | None,
    warnings: list[str],
) -> dict[str, list[float]]:
    """Each field's rates as fractions. Unless something says otherwise, they already are."""
    some_marked = any(
        rates.marked.any() or named_scale(column.heading) == PER_CENT
        for column, rates in read.values()
    )
    found = {}
    for field, (column, rates) in read.items():
        is_spread = field == "spread"
        too_high = 0.1 if is_spread else DOUBTFUL
        sizes = bare_sizes(rates)
        per = named_scale(column.heading) or stated or flag_scale(option)
        if per is None:
            # Beside figures in per cent, a bare 0.05 may well be one of them.
            _refuse(column, rates, sizes >= (0.01 if some_marked else too_high))
            if sizes.any():  # no size is safe: bonds have paid 0.005%
                i = int(sizes.argmax())
                warnings.append(
                    f"{column.where(i)}: {shown(column.cells[i])} is read as a fraction, "
                    f"{rates.values[i] * 100:g}%, and so is the rest of the column; "
                    f"give {FLAGS} to settle it"
                )
        elif per == PER_CENT and 0 < sizes.max(initial=0) < (0.01 if is_spread else DOUBTFUL):
            _warn_of_small_percents(column.where(int(sizes.argmax())), warnings)
        elif per == PER_CENT and not is_spread:
            _warn_of_fractions(column, sizes, warnings)
        elif per == PER_CENT:
            _warn_of_basis_points(column, sizes, warnings)
        fractions = scaled(rates, per or 1.0)
        # A sign leaves no doubt of the unit. A request then judges the rate by its inflation.
        if (too_large := (np.abs(fractions) >= 1) & ~rates.marked).any():
            remedy = "if it is in per cent, write a % sign"
            raise column.error(int(too_large.argmax()), "a rate below 100%", remedy)
        # A sign after each settles the unit, but not that 0.052% was meant.
        largest = np.nan_to_num(np.abs(fractions)).max(initial=0)
        if not is_spread and not sizes.any() and 0 < largest < DOUBTFUL / PER_CENT:
            _warn_of_small_percents(column.where(int(np.nanargmax(np.abs(fractions)))), warnings)
        found[field] = fractions.tolist()
    return found


def _warn_of_fractions(column: Column, percents: Floats, warnings: list[str]) -> None:
    if (small := (percents > 0) & (percents < 0.1)).any():
        i = int(small.argmax())
        warnings.append(
            f"{column.where(i)}: {shown(column.cells[i])} is read as {percents[i]:g}%, like the "
            "rest of the column; check that it is not a fraction"
        )


def _warn_of_basis_points(column: Column, percents: Floats, warnings: list[str]) -> None:
    """Spreads are usually quoted in basis points, even beside coupons in per cent."""
    i = int(percents.argmax())
    problem = f"{shown(column.cells[i])} could be in per cent or in basis points"
    remedy = "write % or bp after it, or head the column 'spread (bp)'"
    if percents[i] >= 10:
        raise InputError(column.where(i), f"{problem}; {remedy}")
    if percents[i] >= 3:
        warnings.append(f"{column.where(i)}: {problem}, and is read as per cent; {remedy}")


def _refuse(column: Column, rates: Rates, doubtful: np.ndarray) -> None:
    if not doubtful.any():
        return
    # The largest shows the trouble most plainly.
    i = int(np.where(doubtful, bare_sizes(rates), 0).argmax())
    value = rates.values[i]
    as_percent = f"for {value:g}% write {value / 100:g} or {value:g}%, or give --rate-unit percent"
    if abs(value) >= 1:
        raise column.error(i, "a fraction", as_percent)
    raise InputError(
        column.where(i),
        f"{shown(column.cells[i])} could be {value:g}% or {value * 100:g}%; {as_percent}; "
        f"for {value * 100:g}% write it with the sign, or give --rate-unit fraction",
    )
