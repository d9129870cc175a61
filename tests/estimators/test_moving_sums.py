"""Four-quarter sums draw a warning, and single quarters do not."""

import re

import numpy as np
import pytest

import debtsim
from benchmarks.four_quarter_sums import kinds, summed
from debtsim.estimators.moving_sums import persistence_behind_sums
from tests.estimators.samples import Histories, series
from tests.estimators.test_autoregressions import flow, shares
from tests.shared import shared_file

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def test_the_warning_gives_the_persistence_of_the_quarters():
    sums = debtsim.load_series(shared_file("faults/files/balance-four-quarter-sums.csv"))
    balance = {"series": sums, "unit": "percent_of_gdp"}
    for noise in (False, True):
        request = {"kind": "fiscal", "balance": balance, "basis": "primary", "timing_noise": noise}
        said = " ".join(debtsim.fit(request).warnings)
        behind = re.search(r"four-quarter sums.*?persistence of about ([\d.]+)", said)
        assert float(behind[1]) == pytest.approx(0.38, abs=0.03)
        assert "--timing-noise" not in said


def test_simulated_sums_are_told_from_quarters():
    for name, draw in kinds(np.random.default_rng(2), 80):
        warned = sum(persistence_behind_sums(draw()) is not None for _ in range(30))
        assert warned >= 28 if name.startswith("sums") else warned <= 1, name


def test_gaps_twelve_month_sums_and_prices_on_a_year_earlier():
    history = Histories(1)
    holed = summed(history.balance[:, 0]) / 4
    holed[[150, 200, 201]] = np.nan
    months = np.repeat(4 * history.balance[:, 0], 3) + np.random.default_rng(0).normal(0, 0.01, 720)
    yearly = {"series": series(np.convolve(months, np.ones(12) / 12, "valid"), months=1)}
    prices = series(summed(history.inflation_rate[:, 0]) * 25)
    for found in (
        shares(holed),
        shares(holed, balance=yearly | {"unit": "fraction_of_gdp"}),
        debtsim.fit({"kind": "inflation", "series": prices, "transform": "annual_percent"}),
    ):
        assert "four-quarter sums" in " ".join(found.warnings)


@pytest.mark.parametrize(
    ("balance", "gdp"),
    [
        (("fiscal/MTSDS133FMS", "million", "period"), ("macro/GDP", "billion", "year")),
        (
            (
                "fiscal/canada-federal-accounts",
                "million",
                "year",
                "General governments surplus or deficit",
            ),
            ("macro/canada-gdp", "million", "year", "nominal_gdp"),
        ),
    ],
)
def test_real_quarters_draw_no_warning_and_their_sums_do(balance, gdp):
    request = {"kind": "fiscal", "balance": flow(*balance), "gdp": flow(*gdp), "basis": "overall"}
    quarters = debtsim.fit(request).balance.array()
    windows = [quarters[i : i + n] for n in (40, 80, 160) for i in range(0, len(quarters) - n, 16)]
    assert all(persistence_behind_sums(window) is None for window in windows)
    assert persistence_behind_sums(summed(quarters)) is not None
