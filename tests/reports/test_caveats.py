"""A finding must agree with the warnings under it, and say what its figures hold."""

import pytest

import debtsim
from debtsim.reports.kinds.assumptions import balance_note
from debtsim.reports.render import document_of
from tests.builders import bolder, changed, fault
from tests.reports.samples import document, finding, printed, table

VERDICTS = ("cheape", "” costs", "less than", "does best", "least risk", "easiest")


@pytest.mark.parametrize("changes", [{}, {"detail": "costs"}, {"baseline": "switch"}])
def test_a_switch_at_market_prices_is_neither_cheaper_nor_dearer(changes):
    result, made = document(fault("canada-switch", paths=500, **changes))
    status_quo, switch = (s.horizon.mean_yearly_charges for s in result.strategies)
    assert switch < status_quo - 1  # what it was praised for
    for text in (finding(made), printed(result)):
        assert "saves nothing" in text
        assert not any(word in text for word in VERDICTS)
    assert any("not comparable" in row for row in table(made, "Cost over").rows)


def test_a_result_kept_without_caveats_takes_them_from_its_request():
    request = fault("canada-switch", paths=500)
    kept = debtsim.simulate(request).model_copy(update={"caveats": None, "gaps": None})
    assert "saves nothing" in finding(document_of(kept, request))


def test_strategies_with_the_same_buybacks_are_ranked():
    request = fault("canada-switch", paths=500)
    first, second = request["strategies"]
    first |= {"operations": second["operations"], "weights": {"30y": 1}}
    assert "is the cheaper of the two strategies" in document(request)[1].finding[0]


def test_a_switch_is_not_best_under_every_model():
    rival = {
        "higher": {
            "inflation": {"mean": 0.03, "initial": 0.03, "persistence": 0.5, "volatility": 0.01}
        }
    }
    result, _ = document(fault("canada-switch", paths=500, models=rival))
    assert "'switch'" not in result.comparison.verdict
    assert result.comparison.cost.best_under_every_model == ["status quo"]


def test_revaluation_is_named_and_interest_alone_is_shown_beside_it():
    result, made = document(fault("low-income", paths=2000))
    assert "counting the revaluation of foreign debt, but “S3 domestic” carries less" in finding(
        made
    )
    assert "on interest alone “S2 eurobond” is safer than “S3 domestic”" in finding(made)
    shown = [row[2] for row in table(made, "Risk: interest alone").rows]
    assert shown == [s.interest.cost_at_risk[-1] for s in result.strategies]
    assert "whether or not it is realised" in printed(result)
    assert f"{shown[1]:,.1f}" in printed(result).partition("Risk: interest alone")[2]


def test_the_same_weights_under_another_growth_of_the_debt_draw_a_word():
    own = {"name": "own", "rule": "stock_shares", "weights": {"3m": 0.3, "10y": 0.7}}
    strategies = [own | {"debt_growth": 0.06}, own | {"name": "retyped"}]
    request = bolder(paths=300, strategies=strategies, baseline=None)
    result, made = document(request)
    assert "0% under “retyped” and 6% under “own”" in finding(made)
    assert any("0.06 in 'own' but 0 in 'retyped'" in warning for warning in result.warnings)
    result, made = document(changed(request, {"strategies.1.debt_growth": 0.06}))
    assert made.finding[0].endswith("cost the same.")
    assert not any("debt_growth" in warning for warning in result.warnings)


@pytest.mark.parametrize("calendar", [{}, {"fiscal_year_end": None}, {"step": "month"}])
def test_the_balance_meets_its_plan_as_a_share_of_gdp_and_the_gap_in_money_is_explained(calendar):
    request = fault("canada-long-run", paths=2**15, sampling="sobol", horizon_years=5, **calendar)
    result = debtsim.simulate(request | {"strategies": request["strategies"][:1]})
    assumed = result.assumptions
    plan = [-0.012, -0.009, -0.006, -0.004, -0.004]
    assert assumed.fiscal_balance_to_gdp.mean == pytest.approx(plan, abs=3e-4)
    assert assumed.fiscal_balance.mean[-1] > 0.8 * plan[-1] * assumed.gdp.mean[-1]
    assert "a higher GDP tend to have a better balance" in printed(result)


def test_a_balance_that_ignores_the_cycle_needs_no_explaining():
    request = fault("canada-long-run", paths=2000, **{"model.fiscal.recession_impact": 0})
    assert not balance_note(debtsim.simulate(request))
