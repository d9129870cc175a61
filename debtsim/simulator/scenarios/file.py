"""The generator whose paths are given, carried from their own dates and tenors to the ledger's.

Curves and the logs of exchange rates are linear between dates. Flows hold at their yearly rate
through the period that ends at each date.
"""

from functools import partial

import numpy as np

from debtsim.simulator.grid import DAYS_PER_YEAR, DT
from debtsim.simulator.notices import notice
from debtsim.simulator.numerics import Floats, Ints
from debtsim.simulator.numerics.draws import Seed
from debtsim.simulator.numerics.lanes import LANES
from debtsim.simulator.request.file_model import FileModel
from debtsim.simulator.request.scenario_set import BALANCES, GROWTHS
from debtsim.simulator.scenarios.bolder.cycle import expected_regimes, prepare_cycle
from debtsim.simulator.scenarios.calendar import flows_by_step
from debtsim.simulator.scenarios.protocol import Curve, Frame, Generator, Recessions, Scenarios


def _interpolated(at: Floats, known: Floats, values: Floats, axis: int = 1) -> Floats:
    """Linear along an axis whose places are `known`, and flat beyond them."""
    places = np.interp(at, known, np.arange(len(known)))
    below, above = (values.take(x(places).astype(np.int64), axis) for x in (np.floor, np.ceil))
    found: Floats = below + np.expand_dims(places % 1, tuple(range(1, values.ndim - axis))) * (
        above - below
    )
    return found


class _ZeroCurve(Curve):
    """From continuous `rates` [tile, step, tenor, lane]."""

    def __init__(self, tenors: Floats, rates: Floats, dt: float) -> None:
        self._tenors, self._rates, self._dt = tenors, rates, dt

    def discounts(self, step: int, terms: Ints) -> Floats:
        tau = self._dt * terms.astype(float)
        zeros = _interpolated(tau, self._tenors, self._rates[:, step])
        return np.asarray(np.exp(-tau[:, None] * zeros))


class _ParCurve(_ZeroCurve):
    """Its rates are par yields, so these are what is interpolated."""

    def _coupons(self, rates: Floats, terms: Ints) -> Floats:
        """What a bond at par pays at each step."""
        at_terms = _interpolated(
            self._dt * terms.astype(float), self._tenors, rates, rates.ndim - 2
        )
        return np.expm1(self._dt * at_terms)

    def discounts(self, step: int, terms: Ints) -> Floats:
        coupons = self._coupons(self._rates[:, step], np.arange(1, terms.max() + 1))
        found, annuity = np.empty_like(coupons), 0 * coupons[:, 0]
        for j in range(terms.max()):
            found[:, j] = (1 - coupons[:, j] * annuity) / (1 + coupons[:, j])
            annuity = annuity + found[:, j]
        return found[:, terms - 1]

    def fill_rates(self, terms: Ints, short: Floats, par: Floats, dt: float) -> None:
        rates = self._coupons(self._rates, np.append(1, terms)) / dt
        short[:], par[:] = rates[:, :, 0], rates[:, :, 1:]


class ScenarioFile(Generator):
    model: FileModel

    def __init__(self, model: FileModel, frame: Frame) -> None:
        super().__init__(model, frame)
        self._file, grid = (file := model.scenarios), frame.grid
        # The ledger's steps are equally long, whatever their days, so dates go by its calendar.
        days = np.array([day.toordinal() for day in file.dates])
        beyond = grid.times[-1] + grid.dt * np.arange(1, 2 * grid.per_year + 1)
        known = grid.days(grid.steps + len(beyond))
        self._times = np.interp(days, known, np.append(grid.times, beyond))
        self._times += (days - days.clip(known[0], known[-1])) / DAYS_PER_YEAR
        if model.cycle and model.has_cycle:
            cycle = prepare_cycle(model.cycle, False)
            chances = expected_regimes(cycle, grid.quarters)[:, 0]
            self.recessions = Recessions(cycle.transition, chances)
        size = {"paths": file.paths, "one": file.paths == 1, "dates": len(file.dates)}
        self.warnings = [notice("from_file", name=file.name, **size)] + [
            notice("curve_extended", "model.scenarios", column=column, years=grid.dt * term)
            for which, terms in frame.terms.items()
            for tenors in [file.curve(which)]
            for column, term, outside in [
                (tenors[min(tenors)], 1, which != "real" and min(tenors) > grid.dt + 1e-9),
                (tenors[max(tenors)], terms.max(), max(tenors) < grid.dt * terms.max() - 1e-9),
            ]
            if outside
        ]

    def draw(self, seed: Seed, first_path: int, tiles: int) -> Scenarios:
        file, grid, opening_gdp = self._file, self.frame.grid, self.frame.gdp
        paths = np.arange(first_path, first_path + tiles * LANES).reshape(tiles, LANES) % file.paths
        read, growth_column = partial(self._read, paths), file.among(GROWTHS)
        balance = self._flows(read(balance_column := str(file.among(BALANCES))))
        growth = self._flows(np.log1p(read(growth_column))) if growth_column else 0 * balance
        index = gdp = chances = states = None
        if self.model.has_inflation:
            index = np.exp(self._flows(np.log1p(read("inflation"))).cumsum(axis=1))
        if opening_gdp:
            real = index if index is not None and self.model.growth_measure == "real" else 1.0
            gdp = opening_gdp * np.exp(growth.cumsum(axis=1)) * real
            balance *= gdp if balance_column.endswith("gdp") else 1.0
        if self.model.has_recession_signal:  # nothing is known before its date
            known = np.searchsorted(self._times, grid.times + 1e-9) - 1
            chances = read("recession_probability")[:, known]
        if "recession" in file.columns:
            starts = DT * np.arange(grid.quarters)
            dates = np.append(0, np.searchsorted(self._times, starts + 1e-9))
            states = np.ascontiguousarray(read("recession")[:, dates])
        return Scenarios(
            curves={which: self._curve(paths, which) for which in self.frame.terms},
            growth=growth,
            balance=balance,
            gdp=gdp,
            price_index=index,
            exchange={x: self._rise(read(f"exchange_rate_{x}")) for x in self.model.currencies},
            in_recession=None if states is None else flows_by_step(grid, states),
            recession_probability=chances,
            recession_quarters=states,
        )

    def mean_exchange(self, code: str) -> Floats:
        name = self._file.among((f"expected_exchange_rate_{code}", f"exchange_rate_{code}"))
        return np.asarray(self._rise(self._file.series(str(name))).mean(axis=0))

    def _read(self, paths: Ints, column: str) -> Floats:
        """[tile, date, lane]"""
        return np.ascontiguousarray(self._file.series(column)[paths].transpose(0, 2, 1))

    def _by_step(self, values: Floats) -> Floats:
        return _interpolated(self.frame.grid.times, self._times, values)

    def _flows(self, rates: Floats) -> Floats:
        years = np.diff(self._times, prepend=self._times[0])
        totals = self._by_step((years[:, None] * rates).cumsum(axis=1))
        return np.diff(totals, axis=1, prepend=totals[:, :1])

    def _rise(self, levels: Floats) -> Floats:
        logs = self._by_step(np.log(levels))
        return np.asarray(np.exp(logs - logs[:, :1]))

    def _curve(self, paths: Ints, which: str | None) -> Curve:
        columns = self._file.curve(which)
        rates = [self._file.continuous(x, self._read(paths, x)) for x in columns.values()]
        kind = _ParCurve if "par_" in columns[min(columns)] else _ZeroCurve
        return kind(np.array([*columns]), self._by_step(np.stack(rates, 2)), self.frame.grid.dt)
