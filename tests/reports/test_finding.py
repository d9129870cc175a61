"""What a simulation's report says, and what it declines to say."""

import numpy as np
import pytest

import debtsim
from debtsim.reports.document import Lines
from debtsim.reports.evidence import Estimate, Ranking
from debtsim.reports.render import document_of
from debtsim.reports.svg import chart_svg
from debtsim.reports.wording import all_shortened, amount, money_scale, sentences_of
from debtsim.simulator.measures.errors import errors_needed
from tests.builders import bolder, case, changed, flat_curve
from tests.reports.samples import chart, document, finding, named, table


@pytest.mark.parametrize(("paths", "count"), [(200, 2), (200, 30), (4, 2)])
def test_among_equals_chance_names_a_cheapest_in_one_run_of_twenty_at_most(paths, count):
    rng, runs = np.random.default_rng(1), 1000
    costs = rng.normal(size=(runs, count, paths))
    gaps = costs - costs[:, :1]
    means, errors = gaps.mean(axis=2), gaps.std(axis=2, ddof=1) / np.sqrt(paths)
    claims = 0
    for run in zip(means.tolist(), errors.tolist(), strict=True):
        ranking = Ranking(
            [Estimate(str(i), *e) for i, e in enumerate(zip(*run, strict=True))], paths, 1
        )
        claims += len(ranking.leaders()) == 1 or ranking.differ(ranking.least, ranking.find("0"))
    assert claims / runs < 0.07
    assert count > 2 or claims / runs > 0.03  # between two, the test is exact


def test_the_margin_is_students():
    assert errors_needed(11) == pytest.approx(2.228, abs=1e-3)
    assert errors_needed(10**6, 5) == pytest.approx(2.576, abs=1e-3)


@pytest.mark.parametrize(("errors", "clear"), [(1.9, False), (2.1, True)])
def test_a_gap_is_a_finding_only_beyond_its_error(errors, clear):
    result = debtsim.simulate(named(["a", "b"])).model_copy(update={"gaps": None})
    horizon = result.strategies[1].horizon
    horizon.difference_from_baseline, horizon.difference_from_baseline_se = -0.5, 0.5 / errors
    made = document_of(result)
    assert ("“b” is the cheaper" in finding(made)) == clear
    assert ("CAD 0.50 billion a year" in finding(made)) == clear
    assert ("cannot separate “b” and “a”" in finding(made)) != clear
    assert ("cheaper" if clear else "not clear") in table(made, "Cost over").rows[1]


def test_bills_are_cheapest_in_bolders_case_and_the_headline_says_at_what_price():
    result, made = document(bolder(paths=2000))
    cheapest = min(result.strategies, key=lambda s: s.horizon.mean_yearly_charges)
    assert cheapest.name == "bills"
    assert made.finding[0].startswith("“bills” is the cheapest of the 4 strategies, but “")
    assert f"CAD {cheapest.horizon.mean_yearly_charges:.2f} billion a year" in finding(made)
    assert [section.title for section in made.sections if section.parts] == [
        "Cost and risk",
        "Year by year",
        "Distribution of charges",
        "Redemption profile",
        "The economy assumed",
        "Assumptions",
    ]
    [point] = [g for g in chart(made, "cost-risk").plots[0].groups if g.name == "bills"]
    assert (*point.xs, *point.ys) == (
        cheapest.debt_charges.cost_at_risk[-1],
        cheapest.horizon.mean_yearly_charges,
    )


def test_on_a_flat_curve_rounding_is_no_difference_and_the_missing_risk_is_named():
    _, made = document(bolder({"model.curve": flat_curve(0.04)}, paths=100))
    assert made.finding[0].endswith("cost the same.")
    assert "follow one given path" in finding(made)


def test_a_handful_of_paths_gives_no_finding_on_risk():
    _, made = document(named(["a", "b"], paths=199))
    assert (
        made.finding[-1]
        == "199 paths are too few for a finding on risk at 95%; that takes 200 at least."
    )
    assert "steadier" not in finding(made)


