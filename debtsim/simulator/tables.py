"""A simulation's result, as `model_dump` gives it, in pandas tables."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

import pandas as pd

Row = dict[str, Any]


def table(rows: Iterable[Row], index: list[str], columns: list[str] | None = None) -> pd.DataFrame:
    """Given its `columns`, it has just those, and has them even with no rows."""
    return pd.DataFrame(list(rows), columns=columns and index + columns).set_index(index)


def _without(group: Row, *names: str) -> Row:
    return {name: value for name, value in group.items() if name not in names}


def _flatten(group: Row, prefix: str = "") -> Row:
    """Nested fields get dotted names, such as `quantiles.p95`."""
    flat: Row = {}
    for name, value in group.items():
        if isinstance(value, dict):
            flat |= _flatten(value, f"{prefix}{name}.")
        else:
            flat[prefix + name] = value
    return flat


def _comparison(comparison: Row) -> pd.DataFrame:
    rows = (
        {"criterion": criterion, "strategy": standing["name"], "model": model}
        | figures
        | _without(standing, "name", "under")
        for criterion in ("cost", "risk", "cost_at_risk")
        for standing in comparison[criterion]["strategies"]
        for model, figures in standing["under"].items()
    )
    return table(rows, ["criterion", "strategy", "model"])


def _gaps(gaps: list[Row]) -> pd.DataFrame:
    rows = (
        each | {"strategy": name, "gap": gap, "gap_se": each["gap_se"][name]}
        for each in gaps
        for name, gap in each["gap"].items()
        if name != each["against"]
    )
    return table(rows, ["figure", "strategy", "against"], ["gap", "gap_se"])


def result_tables(result: Row) -> dict[str, pd.DataFrame]:
    names = pd.Index([strategy["name"] for strategy in result["strategies"]], name="strategy")
    dates = table(result["years"], ["year"], ["start", "end"])
    horizon, years = [], dates.index
    # A group that only some strategies have, such as `buybacks`, has rows for those alone.
    groups: dict[str, dict[str, list[Any]]] = defaultdict(lambda: defaultdict(list))
    for strategy in result["strategies"]:
        horizon.append(_flatten(strategy["horizon"]))
        for group, fields in _without(strategy, "name", "horizon").items():
            columns, data = _flatten(fields), groups[group]
            for column, values in columns.items():
                data[column] += values
            first = len(years) + 1 if group == "redemption_profile" else 1
            data["index"] += [(strategy["name"], first + i) for i in range(len(values))]
    tables = {"horizon": pd.DataFrame(horizon, names, dtype=float)}
    for group, data in groups.items():
        index = pd.MultiIndex.from_tuples(data.pop("index"), names=["strategy", "year"])
        tables[group] = pd.DataFrame(dict(data), index, dtype=float)
    if "assumptions" in result:
        fans = _without(result["assumptions"], "portfolio", "curve")
        tables["assumptions"] = pd.DataFrame(_flatten(fans), years)
    if "gaps" in result:
        tables["gaps"] = _gaps(result["gaps"])
    if "comparison" in result:
        tables["comparison"] = _comparison(result["comparison"])
    if "parameter_uncertainty" in result:
        risks = result["parameter_uncertainty"]["strategies"]
        rows = [year for strategy in risks for year in strategy["by_year"]]
        index = pd.MultiIndex.from_product([names, years])
        tables["parameter_uncertainty"] = pd.DataFrame(rows, index, dtype=float)
        totals = pd.DataFrame([each["total_charges"] for each in risks], names, dtype=float)
        tables["horizon"] = tables["horizon"].join(totals.add_prefix("parameter_uncertainty."))
    return tables | {"years": dates}
