"""Each strategy's cost and risk under one request, and their change from another."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from debtsim.simulator.analyses.gauge import Gauge
from debtsim.simulator.control import Runner
from debtsim.simulator.ledger import indicators
from debtsim.simulator.ledger.indicators import pool_tiles
from debtsim.simulator.measures.estimate import Estimate
from debtsim.simulator.passes import Booked, Workload
from debtsim.simulator.request import SimulationRequest, Strategy
from debtsim.simulator.request.analyses import Measure


class Reading(NamedTuple):
    name: str
    cost: Estimate
    risk: Estimate
    yearly: dict[str, list[float]]

    def fields(self) -> dict[str, Any]:
        return {"name": self.name} | self.cost.fields("cost") | self.risk.fields("risk")

    def changes(self, base: "Reading") -> dict[str, Any]:
        cost, risk = self.cost - base.cost, self.risk - base.risk
        return self.fields() | cost.fields("cost_change") | risk.fields("risk_change")


def reading(gauge: Gauge, booked: Booked) -> Reading:
    out, s = booked.out, booked.place
    cost = gauge.cost(booked)
    yearly = {
        "mean_charges": out.charges[s, :, : gauge.request.paths].mean(axis=1).tolist(),
        "mean_debt": pool_tiles(out.indicators[s])[indicators.DEBT, :, 0].tolist(),
    }
    return Reading(booked.strategy.name, cost, gauge.read(booked), yearly)


class Reader(NamedTuple):
    runner: Runner
    workload: Workload

    def __call__(
        self,
        request: SimulationRequest,
        measure: Measure,
        share: float = 0.0,
        only: Sequence[Strategy] = (),
    ) -> list[Reading]:
        if only:
            request = request.model_copy(update={"strategies": list(only), "baseline": None})
        gauge = Gauge(request, measure, self.workload)
        return gauge.passes.run(self.runner, request.strategies, lambda b: reading(gauge, b), share)
