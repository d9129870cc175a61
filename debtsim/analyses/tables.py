"""The analyses' results as pandas tables. The first of each is its main one."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
from pydantic import BaseModel

from debtsim.analyses.frontier_result import FrontierResult
from debtsim.analyses.results import (
    Breach,
    Changed,
    CostAndRisk,
    Crossing,
    Driver,
    FieldSweep,
    StressResult,
    SweepResult,
)
from debtsim.analyses.words import display_of

Tables = dict[str, pd.DataFrame]
Row = dict[str, Any]

_BY_YEAR = ("mean_charges", "mean_debt", "worst_by_year", "usual_by_year")


def _figures(model: type[BaseModel]) -> list[str]:
    return [name for name in model.model_fields if name not in ("name", *_BY_YEAR)]


def _table(rows: Iterable[Row], index: list[str], columns: list[str]) -> pd.DataFrame:
    """It has its columns even with no rows."""
    return pd.DataFrame(list(rows), columns=index + columns).set_index(index)


def _of_strategy(figures: CostAndRisk | Breach, **keys: Any) -> Row:
    return figures.model_dump() | keys | {"strategy": figures.name}


def frontier_tables(result: FrontierResult) -> Tables:
    def table(rows: list[Row], index: str) -> pd.DataFrame:
        return pd.json_normalize(rows).set_index("name").rename_axis(index)

    # A point's weights are the same in every year.
    points = [
        point.model_dump(exclude={"strategy"})
        | {"weights": {name: np.ravel(w)[0] for name, w in point.strategy.weights.items()}}
        for point in result.points
    ]
    own = [each.model_dump() | {"breaks": "; ".join(each.breaks)} for each in result.strategies]
    tables = {"points": table(points, "point"), "strategies": table(own, "strategy")}
    # A point leaves out what it does not issue.
    unissued = {name: 0.0 for name in tables["points"] if str(name).startswith("weights.")}
    return tables | {"points": tables["points"].fillna(unissued)}


def sweep_tables(result: SweepResult) -> Tables:
    steps = (
        _of_strategy(strategy, field=swept.field, value=step.value)
        for swept in result.fields
        for step in swept.steps
        for strategy in step.strategies
    )
    crossings = (dict(c, field=swept.field) for swept in result.fields for c in swept.crossings)
    place = [each.name for each in result.strategies].index(result.baseline)
    return {
        "steps": _table(steps, ["field", "value", "strategy"], _figures(Changed)),
        "fields": pd.DataFrame(_ends(swept, place) for swept in result.fields).set_index("field"),
        "crossings": _table(crossings, ["field"], _figures(Crossing)),
        "strategies": _base(result.strategies),
    }


def _ends(swept: FieldSweep, baseline: int) -> Row:
    row = swept.model_dump(include={"field", "base_value", "cost_swing", "risk_swing"})
    row["label"] = display_of(swept).label
    for end, step in (("lowest", swept.steps[0]), ("highest", swept.steps[-1])):
        own = step.strategies[baseline]
        row[f"{end}_value"] = step.value
        row[f"cost_change_at_{end}"] = own.cost_change
        row[f"risk_change_at_{end}"] = own.risk_change
        row[f"final_debt_to_gdp_at_{end}"] = step.final_debt_to_gdp
    return row


def stress_tables(result: StressResult) -> Tables:
    scenarios = (
        _of_strategy(strategy, scenario=scenario.name, start=scenario.start)
        | {"leaves_still": (scenario.leaves_still and "; ".join(scenario.leaves_still)) or None}
        for scenario in result.scenarios
        for strategy in scenario.strategies
    )
    reverse = (
        _of_strategy(breach, test=test, shock=each.shock.kind)
        | {f"limit.{name}": value for name, value in each.limit}
        for test, each in enumerate(result.reverse, 1)
        for breach in each.strategies
    )
    asked = ["shock", "limit.measure", "limit.scale", "limit.year", "limit.value"]
    drivers = (
        dict(driver, strategy=strategy.name, driver=driver.name)
        for strategy in result.strategies
        for driver in strategy.worst_paths
    )
    return {
        "scenarios": _table(
            scenarios, ["scenario", "strategy"], [*_figures(Changed), "start", "leaves_still"]
        ),
        "reverse": _table(reverse, ["test", "strategy"], asked + _figures(Breach)),
        "worst_paths": _table(drivers, ["strategy", "driver"], _figures(Driver)),
        "strategies": _base(result.strategies),
    }


def _base(strategies: Iterable[CostAndRisk]) -> pd.DataFrame:
    return _table(map(_of_strategy, strategies), ["strategy"], _figures(CostAndRisk))
