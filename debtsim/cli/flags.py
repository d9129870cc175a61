"""The flags that commands share. Nothing heavy is imported, so that `--help` is quick."""

from datetime import date
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from debtsim.cli.flag_groups import group
from debtsim.readers.options import DateOrder, DecimalMark, RateUnit, ReadOptions, TenorUnit


def _day(text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise typer.BadParameter(f"expected a date as YYYY-MM-DD, got {text!r}") from None


def _writable(paths: list[Path] | None) -> list[Path] | None:
    from debtsim.reports.files import checked_format

    for path in paths or ():
        checked_format(path)
    return paths


def option(text: str, metavar: str | None = None, *names: str, show_default: bool = False) -> Any:
    return typer.Option(*names, help=text, metavar=metavar, show_default=show_default)


def reading(text: str, **more: Any) -> Any:
    return typer.Option(help=text, rich_help_panel="Where a file does not say", **more)


RateType = Literal["zero", "par"]
Compounded = Literal["continuous", "annual", "semiannual", "quarterly", "monthly"]

Json = Annotated[bool, typer.Option("--json", help="Print the result alone, as JSON.")]
# Checked as the flag is read, so that a bad path is refused before the work.
Report = Annotated[
    list[Path] | None,
    typer.Option(
        "--report",
        callback=_writable,
        metavar="FILE",
        help="Also write a report, as FILE.html or FILE.xlsx. Give it twice for both.",
    ),
]
CurveDate = Annotated[
    date | None,
    typer.Option(
        "--date",
        parser=_day,
        metavar="YYYY-MM-DD",
        help="Take the last curve on or before this day. By default the latest.",
    ),
]

CurveType = Annotated[
    RateType | None, reading("The curve's rates. Else as it or the request says.")
]
Compounding = Annotated[
    Compounded | None,
    reading(
        "continuous, annual, semiannual, quarterly or monthly. Else as it or the request says.",
        metavar="HOW",
    ),
]
AsOf = Annotated[date | None, reading("The portfolio's date.", parser=_day, metavar="YYYY-MM-DD")]
Currency = Annotated[str | None, reading("The portfolio's currency.", metavar="CODE")]
Unit = Annotated[
    Literal["one", "thousand", "million", "billion"] | None,
    reading("Its amounts' unit: one, thousand, million or billion.", metavar="UNIT"),
]
RateScale = Annotated[RateUnit | None, reading("Whether 4.5% is written 4.5 or 0.045.")]
Order = Annotated[DateOrder | None, reading("Whether 01/02 has the day or the month first.")]
Decimal = Annotated[DecimalMark | None, reading("The decimal mark.")]
Sheet = Annotated[str | None, reading("The workbook's sheet.", metavar="NAME")]
Encoding = Annotated[str | None, reading("The text's encoding, such as cp1250.", metavar="NAME")]
BillRate = Annotated[
    str | None,
    reading("The rate of bills that have none. By default from the run's curve.", metavar="2.5%"),
]
OwnHoldings = Annotated[
    str | None,
    reading("The share of each security that the issuer holds, to be deducted.", metavar="11%"),
]
Mapping = Annotated[
    str | None,
    reading(
        "An unknown layout's columns: a YAML or JSON file, or the JSON itself.", metavar="FILE"
    ),
]
SaveMapping = Annotated[
    Path | None,
    reading("Write a suggested mapping to this new file, to check and use.", metavar="FILE"),
]
Tenors = Annotated[TenorUnit | None, reading("What a tenor that is a bare number counts.")]


def _read(**given: Any) -> ReadOptions:
    from debtsim.reading import read_options

    return read_options(**given)


_TABLE = {"date_order": Order, "decimal": Decimal, "sheet": Sheet, "encoding": Encoding}
_CURVE = {"rate_unit": RateScale, "tenor_unit": Tenors} | _TABLE
_BOOK = {"as_of": AsOf, "currency": Currency, "unit": Unit, "bill_rate": BillRate}
_BOOK |= {"own_holdings": OwnHoldings, "mapping": Mapping, "rate_unit": RateScale}

# How to read each kind of file. A command that takes one of these is `with_groups`.
TableOptions = Annotated[ReadOptions, group(_read, **_TABLE)]
CurveOptions = Annotated[ReadOptions, group(_read, **_CURVE)]
PortfolioOptions = Annotated[ReadOptions, group(_read, **_BOOK | _TABLE)]
RequestOptions = Annotated[ReadOptions, group(_read, **_BOOK | _CURVE)]
