"""Each strategy's cost and risk under one request, and their change from another."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from debtsim.analyses.gauge import Gauge
from debtsim.simulator.control import Runner
from debtsim.simulator.measures.estimate import Estimate
from debtsim.simulator.measures.paths import Paths
from debtsim.simulator.passes import Workload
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


def reading(gauge: Gauge, paths: Paths) -> Reading:
    cost = gauge.cost(paths)
    yearly = {
        "mean_charges": paths.means("debt_charges")[:, 0].tolist(),
        "mean_debt": paths.means("debt")[:, 0].tolist(),
    }
    return Reading(paths.strategy.name, cost, gauge.read(paths), yearly)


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
