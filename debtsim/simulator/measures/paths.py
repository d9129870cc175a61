"""One strategy's paths: named series, each [year, path]."""

from collections.abc import Callable, Mapping
from functools import cached_property
from typing import NamedTuple

from debtsim.simulator.grid import Grid
from debtsim.simulator.ledger.outcomes import Outcomes
from debtsim.simulator.measures.errors import Sample, pooled_means
from debtsim.simulator.measures.statistics import means
from debtsim.simulator.numerics import Floats
from debtsim.simulator.request import SimulationRequest, Strategy


class Setting(NamedTuple):
    """What the strategies of a run share."""

    request: SimulationRequest
    grid: Grid
    sample: Sample
    rows: Mapping[str, slice]  # of the ledger's series
    economy: Mapping[str, Floats]


class Paths:
    """Series have spare paths at the end, up to a whole tile. Their memory is used again for later
    strategies, so copy what is to be kept."""

    def __init__(
        self, setting: Setting, strategy: Strategy, out: Outcomes, place: int, hedges: Floats | None
    ) -> None:
        self.request, self.grid, self.sample, self._rows, self.economy = setting
        self.strategy, self.hedges = strategy, hedges
        self._whole, self._moments = out.whole[place], out.moments[place]
        self._derived: dict[Derived, Floats] = {}
        self._totals: dict[Series, Floats] = {}
        self.baseline: Floats | None = None  # its mean yearly charges, [1, path]

    def __getitem__(self, series: "Series") -> Floats:
        """Path by path. Of the ledger's series, only the first few are kept so."""
        if isinstance(series, str):
            assert self._rows[series].stop <= len(self._whole), f"only {series}'s mean is kept"
            rows: Floats = self._whole[self._rows[series]]
            return rows
        if series not in self._derived:
            self._derived[series] = series(self)
        return self._derived[series]

    def means(self, series: "Series") -> Floats:
        """[year, the mean and its error], over the paths on which it is defined."""
        first = self._rows["debt"].start  # of those with moments
        if not isinstance(series, str) or (rows := self._rows[series]).start < first:
            return means(self[series], self.sample)
        return self._pooled[rows.start - first : rows.stop - first]

    def yearly_mean(self, series: "Series") -> Floats:
        """[1, path]: its total over the horizon, for each year of that."""
        return self.total(series) / float(self.grid.times[-1])

    def total(self, series: "Series") -> Floats:
        """[1, path]"""
        if series not in self._totals:
            self._totals[series] = self[series].sum(axis=0, keepdims=True)
        return self._totals[series]

    def whole_years(self, series: "Series") -> Floats:
        """A short first year is not like the others."""
        return self[series][int(self.grid.short_first_year) :]

    @cached_property
    def _pooled(self) -> Floats:
        return pooled_means(self._moments, self.sample)


# A series is one of the ledger's by name, or a function of those. Its name is then the function's.
Derived = Callable[[Paths], Floats]
Series = str | Derived
