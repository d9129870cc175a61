"""What the terminal's tables are made of. Rates and shares are shown in per cent."""

import math
import textwrap
from collections.abc import Callable, Iterable, Sequence

from rich import box
from rich.console import RenderableType
from rich.table import Table
from rich.text import Text


def prose(text: str, style: str = "") -> Text:
    return Text(textwrap.fill(text, 80), style)


def table_of(
    title: str, headings: Sequence[str], rows: Iterable[Sequence[str]]
) -> list[RenderableType]:
    """Every cell is `Text`, so that a name with brackets is never read as markup."""
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for i, heading in enumerate(headings):
        table.add_column(Text(heading), justify="right" if i else "left", no_wrap=True)
    for row in rows:
        table.add_row(*map(Text, row))
    return [Text(), prose(title, "bold"), table]


def amounts(typical: float, digits: int = 4) -> Callable[[float | None], str]:
    """A format that shows so many digits of a typical figure."""
    decimals = min(max(digits - 1 - math.floor(math.log10(abs(typical))), 0), 9) if typical else 2
    return lambda value: "-" if value is None else f"{value:z,.{decimals}f}"


def percent(value: float | None, decimals: int = 2) -> str:
    return "-" if value is None else f"{100 * value:z.{decimals}f}"


def years_text(value: float | None) -> str:
    return "-" if value is None else f"{value:.2f}"


def money_text(currency: str | None, unit: str | None) -> str:
    return f"{currency}" if unit == "one" else f"{currency} {unit}"
