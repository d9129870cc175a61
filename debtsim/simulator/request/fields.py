"""The value types and checks that the request's blocks share."""

import difflib
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from datetime import date
from typing import Annotated, Any, Literal

from pydantic import (
    AfterValidator,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainValidator,
    TypeAdapter,
)

from debtsim.simulator import limits
from debtsim.simulator.described import Described
from debtsim.simulator.grid import tenor_years

Unit = Literal["one", "thousand", "million", "billion"]
UNIT_SIZE: dict[Unit, float] = {"one": 1.0, "thousand": 1e3, "million": 1e6, "billion": 1e9}
Kind = Literal["bill", "fixed", "floating", "linked"]
Repayment = Literal["equal_principal", "annuity", "bullet", "schedule"]
LoanRate = Literal["fixed", "floating", "administered"]

# Weights and probabilities may miss 1 by this much; they are then normalised.
SUM_TOLERANCE = 1e-6
LARGEST_AMOUNT = 1e21
HIGHEST_RATE = 10


class Block(Described):
    # Instances are checked again when nested, since `model_copy(update=...)` checks nothing.
    model_config = ConfigDict(
        extra="forbid",
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        revalidate_instances="always",
    )


class FieldError(ValueError):
    """Raised by a check across fields, to point at one of them from the block being checked."""

    def __init__(self, path: Sequence[str | int], message: str) -> None:
        super().__init__(message)
        self.path = tuple(path)


@contextmanager
def within(*path: str | int) -> Iterator[None]:
    """For the checks of a part, whose errors then point into it."""
    try:
        yield
    except FieldError as failure:
        raise FieldError([*path, *failure.path], str(failure)) from None


def omitted(default: Any) -> Any:
    """A field that is left out of the JSON while it has its default."""
    return Field(default=default, exclude_if=lambda value: value == default)


def nearest(word: str, known: Iterable[str]) -> str | None:
    by_folded = {name.casefold(): name for name in known}
    close = difflib.get_close_matches(word[:200].casefold(), by_folded, n=1)
    return by_folded[close[0]] if close else None


def suggest(word: str, known: Iterable[str]) -> str:
    """The end of a message about an unknown name."""
    names = list(known)
    if close := nearest(word, names):
        return f"did you mean {close!r}?"
    return "expected one of " + ", ".join(names[:20]) + (", ..." if len(names) > 20 else "")


def require_known(path: Sequence[str | int], what: str, name: str, known: Iterable[str]) -> None:
    if name not in known:
        raise FieldError(path, f"unknown {what} {name[:60]!r}; {suggest(name, known)}")


def require_within(field: str, product: str, size: int, limit: int) -> None:
    if size > limit:
        raise FieldError([field], f"{product} is {size:,}; the limit is {limit:,}")


def require_unique(field: str, names: Iterable[str]) -> None:
    seen: set[str] = set()
    for i, name in enumerate(names):
        if name in seen:
            raise FieldError((field, i, "name"), f"{name!r} is used twice; names must differ")
        seen.add(name)


