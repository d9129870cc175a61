"""An exchange's calendar of last trading days, which dates the nearby contracts."""

import re
from dataclasses import replace
from datetime import date

import numpy as np
from numpy.typing import NDArray

from debtsim.readers.headings import key
from debtsim.readers.options import ReadOptions
from debtsim.readers.source import Source
from debtsim.readers.tables.cells import Cell, is_missing, listed, shown, text_of
from debtsim.readers.tables.dates import is_date
from debtsim.readers.tables.numerals import Floats
from debtsim.readers.tables.table import find_table
from debtsim.simulator.errors import InputError
from debtsim.simulator.numerics import Ints

_EXPIRY = re.compile(r"(?:lasttrad(?:e|ing)|expir(?:y|ies|es|ation)|maturity)(?:da(?:te|y))?|ltd")
_PRODUCT_KEYS = {"cmdty", "commodity", "product", "tickprefix", "root"}


def _has_digit(cell: Cell) -> bool:
    return any(map(str.isdigit, text_of(cell)))


def is_expiry(heading: str) -> bool:
    return bool(_EXPIRY.fullmatch(key(heading)))


def days_by_calendar(
    source: Source,
    options: ReadOptions,
    dates: list[date],
    numbers: list[int],
    priced: NDArray[np.bool_],
    warnings: list[str],
) -> Floats:
    """Days to expiry [date, contract]. Nearby n expires on the n-th day on or after the date."""
    calendar = np.array([day.toordinal() for day in _read(source, options, warnings)])
    today = np.array([day.toordinal() for day in dates])
    places = np.searchsorted(calendar, today)[:, None] + np.array(numbers) - 1
    if len(beyond := np.argwhere(priced & (places >= len(calendar)))):
        i, j = beyond[0]
        raise InputError(
            source.name,
            f"it ends on {date.fromordinal(calendar[-1])}, too soon for contract {numbers[j]} on "
            f"{dates[i]}",
        )
    steps = np.diff(calendar)
    if today[0] < calendar[0] - steps.max() - 3:
        raise InputError(
            source.name,
            f"it starts on {date.fromordinal(calendar[0])}, too late for the prices of {dates[0]}",
        )
    used = calendar[max(places.min() - 1, 0) : places.max() + 1]
    _check_steps(source.name, used, calendar, warnings)
    days: Floats = np.append(calendar, np.nan)[np.minimum(places, len(calendar))] - today[:, None]
    return days


def _check_steps(name: str, used: Ints, calendar: Ints, warnings: list[str]) -> None:
    """Crops have uneven calendars, so an odd step passes if the year before or after has it."""
    starts, steps = calendar[:-1], np.diff(calendar)
    usual = np.median(steps)
    for start, step in zip(used.tolist(), np.diff(used).tolist(), strict=False):
        if abs(step - usual) <= 0.4 * usual:
            continue
        if ((np.abs(np.abs(starts - start) - 365) <= 20) & (np.abs(steps - step) <= 10)).any():
            continue
        message = (
            f"{date.fromordinal(start)} is followed by {date.fromordinal(start + step)}, where the "
            f"usual step is {usual:.0f} days; a missing or extra expiry would misdate the contracts"
        )
        # A short step may be a change of the exchange's rule, and a short calendar shows no habit.
        if step > usual and calendar[-1] - calendar[0] > 2 * 365:
            raise InputError(name, message)
        warnings.append(f"{name}: {message}")


def _read(source: Source, options: ReadOptions, warnings: list[str]) -> list[date]:
    def is_header(cells: list[str]) -> bool:
        return any(map(is_expiry, cells)) and not any(map(is_date, cells))

    def explain(_: list[list[str]]) -> str:
        return "expected a header such as contract, last_trade, and then a row for each contract"

    table = find_table(source, replace(options, sheet=None), is_header, explain)
    found = [i for i, heading in enumerate(table.header) if is_expiry(heading)]
    index = table.only([i for i in found if key(table.header[i]).startswith("l")] or found)
    # A row with no date amid the others may be a contract that lacks it.
    dated = [row.number for row in table.rows if is_date(row.cells[index])] or [0]
    notes = [
        row
        for row in table.rows
        if not dated[0] <= row.number <= dated[-1]
        and (len(row.texts) == 1 or not _has_digit(row.cells[index]))
    ]
    table.skip(notes, "having no date")
    rows = [row for row in table.rows if row not in notes]
    for i, heading in enumerate(table.header):
        names = table.column(i, rows).distinct() if key(heading) in _PRODUCT_KEYS else {}
        if len(set(map(key, names))) > 1:
            got = listed([shown(name) for name in names])
            raise InputError(table.where(i), f"expected one commodity's calendar, got {got}")
    column = table.column(index, rows)
    for i, cell in enumerate(column.cells):
        if is_missing(cell):
            raise column.error(i, "the contract's last trading day")
    (days,) = table.dates([], [column])
    if len(distinct := sorted({day for day in days if day})) < 2:
        raise InputError(table.place, f"expected two expiries or more, got {len(distinct)}")
    warnings += table.warnings
    return distinct
