"""Parameter uncertainty, against integrals over the sampling distribution."""

import numpy as np
import pytest
from scipy.stats import norm

import debtsim
from debtsim.analyses.simulation import Workload, simulate
from debtsim.simulator.errors import InputError
from debtsim.simulator.request import SimulationRequest, validate
from tests.builders import assert_mean, bolder, draw, still
from tests.estimators.samples import FACTORS, Histories

Z = norm.ppf((np.arange(20_000) + 0.5) / 20_000)
FACTOR = {"kappa": 0.2, "theta": 0.04, "sigma": 0.05, "risk_price": -0.05, "initial": 0.02}
CYCLE = {"transition": [[0.7, 0.3], [0.05, 0.95]], "means": [-0.01, 0.01], "sigma": 0.005}


def errors(*sizes):
    return {"covariance": np.diag(np.square(sizes)).tolist()}


def uncertain(**changes):
    model = {
        "model.parameter_uncertainty": True,
        "model.cycle.uncertainty": errors(0.002, 0.001, 0.1, 0.1, 0.1, 0.1, 0.05, 0.5, 0.5),
        "model.curve.uncertainty": errors(0.2, 0.05),
    }
    return bolder(model | {name.replace("__", "."): value for name, value in changes.items()})


def test_a_cir_factor_obeys_the_law_of_total_variance():
    curve = {"kind": "cir", "factors": [FACTOR], "uncertainty": errors(0.1)}
    drawn = draw(uncertain(model__curve=curve, paths=40_000, horizon_years=5))
    zero = 4 * np.log1p(drawn.short / 4)
    # Cox, Ingersoll and Ross's B(¼), which κ + λ and σ fix on every path.
    gamma = np.sqrt(0.15**2 + 2 * 0.05**2)
    slope = 8 * np.expm1(gamma / 4) / ((gamma + 0.15) * np.expm1(gamma / 4) + 2 * gamma)
    factor = 0.02 + (zero[-1] - zero[0]) / slope

    kappa = np.maximum(0.2 + 0.1 * Z, 1e-6)
    theta, kept = 0.2 * 0.04 / kappa, np.exp(-5 * kappa)
    mean = 0.02 * kept + theta * (1 - kept)
    within = 0.05**2 * (1 - kept) / kappa * (0.02 * kept + theta * (1 - kept) / 2)
    assert mean.var() > 0.3 * within.mean()
    assert_mean(factor, mean.mean())
    assert_mean((factor - mean.mean()) ** 2, within.mean() + mean.var())


def test_growth_obeys_the_law_of_total_variance():
    # Regime 0 is left at once and never entered, so growth is an AR(1) about regime 1's mean.
    cycle = CYCLE | {"transition": [[0, 1], [0, 1]], "ar": [0.3], "means": [-0.2, 0.01]}
    cycle |= {"start": {"growth": [0.02], "probabilities": [0, 1]}}
    cycle |= {"uncertainty": errors(0, 0.003, 0.15, 0.3, 1, 1)}
    growth = draw(uncertain(model__cycle=cycle, paths=40_000, horizon_years=1)).growth[2]
    phi = 0.3 + 0.15 * Z
    within = 0.005**2 * np.exp(2 * 0.3**2) * (1 + (phi**2).mean())
    between = 0.003**2 * ((1 - phi**2) ** 2).mean() + 0.01**2 * (phi**2).var()
    mean = 0.01 + 0.01 * (phi**2).mean()
    assert_mean(growth, mean)
    assert_mean((growth - mean) ** 2, within + between)


def test_each_path_s_filter_knows_its_own_chain_and_the_plan_still_holds():
    cycle = CYCLE | {"start": {"probabilities": [0, 1]}, "uncertainty": errors(0.003, 0, 0.2, 0, 1)}
    drawn = draw(uncertain(model__cycle=cycle, model__fiscal__plan=-8, paths=30_000))
    enter = 1 / (1 + 0.95 / 0.05 * np.exp(-Z))
    expected = (enter / (enter + 0.3) * (1 - (0.7 - enter) ** 20)).mean()
    recession, filtered = drawn.in_recession[20], drawn.recession[20]
    assert_mean(recession, expected)
    assert_mean(filtered, expected)
    assert_mean((recession - filtered) * filtered, 0.0)
    assert_mean(drawn.balance[1:], -2.0)


