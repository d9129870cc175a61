"""The fiscal fit agrees with its sample on the mean balance and on what a recession costs."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import debtsim
from debtsim.estimators.fiscal.recession_cost import recession_costs
from tests.builders import bolder, draw
from tests.estimators.samples import Histories, series
from tests.estimators.test_autoregressions import frame, shares
from tests.shared import shared_file

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
EXAMPLES = Path(__file__).parents[2] / "examples"


def calibrated(country):
    data = shared_file("data/SOURCES.md").parent
    request = debtsim.load_calibration(EXAMPLES / f"{country}-calibration.yaml", data=data)
    if country == "canada":  # its curve plays no part here, and is slow to fit
        request = request.model_dump() | {"curve": {"curves": request.curve.curves}}
        request["curve"]["kind"] = "nelson_siegel"
    return debtsim.fit(request)


@pytest.fixture(scope="module")
def us():
    return calibrated("us")


def test_the_cost_is_the_shortfall_from_the_year_before():
    flow, recession = np.ones(60), np.zeros(60)
    recession[[0, 10, 11, 14, 30, 55]] = 0.6  # too early, a double dip, one more, and too late
    flow[10:24], flow[26:30] = -1.0, [np.nan, np.nan, 1.0, 2.0]
    found = recession_costs(flow, recession)
    assert (found.quarters.tolist(), found.costs.tolist()) == ([10, 30], [24.0, 6.0])
    # Quarters 26 and 27 are the second recession's alone.
    assert recession_costs(flow, recession, 5).by_path(1) == pytest.approx(15 + 2.5 + 0.5 + 1 + 0)
    flow[41] = np.nan
    assert recession_costs(flow, recession).quarters.tolist() == [10]


def test_a_drift_in_the_sample_is_not_carried_into_the_long_run():
    quarters = np.linspace(0.01, -0.012, 120) + np.random.default_rng(0).normal(0, 4e-4, 120)
    assert shares(quarters).model.mean == pytest.approx(quarters.mean())
    kept = shares(quarters, exclude=["1969Q1:1969Q4"])
    assert kept.long_run_balance == pytest.approx(4 * quarters[:-4].mean())


def test_a_cycle_whose_spells_are_longer_than_the_samples_does_not_raise_the_cost():
    history = Histories(1)
    request = history.fiscal(0)[0]
    longer = request["cycle"]["model"] | {"transition": [[0.9, 0.1], [0.06, 0.94]]}
    found = debtsim.fit(request | {"cycle": request["cycle"] | {"model": longer}})
    model = {"model.cycle": longer | {"measure": "nominal"}, "model.fiscal": dict(found.model)}
    drawn = draw(bolder(model, paths=512, horizon_years=100, gdp=1))
    balance, recession = (drawn.balance / drawn.gdp)[80:401], drawn.recession[80:401]
    costs = [
        3 * balance[t - 4 : t, path].sum() - balance[t : t + 12, path].sum()
        for t, path in zip(*np.nonzero(recession[:-12] >= 0.5), strict=True)
        if t >= 4 and recession[t - 4 : t, path].max() < 0.5
    ]
    assert np.mean(costs) == pytest.approx(np.mean([r.cost for r in found.recessions]), rel=0.06)
    assert 4 * balance.mean() == pytest.approx(4 * found.balance.array().mean(), abs=0.002)


def test_with_no_whole_recession_the_regression_stands_and_says_so():
    history = Histories(1)
    request, recession = history.fiscal(0)[0], history.recession[:, 0].clip(0, 0.4)
    request["cycle"]["filtered"] = [series(recession), series(1 - recession)]
    found = debtsim.fit(request)
    assert (found.recessions, found.model.recession_impact < 0) == ([], True)
    assert "what a recession costs is unchecked" in found.warnings[-1]


@pytest.mark.parametrize("country", ["us", "canada"])
def test_the_simulator_gives_back_the_samples_mean_and_cost(country, us):
    moments = {m.name: m for m in (us if country == "us" else calibrated(country)).moments}
    mean, cost = moments["Balance over GDP, mean"], moments["Cost of a recession over GDP, 3 years"]
    assert mean.simulated == pytest.approx(mean.historical, abs=0.002)
    assert cost.simulated == pytest.approx(cost.historical, rel=0.1)
    assert not moments["Cost of a recession over GDP, 5 years"].is_missed
    assert not moments["Inflation lost in a recession, 2 years"].is_missed


def test_the_us_cost_is_that_of_the_recessions_that_the_nber_dates(us):
    balance = pd.Series(us.fiscal.balance.values, pd.PeriodIndex(us.fiscal.balance.dates, freq="Q"))
    starts = frame("macro/USREC").iloc[:, 0].diff()["1990":"2023"]
    costs = [
        12 * balance[t - 4 : t - 1].mean() - balance[t : t + 11].sum()
        for t in starts[starts == 1].index.to_period("Q")
    ]
    (cost,) = (m for m in us.moments if m.name == "Cost of a recession over GDP, 3 years")
    assert len(costs) == 4
    assert cost.simulated == pytest.approx(np.mean(costs), rel=0.2)
