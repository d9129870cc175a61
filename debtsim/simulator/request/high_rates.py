"""Rates of 100% or more, which only a request's own inflation can tell from figures in per cent."""

from collections.abc import Iterator
from functools import cache
from itertools import islice
from typing import Any, get_args

from pydantic import BaseModel

from debtsim.simulator.request.explain import dotted
from debtsim.simulator.request.fields import NOMINAL, FieldError, too_large
from debtsim.simulator.request.modelled import Modelled

# Rates and depreciation can run well ahead of prices, as when a country sets out to stabilise.
_TIMES_INFLATION = 3
_USUAL_TIMES = 1.5


def follows_prices(block: BaseModel, home: str) -> bool:
    """Whether its rates can rise with home inflation, as foreign and real ones do not."""
    at_home = getattr(block, "currency", None) in (None, home)
    return at_home and getattr(block, "kind", None) != "linked"


def unexplained(request: Modelled, rates: list[float]) -> list[float]:
    """Those that are not plainly of the size of its inflation."""
    usual = _USUAL_TIMES * request.model.usual_inflation
    return [rate for rate in rates if not 0 < rate < usual]


def _is_nominal(annotation: Any) -> bool:
    return annotation is NOMINAL or any(map(_is_nominal, get_args(annotation)))


def _has_blocks(annotation: Any) -> bool:
    is_block = isinstance(annotation, type) and issubclass(annotation, BaseModel)
    return is_block or any(map(_has_blocks, get_args(annotation)))


@cache
def _fields_to_visit(block: type[BaseModel]) -> list[str]:
    return [
        name
        for name, field in block.model_fields.items()
        if any(map(_is_nominal, [field.annotation, *field.metadata]))
        or _has_blocks(field.annotation)
    ]


def _high(value: Any, home: str, follows: bool) -> Iterator[tuple[list[str | int], float, bool]]:
    """Each nominal rate of 1 or more: its path, and whether it follows home prices."""
    parts: list[tuple[str | int, Any]] = []
    if isinstance(value, float) and abs(value) >= 1:
        yield [], value, follows
    elif isinstance(value, BaseModel):
        follows &= follows_prices(value, home)
        parts = [(name, getattr(value, name)) for name in _fields_to_visit(type(value))]
    elif isinstance(value, list | dict):
        parts = list(value.items() if isinstance(value, dict) else enumerate(value))
    for key, part in parts:
        # All of a foreign currency's figures are its own, but for its price at home.
        own = key == "exchange_rate" or (follows and key != "currencies")
        for path, rate, at_home in _high(part, home, own):
            yield [key, *path], rate, at_home


def high_rate_warnings(part: BaseModel) -> list[str]:
    """For a portfolio or a model on its own, which only a request can judge."""
    return [
        f"{dotted(path)}: a rate of {rate:g} means {rate:.0%}. "
        f"If {rate:g}% was meant, write {rate / 100:g}."
        for path, rate, _ in islice(_high(part, "", True), 1)
    ]


def check_high_rates(request: Modelled) -> None:
    inflation = request.model.usual_inflation
    for path, rate, at_home in _high(request, request.currency, True):
        if not at_home:
            raise FieldError(path, too_large(rate, 1))
        if rate >= (bound := max(1, _TIMES_INFLATION * inflation)):
            raise FieldError(
                path,
                f"{too_large(rate, float(f'{bound:.3g}'))}. A rate of {rate:.0%} needs "
                f"model.inflation above {rate / _TIMES_INFLATION:.0%} a year",
            )
