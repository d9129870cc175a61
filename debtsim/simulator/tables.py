"""A result as pandas tables."""

from collections import defaultdict
from typing import TYPE_CHECKING, Any

import pandas as pd

if TYPE_CHECKING:
    from debtsim.simulator.model_risk.result import ModelComparison
    from debtsim.simulator.result import Gaps, SimulationResult


def _flatten(group: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    """Nested fields get dotted names, such as `quantiles.p95`."""
    flat: dict[str, Any] = {}
    for name, value in group.items():
        if isinstance(value, dict):
            flat |= _flatten(value, f"{prefix}{name}.")
        else:
            flat[prefix + name] = value
    return flat


def _comparison(comparison: "ModelComparison") -> pd.DataFrame:
    rows = [
        {"criterion": criterion, "strategy": standing.name, "model": model}
        | figures.model_dump()
        | standing.model_dump(exclude={"name", "under"})
        for criterion, ranking in comparison.rankings().items()
        for standing in ranking.strategies
        for model, figures in standing.under.items()
    ]
    return pd.DataFrame(rows).set_index(["criterion", "strategy", "model"])


def _gaps(gaps: "list[Gaps]") -> pd.DataFrame:
    rows = [
        (each.figure, name, each.against, gap, each.gap_se[name])
        for each in gaps
        for name, gap in each.gap.items()
        if name != each.against
    ]
    keys = ["figure", "strategy", "against"]
    return pd.DataFrame(rows, columns=[*keys, "gap", "gap_se"]).set_index(keys)


def result_tables(result: "SimulationResult") -> dict[str, pd.DataFrame]:
    names = pd.Index([strategy.name for strategy in result.strategies], name="strategy")
    years = pd.Index([year.year for year in result.years], name="year")
    horizon = []
    # A group that only some strategies have, such as `buybacks`, has rows for those alone.
    groups: dict[str, dict[str, list[Any]]] = defaultdict(lambda: defaultdict(list))
    for strategy in result.strategies:
        horizon.append(_flatten(strategy.horizon.model_dump()))
        for group, fields in strategy.model_dump(exclude={"name", "horizon"}).items():
            columns, data = _flatten(fields), groups[group]
            for column, values in columns.items():
                data[column] += values
            first = len(years) + 1 if group == "redemption_profile" else 1
            data["index"] += [(strategy.name, first + i) for i in range(len(values))]
    tables = {"horizon": pd.DataFrame(horizon, names, dtype=float)}
    for group, data in groups.items():
        index = pd.MultiIndex.from_tuples(data.pop("index"), names=["strategy", "year"])
        tables[group] = pd.DataFrame(dict(data), index, dtype=float)
    if result.assumptions is not None:
        fans = result.assumptions.model_dump(exclude={"portfolio", "curve"})
        tables["assumptions"] = pd.DataFrame(_flatten(fans), years)
    if result.gaps is not None:
        tables["gaps"] = _gaps(result.gaps)
    if result.comparison is not None:
        tables["comparison"] = _comparison(result.comparison)
    if result.parameter_uncertainty is not None:
        risks = result.parameter_uncertainty.strategies
        rows = [year.model_dump() for strategy in risks for year in strategy.by_year]
        index = pd.MultiIndex.from_product([names, years])
        tables["parameter_uncertainty"] = pd.DataFrame(rows, index, dtype=float)
        totals = pd.DataFrame([s.total_charges.model_dump() for s in risks], names, dtype=float)
        tables["horizon"] = tables["horizon"].join(totals.add_prefix("parameter_uncertainty."))
    tables["years"] = pd.DataFrame([{"start": y.start, "end": y.end} for y in result.years], years)
    return tables
