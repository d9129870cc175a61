"""The analyses' results, as `model_dump` gives them, in pandas tables. The main one is first."""

import numpy as np
import pandas as pd

from debtsim.simulator.tables import Row, table

Tables = dict[str, pd.DataFrame]

_FIGURES = ["cost", "cost_se", "risk", "risk_se"]
_CHANGES = [*_FIGURES, "cost_change", "cost_change_se", "risk_change", "risk_change_se"]
_CROSSING = ["figure", "value", "value_se", "better_below", "better_above", "changes_best", "clear"]
_LIMIT = ["shock", "limit.measure", "limit.scale", "limit.year", "limit.value"]
_BREACH = ["outcome", "size", "size_se", "unshocked", "reached", "reached_se"]
_DRIVER = ["worst", "worst_se", "usual", "standard_deviations"]


def _strategies(holder: Row, **keys: object) -> list[Row]:
    return [each | keys | {"strategy": each["name"]} for each in holder["strategies"]]


def frontier_tables(result: Row) -> Tables:
    def by_name(rows: list[Row], index: str) -> pd.DataFrame:
        return pd.json_normalize(rows).set_index("name").rename_axis(index)

    for point in result["points"]:  # its weights are the same in every year
        weights = point.pop("strategy")["weights"]
        point["weights"] = {name: np.ravel(weight)[0] for name, weight in weights.items()}
    points = by_name(result["points"], "point")
    # A point leaves out what it does not issue.
    unissued = {name: 0.0 for name in points if str(name).startswith("weights.")}
    own = [each | {"breaks": "; ".join(each["breaks"])} for each in result["strategies"]]
    return {"points": points.fillna(unissued), "strategies": by_name(own, "strategy")}


def sweep_tables(result: Row) -> Tables:
    fields = result["fields"]
    steps = (
        row
        for swept in fields
        for step in swept["steps"]
        for row in _strategies(step, field=swept["field"], value=step["value"])
    )
    crossings = (
        each | {"field": swept["field"]} for swept in fields for each in swept["crossings"]
    )
    place = [each["name"] for each in result["strategies"]].index(result["baseline"])
    return {
        "steps": table(steps, ["field", "value", "strategy"], _CHANGES),
        "fields": table((_ends(swept, place) for swept in fields), ["field"]),
        "crossings": table(crossings, ["field"], _CROSSING),
        "strategies": table(_strategies(result), ["strategy"], _FIGURES),
    }


def _ends(swept: Row, baseline: int) -> Row:
    row = {name: swept[name] for name in ("field", "base_value", "cost_swing", "risk_swing")}
    row["label"] = swept["display"]["label"] if "display" in swept else swept["field"]
    for end, step in (("lowest", swept["steps"][0]), ("highest", swept["steps"][-1])):
        own = step["strategies"][baseline]
        row[f"{end}_value"] = step["value"]
        row[f"cost_change_at_{end}"] = own["cost_change"]
        row[f"risk_change_at_{end}"] = own["risk_change"]
        row[f"final_debt_to_gdp_at_{end}"] = step.get("final_debt_to_gdp")
    return row


def stress_tables(result: Row) -> Tables:
    scenarios = (
        row | {"leaves_still": "; ".join(each.get("leaves_still", [])) or None}
        for each in result["scenarios"]
        for start in [min(shock["start"] for shock in each["shocks"])]
        for row in _strategies(each, scenario=each["name"], start=start)
    )
    reverse = (
        row | {f"limit.{name}": value for name, value in each["limit"].items()}
        for test, each in enumerate(result["reverse"], 1)
        for row in _strategies(each, test=test, shock=each["shock"]["kind"])
    )
    drivers = (
        driver | {"strategy": strategy["name"], "driver": driver["name"]}
        for strategy in result["strategies"]
        for driver in strategy["worst_paths"]
    )
    return {
        "scenarios": table(
            scenarios, ["scenario", "strategy"], [*_CHANGES, "start", "leaves_still"]
        ),
        "reverse": table(reverse, ["test", "strategy"], _LIMIT + _BREACH),
        "worst_paths": table(drivers, ["strategy", "driver"], _DRIVER),
        "strategies": table(_strategies(result), ["strategy"], _FIGURES),
    }
