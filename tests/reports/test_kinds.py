"""The reports of fits and of the analyses."""

from datetime import date
from xml.etree import ElementTree

import numpy as np
import pytest

import debtsim
from debtsim.estimators.data import Series
from debtsim.estimators.result import Fit, Taken
from debtsim.reports.render import document_of
from debtsim.reports.svg import chart_svg
from debtsim.runs.examples import FIT
from debtsim.simulator.result import Figures
from tests.backtests.samples import CIR, histories, knowing
from tests.builders import changed
from tests.reports.samples import (
    FORMULA,
    SCRIPT,
    cells,
    chart,
    document,
    finding,
    named,
    table,
    workbook,
)

NAMES = [SCRIPT, FORMULA]


def assert_renders(made, *charts):
    book = workbook(made)
    assert not [cell for cell in cells(book) if cell.data_type == "f"]
    for name in charts:
        assert (
            ElementTree.fromstring(chart_svg(chart(made, name), narrow=True)).attrib["width"]
            == "340"
        )


class Break(Figures):
    when: date
    size: float


class NewFit(Fit):
    kind: str = "a_new_kind"
    breaks: list[Break]
    level: Series
    state: list[float]
    half_life: float


def test_a_new_kind_of_fit_needs_no_builder():
    first, last = date(2020, 1, 31), date(2020, 2, 29)
    fit = NewFit(
        converged=False,
        warnings=["beware"],
        data=[
            Taken(
                name=FORMULA,
                frequency="monthly",
                first=first,
                last=last,
                count=2,
                transformation="none",
            )
        ],
        breaks=[Break(when=last, size=0.25)],
        level=Series(dates=[first, last], values=[None, 2.0]),
        state=[123456.0],
        half_life=3.5,
    )
    made = document_of(fit)
    assert (made.title, made.warnings) == ("A new kind", ["beware"])
    assert "did not converge" in made.finding[0]
    assert table(made, "Breaks").rows == [[last, 0.25]]
    assert chart(made, "level").plots[0].traces[0].values == [None, 2.0]
    assert [row[0] for row in table(made, "Other").rows] == ["Converged", "Half life"]
    assert_renders(made, "level")


def test_a_fit_has_its_own_words_and_estimates():
    fit = debtsim.fit({name: value for name, value in FIT.items() if name != "save_as"})
    made = document_of(fit)
    assert f"tends to {100 * fit.model.mean:.2f}%" in finding(made)
    assert table(made, "Parameters").rows == [
        [p.name, p.value, p.standard_error] for p in fit.parameters
    ]


def test_a_frontier_claims_a_saving_only_beyond_its_error():
    request = named(NAMES, frontier={"points": 3, "search_paths": 128})
    result, made = document(request, debtsim.frontier)
    line = chart(made, "frontier").plots[0].groups[0]
    assert list(zip(line.xs, line.ys, strict=True)) == [(p.risk, p.cost) for p in result.points]
    stacked = np.sum([trace.values for trace in chart(made, "weights").plots[0].traces], axis=0)
    assert stacked == pytest.approx(1, abs=2e-3)
    assert_renders(made, "frontier", "weights")
    for saving, error, words in [
        (0.5, 0.1, "costs CAD 0.50 billion a year"),
        (0.5, 0.3, "found nothing clearly cheaper"),
        (None, None, "No point of the frontier"),
    ]:
        result.strategies[0].saving, result.strategies[0].saving_se = saving, error
        assert words in finding(document_of(result))


def test_a_sweep_has_a_tornado_and_names_only_clear_crossings():
    request = named(NAMES)
    short, long = (request["instruments"][i]["name"] for i in (0, -1))
    request["strategies"][0]["weights"], request["strategies"][1]["weights"] = {short: 1}, {long: 1}
    request["sweep"] = {
        "fields": [{"field": f"instruments[{short}].spread", "values": [-0.01, 0.05]}]
    }
    result, made = document(request, debtsim.sweep)
    [field] = result.fields
    ends = [[step.strategies[0].cost_change] for step in (field.steps[0], field.steps[-1])]
    assert [trace.values for trace in chart(made, "cost-tornado").plots[0].traces] == ends
    assert made.finding[0] == f"Which strategy is cheapest depends on the spread on {short}."
    assert made.finding[1].startswith(f"“{SCRIPT}” is cheaper than “{FORMULA}”")
    assert_renders(made, "cost-tornado", "gaps")
    for crossing in field.crossings:
        crossing.clear = False
    assert document_of(result).finding[0].startswith("No assumption varied here clearly changes")


def test_a_stress_test_names_the_costliest_scenario_and_the_breaking_point():
    def shift(size):
        return {"kind": "parallel", "size": size}

    scenarios = [{"name": n, "shocks": [shift(x)]} for n, x in [("none", 0), (FORMULA, 0.02)]]
    reverse = [{"shock": shift(0.1), "limit": {"measure": "mean_charges", "value": 28}}]
    request = named(NAMES, stress_test={"scenarios": scenarios, "reverse": reverse})
    result, made = document(request, debtsim.stress_test)
    change, size = (
        result.scenarios[1].strategies[0].cost_change,
        result.reverse[0].strategies[0].size,
    )
    assert f"“{FORMULA}” is the costliest: it adds CAD {change:.2f} billion a year" in finding(made)
    assert (
        f"limit of CAD 28.00 billion with a parallel shift of rates by {100 * size:.2f}"
        in finding(made)
    )
    assert_renders(made, "cost-changes")
    del result.scenarios[1]
    assert document_of(result).finding[0].startswith("No scenario raises the cost")


def test_a_backtest_gives_its_verdict_its_scope_and_its_bands():
    fields = {"first_origin": "1940-06", "every": "1Y", "horizons": "1Y", "tenors": "10Y"}
    result = knowing(CIR, histories(1, 5)[0], paths=128, **fields)
    made, score = document_of(result), result.scores[0]
    assert " ".join(made.finding) == result.verdict
    assert made.sections[0].parts[: len(result.scope)] == result.scope
    [fan] = chart(made, "rate-outcomes").plots
    assert fan.traces[1].values == score.forecasts.actual
    assert fan.bands[0].high.values == score.forecasts.quantiles["p95"]
    assert chart(made, "coverage").plots[0].traces[0].values == [score.band_90.observed]
    assert_renders(made, "rate-outcomes")


def test_uncertain_parameters_are_in_the_finding_with_what_they_add():
    uncertain = {"model.curve.uncertainty": {"covariance": [[0.04, 0], [0, 0.0025]]}}
    result, made = document(
        changed(named(NAMES), uncertain | {"model.parameter_uncertainty": True})
    )
    assert "allow for error in the model's estimated parameters" in made.finding[-1]
    last = result.parameter_uncertainty.strategies[0].by_year[-1]
    assert table(made, "What uncertain").rows[0][1:3] == [
        last.cost_at_risk_without,
        last.added_cost_at_risk,
    ]
