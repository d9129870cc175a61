"""A request as the arrays that the ledger reads.

Debt is counted in units whose value does not move: home money, home money in prices of `as_of`, and
each foreign currency at the exchange rate of `as_of`.
"""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from debtsim.simulator.economy.economy import Economy
from debtsim.simulator.economy.signals import SIGNALS
from debtsim.simulator.grid import by_year
from debtsim.simulator.instalments import instalments
from debtsim.simulator.ledger.issuance import issuance_weights, weight_per_issue
from debtsim.simulator.ledger.market_access import MarketAccess
from debtsim.simulator.ledger.opening import opening_book
from debtsim.simulator.ledger.tranches import Tranche, of_securities
from debtsim.simulator.numerics import Floats, Ints
from debtsim.simulator.request import Instrument, Operation, SimulationRequest, Strategy
from debtsim.simulator.request.legs import Leg

HOME, REAL, FIRST_FOREIGN = range(3)
# An opening book's columns by step: three of `Flows` that are valued at the step's start, three at
# its end, and the principal that gains the step's rise in value.
BEFORE, AFTER, INDEXED = 0, 3, 6
DUE, KNOWN_INTEREST, AT_SHORT_RATE = range(3)
# Once a whole security is bought back, this share of it may be left by rounding.
_DUST = 1e-12
Flags = NDArray[np.bool_]


# A leg's terms lie together in one record, which costs the kernel far less than an array for each.
# Its yearly rate is at_market × the par rate at issue + margin, and if it `varies`, floats × the
# short rate + administered[step].
_TERMS = np.dtype(
    [
        *((name, np.uint64) for name in ("instrument", "row")),  # the row is of the par rates
        *((name, np.int64) for name in ("unit", "term", "first_delay", "first", "last")),
        *((name, float) for name in ("sign", "principal", "at_market", "margin", "floats")),
        ("slope", float),  # of the price impact
        ("refixes", float),  # the most years until its rate is set again
        ("annuity_period", float),  # the years between the instalments of an annuity at market
        ("varies", bool),
    ],
    align=True,
)
Terms = Any


class Legs(NamedTuple):
    terms: NDArray[np.void]
    administered: Floats  # [leg, step]
    # A leg repays shares[n] after delays[n] steps, for n from its `first` to its `last`. An annuity
    # at market has shares of 1, since they depend on each path's rate.
    delays: Ints
    shares: Floats
    # [leg, step]: its row of the ladder. A leg has as many as its term has steps, and goes round
    # them, so that they stay in the processor's cache.
    rungs: NDArray[np.uint64]


class Instruments(NamedTuple):
    """How much of each is on offer."""

    units: Ints  # of its currency
    capped: Flags
    floored: Flags
    paces: Floats  # [step, instrument]: its part of the open time that is left of the year
    usual: Floats  # [step, instrument]: the issue above which there is a price impact


class Books(NamedTuple):
    """The opening portfolio, first as it stands and then as each strategy's buybacks leave it."""

    total: float
    cash: float
    flows: Floats  # [book, unit, step, column]
    profiles: Floats  # [book, unit, year, column]
    later: Floats  # [book, unit, year past the horizon]


class Strategies(NamedTuple):
    """By strategy. Amounts in a foreign currency are at the exchange rate of `as_of`."""

    books: Ints
    # The legs that it issues, by unit: those of unit u are from unit_firsts[u] to the next.
    legs: NDArray[np.void]  # [strategy, place]
    unit_firsts: Ints
    plain: Flags  # whether it only splits the need in given shares, which then sum to 1
    planned: Floats  # [strategy, step, instrument]
    shares: Floats  # [strategy, step, instrument]
    bounded: Flags  # [strategy, instrument]: used, and with a cap or a floor
    room: Floats  # [strategy, year, instrument]: what the planned issues leave of a cap
    unmet: Floats  # and of a floor
    tilted: Ints  # its row of the next three, or −1
    centres: Floats  # [row, signal]
    reaches: Floats  # [row, signal]: 0 for one that it ignores
    shifts: Floats  # [row, signal, step, instrument]: of the shares
    buffers: Floats  # [strategy, year]
    # Strategy s has the operations from firsts[s] to firsts[s + 1].
    firsts: Ints
    operations: Ints  # [operation, (step, row of the prices, unit, instrument or −1)]
    principals: Floats


