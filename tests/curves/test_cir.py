import numpy as np
import pytest
from scipy import stats
from scipy.integrate import solve_ivp

import debtsim
from debtsim.simulator.curves.cir_prices import coefficients
from debtsim.simulator.request import CirFactor
from tests.builders import assert_mean, bolder, draw


@pytest.mark.parametrize(
    ("risk_price", "percent"),
    [
        (-0.315, [4.941898, 5.293327, 6.252461, 6.807930, 7.792806]),
        (-0.05, [4.838116, 4.936013, 5.307906, 5.679197, 6.532998]),
    ],
)
def test_spot_values_for_bolders_table_2(risk_price, percent):
    changes = {
        "model.curve.factors.0.risk_price": risk_price,
        "model.curve.recession_risk_price": ...,
    }
    curve = debtsim.simulate(bolder(changes, paths=2)).assumptions.curve
    rates = dict(zip(curve.tenors, curve.zero_rates, strict=True))
    found = [100 * rates[tenor] for tenor in ("3M", "1Y", "5Y", "10Y", "30Y")]
    np.testing.assert_allclose(found, percent, atol=5e-7)


@pytest.mark.parametrize(
    ("kappa", "sigma", "risk_price"),
    [
        (0.993, 0.101, -0.315),
        (0.065, 0.06, -0.103),  # κ + λ < 0, and Feller's condition broken
        (0.2, 0.3, -0.2),  # κ + λ = 0
        (12.0, 0.5, 0.4),
        (0.5, 1e-7, 0.0),
        (0.05, 1e-7, -0.08),
        (0.5, 0.0, 0.0),
        (0.1, 0.0, -0.1),
    ],
)
def test_prices_solve_the_riccati_equations(kappa, sigma, risk_price):
    factor = CirFactor(kappa=kappa, theta=0.03, sigma=sigma, risk_price=risk_price)
    tau = np.array([0.25, 1, 5, 30, 100])

    def slopes(_, state):
        b = state[1]
        return [-kappa * 0.03 * b, 1 - (kappa + risk_price) * b - sigma**2 * b**2 / 2]

    solved = solve_ivp(slopes, (0, 100), [0, 0], "LSODA", tau, rtol=1e-12, atol=1e-15)
    np.testing.assert_allclose(coefficients(factor, risk_price, tau), solved.y, rtol=1e-6)


def factor_paths(factor, paths=100_000):
    """A single factor, recovered from the simulated short rate."""
    curve = {"kind": "cir", "factors": [factor]}
    short = draw(bolder({"model.curve": curve}, paths=paths, horizon_years=3)).short
    a, b = coefficients(CirFactor(**factor), factor["risk_price"], np.array([0.25]))
    return (a + np.log1p(short / 4)) / b


@pytest.mark.parametrize(
    ("kappa", "theta", "sigma"),
    [(0.993, 0.033, 0.101), (0.065, 0.015, 0.06), (0.2, 0.01, 0.15)],
    ids=["Feller holds", "Feller broken", "under one degree of freedom"],
)
def test_factors_have_the_closed_form_moments_and_distribution(kappa, theta, sigma):
    factor = {"kappa": kappa, "theta": theta, "sigma": sigma, "risk_price": -0.1, "initial": 0.04}
    y = factor_paths(factor)
    kept = np.exp(-kappa * np.arange(13) / 4)  # under κ, not κ + λ
    mean = theta + (0.04 - theta) * kept
    variance = sigma**2 / kappa * (0.04 * (kept - kept**2) + theta / 2 * (1 - kept) ** 2)
    assert y.min() > -1e-13
    assert_mean(y, mean)
    assert_mean((y - mean[:, None]) ** 2, variance)
    scale = sigma**2 * (1 - kept[-1]) / (4 * kappa)
    law = stats.ncx2(4 * kappa * theta / sigma**2, 0.04 * kept[-1] / scale, scale=scale)
    levels = np.linspace(0.05, 0.99, 20)
    assert_mean((y[-1] <= law.ppf(levels)[:, None]).astype(float), levels)


def test_a_factor_without_volatility_follows_its_mean():
    y = factor_paths({"kappa": 0.5, "theta": 0.02, "sigma": 0, "risk_price": 0, "initial": 0.05}, 4)
    np.testing.assert_allclose(y.T, [0.02 + 0.03 * np.exp(-0.5 * np.arange(13) / 4)] * 4)


def test_shift_is_added_to_every_zero_rate():
    plain, shifted = (draw(bolder({"model.curve.shift": s}, paths=300)) for s in (0, -0.05))
    gap = 4 * np.log((1 + shifted.short / 4) / (1 + plain.short / 4))
    np.testing.assert_allclose(gap, -0.05, atol=1e-12)
    assert shifted.short.min() < 0