def test_a_replay_shows_no_risk():
    _, made = document(case("us-replay-2015"))
    assert "shows no risk" in finding(made)
    assert not {"cost-risk", "distribution"} & {each.name for each in made.charts()}
    assert not chart(made, "charges").plots[0].bands


def test_a_shocked_run_says_so_next_to_its_headline():
    shock = {"kind": "parallel", "size": 0.015, "years": 2}
    _, made = document(named(["a"], shocks=[shock]))
    assert "not of the usual outlook" in made.finding[1]
    assert "rates by 1.50 percentage points for 2 years" in finding(made)


def test_a_ranking_that_depends_on_the_model_is_in_the_headline():
    falling = {
        "kind": "path",
        "tenors": ["1Y"],
        "zero_rates": [[0.09 - 0.005 * q] for q in range(13)],
    }
    rising = falling | {"zero_rates": falling["zero_rates"][::-1]}
    request = bolder(
        {"model.curve": falling}, paths=50, horizon_years=3, models={"up": {"curve": rising}}
    )
    result, made = document(request)
    assert made.finding[0].endswith("The ranking depends on the model.")
    first = result.comparison.cost.strategies[0]
    assert table(made, "Cost under each").rows[0][:3] == [
        first.name,
        *(u.value for u in first.under.values()),
    ]


def test_a_short_first_year_is_not_drawn_as_a_dip():
    result, made = document(named(["a"], fiscal_year_end="06-30"))
    [fan] = chart(made, "charges").plots
    assert fan.traces[0].values == result.strategies[0].debt_charges.mean[1:]
    assert list(fan.xs) == [2003, 2004]
    assert "only 25% of a year" in table(made, "Mean debt charges").note


def test_one_year_has_no_lines_over_time():
    _, made = document(named(["a"], horizon_years=1))
    assert [each.name for each in made.charts() if isinstance(each.plots[0], Lines)] == ["curve"]
    assert table(made, "The economy's means by year").rows


def test_of_many_strategies_the_notable_are_drawn_and_all_are_listed():
    names = [f"s{i}" for i in range(200)]
    result, made = document(named(names, detail="costs", baseline="s7", paths=128))
    cheapest = min(result.strategies, key=lambda s: s.horizon.mean_yearly_charges)
    assert made.strategies[:2] == ["s7", cheapest.name]
    assert len(made.strategies) <= 6
    assert sorted(row[0] for row in table(made, "Cost over").rows) == sorted(names)
    assert f"{200 - len(made.strategies)} other strategies" in chart_svg(chart(made, "cost-risk"))
    assert document_of(result, None, ["s3", "s9"]).strategies == ["s3", "s9"]


def test_another_runs_request_is_refused():
    request = named(["a"])
    result = debtsim.simulate(request)
    for field, value in {"seed": 2, "unit": "million", "strategies.0.name": "b"}.items():
        with pytest.raises(debtsim.InputError, match=f"request.{field.partition('.')[0]}"):
            document_of(result, changed(request, {field: value}))


@pytest.mark.parametrize(
    ("value", "unit", "text"),
    [
        (1020.4, "billion", "USD 1,020 billion"),
        (25_310.2, "million", "USD 25,310 million"),
        (1_020_400, "million", "USD 1,020 billion"),
        (3.5e9, "one", "USD 3,500 million"),
        (0.04567, "billion", "USD 0.04567 billion"),
    ],
)
def test_an_amount_keeps_its_size_in_any_unit(value, unit, text):
    assert amount(value, money_scale("USD", unit, value)).split() == text.split()


def test_names_stay_apart_when_cut_and_sentences_whole():
    assert len(set(all_shortened([f"{'a' * 40}{i}{'z' * 40}" for i in range(3)], 20))) == 3
    assert sentences_of("It held 'a. b' 0.5. Next one.") == ["It held 'a. b' 0.5.", "Next one."]
