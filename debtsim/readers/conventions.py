"""The ways in which a file may write its figures."""

from typing import Literal

RateUnit = Literal["percent", "fraction"]
AmountsIn = Literal["home_currency", "own_currency"]
PER_CENT = 100.0
BASIS_POINTS = 10_000.0
