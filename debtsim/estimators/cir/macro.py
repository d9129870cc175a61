"""The history of the cycle and of inflation, as the simulator's curve would have seen it."""

import numpy as np

from debtsim.estimators import prepare
from debtsim.estimators.periods import Regular
from debtsim.estimators.request import FittedCycle, FittedInflation
from debtsim.simulator.grid import DT
from debtsim.simulator.numerics import Floats, Ints
from debtsim.simulator.scenarios.bolder.cycle import ergodic, prepare_cycle
from debtsim.simulator.scenarios.bolder.macro_links import TERMS, Forecasts


def covered(cycle: FittedCycle, inflation: FittedInflation | None, quarters: Ints) -> prepare.Mask:
    filtered = [prepare.quarterly(series, "cycle.filtered") for series in cycle.filtered]
    known: prepare.Mask = ~np.isnan(sum(regime.at(quarters) for regime in filtered))
    if inflation is not None:
        known &= ~np.isnan(prepare.quarterly(inflation.rates, "inflation.rates").at(quarters))
    return known


class Macro:
    """At the ends of quarters that are all `covered`."""

    def __init__(
        self, cycle: FittedCycle, inflation: FittedInflation | None, quarters: Ints, lead: int
    ) -> None:
        model = prepare_cycle(cycle.model)
        filtered = [prepare.quarterly(series, "cycle.filtered") for series in cycle.filtered]
        timeline = np.arange(quarters[0], quarters[-1] + lead + 1)
        beliefs = np.column_stack([regime.at(timeline) for regime in filtered])
        for k in np.flatnonzero(np.isnan(beliefs).any(axis=1)):  # past the data, or left out
            beliefs[k] = beliefs[k - 1] @ model.transition
        usual = ergodic(model.transition)
        self.usual_weight = float(usual[0])
        self.weight: Floats = beliefs[quarters - quarters[0] + lead, 0]  # Λ
        self._beliefs = beliefs[quarters - quarters[0]] - usual
        self._excess = np.zeros(len(quarters))
        if inflation is not None:
            rates: Regular = prepare.quarterly(inflation.rates, "inflation.rates")
            self._excess = rates.at(quarters) - inflation.model.mean
        forecasts = Forecasts(model, inflation.model if inflation else None)
        self._units = [forecasts.response(*unit) for unit in ((1, 0), (0, 1), (1, 1))]
        self._bases: dict[bytes, Floats] = {}

    def offsets(self, shift: Floats, loading: Floats, tau: Floats) -> Floats:
        """What each `recession_shift` and `inflation_loading` add, as [model, date, tenor]."""
        if (key := tau.tobytes()) not in self._bases:
            self._bases[key] = self._basis(tau)
        weights = np.column_stack([shift, loading, shift**2, loading**2, shift * loading])
        offsets: Floats = np.einsum("mb,bdt->mdt", weights, self._bases[key])
        return offsets

    def _basis(self, tau: Floats) -> Floats:
        """The expectation is linear in the two, and the convexity is quadratic."""
        shift, loading, both = self._units
        parts = [
            self._beliefs @ shift.recession.T,
            self._beliefs @ loading.outlook.T + np.outer(self._excess, loading.inflation),
            shift.convexity,
            loading.convexity,
            both.convexity - shift.convexity - loading.convexity,
        ]
        stacked = np.stack(np.broadcast_arrays(*parts))
        return np.apply_along_axis(lambda rates: np.interp(tau, DT * TERMS, rates), 2, stacked)
