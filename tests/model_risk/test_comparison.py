"""The comparison across models, against sums by hand and separate runs."""

import numpy as np
import pytest

import debtsim
from debtsim.analyses import simulation
from debtsim.analyses.model_comparison import compare
from debtsim.reports.csv_tables import result_csv
from debtsim.reports.notices.verdicts import comparison_verdict
from debtsim.simulator.errors import InputError
from debtsim.simulator.measures.errors import Sample
from debtsim.simulator.measures.estimate import Estimate
from debtsim.simulator.numerics.lanes import LANES
from tests.builders import bolder, flat_curve, still
from tests.reports.samples import printed


def mean_and_at_risk(rows):
    paths = rows.shape[1]
    padded = np.pad(np.ascontiguousarray(rows), ((0, 0), (0, -paths % LANES)))
    return simulation.mean_and_at_risk(padded, Sample(paths, 1, 0.95))


def from_samples(samples):
    """`samples` is [model, strategy, path]."""
    both = Estimate.stacked([mean_and_at_risk(rows) for rows in samples])
    models, names = list("xyz")[: len(samples)], list("abcdef")[: samples.shape[1]]
    return compare(models, names, both[:, :, 0], both[:, :, 1])


def test_a_certain_world_by_hand():
    """100 falls due in a quarter. It is then rolled in bills, or borrowed at a fixed 5%."""
    book = {"securities": [{"kind": "fixed", "coupon": 0, "amount": 100, "maturity": "2026-03-31"}]}
    loan = {"name": "loan", "kind": "loan", "tenor": "10Y", "repayment": "bullet", "rate": 0.05}
    request = still(book, loan, years=1, models={"dear": {"curve": flat_curve(0.08)}})
    request["strategies"] = [
        {"name": name, "rule": "issuance_shares", "weights": {instrument: 1}}
        for name, instrument in [("=short", "bill"), ("[long]", "loan"), ("twin", "loan")]
    ]
    result = debtsim.simulate(request)
    found = result.comparison
    short, long, twin = found.cost.strategies
    assert [x.value for x in short.under.values()] == pytest.approx([3, 6])
    assert [x.value for x in long.under.values()] == pytest.approx([3.75, 3.75])
    assert [[x.rank for x in s.under.values()] for s in (short, long, twin)] == [
        [1, 3],
        [2, 1],
        [2, 1],
    ]
    assert (short.worst, short.largest_regret, long.largest_regret) == pytest.approx(
        (6, 2.25, 0.75)
    )
    assert (short.worst_model, long.largest_regret_model) == ("dear", "base")
    assert found.cost.least_regret == found.cost.best_worst_case == ["[long]", "twin"]
    assert (found.cost.reversed_pairs, found.risk.reversed_pairs) == (2, 0)
    assert found.verdict.startswith(
        "The ranking depends on the model. By cost, no strategy is best under every model, and "
        "'[long]' and 'twin' tie for the least regret; '=short' beats '[long]' under 'base' but "
        "loses to it under 'dear', and 1 more pair changes places."
    )

    shown = printed(result)
    assert "[long] 3.750 3.750 2, 1 3.750 ±0.000 0.750 ±0.000" in shown
    assert found.verdict.replace(" ", "") in shown.replace(" ", "")
    assert result.tables()["comparison"].regret["cost", "=short", "dear"] == pytest.approx(2.25)
    assert "cost,'=short,dear," in result_csv(result, "comparison").decode()


def test_each_column_is_that_model_s_own_run():
    changes = {"model.curve.factors.1.sigma": 0.09, "model.curve.longest_tenor": "10Y"}
    rival, steps = bolder(changes, paths=2000), []
    models = {"wild": {"curve": rival["model"]["curve"]}}
    result = debtsim.simulate(bolder(paths=2000, models=models), progress=steps.append)
    assert result.strategies == debtsim.simulate(bolder(paths=2000)).strategies
    assert steps == sorted(steps)
    assert [w[:37] for w in result.warnings if "Under" in w] == [
        "Under 'wild': model.curve was fitted "
    ]
    for s, alone in enumerate(debtsim.simulate(rival).strategies):
        total = alone.horizon.total_charges.model_dump()
        fields = ("mean", "relative_cost_at_risk", "cost_at_risk")
        for field, ranking in zip(fields, result.comparison.rankings().values(), strict=True):
            found = ranking.strategies[s].under["wild"]
            assert found.value == pytest.approx(total[field] / 10)
            assert found.value_se == pytest.approx(total[f"{field}_se"] / 10, rel=0.15)


