"""Mistakes in loans, currencies, operations and calendars each name their field and their cause."""

# ruff: noqa: E501 (the tables read best with a case to a line)

import pytest

import debtsim
from debtsim.readers.portfolios.book import PortfolioReading
from debtsim.readers.requests import with_reading
from debtsim.simulator.request import Portfolio, validate
from tests.builders import changed, flat_curve, foreign_currency, whole_book

LOAN, SOFT, BUY, USD = (
    "portfolio.loans.0",
    "instruments.7",
    "strategies.0.operations.0",
    "model.currencies.USD",
)
CLASS = {"principal": [5, 5], "interest": [0.4, 0.1]}

MISTAKES = [
    ({"portfolio": {"cash": 1}}, "portfolio.securities: required, unless there are loans or classes"),
    ({f"{LOAN}.rate": ...}, "portfolio.loans[0].rate: required for a fixed loan"),
    ({f"{LOAN}.rate": 2}, "for 2% write 0.02"),
    ({f"{LOAN}.maturity": "2020-03-15", f"{LOAN}.first_repayment": ...}, "loans[0].maturity: this loan has already matured"),
    ({f"{LOAN}.maturity": "2233-03-15"}, "loans[0].maturity: expected a date within 100 years"),
    ({f"{LOAN}.first_repayment": "2026-07-15"}, "instalments every 6 months up to 2033-03-15 fall on 2026-09-15"),
    ({f"{LOAN}.payments_per_year": 3}, "payments_per_year: expected 1, 2, 4 or 12"),
    ({"portfolio.loans.2.repayment": "annuity"}, "loans[2].repayment: an annuity needs a fixed rate"),
    ({"portfolio.loans.3.rates": ...}, "loans[3].rates: required for an administered loan"),
    ({"portfolio.loans.4.amount": 30}, "loans[4].schedule: its instalments sum to 22; expected 30"),
    ({"portfolio.loans.4.schedule.0.date": "2020-01-01"}, "loans[4].schedule[0].date: 2020-01-01 is past"),
    ({"portfolio.classes": [CLASS | {"interest": [1]}]}, "classes[0].interest: expected an amount for each of the 2 years"),
    ({"portfolio.classes": [CLASS | {"interest": [1, 6]}]}, "classes[0].interest[1]: 6 is more than the 5 of principal"),
    ({"portfolio.classes": [CLASS | {"spread": 0.01}]}, "classes[0].spread: only a floating class without `interest`"),
    ({"portfolio.classes": [CLASS | {"first_year_end": "2030-01-01"}]}, "expected a date within a year after as_of"),
    ({"portfolio.classes": [CLASS], "fiscal_year_end": "01-02"}, "classes[0].first_year_end: required, since year 1 is short"),
    ({"portfolio.exchange_rates.JPY": ...}, "portfolio.exchange_rates: required for JPY, the currency of securities[17]"),
    ({"portfolio.exchange_rates.CAD": 2}, "exchange_rates.CAD: this is the home currency"),
    ({"portfolio.securities.3.currency": "USD"}, "securities[3].currency: a linker follows home prices"),
    ({"instruments.5.currency": "USD"}, "instruments[5].currency: a linker follows home prices"),
    ({"instruments.0.currency": "EUR"}, "model.currencies.EUR: required by instruments[0]"),
    ({"model.currencies.JPY": ...}, "model.currencies.JPY: required by"),
    ({"model.currencies.CAD": foreign_currency(0)}, "model.currencies.CAD: this is the request's own"),
    ({"model.currencies.dollar": foreign_currency(0)}, "model.currencies.dollar: expected a three-letter code"),
    ({f"{USD}.curve.factors.0.kapa": 1}, "model.currencies.USD.curve.factors[0].kapa: unknown field; did you mean 'kappa'?"),
    ({f"{USD}.curve.factors.0.risk_price": -30}, "model.currencies.USD.curve.factors"),
    ({f"{USD}.curve.inflation_loading": 1}, "a foreign curve cannot follow it"),
    ({f"{USD}.exchange_rate.volatility": 12}, "USD.exchange_rate.volatility: expected a fraction"),
    ({f"{USD}.exchange_rate.rate_correlation": 0.9}, "sum to 1.3; expected at most 1"),
    ({"model.curve": flat_curve(0.03)}, "rate_correlation: the home curve has no shocks"),
    ({"instruments.0.grace": "1Y"}, "instruments[0].grace: only loans have it"),
    ({f"{SOFT}.repayment": ...}, "instruments[7].repayment: required for a loan"),
    ({f"{SOFT}.grace": "4Y"}, "instruments[7].grace: expected less than the tenor"),
    ({f"{SOFT}.grace": "15M"}, "instalments every 6 months do not fill the 33 months"),
    ({f"{SOFT}.payments_per_year": 12}, "monthly instalments need step: month"),
    ({f"{SOFT}.spread": 0.01}, "instruments[7].spread: the lender sets this loan's rate"),
    ({"instruments.10.schedule": [0.5, 0.5]}, "expected a share for each year of the tenor"),
    ({"instruments.10.schedule": [25, 25, 25, 25]}, "write fractions, not per cent"),
    ({"instruments.0.tenor": "4W"}, "instruments[0].tenor: 4W is off the quarterly grid; expected a multiple of 3 months, such as 3M, 18M or 10Y, or step: month"),
    ({"instruments.0.tenor": "6W", "step": "month"}, "6W is off the monthly grid"),
    ({"fiscal_year_end": "31-03"}, "fiscal_year_end: expected a month and day as MM-DD"),
    ({"strategies.0.weights.soft": [0.4, 0.2]}, "strategies[0].weights: must sum to 1, but sum to 1.1 in year 2"),
    ({"strategies.0.weights.soft": [0.4, -0.1]}, "strategies[0].weights.soft[1]: expected at least 0"),
    ({"strategies.1.weights": {"soft": [0.5, 1], "fund": [0.5, 0]}}, "every instrument with a weight in year 2 has a cap"),
    ({"strategies.2.amounts.soft": 10}, "strategies[2].amounts.soft: 10 in year 1 is above its cap, 9"),
    ({f"{BUY}.security": "globl"}, "operations[0].security: 'globl' is not among the portfolio's securities; did you mean 'global'?"),
    ({"portfolio.securities.0.name": "global"}, "2 securities are called 'global'"),
    ({"portfolio.securities.3.name": "real", f"{BUY}.security": "real"}, "no real curve to price it"),
    ({f"{BUY}.amount": 16}, "operations[1].amount: this brings what is bought of 'global' to 41, but 40 is outstanding"),
    ({f"{BUY}.date": "2040-01-01"}, "operations[0].date: expected a date after as_of"),
    ({f"{BUY}.date": "2026-06-01", "portfolio.securities.16.maturity": "2026-06-02"}, "but 'global' matures on 2026-06-02"),
    ({f"{BUY}.into": "soft"}, "operations[0].into: 'soft' has a cap"),
    ({"revenue": 100}, "revenue_to_gdp: give this or revenue, not both"),
    ({"revenue_to_gdp": 19}, "for 19% write 0.19"),
    ({"gdp": ...}, "gdp: required by revenue_to_gdp"),
]  # fmt: skip


