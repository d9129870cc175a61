"""What a report holds, whatever it is rendered as. Text is plain, and numbers stay numbers."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Literal, NamedTuple

Values = Sequence[float | None]


@dataclass(frozen=True)
class Scale:
    """How a figure is shown."""

    unit: str = ""
    decimals: int | None = None
    """With None, up to five significant digits."""
    times: float = 1.0
    separator: Literal[",", ""] = ","

    @property
    def is_percent(self) -> bool:
        return self.unit.startswith("%")

    def places(self, value: float) -> int:
        if self.decimals is not None:
            return self.decimals
        shown = float(value * self.times)
        digits = f"{shown:.{decimals_for(shown, 5)}f}"
        return len(digits.partition(".")[2].rstrip("0"))

    def text(self, value: float, decimals: int | None = None) -> str:
        places = self.places(value) if decimals is None else decimals
        return f"{value * self.times:z{self.separator}.{places}f}".replace("-", "−")

    def small(self, value: float, digits: int = 1) -> str:
        """A gap or an error, which must not be rounded to nothing."""
        least = decimals_for(value * self.times, digits + (self.decimals is None))
        return self.text(value, max(self.decimals or 0, least))


def decimals_for(typical: float, digits: int) -> int:
    """The decimals that show so many digits. What is below them all is rounding error."""
    if abs(typical) < 1e-9:
        return 0
    return max(digits - 1 - math.floor(math.log10(abs(typical))), 0)


def percent(decimals: int | None = 1, of: str = "") -> Scale:
    return Scale(f"% {of}".strip(), decimals, 100)


PLAIN, COUNT, YEAR = Scale(), Scale(decimals=0), Scale(decimals=0, separator="")
RATE, SHARE, YEARS = percent(2), percent(1), Scale("years", 2)
BASIS_POINTS = Scale("basis points", 1, 1e4)


class Column(NamedTuple):
    """A table's column, or a chart's axis."""

    heading: str
    scale: Scale = PLAIN
    is_error: bool = False
    """It holds the standard error of the column before it."""
    is_detail: bool = False
    """The terminal leaves it out, with its error."""

    @property
    def unit(self) -> str:
        return self.scale.unit

    @property
    def label(self) -> str:
        return ", ".join(filter(None, (self.heading, self.unit)))


def with_error(heading: str, scale: Scale, is_detail: bool = False) -> list[Column]:
    error = Column("Its standard error", scale, is_error=True, is_detail=is_detail)
    return [Column(heading, scale, is_detail=is_detail), error]


class Figure(NamedTuple):
    """A number with a scale of its own, in a column whose rows differ in unit."""

    value: float | None
    scale: Scale


Cell = str | float | date | Figure | None


@dataclass(frozen=True)
class Table:
    title: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Cell]]
    note: str = ""
    most_on_page: int = 40
    """The HTML stops after so many rows, and says so. The workbook has them all."""
    is_detail: bool = False
    """Only the HTML file and the workbook have it."""
    tornado: Sequence[tuple[float, float]] = ()
    """For each row, the changes at a low and a high value, which the terminal draws as bars."""


def figures_table(title: str, rows: Iterable[tuple[str, float | None, Scale]]) -> Table:
    """Figures in different units, without those that are undefined."""
    return Table(
        title,
        [Column("Measure"), Column("Value"), Column("Unit")],
        [[name, Figure(v, scale), scale.unit] for name, v, scale in rows if v is not None],
    )


class Trace(NamedTuple):
    name: str
    values: Values
    colour: int | None = None
    """A place in `COLOURS`. By default, its place among the plot's traces."""


class Band(NamedTuple):
    name: str
    low: Trace
    high: Trace


@dataclass(frozen=True)
class Lines:
    """Lines over numbers or dates. With bands, widest first, it is a fan."""

    x: Column
    xs: Sequence[float] | Sequence[date]
    y: Column
    traces: Sequence[Trace]
    bands: Sequence[Band] = ()
    title: str = ""
    limits: tuple[float, float] | None = None
    """The least and the greatest figure among panels that share a scale."""


@dataclass(frozen=True)
class Bars:
    """Upright over numbers, and lying down beside names."""

    x: Column
    xs: Sequence[float] | Sequence[str]
    y: Column
    traces: Sequence[Trace]
    layout: Literal["abreast", "stacked", "overlaid"] = "abreast"
    """Overlaid traces make a tornado. Stacked ones are not negative, and lie down."""
    title: str = ""
    limits: tuple[float, float] | None = None


class Points(NamedTuple):
    name: str
    xs: Sequence[float]
    ys: Sequence[float]
    colour: int | None
    """With None, they are a grey background."""
    x_margins: Sequence[float] = ()
    y_margins: Sequence[float] = ()
    joined: bool = False


@dataclass(frozen=True)
class Scatter:
    x: Column
    y: Column
    groups: Sequence[Points]
    title: str = ""


@dataclass(frozen=True)
class Ranges:
    """For each name, bands (widest first) and marks along one axis."""

    x: Column
    xs: Sequence[str]
    y: Column
    bands: Sequence[Band]
    traces: Sequence[Trace]
    colours: Sequence[int] = ()
    title: str = ""


Plot = Lines | Bars | Scatter | Ranges
# Most are Okabe and Ito's, which stay apart under colour blindness.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#6A3D9A", "#444444")
GREY = "#B4BAC2"
MOST_DRAWN = len(COLOURS)


def colour_of(trace: Trace, place: int) -> str:
    return COLOURS[(place if trace.colour is None else trace.colour) % len(COLOURS)]


@dataclass(frozen=True)
class Chart:
    name: str
    """It goes into an address, so it holds no text of a user's."""
    title: str
    alt: str
    """What it shows, for those who cannot see it."""
    plots: Sequence[Plot]
    """Several are small panels, each with its own title."""
    note: str = ""


Part = str | Table | Chart
Parts = Iterator[Part]


@dataclass(frozen=True)
class Section:
    title: str
    """It also names a sheet, so it holds no text of a user's."""
    parts: Sequence[Part]
    is_detail: bool = False
    """Only the HTML and the workbook have its text and tables."""


@dataclass(frozen=True)
class Document:
    title: str
    subtitle: str
    finding: Sequence[str]
    """Sentences, the most important first."""
    warnings: Sequence[str]
    sections: Sequence[Section]
    method: Sequence[str] = ()
    """What a reader needs to know of the terms and of how the figures were made."""
    legend: str = ""
    """The least of that, which stands above the figures."""
    strategies: Sequence[str] = ()
    """Those that the charts draw."""
    sheets: Callable[[], Iterable[Table]] = field(default=tuple)
    """Detail for the workbook alone, a table to a sheet. It is built only when asked for."""

    def charts(self) -> list[Chart]:
        return [part for s in self.sections for part in s.parts if isinstance(part, Chart)]

    def brief(self) -> list[Part]:
        """The parts that are not detail, which the terminal and the web page show."""
        parts = (part for s in self.sections if not s.is_detail for part in s.parts)
        return [p for p in parts if not isinstance(p, Table) or (p.rows and not p.is_detail)]
