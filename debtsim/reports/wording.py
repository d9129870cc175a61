"""Figures, dates and names as they stand in a report's sentences."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from datetime import date

from debtsim.reports.document import Scale, decimals_for
from debtsim.simulator.request.fields import UNIT_SIZE, Unit

_MONTHS = "January February March April May June July August September October November December"
# XML cannot hold the controls and surrogates, and an override of direction would reverse the
# digits that follow it.
_UNSAFE = re.compile("[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def printable(text: str) -> str:
    return _UNSAFE.sub(lambda match: ascii(match[0])[1:-1], text)


def money_scale(currency: str, unit: Unit, typical: float) -> Scale:
    """Four digits of a typical amount, in a larger unit if it would run to seven."""
    size = UNIT_SIZE[unit]
    fitting = (name for name, s in UNIT_SIZE.items() if s >= size and abs(typical) * size < 1e6 * s)
    shown: Unit = next(fitting, "billion")
    times = size / UNIT_SIZE[shown]
    label = currency if shown == "one" else f"{currency} {shown}"
    return Scale(label, decimals_for(typical * times, 4), times)


def amount(value: float, scale: Scale) -> str:
    """As "USD 42 billion" or "3.1% of GDP", with two digits at least."""
    digits = scale.small(value, 2)
    if scale.is_percent:
        return digits + scale.unit
    first, _, rest = scale.unit.partition(" ")
    parts = (first, digits, rest) if first.isupper() else (digits, scale.unit)
    return "\N{NO-BREAK SPACE}".join(filter(None, parts))


def chance(probability: float) -> str:
    return f"{100 * probability:.6g}%"


def day_and_month(day: date) -> str:
    month = _MONTHS.split()[day.month - 1]  # `strftime` would follow the locale
    return f"{day.day} {month}"


def day(when: date) -> str:
    return f"{day_and_month(when)} {when.year}"


def counted(count: int, one: str, many: str = "") -> str:
    return f"{count:,} {one if count == 1 else many or one + 's'}"


def listed(items: Iterable[str], most: int = 8) -> str:
    words = list(items)
    if len(words) > most:
        words[most - 1 :] = [f"{len(words) - most + 1:,} others"]
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def shortened(name: str, most: int) -> str:
    """Cut in the middle, since long names often differ only at the end."""
    tail = most // 3
    return name if len(name) <= most else f"{name[: most - tail - 1]}…{name[-tail:]}"


def all_shortened(names: Sequence[str], most: int) -> list[str]:
    """Names that the cut would make alike are numbered."""
    short = [shortened(name, most) for name in names]
    uses = Counter(dict(zip(names, short, strict=True)).values())
    return [f"{name} ({i})" if uses[name] > 1 else name for i, name in enumerate(short, 1)]


def named(name: str) -> str:
    return f"“{shortened(name, 80)}”"


def sentences_of(text: str) -> list[str]:
    """A stop inside a quoted name does not end one."""
    found = re.findall(r"(?:(?<!\w)'[^']*'|.)+?(?:\.(?= |$)|$)", text)
    return [sentence.strip() for sentence in found]


def heading(field: str) -> str:
    """A field's name as words."""
    words = field.replace("_at_risk", "-at-risk").replace("_", " ")
    words = re.sub(r"\b(log(?= likelihood)|p(?= value)|r(?= hat)) ", r"\1-", words)
    words = re.sub(r"\b(gdp|aic|bic|dic|rmse|crps|pit)\b", lambda match: match[0].upper(), words)
    return words[:1].upper() + words[1:]
