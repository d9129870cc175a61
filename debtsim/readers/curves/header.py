"""What a curve file says about itself: its date column, its tenors and how rates are quoted."""

import re
from typing import NamedTuple, TypeVar

from debtsim.readers.conventions import BASIS_POINTS, PER_CENT
from debtsim.readers.headings import key
from debtsim.readers.tables.cells import Column, listed, shown, text_of
from debtsim.readers.tables.dates import is_date
from debtsim.readers.tables.table import Table
from debtsim.simulator import limits
from debtsim.simulator.errors import InputError
from debtsim.simulator.request.curves import Compounding, RateType

T = TypeVar("T")

_NUMBER = r"(?P<number>\d{1,4}(?:[.,]\d{1,20})?)"
_UNIT = r"(?P<unit>w(?:k|eek)?s?|m(?:o|th|onth)?s?|y(?:r|ear)?s?)"
_RATE_UNIT = r"(?:[ _,]*[(\[]?(?:in )?(?:%|per ?cent|pct|bps?)[)\]]?)?"
_TENORS = [
    re.compile(form + _RATE_UNIT, re.ASCII)
    for form in (f"{_NUMBER}(?:[-_ ]?{_UNIT}\\.?)?", f"{_UNIT}[-_ ]?{_NUMBER}")
]
_DAYS = re.compile(r"(\d{1,5})[-_ ]?d(?:ays?)?" + _RATE_UNIT, re.ASCII)
_MONTHS_IN = {"w": 12 / 52, "m": 1.0, "y": 12.0}
_DATE_KEYS = {"day", "month", "period", "time", "timeperiod", "asof", "yyyymm", "fecha", "data"}

_TYPES: dict[RateType, str] = {
    "zero": r"\bzero[- ](?:coupon|rate|yield|curve)|\bspot (?:rate|yield|curve)",
    "par": r"\bpar (?:rate|yield|curve)",
}
_PERIODS: dict[Compounding, str] = {
    "continuous": "continuous",
    "annual": "annual",
    "semiannual": "semi[- ]?annual",
    "quarterly": "quarter",
    "monthly": "month",
}
_COMPOUNDINGS = {
    name: rf"(?<!semi[- ])\b{word}(?:ly)?[- ]compound|compound(?:ed|ing):? {word}(?:ly)?\b"
    for name, word in _PERIODS.items()
}
_FRED = re.compile(r"d?gs([0-9]{1,2})(mo?)?", re.IGNORECASE)
_FED = re.compile(r"sveny([0-9]{2})", re.IGNORECASE)
# How publishers quote the series whose codes name a tenor: FRED's DGS3MO and GS10, which are the
# US Treasury's constant maturities, and the Federal Reserve's fitted zero yields.
_SERIES: dict[re.Pattern[str], tuple[RateType, Compounding]] = {
    _FRED: ("par", "semiannual"),
    _FED: ("zero", "continuous"),
}
_CONSTANT_MATURITY = r"treasury (?:securities at .{0,12})?constant maturit"
_SCALES = {PER_CENT: r"\bper ?cent|\(%|\bin %", BASIS_POINTS: r"\bbasis points"}


class Notes(NamedTuple):
    """What the lines around the table state plainly."""

    type: RateType | None
    compounding: Compounding | None
    scale: float | None


class _Heading(NamedTuple):
    number: float
    unit: str  # w, m, y, or empty for a bare number


def read_notes(table: Table, lines: list[str], headings: list[str]) -> Notes:
    """What the `lines` around the table say, and the `headings` of its rates."""
    text = " ".join(lines + [heading for heading in headings if not is_tenor(heading)]).casefold()
    if other := re.search(r"\bforward (?:rate|curve)s?|\bdiscount factors?|\breal yields?", text):
        table.warn(f"mentions {other[0]}; expected nominal zero or par yields")
    notes = Notes(_only(_TYPES, text), _only(_COMPOUNDINGS, text), _only(_SCALES, text))
    styles = {next((s for code, s in _SERIES.items() if code.fullmatch(h)), None) for h in headings}
    if styles == {None} and re.search(_CONSTANT_MATURITY, text):
        styles = {_SERIES[_FRED]}
    if len(styles - {None}) > 1:
        raise InputError(
            table.place, "it mixes FRED's par yields with SVENY zero yields; keep one kind"
        )
    style = next(filter(None, styles), None)
    # A title outranks the codes, which may have been kept over rates that were converted.
    if style is None or notes.type not in (None, style[0]):
        return notes
    if None in styles:
        table.warn(f"some columns' codes mean {style[0]} rates; the rest are taken alike")
    return notes._replace(type=style[0], compounding=notes.compounding or style[1])


def _only(patterns: dict[T, str], text: str) -> T | None:
    found = [name for name, pattern in patterns.items() if re.search(pattern, text)]
    return found[0] if len(found) == 1 else None


def _tenor(heading: str) -> _Heading | None:
    text = heading.lower()
    if fred := _FRED.fullmatch(text):
        return _Heading(float(fred[1]), "m" if fred[2] else "y")
    if fed := _FED.fullmatch(text):
        return _Heading(float(fed[1]), "y")
    if days := _DAYS.fullmatch(text):
        return _of_days(int(days[1]))
    match = next(filter(None, (form.fullmatch(text) for form in _TENORS)), None)
    if match is None:
        return None
    return _Heading(float(match["number"].replace(",", ".")), (match["unit"] or "")[:1])


def _of_days(days: int) -> _Heading | None:
    """As bills are named: 91 and 90 days are three months, and 364 and 365 a year."""
    if days < 7:
        return None  # an overnight rate is a bank's, not the government's
    if days % 7 == 0:
        return _Heading(days / 7, "w")
    months = days * 12 / 365
    return _Heading(round(months) if abs(months - round(months)) < 0.02 * months else months, "m")


