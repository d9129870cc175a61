"""What foreign floating debt pays its spread over.

A currency's curve is this government's own, and so holds its credit spread. A contract's spread is
over a market rate that does not. That rate stays as far below the curve's short rate as it is
today, so a floater is booked on the short rate, with that distance taken off its spread.
"""

from collections.abc import Iterator, Mapping
from typing import TypeVar

from debtsim.simulator.notices import Notice, notice
from debtsim.simulator.request import DebtClass, Loan, Security, SimulationRequest
from debtsim.simulator.request.legs import Leg

Line = TypeVar("Line", Security, Loan, DebtClass, Leg)

# A government that borrows this far below the reference rate has probably mistyped one of them.
_FAR_BELOW = 0.01


def _has_margin(line: Line) -> bool:
    """A class that states its interest has none: it takes only the change in the short rate."""
    floats = "floating" in (getattr(line, "kind", None), getattr(line, "rate_type", None))
    return floats and line.spread is not None


class RestatedDebt:
    """`portfolio` and `legs` are the request's, with each spread over the short rate."""

    def __init__(self, request: SimulationRequest, short_rates: Mapping[str | None, float]) -> None:
        self._currencies, self._short_rates = request.model.currencies, short_rates
        self._floating: set[str] = set()
        self.portfolio, self.legs = request.portfolio, request.legs
        if self._currencies:
            fields = ("securities", "loans", "classes")
            lines = {x: list(map(self._restated, getattr(self.portfolio, x))) for x in fields}
            self.portfolio = self.portfolio.model_copy(update=lines)
            self.legs = list(map(self._restated, self.legs))

    def _restated(self, line: Line) -> Line:
        code = line.currency
        if code is None or code not in self._currencies or not _has_margin(line):
            return line
        self._floating.add(code)
        if (reference := self._currencies[code].reference_rate) is None:
            return line
        spread = (line.spread or 0.0) + reference - self._short_rates[code]
        if isinstance(line, Leg):
            return line._replace(spread=spread)
        return line.model_copy(update={"spread": spread})

    def warnings(self) -> Iterator[Notice]:
        for code in sorted(self._floating):
            reference, short = self._currencies[code].reference_rate, self._short_rates[code]
            field = f"model.currencies.{code}"
            if reference is None:
                yield notice("no_reference_rate", field, currency=code, short_rate=short)
            elif reference > short + _FAR_BELOW:
                field += ".reference_rate"
                yield notice("high_reference_rate", field, rate=reference, short_rate=short)
