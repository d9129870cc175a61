import numpy as np
import pytest

import debtsim
from tests.builders import case
from tests.shared import ROOT


def pairs(name, **changes):
    result, expected = debtsim.simulate(case(name) | changes), case(f"{name}.expected")
    assert [s.name for s in result.strategies] == [s["name"] for s in expected["strategies"]]
    return zip(result.strategies, expected["strategies"], strict=True)


def test_the_replay_of_us_borrowing_from_2015():
    [(found, expected)] = pairs("us-replay-2015")
    for field, values in expected["debt_charges"].items():
        np.testing.assert_allclose(getattr(found.debt_charges, field), values, rtol=1e-6)
    np.testing.assert_allclose(found.debt.mean, expected["debt"]["mean"], rtol=1e-6)
    actual = case("us-replay-2015.expected")["actual_coupon_cost"]
    np.testing.assert_allclose(found.debt_charges.mean, actual, rtol=0.025)


def test_the_replay_with_a_monthly_step():
    [(found, expected)] = pairs("us-replay-2015", step="month")
    np.testing.assert_allclose(found.debt_charges.mean, expected["debt_charges"]["mean"], rtol=0.03)
    np.testing.assert_allclose(found.debt.mean, expected["debt"]["mean"], rtol=1e-6)
    actual = case("us-replay-2015.expected")["actual_coupon_cost"]
    np.testing.assert_allclose(found.debt_charges.mean, actual, rtol=0.03)


def test_bolders_economy():
    tolerances = {"mean": 0.003, "cost_at_risk": 0.01, "tail_cost_at_risk": 0.01, "std": 0.015}
    for found, expected in pairs("bolder-2002", paths=200_000):
        for field, rtol in tolerances.items():
            values = expected["debt_charges"][field]
            np.testing.assert_allclose(getattr(found.debt_charges, field), values, rtol=rtol)
        np.testing.assert_allclose(found.debt.mean, expected["debt"]["mean"], rtol=0.003)


def test_the_bolder_example_and_its_presets_are_the_reference_case():
    example = debtsim.simulate(debtsim.load_request(ROOT / "examples" / "bolder-2002.yaml"))
    assert example.strategies == debtsim.simulate(case("bolder-2002")).strategies
    assert "Canada, to 2001" in example.warnings[0]


@pytest.mark.parametrize(
    ("number", "mean", "reversion", "jump", "volatility"),
    [(1, 0, 0.4, -1, 1), (2, 3, 0.4, -3, 3), (3, 0, 0.7, -1, 1), (4, 3, 0.7, -3, 3)],
)
def test_the_fiscal_presets_are_table_3(number, mean, reversion, jump, volatility):
    request = case("bolder-2002")
    request["model"]["fiscal"] = {"preset": f"bolder-2002-case-{number}", "basis": "primary"}
    fiscal = debtsim.SimulationRequest(**request).model.fiscal
    assert (fiscal.initial, fiscal.mean, fiscal.reversion) == (1, mean, reversion)
    assert (fiscal.recession_impact, fiscal.volatility, fiscal.basis) == (
        jump,
        volatility,
        "primary",
    )