def test_with_no_shocks_cost_at_risk_is_the_cost_at_kappa_s_quantile():
    def run(factor, **model):
        book = {"securities": [{"kind": "floating", "amount": 100, "maturity": "2040-01-01"}]}
        curve = {"kind": "cir", "factors": [factor | {"sigma": 0}], "uncertainty": errors(0.05)}
        return debtsim.simulate(still(book, model__curve=curve, paths=20_000, **model))

    kappa = 0.2 + 0.05 * norm.ppf(0.05)
    slow = FACTOR | {"kappa": kappa, "theta": 0.2 * 0.04 / kappa, "risk_price": 0.15 - kappa}
    stated, worst = (run(f).strategies[0].debt_charges.mean[-1] for f in (FACTOR, slow))
    result = run(FACTOR, model__parameter_uncertainty=True)
    risk = result.parameter_uncertainty.strategies[0].by_year[-1]
    assert risk.cost_at_risk_without == pytest.approx(stated)
    assert risk.added_cost_at_risk == pytest.approx(worst - stated, rel=0.04)
    assert risk.share_of_relative_cost_at_risk == pytest.approx(1)
    assert result.parameter_uncertainty.blocks == ["model.curve"]
    assert sum("model.cycle has no `uncertainty`" in text for text in result.warnings) == 1


def test_the_split_of_work_changes_nothing_and_the_run_without_is_the_plain_one():
    request = validate(SimulationRequest, uncertain(paths=700))
    result = simulate(request, workload=Workload(threads=1, block_tiles=1))
    assert simulate(request, workload=Workload(threads=3, block_tiles=5)) == result
    plain, tables = debtsim.simulate(bolder(paths=700)).tables(), result.tables()
    without, risks = plain["debt_charges"].cost_at_risk, tables["parameter_uncertainty"]
    np.testing.assert_allclose(risks.cost_at_risk_without, without, rtol=1e-12)
    added = tables["debt_charges"].cost_at_risk - without
    np.testing.assert_allclose(risks.added_cost_at_risk, added, atol=1e-10)
    np.testing.assert_allclose(
        tables["horizon"]["parameter_uncertainty.cost_at_risk_without"],
        plain["horizon"]["total_charges.cost_at_risk"],
    )


def test_standard_errors_match_the_spread_over_seeds():
    found = []
    for seed in range(40):
        request = uncertain(
            model__cycle=CYCLE, seed=seed, paths=1000, horizon_years=3, detail="costs"
        )
        result = debtsim.simulate(request | {"strategies": request["strategies"][:1]})
        risk = result.parameter_uncertainty.strategies[0].total_charges.model_dump()
        found.append(risk | result.strategies[0].horizon.total_charges.model_dump())
    for name in ("mean", "added_mean", "added_cost_at_risk", "share_of_relative_cost_at_risk"):
        values, stated = np.array([(each[name], each[f"{name}_se"]) for each in found]).T
        assert 0.7 < values.std(ddof=1) / np.sqrt(np.mean(stated**2)) < 1.3, name


def test_fits_give_their_standard_errors_to_the_model():
    histories = Histories(1)
    cycle, curve = (debtsim.fit(part(0)[0]) for part in (histories.cycle, histories.cir))
    stated = {p.name: p.standard_error for p in cycle.parameters}
    (stay, _), (enter, _) = cycle.model.transition
    slopes = [1, 1, 1, cycle.model.sigma, stay * (1 - stay), enter * (1 - enter)]
    names = ["means[0]", "means[1]", "ar[0]", "sigma", "transition[0][1]", "transition[1][0]"]
    sizes = np.sqrt(np.diagonal(cycle.model.uncertainty.covariance))
    np.testing.assert_allclose(sizes * slopes, [stated[name] for name in names], rtol=1e-4)
    # The asymptotic error of the true process, σ / √(θT).
    sizes = np.sqrt(np.diagonal(curve.model.uncertainty.covariance))
    expected = [factor["sigma"] / np.sqrt(60 * factor["theta"]) for factor in FACTORS]
    np.testing.assert_allclose(sizes, expected, rtol=0.2)


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        (
            {"model__curve__uncertainty": errors(1)},
            r"curve.uncertainty.covariance: expected 2 rows",
        ),
        ({"model__cycle__ar": []}, r"cycle.uncertainty.covariance: expected 5 rows"),
        ({"model__curve__uncertainty": {"covariance": [[1, 0], [0]]}}, "square"),
        ({"model__curve__uncertainty": {"covariance": [[1, 0], [0.5, 1]]}}, "symmetric"),
        ({"model__curve__uncertainty": {"covariance": [[1, 2], [2, 1]]}}, "negative variance"),
        ({"model__cycle__uncertainty": errors(*[5] * 9)}, "cycle.uncertainty: only .* its draws"),
        (
            {"model__cycle__uncertainty": None, "model__curve__uncertainty": None},
            "parameter_uncertainty: neither",
        ),
    ],
)
def test_a_bad_uncertainty_is_named(changes, expected):
    with pytest.raises(InputError, match=expected):
        debtsim.simulate(uncertain(paths=10, **changes))
