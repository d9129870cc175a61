"""Puts a scenario file into a request, in place of its model."""

from bisect import bisect_right
from collections.abc import Iterator
from typing import Any

import numpy as np

from debtsim.readers.requests import Document, Money
from debtsim.simulator import limits
from debtsim.simulator.errors import InputError
from debtsim.simulator.request import validate
from debtsim.simulator.request.fields import UNIT_SIZE
from debtsim.simulator.request.presets import named
from debtsim.simulator.request.scenario_set import BALANCES, GROWTHS, ScenarioSet

_OTHER_RATE = 0.01  # a file's first exchange rate is this far from the portfolio's


def with_scenarios(
    request: Document, file: ScenarioSet, paths: int | None = None
) -> tuple[Document, list[str]]:
    """The request on the file's first `paths`, or on all of them, and any warnings."""
    stated, old = validate(Money, request), _mapping(request.get("model"))
    file, paths = _suited(file, stated), file.paths if paths is None else paths
    rates = _mapping(_mapping(request.get("portfolio")).get("exchange_rates"))
    spots = {code.upper(): x for code, x in rates.items() if file.curve(code.upper())}
    spots = {code: x for code, x in spots.items() if f"exchange_rate_{code}" in file.columns}
    basis, _, scale = str(file.among(BALANCES)).partition("_balance")
    fiscal = _mapping(named(old.get("fiscal"))) or {"scale": "gdp" if scale else "amount"}
    currencies = {code.upper(): _mapping(x) for code, x in _mapping(old.get("currencies")).items()}
    laid_over = {name: old[name] for name in ("stress", "commodities") if old.get(name)}
    model = laid_over | {
        "kind": "file",
        "scenarios": file,
        "fiscal": {"basis": basis, "scale": fiscal.get("scale", "amount")},
        "currencies": {
            code: {"reference_rate": currencies.get(code, {}).get("reference_rate")}
            for code in spots
        },
    }
    if any(_mapping(x).get("recession_impact") for x in _mapping(old.get("commodities")).values()):
        model["cycle"] = old.get("cycle")
    dropped = [name for name in ("precision", "models") if request.get(name)]
    if request.get("sampling") == "sobol" and (
        paths % limits.SOBOL_PATHS or paths < limits.LEAST_SOBOL_PATHS
    ):
        dropped.append("sampling")
    notes = [*_doubtful(file, stated, spots)]
    if fiscal.get("basis", basis) != basis:
        notes.append(f"its balance is {basis}, but the request's was {fiscal['basis']}")
    if unused := dropped + ["model.parameter_uncertainty"] * bool(old.get("parameter_uncertainty")):
        notes.append(f"its paths are fixed, so the request's {' and '.join(unused)} went unused")
    if laid_over:
        notes.append(
            f"model.{' and model.'.join(laid_over)}: drawn from the seed, once for each of its "
            "paths, and laid over them; take that out if the file allows for it already"
        )
    kept = {name: value for name, value in request.items() if name not in dropped}
    return kept | {"model": model, "paths": paths}, [f"{file.name}: {note}" for note in notes]


def _mapping(value: Any) -> Document:
    """What is malformed is left for the request's own checks to explain."""
    return {str(name): x for name, x in value.items()} if isinstance(value, dict) else {}


def _suited(file: ScenarioSet, stated: Money) -> ScenarioSet:
    """In the request's unit, and from the last of its dates that is not after `as_of`."""
    if stated.as_of is None:
        raise InputError("as_of", "required")
    first = min(max(bisect_right(file.dates, stated.as_of) - 1, 0), len(file.dates) - 2)
    changes: Document = {"columns": [x.removeprefix(f"{stated.currency}_") for x in file.columns]}
    times = UNIT_SIZE[file.unit or stated.unit] / UNIT_SIZE[stated.unit]
    if first or times != 1:
        scales = {x: times if x.endswith("balance") else 1 for x in file.columns}
        series = [scale * file.series(x)[:, first:] for x, scale in scales.items()]
        changes |= {"figures": np.array(series, "<f8").tobytes(), "dates": file.dates[first:]}
    return file.model_copy(update=changes | {"unit": file.unit and stated.unit})


def _doubtful(file: ScenarioSet, stated: Money, spots: Document) -> Iterator[str]:
    if file.dates[0] < (as_of := stated.as_of or file.dates[0]):
        yield f"it has no rows for as_of, {as_of}, so today's curves are interpolated"
    elif any(np.ptp(file.series(x)[:, 0]) > 1e-6 for x in file.curve(None).values()):
        yield "its paths start from different curves; the result shows the first path's"
    if file.unit is None and (balance := str(file.among(BALANCES))).endswith("balance"):
        yield f"{balance} names no unit, so it is read in the request's, {stated.unit} a year"
    if not file.among(GROWTHS):
        yield "it has no growth, which nothing needs here and the result shows as 0"
    for code, spot in spots.items():
        first = file.series(f"exchange_rate_{code}")[0, 0]
        if isinstance(spot, int | float) and abs(first - spot) > _OTHER_RATE * spot:
            yield (
                f"exchange_rate_{code} starts at {first:.6g}, but the portfolio has {spot:.6g}; "
                "the portfolio's rate is moved by the file's changes"
            )
