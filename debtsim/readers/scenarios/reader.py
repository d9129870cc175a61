"""Reads a scenario file: a row for each path and date."""

from datetime import date
from typing import Any, get_args

import numpy as np

from debtsim.readers.headings import RATE_UNITS, UNITS, key, words
from debtsim.readers.options import RateUnit, ReadOptions
from debtsim.readers.scenarios.columns import Columns, is_amount, read_columns
from debtsim.readers.series.dates import is_year, read_periods
from debtsim.readers.source import Source
from debtsim.readers.tables.cells import is_missing, shown
from debtsim.readers.tables.numerals import Floats
from debtsim.readers.tables.rate_scale import DOUBTFUL, FLAGS, bare_sizes, named_scale, scaled
from debtsim.simulator.errors import InputError
from debtsim.simulator.numerics import Ints
from debtsim.simulator.request import validate
from debtsim.simulator.request.curves import Compounding, RateType
from debtsim.simulator.request.fields import Unit
from debtsim.simulator.request.scenario_set import BALANCES, FLOWS, SIGNALS, ScenarioSet


def read_scenarios(
    source: Source,
    options: ReadOptions,
    curve_type: RateType | None = None,
    compounding: Compounding | None = None,
) -> tuple[ScenarioSet, list[str]]:
    """With the warnings. What the file says of itself comes before the options."""
    file = read_columns(source, options, curve_type)
    dates, order = _arranged(file, options)
    if not (compounding := _setting(file, "compounding", Compounding, compounding)):
        raise InputError(
            file.place,
            "it does not say how its curves' rates compound; give --compounding, or a column "
            f"`compounding`: one of {', '.join(get_args(Compounding))}",
        )
    fractions = _fractions(file, _setting(file, "rate_unit", RateUnit, options.rate_unit))
    figures = np.empty((len(fractions), *order.shape), "<f8")
    for values, (name, column) in zip(figures, fractions.items(), strict=True):
        values[:] = column[order]
        if name in FLOWS:
            values[:, 0] = 0.0
        if (blank := np.isnan(values)).any():
            where = f"row {file.rows[order[blank].min()]}, column {file.headings[name][:60]!r}"
            raise InputError(f"{file.place}, {where}", "a gap: expected a figure, got nothing")
    balance = next((file.headings[name] for name in BALANCES if name in fractions), "")
    unit = next((UNITS[word] for word in words(balance) if word in UNITS), None)
    document = {"name": source.name[:200], "dates": dates, "columns": list(fractions)}
    document |= {"compounding": compounding, "unit": unit or _setting(file, "unit", Unit, None)}
    try:
        return validate(ScenarioSet, document | {"figures": figures.tobytes()}), file.warnings
    except InputError as error:
        raise InputError(file.place, error.problems[0].message) from None


def _setting(file: Columns, name: str, choices: Any, option: Any) -> Any:
    """What a column says of the whole file, once or in every row."""
    if name not in file.labels:
        return option
    column, known = file.labels[name].distinct, get_args(choices)
    spelt = {x + end: x for x in known for end in ("", "s")}
    said = set(column.parsed(lambda text: spelt.get(key(text)), f"one of {', '.join(known)}"))
    if len(said := said - {None}) > 1:
        raise InputError(f"{file.place}, column {column.heading!r}", "expected one throughout")
    if said and option not in (None, *said):
        flag = name.replace("_", "-")
        file.warnings.append(f"{file.place}: it has its own {name}, so --{flag} was not used")
    return next(iter(said), option)


def _arranged(file: Columns, options: ReadOptions) -> tuple[list[date], Ints]:
    """The dates, and the place among the rows of each [path, date]."""
    column, codes = file.labels["date"]
    days = read_periods(column, options.date_order, file.warnings)
    if len(dates := sorted(set(days))) < 2:
        raise InputError(file.place, "expected rows for two dates or more, from as_of on")
    if is_year(column.cells[0]):
        file.warnings.append(f"{column.where(0)}: a year stands for its 31 December")
    places = {day: place for place, day in enumerate(dates)}
    cells, names = np.array([places[day] for day in days])[codes], ["the path"]
    if "path" in file.labels:
        column, codes = file.labels["path"]
        if blank := [i for i, cell in enumerate(column.cells) if is_missing(cell)]:
            raise column.error(blank[0], "the number or name of this row's path")
        cells, names = cells + len(dates) * codes, [f"path {shown(x)}" for x in column.cells]
    order = np.argsort(cells, kind="stable")
    ranked = np.append(cells[order], len(names) * len(dates))
    if (wrong := np.flatnonzero(ranked != np.arange(len(ranked)))).size:
        i = int(wrong[0])
        path, day = divmod(min(int(ranked[i]), i), len(dates))
        if ranked[i] > i:
            raise InputError(file.place, f"a gap: {names[path]} has no row for {dates[day]}")
        raise InputError(
            f"{file.place}, row {file.rows[order[i]]}",
            f"a second row of {names[path]} for {dates[day]}; expected one, under a column `path`",
        )
    return dates, order.reshape(len(names), len(dates))


def _fractions(file: Columns, unit: RateUnit | None) -> dict[str, Floats]:
    """Every column of figures, with the rates among them as fractions."""
    found, unstated = {name: rates.values for name, rates in file.numbers.items()}, []
    scales = {name: named_scale(file.headings[name]) for name in found if not is_amount(name)}
    some_marked = any(scale != 1 and scale for scale in scales.values())
    some_marked |= any(rates.marked.any() for rates in file.numbers.values())
    for name, scale in scales.items():
        rates, where = file.numbers[name], f"{file.place}, column {file.headings[name][:60]!r}"
        per = scale or (1.0 if name in SIGNALS else unit and RATE_UNITS[unit])
        largest = bare_sizes(rates).max()
        if per is None and largest:
            if some_marked or largest >= DOUBTFUL:
                raise InputError(where, f"it could be in per cent or fractions; give {FLAGS}")
            unstated.append(name)
        elif per and per > 1 and 0 < largest < DOUBTFUL:
            file.warnings.append(
                f"{where}: read as per cent, so all are below {DOUBTFUL}%; check that they are "
                "not fractions"
            )
        found[name] = scaled(rates, per) if per and per > 1 else rates.values
    if unstated:
        file.warnings.append(f"{file.place}: rates are read as fractions (--rate-unit)")
    for name in found:
        if name.endswith("balance") and named_scale(file.headings[name]):
            raise InputError(file.place, f"{name} is an amount; name a share of GDP {name}_to_gdp")
    return found
