"""A request's economy: its generator's scenarios, priced, with shocks and signals laid on top."""

import numpy as np

from debtsim.simulator import refusals
from debtsim.simulator.economy.commodities import Commodities
from debtsim.simulator.economy.priced import PricedScenarios
from debtsim.simulator.economy.pricing import LegRates
from debtsim.simulator.economy.reference_rates import RestatedDebt
from debtsim.simulator.economy.signals import SIGNALS, fill_signals
from debtsim.simulator.economy.stress import Overlay
from debtsim.simulator.economy.valuation import Valuation
from debtsim.simulator.numerics.draws import Seed, independent
from debtsim.simulator.numerics.lanes import LANES, aligned_empty
from debtsim.simulator.numerics.sobol import sobol_seed
from debtsim.simulator.request import SimulationRequest
from debtsim.simulator.scenarios.generators import GENERATORS
from debtsim.simulator.scenarios.protocol import HOME, REAL, Frame, Scenarios


class Economy:
    """Made ready to draw any block of the request's paths."""

    def __init__(self, request: SimulationRequest, seed: int) -> None:
        model, grid = request.model, request.grid()
        self._request, self.seed, self.grid = request, seed, grid
        self._watched = any(strategy.responds for strategy in request.strategies)
        self.rates, self.overlay = LegRates(request, grid), Overlay(request, grid)
        shocks = [x for x in request.shocks if x.size and x.kind in model.own_shocks]
        frame = Frame(grid, request.gdp, self.rates.terms, shocks)
        self.generator = generator = GENERATORS[type(model)](model, frame)
        self.opening_zero_rates = {
            code: generator.opening_zero_rates(code) for code in (HOME, *model.currencies)
        }
        self.opening_short_rates = {
            code: float(np.expm1(rates[0] * grid.dt) / grid.dt)
            for code, rates in self.opening_zero_rates.items()
        }
        self.debt = RestatedDebt(request, self.opening_short_rates)
        self.valuation = Valuation(request, self.debt.portfolio, grid, self.overlay)
        self.commodities = Commodities(request, generator)
        self.warnings = [*generator.warnings, *self.debt.warnings(), *self.commodities.warnings()]

    @property
    def bytes_per_tile(self) -> int:
        return sum(array.nbytes for array in self.empty_scenarios(1))

    def empty_scenarios(self, tiles: int) -> PricedScenarios:
        model, dates = self._request.model, self.grid.steps + 1
        return PricedScenarios(
            short=aligned_empty(tiles, dates, LANES),
            par=aligned_empty(tiles, dates, len(self.rates.terms[HOME]), LANES),
            balance=aligned_empty(tiles, dates, LANES),
            price_index=aligned_empty(tiles, dates if model.has_inflation else 0, LANES),
            gdp=aligned_empty(tiles, dates if self._request.gdp else 0, LANES),
            exchange=aligned_empty(tiles, len(model.currencies), dates, LANES),
            foreign_short=aligned_empty(tiles, len(model.currencies), dates, LANES),
            prices=aligned_empty(tiles, self.valuation.count, LANES),
            in_stress=aligned_empty(tiles, dates if model.stress else 0, LANES),
            signals=aligned_empty(tiles, dates if self._watched else 0, len(SIGNALS), LANES),
            commodities=aligned_empty(tiles, len(model.commodities), dates, LANES),
            hedges=aligned_empty(tiles, self.commodities.programmes, dates, LANES),
        )

    def seed_for(self, first_path: int, tiles: int) -> Seed:
        if self._request.sampling == "sobol":
            return sobol_seed(self.seed, self.generator.leading, first_path, tiles)
        return independent(self.seed)

    def generate(self, first_path: int, tiles: int) -> Scenarios:
        """The generator's own paths, with nothing laid on them."""
        return self.generator.draw(self.seed_for(first_path, tiles), first_path, tiles)

    def draw(self, first_path: int, out: PricedScenarios) -> Scenarios:
        """Fills `out` with the paths from `first_path`, and returns those beneath them."""
        seed = self.seed_for(first_path, len(out.short))
        drawn = self.generator.draw(seed, first_path, len(out.short))
        self._require(drawn)
        for name in ("balance", "price_index", "gdp"):
            if (wanted := getattr(out, name)).size:
                np.copyto(wanted, getattr(drawn, name))
        for place, code in enumerate(self._request.model.currencies):
            out.exchange[:, place] = drawn.exchange[code]
        self.rates.price(drawn.curves, out)
        stressed = self.overlay.apply(seed, first_path, out)
        self.commodities.apply(seed, first_path, drawn.recession_quarters, out)
        self.valuation.price(drawn.curves, stressed, out.prices)
        if self._watched:
            fill_signals(self.grid, drawn.recession_probability, out)
        return drawn

    def _require(self, drawn: Scenarios) -> None:
        """A model need not say beforehand whether it gives these."""
        kind = self._request.model.kind
        if self._request.gdp and drawn.gdp is None:
            raise refusals.missing_series(kind, "gdp")
        if REAL in self.rates.terms and REAL not in drawn.curves:
            raise refusals.missing_series(kind, "real curve")

    def sample(self, tiles: int, first_path: int = 0) -> tuple[PricedScenarios, Scenarios]:
        """As `draw`, in fresh memory."""
        out = self.empty_scenarios(tiles)
        return out, self.draw(first_path, out)
