"""Warnings as codes, and their words on each face."""

import ast
import re
from string import Formatter

import pytest

import debtsim
from debtsim.api import page_messages
from debtsim.reports.notices.results import worded
from debtsim.reports.notices.templates import ON_PAGE, TEMPLATES
from debtsim.simulator.numerics.jit import kernel_sources
from debtsim.simulator.result import SimulationResult
from tests.builders import bolder
from tests.shared import ROOT

PACKAGE = ROOT / "debtsim"
SPREAD = {"instruments.0.spread": 0.5}


def raised():
    """Each call of `notice` in the package: its code, and the names of its values."""
    for path in PACKAGE.rglob("*.py"):
        if "notice(" not in (source := path.read_text(encoding="utf-8")):
            continue
        tree = ast.parse(source)
        dicts = {
            node.targets[0].id: node.value.keys
            for node in ast.walk(tree)
            if isinstance(node, ast.Assign)
            and isinstance(node.value, ast.Dict)
            and isinstance(node.targets[0], ast.Name)
        }
        for node in ast.walk(tree):
            if isinstance(node, ast.Call) and getattr(node.func, "id", "") == "notice":
                names = {each.arg for each in node.keywords if each.arg}
                unpacked = (dicts[each.value.id] for each in node.keywords if not each.arg)
                yield node.args[0].value, names | {key.value for keys in unpacked for key in keys}


def named_in(template):
    parts = [(name, spec) for _, name, spec, _ in Formatter().parse(template) if name]
    return {name for name, _ in parts}.union(*(named_in(spec) for _, spec in parts))


def test_every_code_has_words_and_all_words_have_a_code():
    assert {code for code, _ in raised()} == TEMPLATES.keys() >= ON_PAGE.keys()


def test_words_name_only_the_values_that_they_are_given():
    for code, values in raised():
        given = {"field", *values, *(["labels"] if "swept" in values else [])}
        assert named_in(TEMPLATES[code] + ON_PAGE.get(code, "")) <= given, code


def test_no_warning_is_worded_where_a_change_would_recompile_the_engine():
    sources = " ".join(x.read_text("utf-8") for x in kernel_sources(PACKAGE / "simulator"))
    for template in TEMPLATES.values():
        assert max(re.split("[{}]", template), key=len)[:40] not in sources


def test_a_result_has_its_warnings_as_text_and_as_codes_and_wording_it_again_adds_none():
    result = debtsim.simulate(bolder(SPREAD, paths=200))
    [coded] = [each for each in result.notices if each.code == "perhaps_per_cent"]
    assert (coded.field, coded.values) == ("instruments", {"what": "spread", "value": 0.5})
    said = "instruments: a spread of 0.5 means 50%. If 0.5% was meant, write 0.005."
    assert result.warnings[result.notices.index(coded)] == said
    assert worded(SimulationResult.model_validate_json(result.model_dump_json())) == result
    shown = page_messages.page_warnings(result.warnings, result.notices)
    assert shown == [
        "instruments: a spread of 50% is unusually large." if text == said else text
        for text in result.warnings
    ]


def test_a_result_with_text_alone_keeps_it():
    stored = debtsim.simulate(bolder(SPREAD, paths=200)).model_dump(exclude={"notices"})
    old = worded(SimulationResult.model_validate(stored))
    assert page_messages.page_warnings(old.warnings, old.notices) == stored["warnings"] != []


def test_a_rivals_own_warning_names_the_rival():
    rival = {"fiscal": bolder()["model"]["fiscal"] | {"basis": "primary"}}
    request = bolder({"model.fiscal.basis": "primary"}, paths=200, models={"same": rival})
    request["models"]["overall"] = {"fiscal": rival["fiscal"] | {"basis": "overall"}}
    [said] = [text for text in debtsim.simulate(request).warnings if text.startswith("Under")]
    assert said.startswith("Under 'overall': model.fiscal.basis is overall")


IMPOSSIBLE = {"average_maturity_years": {"min": 6}, "weights": {"3m": {"min": 0.95}}}


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"instruments.0.spread": 4.5}, r"expected a fraction smaller than 1, got 4\.5"),
        ({"strategies.0.weights": {"3m": 100}}, r"[^;]*100[^;]*"),
        (
            {"model.curve": {"kind": "path", "tenors": ["1Y"], "zero_rates": [[4.5]]}},
            r"A rate of 450% needs inflation above 150% a year",
        ),
        (
            {"frontier": {"constraints": IMPOSSIBLE}},
            r"these cannot all hold: “Average maturity” at least 6 years; the weight of 3m at "
            r"least 95%\. At the nearest, “Average maturity” is [\d.]+ years in year \d+",
        ),
    ],
)
def test_an_error_on_the_page_has_no_advice_to_write_fractions(changes, words):
    with pytest.raises(debtsim.InputError) as caught:
        debtsim.frontier(bolder(changes, paths=200))
    [fault] = page_messages.page_failure(caught.value)["errors"]
    assert fault["message"] != caught.value.problems[0].message
    assert re.fullmatch(words, fault["message"])


def test_an_error_on_the_page_names_the_fields_that_stand_for_flags(tmp_path):
    (path := tmp_path / "book.csv").write_text("kind,amount,maturity\nbill,5,01/02/2031\n")
    with pytest.raises(debtsim.InputError, match="give --date-order dmy or") as caught:
        debtsim.load_request(ROOT / "examples" / "bolder-2002.yaml", portfolio=path)
    [fault] = page_messages.page_failure(caught.value)["errors"]
    assert "give “Order of dates” dmy or" in fault["message"]
    assert fault["options"] == ["date_order"]


def test_the_labels_in_messages_are_those_of_the_pages_fields():
    script = (PACKAGE / "api/page/static/core/labels.js").read_text(encoding="utf-8")
    for name, label in (page_messages.OPTIONS | page_messages.INDICATORS).items():
        assert f'{name}: "{label}"' in script