def _not_boolean(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError(f"expected a number, got {str(value).lower()}")
    return value


def too_large(value: float, bound: float) -> str:
    return (
        f"expected a fraction smaller than {bound:g}, got {value:g}; "
        f"for {value:g}% write {value / 100:g}"
    )


def fraction_below(bound: float) -> AfterValidator:
    """Refuses a size that only a figure typed in per cent would have."""

    def check(value: float) -> float:
        if abs(value) >= bound:
            raise ValueError(too_large(value, bound))
        return value

    return AfterValidator(check)


def _nominal(value: float) -> float:
    if not -1 < value < HIGHEST_RATE:
        raise ValueError(too_large(value, 1 if value < 0 else HIGHEST_RATE))
    return value


def _iso_date(value: Any) -> Any:
    # Left to itself, pydantic would read 20230831 as seconds since 1970.
    if isinstance(value, date) or (isinstance(value, str) and re.match(r"\d{4}-\d\d-\d\d", value)):
        return value
    raise ValueError(f"expected a date as YYYY-MM-DD, got {str(value)[:40]!r}")


def _printable(name: str) -> str:
    if re.search("[\x00-\x1f\x7f-\x9f]", name):
        raise ValueError("expected text without control characters")
    return name


def _currency(code: str) -> str:
    if not re.fullmatch("[A-Za-z]{3}", code):
        raise ValueError(f"expected a three-letter code such as USD, got {code[:40]!r}")
    return code.upper()


def _tenor(tenor: str) -> str:
    if not 0 < tenor_years(tenor) <= limits.TENOR_YEARS:
        raise ValueError(f"expected a tenor above 0 and up to {limits.TENOR_YEARS}Y, got {tenor}")
    return tenor


def _increasing(tenors: list[str]) -> list[str]:
    for i in range(1, len(tenors)):
        if tenor_years(tenors[i]) <= tenor_years(tenors[i - 1]):
            raise FieldError((i,), f"tenors must increase, but {tenors[i]} follows {tenors[i - 1]}")
    return tenors


def _frequency(payments: int) -> int:
    if payments not in (1, 2, 4, 12):
        raise ValueError("expected 1, 2, 4 or 12")
    return payments


def _month_day(text: str) -> str:
    with suppress(ValueError):
        if re.fullmatch("[0-9]{2}-[0-9]{2}", text) and date.fromisoformat(f"2000-{text}"):
            return text
    raise ValueError(f"expected a month and day as MM-DD, such as 03-31, got {text[:40]!r}")


def listed(value: Any) -> Any:
    return [value] if isinstance(value, int | float | str) else value


NOT_BOOLEAN = BeforeValidator(_not_boolean)
Rate = Annotated[float, NOT_BOOLEAN, fraction_below(1)]
# A rate that rises with prices. `high_rates` holds it below 1 unless inflation is high.
NOMINAL = AfterValidator(_nominal)
NominalRate = Annotated[float, NOT_BOOLEAN, NOMINAL]
PositiveRate = Annotated[float, Field(ge=0), NOT_BOOLEAN, fraction_below(1)]
Probability = Annotated[float, Field(ge=0, le=1), NOT_BOOLEAN]
Correlation = Annotated[float, Field(ge=-1, le=1), NOT_BOOLEAN]
Parameter = Annotated[float, Field(ge=-1e4, le=1e4), NOT_BOOLEAN]
Share = Annotated[float, Field(ge=0), NOT_BOOLEAN]
Amount = Annotated[float, Field(ge=0, le=LARGEST_AMOUNT), NOT_BOOLEAN]
SignedAmount = Annotated[float, Field(ge=-LARGEST_AMOUNT, le=LARGEST_AMOUNT), NOT_BOOLEAN]
Date = Annotated[date, BeforeValidator(_iso_date)]
Label = Annotated[str, Field(max_length=200), AfterValidator(_printable)]
Name = Annotated[str, Field(min_length=1, max_length=200), AfterValidator(_printable)]
Currency = Annotated[str, AfterValidator(_currency)]
PaymentsPerYear = Annotated[int, NOT_BOOLEAN, AfterValidator(_frequency)]
MonthDay = Annotated[str, AfterValidator(_month_day)]
Tenor = Annotated[str, AfterValidator(_tenor)]
Tenors = Annotated[
    list[Tenor], Field(min_length=1, max_length=limits.CURVE_TENORS), AfterValidator(_increasing)
]

# One amount for every year, or a list by year whose last entry repeats.
_YEARS = Field(min_length=1, max_length=limits.HORIZON_YEARS)
_LISTED = BeforeValidator(listed, json_schema_input_type=float | list[float])
YearlyAmounts = Annotated[list[Amount], _YEARS, _LISTED]
YearlyBalances = Annotated[list[SignedAmount], _YEARS, _LISTED]
YearlyRates = Annotated[list[NominalRate], _YEARS, _LISTED]
YearlyShares = Annotated[
    list[Annotated[float, Field(gt=0), NOT_BOOLEAN, fraction_below(1)]], _YEARS, _LISTED
]

_FINITE = ConfigDict(allow_inf_nan=False)
_ONE_WEIGHT = TypeAdapter(Share, config=_FINITE)
_WEIGHTS = TypeAdapter[list[float]](Annotated[list[Share], _YEARS], config=_FINITE)


def _weight(value: Any) -> float | list[float]:
    # A plain union would report a bad number twice, once for each form.
    if isinstance(value, list | tuple):
        return _WEIGHTS.validate_python(value)
    return _ONE_WEIGHT.validate_python(value)


Weight = Annotated[
    float | list[float], PlainValidator(_weight, json_schema_input_type=Share | list[Share])
]
