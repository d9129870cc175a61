"""Paths of the `nelson_siegel` curve, against closed forms."""

from datetime import date

import numpy as np
import pytest
from scipy import stats
from scipy.integrate import quad_vec
from scipy.linalg import expm

from debtsim.simulator.curves.factor_loadings import loadings
from debtsim.simulator.errors import InputError
from debtsim.simulator.grid import Grid
from debtsim.simulator.numerics.draws import independent
from debtsim.simulator.request import Cycle, validate
from debtsim.simulator.request.nelson_siegel import NelsonSiegelCurve
from debtsim.simulator.scenarios.bolder.cycle import empty_cycle_paths, prepare_cycle
from debtsim.simulator.scenarios.bolder.families import prepare_curve
from debtsim.simulator.scenarios.bolder.nelson_siegel import Process
from debtsim.simulator.scenarios.bolder.rates import Setting
from tests.builders import assert_mean, bolder, changed, draw

CURVE = {
    "kind": "nelson_siegel",
    "decays": [0.6, 0.15],
    "initial": [0.04, -0.03, -0.01, 0.01],
    "means": [0.055, -0.015, 0.0, 0.005],
    "reversions": [0.1, 0.3, 0.8, 1.2],
    "components": [[1, 0.3, 0.2, 0], [0.4, -1, 0, 0.1], [0, 0.1, 1, 0], [-0.3, 0.2, 0, 1]],
    "volatilities": [0.008, 0.012, 0.02, 0.015],
    "correlations": [[1, -0.5, 0.1, -0.3], [-0.5, 1, 0, 0.2], [0.1, 0, 1, 0], [-0.3, 0.2, 0, 1]],
}
WISHART = {"volatilities": [0.016, 0.018, 0.01, 0.015], "variability": 0.3, "half_life_years": 2}
CYCLE = prepare_cycle(Cycle.model_validate("bolder-2002-gdp"))
QUARTERS = Grid(date(2020, 12, 31), 10)
QUOTED = {"type": "zero", "compounding": "continuous", "tenors": ["3M", "2Y", "5Y", "10Y", "30Y"]}


def factors(curve, grid=QUARTERS, tiles=100, uncertain=False, first_path=0):
    """[step, factor, path]"""
    setting = Setting(CYCLE, None, np.array([4, 40]), grid, 16, uncertain)
    rates = prepare_curve(validate(NelsonSiegelCurve, curve), setting)
    drawn = rates.features(
        independent(1), first_path, empty_cycle_paths(CYCLE, tiles, grid.quarters)
    )
    return rates.process.basis @ np.concatenate(drawn, axis=-1)


def moments(curve, years):
    """Of the factors, by integrating the continuous process."""
    axes = np.array(curve["components"]).T
    pull = axes @ np.diag(curve["reversions"]) @ np.linalg.inv(axes)
    wishart = curve.get("wishart", curve | {"half_life_years": 1})
    settled, opening = (
        np.outer(block["volatilities"], block["volatilities"]) * curve["correlations"]
        for block in (curve, wishart)
    )

    def added(t):
        move = expm(-pull * (years - t))
        weight = 0.5 ** (t / wishart["half_life_years"])
        return move @ (settled + weight * (opening - settled)) @ move.T

    mean = curve["means"] + expm(-pull * years) @ np.subtract(curve["initial"], curve["means"])
    return mean, quad_vec(added, 0, years, epsrel=1e-10)[0]


def assert_moments(drawn, mean, covariance):
    assert_mean(drawn, mean)
    centred = drawn - mean[:, None]
    assert_mean(centred[:, None] * centred, covariance)


@pytest.mark.parametrize("reversions", [CURVE["reversions"], [0, 0, 0, 0]])
@pytest.mark.parametrize("grid", [QUARTERS, Grid(date(2021, 2, 10), 3, 12, "06-30")])
def test_factors_follow_the_continuous_process(grid, reversions):
    curve = CURVE | {"reversions": reversions}
    drawn = factors(curve, grid)
    for step in (1, 2, grid.steps):
        assert_moments(drawn[step], *moments(curve, grid.times[step]))


def test_wishart_volatility_starts_from_today_reverts_and_fattens_tails():
    curve = CURVE | {"wishart": WISHART}
    drawn = factors(curve, tiles=200)
    assert_moments(drawn[40], *moments(curve, 10))
    opening = CURVE | {"volatilities": WISHART["volatilities"]}
    np.testing.assert_allclose(np.cov(drawn[1]), moments(opening, 0.25)[1], rtol=0.06, atol=2e-6)
    assert stats.kurtosis(drawn[40, 2] - drawn[39, 2]) > 0.3
    still = CURVE | {"wishart": WISHART | {"volatilities": CURVE["volatilities"], "variability": 0}}
    np.testing.assert_allclose(factors(still, tiles=1), factors(CURVE, tiles=1), atol=1e-14)


