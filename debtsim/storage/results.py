"""Results: the JSON, and for simulations the typed rows and the distributions."""

import json
from collections.abc import Mapping
from datetime import date
from typing import Any, Protocol

import numpy as np
from sqlalchemy import Connection, Table, insert, select

from debtsim.simulator.distribution import Distribution
from debtsim.simulator.numerics import Floats
from debtsim.simulator.request.fields import Unit, suggest
from debtsim.simulator.result import SimulationResult
from debtsim.simulator.versions import current, upgraded, upgraded_document
from debtsim.storage import runs as run_queries
from debtsim.storage.columns import Now
from debtsim.storage.errors import NotFound
from debtsim.storage.records import Record
from debtsim.storage.tables import (
    cost_at_risk,
    distributions,
    results,
    runs,
    simulations,
    strategy_summaries,
)

_DOUBLE = np.dtype("<f8")


class ComparisonRow(Record):
    """One strategy in one scenario. Mean and risk are of the charges in the last year."""

    scenario: str
    strategy: str
    run_id: str
    currency: str
    unit: Unit
    confidence: float
    mean_yearly_charges: float
    mean_yearly_charges_se: float
    difference_from_baseline: float
    difference_from_baseline_se: float
    average_cost: float | None
    conditional_cost_volatility: float | None
    year_end: date
    mean: float
    cost_at_risk: float
    cost_at_risk_se: float
    relative_cost_at_risk: float
    tail_cost_at_risk: float


class Result(Protocol):
    format_version: int
    engine_version: str
    warnings: list[str]

    def model_dump_json(self) -> str: ...


def succeed(connection: Connection, run_id: str, result: Result) -> None:
    row = {"run_id": run_id, "format_version": result.format_version}
    connection.execute(insert(results), row | {"body": result.model_dump_json()})
    run_queries.change_active(
        connection,
        run_id,
        status="succeeded",
        finished_at=Now(),
        engine_version=result.engine_version,
        warnings=result.warnings,
    )


def body(connection: Connection, run_id: str) -> str:
    """In this release's format."""
    row = connection.execute(select(results).where(results.c.run_id == run_id)).first()
    if row is None:
        raise NotFound(f"run {run_id} has no result")
    if row.format_version == current("result"):  # known without parsing what may be 50 MB
        return str(row.body)
    return json.dumps(upgraded_document("result", json.loads(row.body)))


def _shared(table: Table, figures: Any) -> dict[str, Any]:
    """The fields of a result's group that the table has columns for."""
    return {name: value for name, value in figures if name in table.c}


def add_summaries(
    connection: Connection, run_id: str, result: SimulationResult, levels: Floats
) -> None:
    row = _shared(simulations, result) | {"run_id": run_id, "horizon_years": len(result.years)}
    connection.execute(insert(simulations), row | {"levels": levels.astype(_DOUBLE).tobytes()})
    summaries, yearly = [], []
    for position, strategy in enumerate(result.strategies):
        key = {"run_id": run_id, "strategy": strategy.name}
        summaries.append(
            key | {"position": position} | _shared(strategy_summaries, strategy.horizon)
        )
        charges = _shared(cost_at_risk, strategy.debt_charges)
        for i, year in enumerate(result.years):
            figures = {name: values[i] for name, values in charges.items()}
            yearly.append(key | {"year": year.year, "year_end": year.end} | figures)
    connection.execute(insert(strategy_summaries), summaries)
    connection.execute(insert(cost_at_risk), yearly)


def add_distributions(connection: Connection, run_id: str, quantiles: Mapping[str, Floats]) -> None:
    shared = {"run_id": run_id, "format_version": current("distribution")}
    rows = [
        shared | {"strategy": name, "quantiles": values.astype(_DOUBLE).tobytes()}
        for name, values in quantiles.items()
    ]
    connection.execute(insert(distributions), rows)


def distributions_of(
    connection: Connection, run_id: str, strategy: str | None = None
) -> dict[str, Distribution]:
    """In the request's order."""
    run = connection.execute(select(simulations).where(simulations.c.run_id == run_id)).first()
    if run is None:
        raise NotFound(f"run {run_id} has no distributions; only a simulation does")
    summaries = strategy_summaries.c
    names = (
        select(summaries.strategy).where(summaries.run_id == run_id).order_by(summaries.position)
    )
    query = names.add_columns(distributions.c.format_version, distributions.c.quantiles).where(
        distributions.c.run_id == run_id, distributions.c.strategy == summaries.strategy
    )
    if strategy is not None:
        query = query.where(summaries.strategy == strategy)
    found = {}
    for name, version, data in connection.execute(query):
        packed = upgraded("distribution", version, (run.levels, data))
        levels, quantiles = (np.frombuffer(each, _DOUBLE) for each in packed)
        found[name] = Distribution(run.paths, levels, quantiles.reshape(-1, len(levels)))
    if not found and strategy is not None:
        hint = suggest(strategy, connection.scalars(names))
        raise NotFound(f"run {run_id} has no strategy {strategy!r}; {hint}")
    return found


def comparison(connection: Connection, batch_id: str) -> list[ComparisonRow]:
    """Of the batch's runs that have succeeded."""
    last_year = (
        (cost_at_risk.c.run_id == runs.c.id)
        & (cost_at_risk.c.strategy == strategy_summaries.c.strategy)
        & (cost_at_risk.c.year == simulations.c.horizon_years)
    )
    tables = (strategy_summaries, cost_at_risk, simulations, runs)
    columns = [
        next(t.c[name] for t in tables if name in t.c) for name in ComparisonRow.model_fields
    ]
    query = (
        select(*columns)
        .select_from(runs.join(simulations).join(strategy_summaries).join(cost_at_risk, last_year))
        .where(runs.c.batch_id == batch_id)
        .order_by(runs.c.number, strategy_summaries.c.position)
    )
    return [ComparisonRow.model_validate(row) for row in connection.execute(query)]
