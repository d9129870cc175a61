"""Paths of the `change_point` curve, against its moments in closed form."""

from datetime import date

import numpy as np
import pytest

from debtsim.simulator.errors import InputError
from debtsim.simulator.grid import Grid
from debtsim.simulator.numerics.blocks import block_draws
from debtsim.simulator.numerics.draws import independent
from debtsim.simulator.request import Cycle, validate
from debtsim.simulator.request.change_point import ChangePointCurve
from debtsim.simulator.scenarios.bolder.cycle import empty_cycle_paths, prepare_cycle
from debtsim.simulator.scenarios.bolder.families import prepare_curve
from debtsim.simulator.scenarios.bolder.rates import Setting
from tests.builders import assert_mean, changed

CYCLE = prepare_cycle(Cycle.model_validate("bolder-2002-gdp"))
MOVE = np.array([[0.98, 0.02, 0.0], [0.0, 0.95, 0.03], [0.01, 0.0, 0.9]])
SHOCKS = 1e-6 * np.array([[6.0, -3.0, 1.0], [-3.0, 9.0, 0.5], [1.0, 0.5, 25.0]])
CURVE = {
    "decay": 0.6,
    "initial": [0.03, -0.02, 0.01],
    "means": [0.05, -0.01, 0.0],
    "transition": MOVE.tolist(),
    "covariance": SHOCKS.tolist(),
    "breaks": {
        "probability": 0.08,
        "volatilities": [
            {"scale": 0.5, "probability": 0.7, "initial": 1.0},
            {"scale": 2.0, "probability": 0.3, "initial": 0.0},
        ],
        "jumps": [{"scale": 1.0, "probability": 0.6}, {"scale": 3.0, "probability": 0.4}],
        "drift": 0.3,
        "initial_drift": [0.001, 0.0, -0.002],
        "initial_drift_spread": 0.2,
    },
}
CALM = changed(CURVE, {"breaks.probability": 0, "breaks.initial_drift_spread": 0})
DRAW = {"transition": MOVE.tolist(), "covariance": SHOCKS.tolist(), "offset": [0, 0, 0]}
DRAW |= {"break_probability": 0, "initial_drift": CURVE["breaks"]["initial_drift"]}
MACRO = {"names": ["prices"], "initial": [2.0], "persistence": [0.9], "covariance": [[0.5]]}
MACRO |= {"effects": [[0.001, 0.0005, 0.0]]}
YEARS = Grid(date(2020, 12, 31), 3)


def paths(curve, grid=YEARS, tiles=200, uncertain=False, first_path=0):
    """The prepared curve, and its factors as [step, factor, path]."""
    setting = Setting(CYCLE, None, np.array([1, 40]), grid, 16, uncertain)
    rates = prepare_curve(validate(ChangePointCurve, curve), setting)
    features = rates.features(
        independent(5), first_path, empty_cycle_paths(CYCLE, tiles, grid.quarters)
    )
    return rates, np.concatenate(features, axis=-1)


def assert_moments(factors, mean, covariance):
    assert_mean(factors, mean)
    gaps = factors - mean[:, None]
    assert_mean(gaps[:, None] * gaps, covariance)


@pytest.mark.parametrize("per_year", [4, 12])
def test_paths_with_new_breaks_have_the_models_mean_and_covariance(per_year):
    _, factors = paths(CURVE, Grid(date(2020, 12, 31), 3, per_year))
    months = np.arange(1, 37)
    reach = np.array([np.linalg.matrix_power(MOVE, 36 - month) for month in months])
    unbroken, new_variance, jump_variance = 0.92**months, 0.7 * 0.25 + 0.3 * 4, 0.6 + 0.4 * 9
    mean = CURVE["means"] + reach[0] @ MOVE @ np.subtract(CURVE["initial"], CURVE["means"])
    drift = reach @ CURVE["breaks"]["initial_drift"]
    # Two months share a drift if no break comes between them.
    lasts = 0.92 ** abs(months[:, None] - months)
    first = unbroken[np.maximum.outer(months, months) - 1]
    scale = 0.2**2 * first + 0.3**2 * new_variance * (lasts - first)
    scale += np.diag(0.25 * unbroken + new_variance * (0.92 - unbroken + 0.08 * jump_variance))
    covariance = np.einsum("tu,tij,jk,ulk->il", scale, reach, SHOCKS, reach, optimize=True)
    covariance += drift.T @ (first - np.outer(unbroken, unbroken)) @ drift
    assert_moments(factors[-1], mean + unbroken @ drift, covariance)


