"""What each column of a scenario file is, in whatever order and case its words come."""

import re

from debtsim.readers.headings import RATE_UNITS, UNITS, words
from debtsim.simulator.errors import InputError
from debtsim.simulator.request.scenario_set import FLOWS, SIGNALS

# Columns that say one thing of the whole file.
SETTINGS = ("rate_unit", "compounding", "unit")
LABELS = ("path", "date", *SETTINGS)

_TENOR = re.compile(r"(?<![\w.])(\d+(?:\.\d+)?)[ -]?([wmy])(?:eeks?|onths?|ears?|rs?)?\b")
_IDLE = {"in", "of", "to", "rate", "rates", "yield", "coupon", *RATE_UNITS, *UNITS}
_NAMES = {frozenset(name.split("_")) - _IDLE: name for name in (*FLOWS, *SIGNALS, *LABELS)}
_NAMES |= {frozenset([word]): "path" for word in ("scenario", "simulation", "draw")}
_NAMES |= {frozenset([word]): "date" for word in ("year", "quarter", "month", "period")}
_NAMES |= {frozenset([x, "gdp", "growth"]): f"{x}_growth" for x in ("real", "nominal")}
_AMBIGUOUS = {
    "growth|gdp growth": "name it real_growth or nominal_growth",
    "balance( gdp)?|balance fiscal( gdp)?": "say whether it includes interest, by naming it "
    "primary_balance or overall_balance, with _to_gdp for a share of GDP",
    "weight|probability": "paths are taken as equally likely; sample them by their weights",
}


def name_of(heading: str, curve_type: str | None) -> str | None:
    """Its name in the documented format. A curve's may lack its type."""
    text = heading.lower().replace("_", " ")
    tenor = _TENOR.search(text)
    said = words(_TENOR.sub(" ", text) if tenor else heading)
    if said == ["rate", "unit"]:
        return "rate_unit"
    rest = set(said) - _IDLE
    if tenor:
        kind = next((x for x in ("par", "zero") if x in rest), curve_type or "")
        rest -= {kind, "nominal"}
        if len(rest) <= 1 and (owner := _owner(rest, real=True)) is not None:
            return "_".join(filter(None, [owner, kind, tenor[1] + tenor[2].upper()]))
    elif rest & {"exchange", "fx"} and (code := _owner(rest - {"exchange", "fx", "expected"})):
        return "expected_" * ("expected" in rest) + f"exchange_rate_{code}"
    return None if tenor else _NAMES.get(frozenset(rest))


def _owner(rest: set[str], real: bool = False) -> str | None:
    """A currency's code, or `real`, or nothing for the home currency."""
    word = " ".join(rest)
    if re.fullmatch("[a-z]{3}", word):
        return word.upper()
    return word if real and word in ("", "real") else None


def is_header(cells: list[str]) -> bool:
    names = {name_of(cell, None) for cell in cells} - {None}
    return "date" in names and len(names) > 1


def explain(_: object = None) -> str:
    return "expected a header such as path, date, par_3M, par_10Y, real_growth, primary_balance"


def named_columns(place: str, header: list[str], curve_type: str | None) -> dict[str, int]:
    found: dict[str, int] = {}
    for index, heading in enumerate(header):
        where, said = f"{place}, column {heading[:60]!r}", sorted(set(words(heading)) - _IDLE)
        for pattern, remedy in _AMBIGUOUS.items():
            if re.fullmatch(pattern, " ".join(said)):
                raise InputError(where, remedy)
        if (name := name_of(heading, curve_type)) is None:
            continue
        if name != name_of(heading, curve_type or "par"):
            raise InputError(where, "put par or zero in its name, or give --curve-type")
        if found.setdefault(name, index) != index:
            raise InputError(where, f"a second column of {name}; expected one")
    return found
