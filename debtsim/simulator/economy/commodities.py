"""What commodity prices do to the budget, exchange rates and spreads, and what hedges pay."""

import math
import zlib
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from debtsim.simulator.economy.commodity_prices import PriceProcess, exponential
from debtsim.simulator.economy.priced import PricedScenarios
from debtsim.simulator.grid import Grid, tenor_steps
from debtsim.simulator.notices import Notice, notice
from debtsim.simulator.numerics import Floats, Ints
from debtsim.simulator.numerics.blocks import block_draws
from debtsim.simulator.numerics.draws import Address, Seed, currency_variable
from debtsim.simulator.request import SimulationRequest, Strategy
from debtsim.simulator.request.commodities import MOST_FACTORS
from debtsim.simulator.request.hedges import Hedge
from debtsim.simulator.request.stress import PriceShock
from debtsim.simulator.scenarios.protocol import Generator, Recessions

# Nineteen paths in twenty then span a factor of over 150.
_WILD_SPREAD = 1.3


class _Prices(NamedTuple):
    """[tile, step, lane]"""

    surprise: Floats  # the log spot price, but for what is the same on all paths
    spot: Floats
    futures: dict[int, Floats]  # by steps ahead: what was agreed then, for delivery at each step


class _Market:
    """One commodity."""

    def __init__(
        self, name: str, request: SimulationRequest, grid: Grid, cycle: Recessions, leads: list[int]
    ) -> None:
        self.name, self.terms, self._grid = name, request.model.commodities[name], grid
        # Past the currencies' addresses, and the same whatever other commodities there are.
        self._variable = currency_variable("ZZZ") + 32 * (1 + zlib.crc32(name.encode()) % 2**26)
        self._process = process = PriceProcess(self.terms.prices, grid)
        self._leads, self.expected = leads, process.expected()
        self._loadings = np.array([process.loadings(grid.dt * lead) for lead in (0, *leads)])
        self._quarters = np.ceil(grid.positions).astype(np.int64)
        self._recessions = cycle.chances[self._quarters]
        self.volumes, self.currency = (
            grid.flows(self.terms.exposure),
            request.foreign(self.terms.currency),
        )
        shocks = [
            x for x in request.shocks if isinstance(x, PriceShock) and x.commodity in (None, name)
        ]
        self._shock = sum(
            (math.log1p(x.size) * x.in_force(grid.times) for x in shocks), 0 * grid.times
        )
        self._to_spot = np.log(self.expected) - self.log_mean(1.0)
        self._to_futures, impact = {}, self.terms.recession_impact
        self._outlooks = {lead: self._outlook(cycle, lead) for lead in leads}
        for lead, loadings in zip(leads, self._loadings[1:], strict=True):
            agreed = self._agreed(lead)
            known = (
                math.log1p(x.size) * x.in_force(grid.times) * (grid.times[agreed] > x.start)
                for x in shocks
            )
            offsets = np.log(self.expected) - process.log_mean(loadings)[agreed]
            self._to_futures[lead] = sum(known, offsets)
        centre, self._variance = process.moments(self._loadings[0])
        self.centre = centre + impact * self._recessions
        elasticity = self.terms.exchange_rate_elasticity
        self.to_exchange = -self.log_mean(-elasticity)
        # The mean of price × exchange rate, over the product of their means.
        self.together = np.exp(
            self.log_mean(1 - elasticity) - self.log_mean(1.0) + self.to_exchange
        )

    def _agreed(self, lead: int) -> Ints:
        return np.maximum(np.arange(self._grid.steps + 1) - lead, 0)

    def _outlook(self, cycle: Recessions, lead: int) -> Floats:
        """[agreed out of a recession or in one, step]: the chance of one at delivery."""
        agreed, later = self._agreed(lead), self._recessions
        apart, then = self._quarters - self._quarters[agreed], later[agreed]
        stays = np.array([np.linalg.matrix_power(cycle.transition, n)[0, 0] for n in apart])
        enters = np.clip((later - then * stays) / np.maximum(1 - then, 1e-12), 0.0, 1.0)
        return np.where(agreed > 0, [enters, stays], later)  # today's prices are on every path

    def log_mean(self, power: float) -> Floats:
        """[step]: ln E[exp(power × the surprise)], with no shock."""
        cycle = np.log1p(self._recessions * math.expm1(power * self.terms.recession_impact))
        total: Floats = self._process.log_mean(power * self._loadings[0]) + cycle
        return total

    def draw(self, seed: Seed, first_path: int, tiles: int, recessions: Floats | None) -> _Prices:
        at = Address(seed, self._variable, 0, first_path)
        surprise, *ahead = self._process.draw(at, tiles, self._loadings)
        impact = self.terms.recession_impact
        if impact and recessions is not None:
            surprise += impact * recessions[:, self._quarters]
        surprise += self._shock[:, None]
        futures, rise = {}, math.expm1(impact)
        for lead, logs in zip(self._leads, ahead, strict=True):
            agreed = self._agreed(lead)
            futures[lead] = exponential(logs.take(agreed, axis=1), self._to_futures[lead])
            # Without this a short hedge, rolled, would insure against a long recession.
            if impact and recessions is not None:
                calm, hit = (1 + rise * self._outlooks[lead]) / (1 + rise * self._recessions)
                seen = recessions[:, self._quarters[agreed]]
                futures[lead] *= calm[:, None] + seen * (hit - calm)[:, None]
        return _Prices(surprise, exponential(surprise, self._to_spot), futures)

    def received(self, seed: Seed, first_path: int, spot: Floats) -> Floats:
        """The price that the budget gets."""
        if not (size := self.terms.basis_volatility):
            return spot
        _, normals = block_draws(seed, self._variable + MOST_FACTORS, first_path, *spot.shape[:2])
        return spot * exponential(size * normals, np.full(spot.shape[1], -0.5 * size**2))

    def settlement(self, hedge: Hedge) -> Callable[[_Prices], Floats]:
        """What a hedge pays at each step, net of all that it cost, in the prices' currency."""
        grid, lead = self._grid, tenor_steps(hedge.ahead, self._grid.per_year)
        volumes = (grid.levels(hedge.share) * abs(self.volumes))[:, None]
        side, price = np.sign(self.volumes)[:, None], np.full(grid.steps + 1, hedge.cost)
        if hedge.kind == "puts":
            spans, stated = grid.times - grid.times[self._agreed(lead)], hedge.volatility
            variance = self._gap_variance(lead, spans) if stated is None else stated**2 * spans
            price += [black(hedge.strike, v, s) for v, s in zip(variance, side[:, 0], strict=True)]

        def settle(prices: _Prices) -> Floats:
            gain = side * (hedge.strike * prices.futures[lead] - prices.spot)
            gain = np.maximum(gain, 0.0) if hedge.kind == "puts" else gain
            paid: Floats = volumes * (gain - price[:, None] * prices.futures[lead])
            return paid

        return settle

    def _gap_variance(self, lead: int, spans: Floats) -> Floats:
        """[step]: of the log spot price less the log futures price that was agreed for it."""
        grid, process, agreed = self._grid, self._process, self._agreed(lead)
        steps = np.minimum(np.arange(grid.steps + 1), lead)
        # After the first `lead` steps, a span holds no short step.
        news = self._variance[steps] * spans / np.maximum(grid.times[steps], 1e-12)
        # A fit's futures need not load on the factors as the expected spot price does.
        premium = process.loadings(grid.dt * lead) - process.foreseen(self._loadings[0], lead)
        chance, then = self._outlooks[lead], self._recessions[agreed]
        switching = (np.array([1 - then, then]) * chance * (1 - chance)).sum(axis=0)
        total: Floats = news + process.moments(premium)[1][agreed]
        return total + self.terms.recession_impact**2 * switching  # type: ignore[no-any-return]

    def warnings(self) -> Iterator[Notice]:
        field = f"model.commodities.{self.name}.prices"
        if (spread := math.sqrt(self._variance[-1])) > _WILD_SPREAD:
            yield notice("wild_prices", field, deviation=spread, median=math.exp(-0.5 * spread**2))