def test_the_outlook_is_the_continuous_process():
    curve, tau = CURVE | {"wishart": WISHART}, np.array([0.25, 30])
    mean, spread = Process(validate(NelsonSiegelCurve, curve)).outlook(tau, 4)
    slopes, (factor_mean, covariance) = loadings(tau, CURVE["decays"]), moments(curve, 4)
    np.testing.assert_allclose(mean, slopes @ factor_mean)
    np.testing.assert_allclose(spread**2, np.diag(slopes @ covariance @ slopes.T))


def test_each_path_keeps_one_draw_of_the_parameters_and_its_shocks():
    triangle = np.eye(4)[np.tril_indices(4)]
    uncertainty = {
        "mean_shifts": [[0, 0, 0, 0], [0.01, 0, -0.02, 0]],
        "reversion_ratios": [[1, 1, 1, 1], [2, 1, 0.5, 1]],
        "shock_scales": [triangle.tolist(), (1.5 * triangle).tolist()],
    }
    other = {"means": [0.065, -0.015, -0.02, 0.005], "reversions": [0.2, 0.3, 0.4, 1.2]}
    other["volatilities"] = [1.5 * size for size in CURVE["volatilities"]]
    curve = CURVE | {"uncertainty": uncertainty}
    drawn = factors(curve, tiles=8, uncertain=True)
    first, second = (
        np.isclose(drawn, factors(known, tiles=8), atol=1e-12).all(axis=(0, 1))
        for known in (curve, CURVE | other)
    )
    assert (first ^ second).all()
    assert_mean(first.astype(float), 0.5)
    later = factors(curve, tiles=1, uncertain=True, first_path=256)
    np.testing.assert_allclose(later, drawn[..., 256:384], atol=1e-15)


def test_a_request_prices_the_factors():
    quiet = CURVE | {"volatilities": [0, 0, 0, 0]}
    drawn = draw(bolder({"model.curve": quiet}, paths=2, horizon_years=5))
    zero = loadings(0.25, CURVE["decays"]) @ moments(quiet, 5)[0]
    np.testing.assert_allclose(drawn.short[20], 4 * np.expm1(zero / 4), rtol=1e-9)


@pytest.mark.parametrize("reversions", [[2, 2, 2, 2], [0, 0, 0, 0]])
def test_today_and_the_long_run_are_met(reversions):
    curve = changed(CURVE, {"initial": ..., "reversions": reversions, "volatilities": [0] * 4})
    curve["today"] = QUOTED | {"rates": [-0.005, -0.004, 0.0, 0.006, 0.011]}
    curve["long_run"] = QUOTED | {"rates": [0.02, 0.025, 0.028, 0.03, 0.035]}
    short = draw(bolder({"model.curve": curve | {"half_life_years": 0.3}}, paths=2)).short
    np.testing.assert_allclose(4 * np.log1p(short[[0, -1], 0] / 4), [-0.005, 0.02], atol=1e-8)


@pytest.mark.parametrize(
    ("changes", "field", "message"),
    [
        ({"decays": [0.6]}, "initial", "expected 3 numbers"),
        ({"decays": [0.6, 0.6]}, "decays", "differ"),
        ({"initial": ...}, "initial", "required when"),
        ({"means": ...}, "means", "required unless"),
        ({"means.0": 5.5}, "means[0]", "0.055"),
        ({"correlations.0.1": 0.5}, "correlations", "symmetric"),
        ({"correlations.0.1": 1, "correlations.1.0": 1}, "correlations", "positive definite"),
        ({"components.1": [2, 0.6, 0.4, 0]}, "components", "independent"),
        ({"wishart": WISHART, "volatilities.2": 0}, "volatilities", "above 0"),
        (
            {"uncertainty": {n: [[0] * 4] for n in ("mean_shifts", "reversion_ratios")}}
            | {"uncertainty.shock_scales": [[1] * 6]},
            "uncertainty.shock_scales[0]",
            "expected 10 numbers",
        ),
    ],
)
def test_bad_blocks_are_named(changes, field, message):
    with pytest.raises(InputError, match=message) as failure:
        validate(NelsonSiegelCurve, changed(CURVE, changes))
    assert failure.value.problems[0][0] == field