class Calendar(NamedTuple):
    per_year: int
    lengths: Floats
    year_ends: Ints
    year_lengths: Floats
    left_in_year: Ints  # [step]: how many more the year has


class Plan(NamedTuple):
    calendar: Calendar
    units: Ints  # those that the request has
    legs: Legs
    instruments: Instruments
    books: Books
    strategies: Strategies
    borrows_interest: float  # 1 on the primary basis, where the balance is before interest
    full: bool  # whether every series is wanted


class Planner:
    def __init__(self, request: SimulationRequest, economy: Economy, parts: list[Tranche]) -> None:
        self._request, self._economy, self._grid = request, economy, economy.grid
        self._units: dict[str | None, int] = {None: HOME}
        self._units |= {code: FIRST_FOREIGN + i for i, code in enumerate(request.model.currencies)}
        self._columns = {each.name: i for i, each in enumerate(request.instruments)}
        self._total = sum(float(part.amount.sum()) for part in parts)
        self._market = MarketAccess(request, self._grid)
        self._opening, self._legs = self._book(parts), self._terms(economy.debt.legs)
        self._instruments = self._on_offer(request.instruments)
        # How many years past the horizon it takes for all the debt to fall due.
        old = np.flatnonzero(self._opening[2].any(axis=0)) + 1
        self.later_years = int(
            max([*old, np.ceil(self._legs.terms["term"].max() / self._grid.per_year)])
        )

    def plan(self, strategies: Sequence[Strategy]) -> Plan:
        request, grid, instruments = self._request, self._grid, self._request.instruments
        planned = np.zeros((len(strategies), grid.steps + 1, len(instruments)))
        for s, strategy in enumerate(strategies):
            for i, each in enumerate(instruments):
                if amounts := strategy.amounts.get(each.name):
                    planned[s, :, i] = self._price(each.currency) * grid.flows(amounts)
        planned *= self._market.open
        auctioned, open_years = self._by_year(planned), grid.lengths[:, None] * self._market.open
        yearly = issuance_weights(instruments, strategies, grid.per_year, grid.years)
        shares = self._market.reweighed(yearly[:, grid.year_of])
        for strategy, own in zip(strategies, shares, strict=True):
            self._market.check(strategy, own)
        tilted, centres, reaches, shifts = self._tilts(strategies)
        used = (planned.sum(axis=1) + shares.sum(axis=1) > 0) | self._instruments.floored
        used[tilted >= 0] |= shifts.any(axis=(1, 2))

        books, book_of, rows, principals = [self._opening], [], [], []
        for s, strategy in enumerate(strategies):
            book_of.append(len(books) if strategy.operations else 0)
            if strategy.operations:
                books.append(self._left_by(strategy.operations))
            for operation in strategy.operations:
                [security] = self._economy.valuation.securities[operation.security]
                into = -1 if operation.into is None else self._columns[operation.into]
                unit = self._units[request.foreign(security.currency)]
                rows.append((*self._economy.valuation.locate(operation), unit, into))
                principals.append(operation.amount * self._price(security.currency))
                used[s, into] |= into >= 0
        bounded = used & (self._instruments.capped | self._instruments.floored)
        plain = ~(planned.any(axis=(1, 2)) | bounded.any(axis=1)) & (tilted < 0)
        plain &= np.equal(book_of, 0)
        shares[plain] /= shares[plain].sum(axis=2, keepdims=True)
        unit_count = len(self._opening[0])
        terms = self._legs.terms
        units = np.where(used[:, terms["instrument"]], terms["unit"], unit_count)
        plans = Strategies(
            books=np.array(book_of, np.int64),
            legs=terms[units.argsort(axis=1, kind="stable")],
            unit_firsts=(units[:, None] < np.arange(unit_count + 1)[:, None]).sum(axis=2),
            plain=plain,
            planned=planned,
            shares=shares,
            bounded=bounded,
            room=self._yearly("cap", np.inf) * grid.year_lengths[:, None] - auctioned,
            unmet=self._yearly("floor", 0.0) * self._by_year(open_years) - auctioned,
            tilted=tilted,
            centres=centres,
            reaches=reaches,
            shifts=shifts,
            buffers=np.array([by_year(s.cash_buffer or [0.0], grid.years) for s in strategies]),
            firsts=np.cumsum([0, *(len(strategy.operations) for strategy in strategies)]),
            operations=np.array(rows, np.int64).reshape(-1, 4),
            principals=np.array(principals, float),
        )
        flows, profiles, later = (np.array(arrays) for arrays in zip(*books, strict=True))
        left = grid.year_ends[grid.year_of + 1] - np.arange(grid.steps + 1)
        return Plan(
            Calendar(grid.per_year, grid.lengths, grid.year_ends, grid.year_lengths, left),
            np.array([u for u in range(unit_count) if u != REAL or request.model.has_inflation]),
            self._legs,
            self._instruments,
            Books(float(self._total), request.portfolio.cash, flows, profiles, later),
            plans,
            borrows_interest=float(request.model.fiscal.basis == "primary"),
            full=request.detail == "full",
        )

    def _by_year(self, by_step: Floats) -> Floats:
        """Sums [..., step, instrument] over each year."""
        return np.add.reduceat(by_step, self._grid.year_ends[:-1] + 1, axis=-2)

    def _yearly(self, field: str, default: float) -> Floats:
        """[year, instrument]: one of the instruments' lists of amounts."""
        rows = [
            self._price(x.currency) * by_year(getattr(x, field) or [default], self._grid.years)
            for x in self._request.instruments
        ]
        return np.array(rows).T.copy()

    def _tilts(self, strategies: Sequence[Strategy]) -> tuple[Ints, Floats, Floats, Floats]:
        grid, instruments = self._grid, self._request.instruments
        responds = np.array([strategy.responds for strategy in strategies])
        own = [strategy for strategy in strategies if strategy.responds]
        centres, reaches = np.zeros((2, len(own), len(SIGNALS)))
        shifts = np.zeros((len(own), len(SIGNALS), grid.steps + 1, len(instruments)))
        for t, strategy in enumerate(own):
            for tilt in strategy.tilts:
                signal = SIGNALS.index(tilt.signal)
                centres[t, signal] = tilt.around
                reaches[t, signal] = np.inf if tilt.reach is None else tilt.reach
                shifts[t, signal] = [tilt.shifts.get(each.name, 0.0) for each in instruments]
        shifts /= weight_per_issue(instruments, own, grid.per_year)[:, None, None]
        tilted = np.where(responds, responds.cumsum() - 1, -1)
        return tilted, centres, reaches, self._market.reweighed(shifts)

    def _paces(self) -> Floats:
        grid = self._grid
        lengths, left = grid.lengths[:, None] * self._market.open, np.zeros_like(self._market.open)
        for start, end in pairwise(grid.year_ends):
            left[end:start:-1] = lengths[end:start:-1].cumsum(axis=0)
        return np.divide(lengths, left, out=left, where=left > 0)

    def _usual(self, instrument: Instrument) -> Floats:
        """A short first step has a whole one's, or one redemption in it would seem a flood."""
        grid, impact = self._grid, instrument.price_impact
        if impact is None:
            return np.ones(grid.steps + 1)
        yearly = grid.levels(impact.usual_size) * (1 + impact.growth) ** grid.times
        usual: Floats = self._price(instrument.currency) * grid.dt * yearly
        return usual

    def _price(self, currency: str | None) -> float:
        code = self._request.foreign(currency)
        return self._request.portfolio.exchange_rates[code] if code else 1.0

    def _terms(self, legs: list[Leg]) -> Legs:
        grid, terms = self._grid, np.zeros(len(legs), _TERMS)
        delays, shares = list[int](), list[float]()
        for j, leg in enumerate(legs):
            steps, parts = instalments(leg, grid.per_year)
            i, annuity = self._columns[leg.instrument], leg.repayment == "annuity" and leg.at_market
            impact = self._request.instruments[i].price_impact
            own = {
                "instrument": i,
                "row": j,
                "unit": REAL if leg.indexed else self._units[self._request.foreign(leg.currency)],
                "term": steps[-1],
                "first_delay": steps[0],
                "first": len(delays),
                "last": len(delays) + len(steps) - 1,
                "sign": leg.sign,
                "principal": leg.principal,
                "at_market": leg.at_market or j in self._economy.overlay.shocked_floaters,
                "margin": leg.spread + (leg.rate or 0.0),
                "floats": leg.floats,
                "slope": impact.slope if impact else 0.0,
                "refixes": grid.dt if leg.floats else 1.0 if leg.rates else np.inf,
                "annuity_period": annuity / leg.payments_per_year,
                "varies": leg.floats or bool(leg.rates),
            }
            terms[j] = tuple(own[name] for name in _TERMS.names or ())
            delays += steps.tolist()
            shares += [1.0] * len(steps) if annuity else parts.tolist()
        term = terms["term"][:, None]
        rungs = term.cumsum(axis=0) - term + np.arange(grid.steps + 1 + term.max()) % term
        administered = np.array([grid.levels(leg.rates or [0.0]) for leg in legs])
        return Legs(
            terms, administered, np.array(delays), np.array(shares), rungs.astype(np.uint64)
        )

    def _on_offer(self, instruments: list[Instrument]) -> Instruments:
        return Instruments(
            units=np.array([self._units[self._request.foreign(x.currency)] for x in instruments]),
            capped=np.array([x.cap is not None for x in instruments]),
            floored=np.array([any(x.floor or []) for x in instruments]),
            paces=self._paces(),
            usual=np.array([self._usual(x) for x in instruments]).T.copy(),
        )

    def _book(self, parts: list[Tranche]) -> tuple[Floats, Floats, Floats]:
        """One book's `flows`, `profiles` and `later`."""
        short_rates = self._economy.opening_short_rates
        home, *abroad = (
            opening_book(parts, self._grid, code, short_rates[code]) for code in self._units
        )
        none = np.zeros_like(home.indexed)
        flows = [
            [none, none, none, *home.nominal, none],
            [*home.linked_before, *home.linked_after, home.indexed],
            *([none, none, none, *book.nominal, book.outstanding] for book in abroad),
        ]
        profiles = [home.nominal_profile, home.linked_profile, *(b.nominal_profile for b in abroad)]
        later = [home.nominal_later, home.linked_later, *(b.nominal_later for b in abroad)]
        return np.array(flows).transpose(0, 2, 1).copy(), np.array(profiles), np.array(later)

    def _left_by(self, operations: list[Operation]) -> tuple[Floats, Floats, Floats]:
        """The opening book, less each purchase from the date on which it is made."""
        valuation, bought = self._economy.valuation, defaultdict(list)
        for operation in operations:
            [security] = valuation.securities[operation.security]
            part = security.model_copy(update={"amount": operation.amount})
            code = self._request.foreign(security.currency)
            bought[valuation.locate(operation)[0]].append(
                of_securities([part], code, self._price(code))
            )
        flows, profiles, later = left = tuple(array.copy() for array in self._opening)
        for step, parts in bought.items():
            gone, year = self._book(parts), np.searchsorted(self._grid.year_ends, step)
            flows[:, step + 1 :] -= gone[0][:, step + 1 :]
            profiles[:, year:] -= gone[1][:, year:]
            later -= gone[2]
        for array, whole in zip(left, self._opening, strict=True):
            array[abs(array) <= _DUST * abs(whole)] = 0.0
        return flows, profiles, later