def test_macro_variables_move_the_mean_and_add_risk():
    still = changed(CALM, {"breaks.initial_drift": [0, 0, 0], "macro": MACRO})
    move, shocks = np.diag([0, 0, 0, 0.9]), np.diag([0, 0, 0, 0.5])
    move[:3, :3], move[:3, 3], shocks[:3, :3] = MOVE, MACRO["effects"][0], SHOCKS / 4
    gap, covariance = np.append(np.subtract(CURVE["initial"], CURVE["means"]), 2), 0 * shocks
    for _ in range(36):
        gap, covariance = move @ gap, move @ covariance @ move.T + shocks
    assert_moments(paths(still)[1][-1], CURVE["means"] + gap[:3], covariance[:3, :3])


def test_a_short_first_step_has_its_share_of_the_risk():
    grid = Grid(date(2020, 2, 14), 2, fiscal_year_end="03-31")
    walk = {"transition": (0.999999 * np.eye(3)).tolist(), "breaks.initial_drift": [0.001, 0, 0]}
    _, factors = paths(changed(CALM, walk), grid)
    for step in (1, 2):
        months = 12 * grid.times[step]
        mean = np.add(CURVE["initial"], [0.001 * months, 0, 0])
        assert_moments(factors[step], mean, months * SHOCKS / 4)


def test_the_shock_that_an_exchange_rate_shares_is_the_quarters():
    rates, factors = paths(CALM, tiles=8)
    shock = sum(
        weight * block_draws(independent(5), variable, 0, 8, 2)[1][:, 1].ravel()
        for variable, weight in rates.shocks.items()
    )
    assert np.corrcoef(shock, rates.short_slopes @ factors[1])[0, 1] > 0.995


def test_each_path_keeps_one_draw_of_the_parameters_and_its_own_shocks():
    curve = CALM | {"uncertainty": [DRAW, DRAW | {"offset": [0.001, 0, 0]}]}
    plain, drawn = (paths(curve, tiles=8, uncertain=flag)[1] for flag in (False, True))
    moved = sum(np.linalg.matrix_power(MOVE, n) for n in range(36))[0, 0] * 0.001
    change = (drawn - plain)[-1, 0] / moved
    np.testing.assert_allclose(change, change.round(), atol=1e-9)
    assert set(change.round()) == {0, 1}
    assert change.mean() == pytest.approx(0.5, abs=0.06)


def test_a_path_depends_on_its_number_alone():
    whole, part = paths(CURVE, tiles=2)[1], paths(CURVE, tiles=1, first_path=128)[1]
    np.testing.assert_array_equal(whole[..., 128:], part)


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"transition.0.0": 1.01}, "transition: its largest root is 1.01"),
        ({"covariance.0.1": 1e-6}, "covariance: expected a covariance"),
        ({"covariance": (1e4 * SHOCKS).tolist()}, "expected squared fractions"),
        ({"means.0": 5}, "for 5% write 0.05"),
        ({"breaks.jumps.0.probability": 0.5}, "breaks.jumps: `probability` sums to 0.9"),
        ({"macro": MACRO | {"initial": [1, 2]}}, "macro.initial: expected one for each"),
        ({"macro": MACRO, "uncertainty": [DRAW]}, r"uncertainty\[0\].effects"),
    ],
)
def test_a_bad_block_is_refused_by_field(changes, expected):
    with pytest.raises(InputError, match=expected):
        validate(ChangePointCurve, changed(CURVE, changes))
