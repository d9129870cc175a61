"""What a sweep varies by default, and how it is told."""

import json
import re
from pathlib import Path

import pytest

import debtsim
from debtsim.analyses.default_sweep import default_sweep
from debtsim.analyses.parameters import _FIXED, Parameter
from debtsim.reports.notices.field_labels import field_words
from debtsim.reports.notices.labels import parameter_display
from debtsim.reports.render import document_of
from debtsim.simulator.request import SimulationRequest, validate
from tests.analyses.test_commands import command
from tests.analyses.test_standard_scenarios import BILLS
from tests.builders import bolder, changed, random_request, still
from tests.reports.samples import chart, finding, printed, table

EXAMPLES = Path(__file__).parents[2] / "examples"
JARGON = re.compile(r"[_.\[\]{}]|  | $|\b(kappa|theta|sigma|ar|model)\b")


def numbers_in(schema, node, path=()):
    if "$ref" in node:
        node = schema["$defs"][node["$ref"].rpartition("/")[2]]
    if node.get("type") in ("number", "integer"):
        yield path
    for form in (*node.get("anyOf", []), *node.get("oneOf", [])):
        yield from numbers_in(schema, form, path)
    keyed = [node.get("additionalProperties"), *node.get("patternProperties", {}).values()]
    inner = [(0, node.get("items")), *node.get("properties", {}).items()]
    for key, each in [*inner, *(("X", each) for each in keyed)]:
        if isinstance(each, dict):
            yield from numbers_in(schema, each, (*path, key))


def test_every_number_that_a_request_can_have_has_words_of_its_own():
    schema = SimulationRequest.model_json_schema()
    paths = {path for path in numbers_in(schema, schema) if path[0] not in _FIXED}
    words = [field_words(path)[0] for path in paths]
    assert len(set(words)) == len(words) > 200
    assert [text for text in words if JARGON.search(text)] == []


@pytest.mark.parametrize(
    ("field", "label", "unit"),
    [
        (
            "model.currencies.USD.curve.factors[0].theta",
            "the long-run mean of factor 1 of USD interest rates",
            "%",
        ),
        ("model.curve.today.rates[2]", "today's home interest rates at 3Y", "%"),
        ("model.curve.shift", "the constant added to home interest rates in the long run", "%"),
        ("model.fiscal.plan[1]", "the planned budget balance in year 2", "% of GDP"),
        ("model.cycle.means[0]", "mean growth in recession", "% a year"),
        ("model.cycle.means+", "a change in mean growth", "points a year"),
        ("instruments[4].spread", "the spread on dollar 10y", "%"),
        ("strategies[2].weights.4w[1]", "the weight of 4w in strategy home market in year 2", "%"),
    ],
)
def test_entries_go_by_their_names_tenors_and_years(field, label, unit):
    request = debtsim.load_request(EXAMPLES / "emerging-economy.yaml")
    shown = parameter_display(Parameter(request, field))
    assert (shown.label, shown.unit) == (label, unit)


def test_closing_a_deficit_reads_as_a_saving_on_every_face():
    request = still(BILLS, model__fiscal__plan=-10)
    field = {"field": "model.fiscal.plan", "values": [-15, 0]}
    result = debtsim.sweep(request | {"sweep": {"fields": [field]}})
    # Each 1 of yearly deficit is owed for 1.375 years on average, at 4%.
    ends = pytest.approx([5 * 1.375 * 0.04, -10 * 1.375 * 0.04])
    made = document_of(result)
    [row] = table(made, "Change in mean yearly").rows
    assert row[0].split() == ["Planned", "budget", "balance", "(CAD", "−15", "to", "0", "billion)"]
    assert (row[1], row[2::2]) == ("CAD −10 billion", ends)
    assert [trace.values[0] for trace in chart(made, "cost-tornado").plots[0].traces] == ends
    [frame] = result.tables()["fields"].to_dict("records")
    assert [frame["cost_change_at_lowest"], frame["cost_change_at_highest"]] == ends
    assert re.search(
        r"rises by \D*0.275 .* at CAD −15 .*falls by \D*0.550 .* at CAD 0", finding(made)
    )
    assert " 0.275 ±0.000 -0.550 ±0.000 HHHHHHH|LLL" in printed(result)

    result.fields[0].display = None  # as release 0.1.0 stored it
    assert "moves most with the planned budget balance" in finding(document_of(result))


def test_the_default_moves_a_yearly_plan_and_growth_by_a_point():
    plan, means = [-0.02, 0.0, 0.001], [-0.005, 0.01]
    own = {"model.fiscal.plan": plan, "model.cycle.means": means}
    request = changed(random_request(1), own | {"paths": 20, "horizon_years": 3})
    request["model"]["fiscal"] |= {"scale": "gdp", "initial": 0, "mean": 0.001}
    request["model"]["fiscal"] |= {"volatility": 0.002, "recession_impact": -0.001}
    result = debtsim.sweep(request)
    fields = {each.field: each for each in result.fields}
    assert "model.fiscal.mean" not in fields
    for (field, values), point in zip(own.items(), (0.01, 0.01 / 4), strict=True):
        lower = changed(request, {field: [x - point for x in values]})
        run, step = debtsim.simulate(lower).strategies[0], fields[f"{field}+"].steps[0]
        assert step.strategies[0].cost == pytest.approx(run.horizon.mean_yearly_charges)
        assert step.final_debt_to_gdp == pytest.approx(run.debt_to_gdp.mean[-1])
    made = document_of(result)
    assert "With a change in mean growth of −1 point a year, mean debt" in finding(made)
    tables = [table(made, "Change in mean yearly").rows, made.sheets()[0].rows]
    assert "model." not in f"{finding(made)} {tables} {printed(result)}"


@pytest.mark.parametrize(
    ("changes", "field", "values"),
    [
        ({"model__fiscal__plan": 0}, "model.fiscal.plan", [-1, 1]),
        ({"model__fiscal__plan": 1e-4, "gdp": 500}, "model.fiscal.plan", [-4.9999, 5.0001]),
        ({"model__fiscal__plan": None, "gdp": 400}, "model.fiscal.mean", [-1, 1]),
    ],
)
def test_a_budget_near_zero_moves_as_far_as_any(changes, field, values):
    request = validate(SimulationRequest, still(BILLS, **changes))
    assert {parameter.field: tried for parameter, tried in default_sweep(request)}[field] == values


def test_a_view_of_the_long_run_is_swept_in_place_of_what_it_overrides():
    view = {"tenors": ["3M", "10Y"], "rates": [0.04, 0.05], "type": "par", "compounding": "annual"}
    request = validate(SimulationRequest, bolder({"model.curve.long_run": view}))
    parameters = {parameter.field: parameter for parameter, _ in default_sweep(request)}
    assert not any(field.endswith("theta") for field in parameters)
    higher = parameters["model.curve.long_run.rates+"].set_to(0.01)
    assert higher.model.curve.long_run.rates == pytest.approx([0.05, 0.06])


def test_the_command_adds_to_a_field(tmp_path):
    shown = command(tmp_path, "sweep --json --vary model.cycle.means+=-25bp,0.5%")
    [field] = json.loads(shown.stdout)["fields"]
    assert [step["value"] for step in field["steps"]] == [-0.0025, 0, 0.005]
    refused = command(tmp_path, "sweep --vary strategies[0].weights.3m+=0.1")
    assert "give its values, without the +" in str(refused.exception)