def test_a_rival_that_cannot_be_priced_is_named():
    curve = bolder({"model.curve.factors.1.risk_price": -20})["model"]["curve"]
    with pytest.raises(InputError, match=r"models\.steep: model\.curve\.factors"):
        debtsim.simulate(bolder(paths=10, models={"steep": {"curve": curve}}))


def test_ties_are_not_called_reversals_but_a_small_true_one_is():
    rng, beaten = np.random.default_rng(1), 0
    for _ in range(40):
        samples = rng.normal(10, 1, (3, 1, 2000)) + rng.normal(0, 0.1, (3, 6, 2000))
        tied = from_samples(samples)
        assert not tied.depends_on_model
        beaten += len(tied.cost.best_under_every_model) < 6
    assert beaten <= 2
    assert comparison_verdict(tied).startswith("The ranking holds under all 3 models")
    # This is about one standard error of either mean alone, so only pairing can show it.
    samples[0, 0] -= 0.025
    samples[1, 0] += 0.025
    reversals = from_samples(samples).cost.reversals
    assert {(r.first, r.first_wins_under, r.second_wins_under) for r in reversals} == {
        ("a", "x", "y")
    }


def test_strategies_too_alike_to_differ_in_their_tails_tie():
    rng = np.random.default_rng(2)
    for _ in range(10):
        found = from_samples(rng.normal(10, 1, (3, 1, 2000)) + rng.normal(0, 0.001, (3, 4, 2000)))
        assert found.cost_at_risk.best_under_every_model == list("abcd")
        assert len(found.risk.best_under_every_model) == 4


def test_the_error_of_a_difference_of_quantiles_is_the_bivariate_normal_s():
    from scipy.stats import multivariate_normal, norm

    paths, pair, z = 400_000, multivariate_normal(cov=[[1, 0.9], [0.9, 1]]), norm.ppf(0.95)
    at_risk = mean_and_at_risk(pair.rvs(paths, random_state=1).T)[:, 1]
    exact = np.sqrt(2 * (0.95 - pair.cdf([z, z])) / paths) / norm.pdf(z)
    assert (at_risk[0] - at_risk[1]).error == pytest.approx(exact, rel=0.15)


@pytest.mark.parametrize(("apart", "widest"), [(0.003, 2.2), (0.1, 1.25)])
def test_the_interval_for_a_difference_of_quantiles_covers_between_near_twins(apart, widest):
    rng, found = np.random.default_rng(0), []
    for _ in range(300):
        x, z = rng.standard_normal((2, 1000))
        twins = mean_and_at_risk(np.array([x, (x + apart * z) / np.hypot(1, apart)]))
        gap = twins[0, 1] - twins[1, 1]
        found.append((gap.value, gap.error))
    gaps, errors = np.transpose(found)
    assert np.mean(abs(gaps) < 1.96 * errors) > 0.92
    assert errors.mean() < widest * gaps.std()


def test_a_leader_that_may_be_behind_does_not_claim_a_certain_regret_of_zero():
    """b truly costs 0.03 more than a, which is about one standard error. c is far behind both."""
    rng, covered = np.random.default_rng(0), []
    for _ in range(150):
        samples = rng.standard_normal((1, 3, 2000)) + np.array([0, 0.03, 5])[:, None]
        b = from_samples(samples).cost.strategies[1]
        assert b.largest_regret_se == b.under["x"].regret_se
        covered.append(abs(b.largest_regret - 0.03) < 1.96 * b.largest_regret_se)
    assert np.mean(covered) > 0.92
    assert from_samples(samples[:, 1:]).cost.strategies[0].largest_regret_se == 0


def test_the_terminal_names_the_shocks_that_every_model_met():
    shocks = [
        {"kind": "parallel", "size": 0.01, "start": 1, "years": 2},
        {"kind": "recession", "size": 4},
    ]
    result = debtsim.simulate(
        bolder(paths=2, shocks=shocks, models={"flat": {"curve": flat_curve(0.04)}})
    )
    said = printed(result)
    assert "by 1.00 percentage points for 2 years, starting after 1 year" in said
    assert "a recession for at least 4 quarters" in said
