"""The flags of the fit commands. Their values are checked by the requests."""

from pathlib import Path
from typing import Annotated, Any, Literal

import typer


def _option(text: str, *names: str, **more: Any) -> Any:
    return typer.Option(*names, help=text, show_default=False, **more)


def _reading(text: str, **more: Any) -> Any:
    return _option(text, rich_help_panel="Where a file does not say", **more)


SeriesFile = Annotated[Path, typer.Argument(help="A table with a row for each date.")]
Column = Annotated[str | None, _option("The column, if several hold figures.", metavar="NAME")]
From = Annotated[
    str | None, _option("As 1990, 1990Q1, 1990-01 or 1990-01-31.", "--from", metavar="DATE")
]
To = Annotated[str | None, _option("The last date to use.", "--to", metavar="DATE")]
First = Annotated[
    str | None, _reading("With no dates, the first row's month or quarter.", metavar="PERIOD")
]
Transform = Annotated[
    Literal["level", "log", "percent", "annual_percent", "fraction"] | None,
    _reading(
        "level, or its natural log; or growth on the period before, as percent, annual_percent "
        "or fraction.",
        metavar="WHAT",
    ),
]
CurveType = Annotated[
    Literal["zero", "par"] | None, _reading("The rates. Else as the file says, or zero.")
]
Compounding = Annotated[
    Literal["continuous", "annual", "semiannual", "quarterly", "monthly"] | None,
    _reading(
        "continuous, annual, semiannual, quarterly or monthly. Else as it says, or the first.",
        metavar="HOW",
    ),
]
Expiries = Annotated[
    Path | None, _option("A calendar of last trading days, if the file has no maturities.")
]
FittedTenors = Annotated[str | None, _option("As 3M,2Y,10Y, or all. By default up to twelve.")]
Outliers = Annotated[
    Literal["keep", "drop"] | None, _option("drop takes extreme periods as gaps. By default keep.")
]
Exclude = Annotated[
    list[str] | None,
    _option("A period or a range to take as gaps. May be repeated.", metavar="2020Q1:2020Q4"),
]
Seasonality = Annotated[
    Literal["auto", "remove", "keep"] | None,
    _option("By default auto: removed if a test finds it."),
]
Starts = Annotated[int | None, _option("How many places the search starts from.")]
Seed = Annotated[int | None, _option("The seed of those places. By default 0.")]
Cycle = Annotated[
    Path | None, _option("What `fit cycle --json` printed, for the effect of recessions.")
]
Unit = Annotated[
    Literal["one", "thousand", "million", "billion", "percent_of_gdp", "fraction_of_gdp"] | None,
    _option("one, thousand, million, billion, percent_of_gdp or fraction_of_gdp.", metavar="UNIT"),
]
Per = Annotated[
    Literal["period", "year"] | None,
    _option("Whether an amount is its own month's or quarter's, or at an annual rate."),
]
