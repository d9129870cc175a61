"""A warning in words."""

from collections.abc import Callable, Mapping
from string import Formatter
from typing import Any

from debtsim.reports.notices.templates import TEMPLATES
from debtsim.simulator.grid import DAYS_PER_YEAR
from debtsim.simulator.notices import Notice


def _from_as_of(age: int) -> str:
    days = abs(age)
    gap = f"{days} days" if days < 2 * DAYS_PER_YEAR else f"{days / DAYS_PER_YEAR:.0f} years"
    return f"{gap} {'before' if age > 0 else 'after'} as_of"


def _first_few(names: list[str]) -> str:
    return ", ".join(map(repr, names[:5])) + f" and {len(names) - 5:,} more" * (len(names) > 5)


_FORMATS: dict[str, Callable[[Any], str]] = {
    "from_as_of": _from_as_of,
    "first_few": _first_few,
    "hundredth": lambda value: f"{value / 100:g}",
    "per_cent": lambda value: f"{100 * value:.3g}%",
    "shares": lambda shares: ", ".join(f"{name} {share:.0%}" for name, share in shares),
}


class _Formatter(Formatter):
    def format_field(self, value: Any, format_spec: str) -> str:
        if isinstance(value, bool):
            if_so, _, if_not = format_spec.rpartition("|")
            return if_so if value else if_not
        if format_spec in _FORMATS:
            return _FORMATS[format_spec](value)
        return ", ".join(value) if isinstance(value, list) else format(value, format_spec)


def text_of(notice: Notice, templates: Mapping[str, str] = TEMPLATES) -> str:
    text = _Formatter().format(templates[notice.code], field=notice.field, **notice.values)
    return text if notice.under is None else f"Under {notice.under!r}: {text}"