@pytest.mark.parametrize(("changes", "message"), MISTAKES, ids=[m[:40] for _, m in MISTAKES])
def test_a_mistake_names_its_field(changes, message):
    with pytest.raises(debtsim.InputError) as caught:
        debtsim.simulate(changed(whole_book(0), changes))
    assert message in str(caught.value)


DOUBTS = [
    ({f"{LOAN}.rate": 0.75}, "portfolio: a rate of 0.75 means 75%"),
    ({f"{USD}.curve": flat_curve(0.5)}, "model.currencies.USD.curve: a rate of"),
    ({f"{USD}.exchange_rate.drift": -0.02}, "That view alone makes debt in USD cheaper"),
    ({f"model.currencies.{c}.exchange_rate.common_correlation": 0 for c in ("USD", "JPY")}, "with no common_correlation"),
    ({"revenue_to_gdp": ..., "revenue": 0.2}, "for a share, give revenue_to_gdp"),
    ({"portfolio.securities.18.name": "other", "portfolio.securities.1.name": "old"}, "with no spread over the curve"),
]  # fmt: skip


@pytest.mark.parametrize(("changes", "message"), DOUBTS, ids=[m[:30] for _, m in DOUBTS])
def test_a_doubt_is_a_warning(changes, message):
    assert message in " ".join(debtsim.simulate(changed(whole_book(0), changes)).warnings)


def test_a_files_amounts_are_all_converted_and_the_requests_exchange_rates_kept():
    request = changed(whole_book(0), {"portfolio.classes": [CLASS | {"currency": "USD"}]})
    expected = debtsim.simulate(request)

    def millions(value, name=""):
        if isinstance(value, dict):
            return {key: millions(inner, key) for key, inner in value.items()}
        if isinstance(value, list):
            return [millions(inner, name) for inner in value]
        return value * 1000 if name in ("amount", "principal", "interest", "cash") else value

    book = validate(Portfolio, millions(request["portfolio"]) | {"exchange_rates": {"JPY": 0.01}})
    reading = PortfolioReading("test", expected.as_of, "CAD", "million", book, [])
    merged, notes = with_reading(request, "book.csv", reading)
    assert notes == ["book.csv: it has no exchange rate for USD, so the request's was taken"]
    found = debtsim.simulate(merged).strategies[0].debt_charges.mean
    assert found == pytest.approx(expected.strategies[0].debt_charges.mean, rel=1e-12)


def test_a_drift_far_from_parity_in_any_year_is_a_warning():
    request = changed(whole_book(0), {f"{USD}.exchange_rate.drift": [0.01, 0.01, -0.2]})
    assert "the drift stated is -20.0%" in " ".join(debtsim.simulate(request).warnings)
