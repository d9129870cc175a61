"""The measures of one strategy that `detail: costs` leaves out."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from debtsim.simulator.grid import Grid, by_year
from debtsim.simulator.ledger import indicators, ladder_indicators
from debtsim.simulator.ledger.ledgers import Accounts
from debtsim.simulator.ledger.outcomes import (
    BUYBACK_GAIN,
    INTEREST,
    REVALUATION,
    YEAR_END_DEBT,
)
from debtsim.simulator.ledger.profile import RATIOS
from debtsim.simulator.measures.economy import YearlyEconomy
from debtsim.simulator.measures.fields import (
    Fields,
    average_fields,
    fan_fields,
    risk_fields,
    with_error,
)
from debtsim.simulator.measures.sample import Sample
from debtsim.simulator.measures.statistics import AT_RISK, MEAN
from debtsim.simulator.measures.strategy import total_charges
from debtsim.simulator.numerics import Floats
from debtsim.simulator.passes import Booked
from debtsim.simulator.request import SimulationRequest, Strategy
from debtsim.simulator.request.debt import OPENING


class Details:
    def __init__(self, request: SimulationRequest, grid: Grid, economy: YearlyEconomy) -> None:
        self._request, self._grid, self._series = request, grid, economy.series
        self._economy, self._sample = economy, Sample(request)

    def add(self, fields: Fields, booked: Booked) -> None:
        """Adds to those of `cost_measures`."""
        strategy, accounts, out, s, programme = booked
        figures, charges = out.figures[s], out.charges[s]
        interest = figures[INTEREST] if len(figures) > INTEREST else charges
        fields["debt"]["quantiles"] = fan_fields(self._sample.describe(figures[YEAR_END_DEBT]))[
            "quantiles"
        ]
        pooled = self._sample.pool(out.indicators[s]).transpose(2, 0, 1)
        self._add_indicators(fields, strategy, accounts, pooled, s)
        fields["redemption_profile"] = average_fields(self._sample.pool(out.later[s])[0])
        self._add_parts(fields, strategy, figures)
        group = "interest" if "interest" in fields else "debt_charges"
        fields["refinancing"] |= _implied_rate(fields[group], pooled)
        work = self._add_budget(fields, self._economy.balance(programme), interest)
        if programme is not None:
            fields["hedging"] = fan_fields(self._sample.describe(self._economy.hedges[programme]))
        self._add_ratios(fields, charges, interest, figures[YEAR_END_DEBT], work)

    def _add_parts(self, fields: Fields, strategy: Strategy, figures: Floats) -> None:
        """The parts of the charges, where there is more than one."""
        parts = {}
        if self._request.model.currencies:
            parts["revaluation"] = figures[REVALUATION]
            fields["revaluation"] = risk_fields(self._sample.describe(figures[REVALUATION]))
        if strategy.operations:
            parts["buyback_gain"] = figures[BUYBACK_GAIN]
            fields["buybacks"] |= with_error(
                "gain", *self._sample.means(figures[BUYBACK_GAIN]).T.tolist()
            )
        if parts:
            parts["interest"] = figures[INTEREST]
            fields["interest"] = risk_fields(self._sample.describe(figures[INTEREST]))
        for name, values in parts.items():
            yearly = self._sample.means(total_charges(values))[0] / self._grid.times[-1]
            fields["horizon"] |= with_error(f"mean_yearly_{name}", *yearly.tolist())

    def _add_budget(self, fields: Fields, balance: Floats, interest: Floats) -> Floats:
        """Returns its workspace, for use again."""
        # The deficit, whose upper tail is the balance's lower one.
        work = np.negative(balance)
        if self._request.model.fiscal.basis == "primary":
            work += interest
        deficit = self._sample.describe(work).T
        probability, error = self._sample.share_positive(work)
        at_risk = (0.0 - deficit[AT_RISK]).tolist(), deficit[AT_RISK + 1].tolist()
        fields["budget"] = (
            with_error("mean", (0.0 - deficit[MEAN]).tolist(), deficit[MEAN + 1].tolist())
            | with_error("budget_at_risk", *at_risk)
            | with_error("deficit_probability", probability.tolist(), error.tolist())
        )
        if len(whole_years := work[self._grid.short_first_year :]) > 1:
            volatility = self._sample.conditional_volatility(whole_years)
            fields["horizon"] |= with_error("conditional_budget_volatility", *volatility)
        return work

    def _add_ratios(
        self, fields: Fields, charges: Floats, interest: Floats, debt: Floats, work: Floats
    ) -> None:
        """A short first year's flows are set against its own part of GDP and of revenue."""
        request, lengths = self._request, self._grid.year_lengths
        if request.gdp:
            np.divide(charges, self._series["gdp"], out=work)
            work[0] /= lengths[0]
            fields["debt_charges_to_gdp"] = risk_fields(self._sample.describe(work))
            np.divide(debt, self._series["gdp"], out=work)
            fields["debt_to_gdp"] = fan_fields(self._sample.describe(work))
        if revenue := request.revenue or request.revenue_to_gdp:
            np.divide(interest, (lengths * by_year(revenue, len(lengths)))[:, None], out=work)
            if request.revenue_to_gdp:
                work /= self._series["gdp"]
            fields["interest_to_revenue"] = risk_fields(self._sample.describe(work))

    def _add_indicators(
        self, fields: Fields, strategy: Strategy, accounts: Accounts, pooled: Floats, s: int
    ) -> None:
        mean, error, count = pooled
        pooled[:2, indicators.FINANCING_TO_GDP] /= self._grid.year_lengths
        values, errors = (_nulled(x, count == 0) for x in (mean, error))
        names = [instrument.name for instrument in self._request.instruments]
        more = indicators.FIRST_SHARE + len(names)

        def figures(rows: dict[str, int], first: int = 0) -> Fields:
            pairs = (
                with_error(name, values[first + i], errors[first + i]) for name, i in rows.items()
            )
            return {name: figure for pair in pairs for name, figure in pair.items()}

        def by_name(name: str, keys: list[str], *both: list[list[float]]) -> Fields:
            return with_error(name, *(dict(zip(keys, rows, strict=True)) for rows in both))

        rows = [indicators.OPENING_SHARE, *range(indicators.FIRST_SHARE, more)]
        fields["debt"] |= figures({"cash": indicators.CASH}) | by_name(
            "shares", [OPENING, *names], [values[i] for i in rows], [errors[i] for i in rows]
        )
        if self._request.model.inflation:
            fields["debt"] |= figures({"linked_share": indicators.LINKED_SHARE})
        flows = {
            "redemptions": indicators.REDEMPTIONS,
            "rollovers": indicators.ROLLOVERS,
            "gross_financing_needs": indicators.FINANCING,
        }
        if self._request.gdp:
            flows["gross_financing_needs_to_gdp"] = indicators.FINANCING_TO_GDP
        issued, issued_error = accounts.issuance(s, mean, error)
        fields["refinancing"] = (
            by_name("gross_issuance", names, issued.tolist(), issued_error.tolist())
            | figures(RATIOS, indicators.PROFILE)
            | figures(flows)
        )
        if self._request.model.currencies:
            shares = {
                "share_of_debt": ladder_indicators.FOREIGN_SHARE,
                "share_of_debt_service": ladder_indicators.FOREIGN_SERVICE,
            }
            fields["foreign"] = figures(shares, more)
        if strategy.operations:
            amounts = {"principal": ladder_indicators.BOUGHT, "paid": ladder_indicators.PAID}
            fields["buybacks"] = figures(amounts, more)


def _nulled(values: Floats, undefined: NDArray[np.bool_]) -> Any:
    """As lists, with None where `undefined`."""
    return np.where(undefined, np.array(None), values).tolist()


def _implied_rate(interest: Fields, pooled: Floats) -> Fields:
    """Mean interest over mean debt-years, with its error by the delta method."""
    debt, debt_error = pooled[:2, indicators.DEBT_YEARS]
    own, weight = np.square(interest["mean_se"]), indicators.BLEND_WEIGHT
    covariance = (pooled[1, indicators.BLEND] ** 2 - own - (weight * debt_error) ** 2) / (
        2 * weight
    )
    base = np.where(debt <= 0, 1.0, debt)
    rate = interest["mean"] / base
    error = np.sqrt(np.maximum(own - 2 * rate * covariance + (rate * debt_error) ** 2, 0.0)) / base
    both = (_nulled(values, debt <= 0) for values in (rate, error))
    return with_error("implied_interest_rate", *both)
