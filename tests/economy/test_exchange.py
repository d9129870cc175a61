import numpy as np
import pytest

from tests.builders import THREE_REGIMES, assert_mean, bolder, draw, flat_curve, foreign_currency


def drawn(rates, changes=None, paths=40_000, **more):
    currencies = {
        code: foreign_currency(0) | {"exchange_rate": rate} for code, rate in rates.items()
    }
    book = {"securities": [], "exchange_rates": dict.fromkeys(rates, 2)}
    changes = {"model.currencies": currencies, "portfolio": book} | (changes or {})
    return draw(bolder(changes, paths=paths, horizon_years=3, **more))


CALENDARS = [{}, {"step": "month", "fiscal_year_end": "08-20"}]
RISKY = {"volatility": 0.15, "recession_impact": 0.6, "rate_correlation": 0.5}


@pytest.mark.parametrize("calendar", CALENDARS)
@pytest.mark.parametrize("changes", [{}, {"model.cycle": THREE_REGIMES}])
def test_the_mean_follows_the_drift_whatever_the_risks(calendar, changes):
    found = drawn({"USD": RISKY | {"drift": [0.1, -0.02]}}, changes, **calendar)
    grid = found.economy.grid
    first = np.minimum(grid.times, grid.year_lengths[0])
    assert_mean(found.exchange[0], 1.1**first * 0.98 ** (grid.times - first))


@pytest.mark.parametrize("calendar", CALENDARS)
def test_under_parity_a_carry_trade_earns_nothing_on_average(calendar):
    found = drawn({"USD": RISKY}, **calendar)
    lengths = found.economy.grid.lengths[1:, None]
    returns = (1 + lengths * found.foreign_short[0, :-1]) / (1 + lengths * found.short[:-1])
    assert_mean(found.exchange[0, 1:] * returns.cumprod(axis=0), 1)
    assert found.exchange[0, -1].mean() > 1.04


def test_the_shocks_have_the_size_and_the_correlations_stated():
    rate = {"volatility": 0.1, "drift": 0, "recession_impact": 0.3}
    rates = {"USD": rate | {"rate_correlation": 0.5, "common_correlation": 0.8}}
    rates["EUR"] = rate | {"volatility": 0.2, "common_correlation": 0.5}
    found = drawn(rates, {"model.curve.recession_risk_price": None})
    change, slump = np.diff(np.log(found.exchange), axis=1)[:, 3], found.in_recession[4] == 1
    assert change[0, slump].mean() - change[0, ~slump].mean() == pytest.approx(0.3 / 4, abs=0.004)
    shocks = change - slump * 0.3 / 4
    assert shocks.std(axis=1) == pytest.approx([0.05, 0.1], rel=0.015)
    moves = [found.short[4] - found.short[3], found.foreign_short[0, 4] - found.foreign_short[0, 3]]
    correlations = np.corrcoef([*shocks, *moves])
    assert correlations[0, 1] == pytest.approx(0.8 * 0.5, abs=0.015)
    # The short rate also reverts, and its volatility moves, so its change is not all that shock.
    assert 0.43 < correlations[0, 2] < 0.51
    assert abs(correlations[[1, 0, 2], [2, 3, 3]]).max() < 0.02


def test_a_currency_keeps_its_paths_and_the_home_ones_whatever_the_others():
    alone, both = (
        drawn(dict.fromkeys(codes, RISKY), paths=50) for codes in (["USD"], ["EUR", "USD"])
    )
    np.testing.assert_array_equal(alone.exchange[0], both.exchange[1])
    assert not np.array_equal(both.foreign_short[0], both.foreign_short[1])
    np.testing.assert_array_equal(both.par, drawn({}, paths=50).par)


def test_an_instrument_takes_the_curve_of_its_currency():
    changes = {"model.currencies.USD.curve": flat_curve(0.013), "instruments.3.currency": "USD"}
    found = drawn({"USD": RISKY}, changes, paths=50)
    np.testing.assert_allclose(found.par[:, 3], 0.013)
    assert found.par[:, 4].mean() > 0.04
