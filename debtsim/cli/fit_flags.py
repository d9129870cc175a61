"""The flags that the fits share with the backtest."""

from typing import Annotated

from debtsim.cli.flags import Compounded, RateType, option, reading

From = Annotated[str | None, option("As 1990, 1990Q1, 1990-01 or 1990-01-31.", "DATE", "--from")]
To = Annotated[str | None, option("The last date to use.", "DATE", "--to")]
CurveType = Annotated[RateType | None, reading("The rates. Else as the file says, or zero.")]
Compounding = Annotated[
    Compounded | None,
    reading(
        "continuous, annual, semiannual, quarterly or monthly. Else as it says, or the first.",
        metavar="HOW",
    ),
]