def black(strike: float, variance: float, side: float) -> float:
    """A put (side 1) or a call (−1) on a futures price of 1, paid for at expiry (Black 1976)."""
    if variance <= 0:
        return max(side * (strike - 1), 0.0)
    spread = math.sqrt(variance)
    high = -math.log(strike) / spread + spread / 2
    ends_in, weighted = (0.5 * math.erfc(side * d / math.sqrt(2)) for d in (high - spread, high))
    return side * (strike * ends_in - weighted)


class Commodities:
    def __init__(self, request: SimulationRequest, generator: Generator) -> None:
        self._request, grid = request, generator.frame.grid
        cycle = generator.recessions or Recessions(np.eye(1), np.zeros(grid.quarters + 1))
        # A programme is what a strategy does in every commodity. Strategies may share one.
        programmes = {repr(x): x for s in request.strategies if (x := request.hedges_of(s))}
        self._places = {key: place for place, key in enumerate(programmes)}
        self.markets: dict[str, _Market] = {}
        self._planned = {}
        for name in request.model.commodities:
            hedges = [each[name] for each in programmes.values() if name in each]
            leads = sorted({tenor_steps(hedge.ahead, grid.per_year) for hedge in hedges})
            self.markets[name] = market = _Market(name, request, grid, cycle, leads)
            self._planned[name] = market.expected
            if market.currency and market.volumes.any():
                self._planned[name] = (
                    market.expected * market.together * generator.mean_exchange(market.currency)
                )
        self._settlements = [
            {name: self.markets[name].settlement(hedge) for name, hedge in programme.items()}
            for programme in programmes.values()
        ]
        self.programmes = len(programmes)

    def programme_of(self, strategy: Strategy) -> int | None:
        """Its row of the scenarios' `hedges`."""
        hedges = self._request.hedges_of(strategy)
        return self._places[repr(hedges)] if hedges else None

    def apply(
        self, seed: Seed, first_path: int, recessions: Floats | None, out: PricedScenarios
    ) -> None:
        paths = seed, first_path, len(out.short), recessions
        drawn = {name: each.draw(*paths) for name, each in self.markets.items()}
        for market, prices in zip(self.markets.values(), drawn.values(), strict=True):
            if elasticity := market.terms.exchange_rate_elasticity:
                moved = exponential(-elasticity * prices.surprise, market.to_exchange)
                out.exchange[:, :, 1:] *= moved[:, None, 1:]
            if impact := market.terms.spread_impact:
                spread = (market.centre[:, None] - prices.surprise) * (impact / math.log(2))
                out.par[:, :, :-1] += spread[:, :, None]
        out.hedges[:] = 0.0
        codes, spot = list(self._request.model.currencies), self._request.portfolio.exchange_rates
        for place, (name, market) in enumerate(self.markets.items()):
            prices, code = drawn[name], market.currency
            out.commodities[:, place] = prices.spot
            if not market.volumes.any():
                continue
            today, since = (spot[code], out.exchange[:, codes.index(code)]) if code else (1.0, 1.0)
            gain = (
                market.received(seed, first_path, prices.spot) * since
                - self._planned[name][:, None]
            )
            out.balance[:] += today * market.volumes[:, None] * gain
            for row, settlements in enumerate(self._settlements):
                if name in settlements:
                    out.hedges[:, row] += today * since * settlements[name](prices)

    def warnings(self) -> Iterator[Notice]:
        for each in self.markets.values():
            yield from each.warnings()
        if sum(each.volumes.any() for each in self.markets.values()) > 1:
            yield notice("independent_commodities", "model.commodities")
