"""Which instruments can be issued at each step, and what a closed market does to a strategy."""

import numpy as np

from debtsim.simulator.errors import InputError
from debtsim.simulator.grid import Grid
from debtsim.simulator.numerics import Floats
from debtsim.simulator.request import SimulationRequest, Strategy
from debtsim.simulator.request.plans import operation_step
from debtsim.simulator.request.stress import ClosedMarket


class MarketAccess:
    def __init__(self, request: SimulationRequest, grid: Grid) -> None:
        self._grid, self._instruments = grid, request.instruments
        self._columns = columns = {each.name: i for i, each in enumerate(request.instruments)}
        self.open = np.ones((grid.steps + 1, len(columns)))  # [step, instrument]
        self._substitutes = []
        for shock in request.shocks:
            if isinstance(shock, ClosedMarket):
                steps, closed = (
                    np.flatnonzero(shock.in_force(grid.times)),
                    columns[shock.instrument],
                )
                self.open[steps, closed] = 0.0
                if shock.instead is not None:
                    self._substitutes.append((steps, closed, columns[shock.instead]))

    def reweighed(self, shares: Floats) -> Floats:
        """`shares` [..., step, instrument], with nothing in a closed market."""
        shares = shares.copy()
        # A substitute may be closed too, so they are passed on several times.
        for steps, closed, instead in self._substitutes * len(self._substitutes):
            shares[..., steps, instead] += shares[..., steps, closed]
            shares[..., steps, closed] = 0.0
        return shares * self.open

    def check(self, strategy: Strategy, shares: Floats) -> None:
        """That it can still meet any need, given its reweighed shares."""
        if self.open.all():
            return
        free = shares[:, [each.cap is None for each in self._instruments]].any(axis=1)
        if not free.all():
            raise InputError(
                "shocks",
                f"on {self._grid.date_at(int(free.argmin()))}, strategy {strategy.name!r} has "
                "nothing open and without a cap; name an instrument as the closed market's "
                "`instead`",
            )
        for operation in strategy.operations:
            step = operation_step(self._grid, operation.date)
            if operation.into and not self.open[step, self._columns[operation.into]]:
                raise InputError(
                    "shocks",
                    f"strategy {strategy.name!r} switches into {operation.into!r} on "
                    f"{operation.date}, while its market is closed",
                )