def is_tenor(text: str) -> bool:
    return _tenor(text) is not None


def _names_date(heading: str) -> bool:
    return "dat" in key(heading)[:30].replace("data", "") or key(heading) in _DATE_KEYS


def date_column(header: list[str]) -> int:
    """The one that says so, or else the one before the first tenor or after the last."""
    named = (i for i, heading in enumerate(header) if not _tenor(heading) and _names_date(heading))
    first_tenor = next(i for i, heading in enumerate(header) if _tenor(heading))
    if (
        first_tenor == 0
        and not header[-1]
        and all((t := _tenor(h)) and t.unit for h in header[:-1])
    ):
        return len(header) - 1
    return next(named, first_tenor - 1)


def is_header(cells: list[str]) -> bool:
    tenors = [tenor for tenor in map(_tenor, cells) if tenor]
    if not tenors or (index := date_column(cells)) < 0 or any(map(is_date, cells[: index + 1])):
        return False
    if 2 * (len(tenors) + 2) < sum(map(bool, cells)):
        return False  # prose with a number in it
    with_units = sum(bool(tenor.unit) for tenor in tenors)
    if not cells[index]:
        return len(tenors) > 1 or with_units > 0
    return _names_date(cells[index]) or with_units > 1


def is_other_header(cells: list[str], header: list[str]) -> bool:
    """Whether a row heads other tenors, and does not merely name the same ones again."""

    def months(row: list[str]) -> list[float | None]:
        return [
            tenor and tenor.number * _MONTHS_IN[tenor.unit or "m"] for tenor in map(_tenor, row)
        ]

    return is_header(cells) and months(cells) != months(header)


def explain(rows: list[list[str]]) -> str:
    expected = "a header with a date column and a column for each tenor, such as date, 3M, 1Y, 10Y"
    expected += ", or else just the columns tenor and rate"
    if any({"beta0", "tau1"} & set(map(key, row)) for row in rows):
        return "expected a date column and Svensson's parameters, BETA0 to BETA3, TAU1 and TAU2"
    widest = max(rows, key=lambda row: sum(map(bool, row)), default=[])
    return f"expected {expected}; got {listed([shown(c) for c in widest if c]) or 'nothing'}"


def tenor_columns(table: Table) -> dict[int, str]:
    """Each tenor's column, and its name as a request spells it."""
    headings = {i: tenor for i, tenor in enumerate(map(_tenor, table.header)) if tenor}
    if len(headings) > limits.CURVE_TENORS:
        raise InputError(
            table.place, f"{len(headings):,} tenors; the limit is {limits.CURVE_TENORS:,}"
        )
    bare = _bare_unit(table, headings)
    tenors = {}
    for i, (number, unit) in headings.items():
        months = number * _MONTHS_IN[unit or bare]
        if months > 12 * limits.TENOR_YEARS:
            raise InputError(
                table.where(i), f"expected a tenor of up to {limits.TENOR_YEARS} years"
            )
        if months >= 0.01:
            tenors[i] = _name(number, unit or bare)
    if not tenors:
        raise InputError(table.where(min(headings)), "expected a tenor above 0")
    used = {*tenors, date_column(table.header)}
    unread = [i for i, h in enumerate(table.header) if i not in used and (h or table.is_filled(i))]
    if unread:
        names = listed([shown(table.heading(i)) for i in unread])
        table.warn(f"columns not read, not being tenors such as 3M: {names}")
    return tenors


def listed_tenors(column: Column, bare_unit: str | None) -> list[str]:
    """The tenors that run down a column, as a request spells them."""
    names = []
    for i, cell in enumerate(column.cells):
        if (tenor := _tenor(text_of(cell))) is None:
            raise column.error(i, "a tenor such as 3M, 91 days or 10Y")
        if not (unit := tenor.unit or (bare_unit or "")[:1]):
            remedy = "write it as 3M or 10Y, or give --tenor-unit months or --tenor-unit years"
            raise column.error(i, "a tenor with its unit", remedy)
        if not 0.01 <= tenor.number * _MONTHS_IN[unit] <= 12 * limits.TENOR_YEARS:
            raise column.error(i, f"a tenor above 0 and up to {limits.TENOR_YEARS} years")
        names.append(_name(tenor.number, unit))
    return names


def _bare_unit(table: Table, headings: dict[int, _Heading]) -> str:
    bare = {i: number for i, (number, unit) in headings.items() if not unit}
    if not bare:
        return ""
    numbers = sorted(bare.values())
    if len(bare) == len(headings):
        # A list that starts at 30 and runs to 360 is more likely in days.
        if numbers[-1] > limits.TENOR_YEARS and numbers[0] <= 24 and not {7, 91} <= {*numbers}:
            return "m"
        if numbers[-1] <= 50 and 0 < numbers[0] < 1 and 0.5 in numbers and 0.25 in numbers:
            return "y"
    if (option := table.options.tenor_unit) is None:
        raise InputError(
            table.where(min(bare)),
            f"the tenors {listed([f'{number:g}' for number in numbers])} have no unit; give "
            "--tenor-unit months or --tenor-unit years, or write them as 3M and 10Y",
        )
    return option[0]


def _name(number: float, unit: str) -> str:
    if unit == "w" and number % 13:
        return f"{round(number, 3):g}W"
    months = number * _MONTHS_IN[unit]
    if unit == "y" and months > 0.5 and abs(months - round(months)) < 0.05:
        months = round(months)  # 0.08 years is a month, rounded
    months = round(months, 2)
    return f"{months / 12:g}Y" if months % 12 == 0 else f"{months:g}M"
